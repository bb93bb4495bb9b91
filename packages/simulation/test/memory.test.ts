import { createMoleculeType, InputError, RunError } from "@rb/core";
import { bytesSource, readTopology } from "@rb/io";
import { Arena } from "@rb/simd";
import { expect, test } from "vitest";
import { createSimulation } from "../src/index.js";
import { explainMemory } from "../src/out-of-memory.js";
import { checkSize, watchedTopology } from "../../systems/src/size.js";

const GIB = 2 ** 30;
const argon = createMoleculeType({ name: "argon", sites: [{ name: "Ar", mass: 40, sigma: 0.34, epsilon: 1 }] });
const cell = { bodies: [{ model: "tip4p" }], box: 0.31 };

test.each([
  ["replicate", { ...cell, replicate: [170, 170, 170] }],
  ["lattice", { lattice: { model: "argon", kind: "fcc", cells: 150, spacing: 0.38 } }],
  ["pack", { pack: { spce: 6e6 }, density: 997 }],
])("%s refuses what the kernels cannot hold, before it makes any of it", async (key, system) => {
  const before = process.memoryUsage().rss;
  const error = await createSimulation({ system }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.problem.path).toEqual(["system", key]);
  expect(error.message).toMatch(/sites need about [\d.]+ GiB, and .* Use at most about \d+ sites/);
  expect(process.memoryUsage().rss - before).toBeLessThan(0.1 * GIB);
});

test("each limit is named with its cure, and the size that is offered is accepted", () => {
  const check = (count, limits) => () =>
    checkSize([{ type: argon, count }], "placed", undefined, { machine: Infinity, heap: Infinity, ...limits });
  expect(check(1e6, { machine: 2 * GIB, heap: GIB })).not.toThrow();
  expect(check(1e6, { heap: GIB / 4 })).toThrow(/0.25 GiB .* heap.*--max-old-space-size=1024/);
  expect(check(1e6, { machine: GIB })).toThrow(/job has 1 GiB of memory. Use at most about 700000 sites/);
  expect(check(700_000, { machine: GIB })).not.toThrow();
  expect(check(1e7, {})).toThrow(/limited to 4 GiB/);
});

test("a topology that is too long for the heap is refused by name, before it is parsed", async () => {
  const open = watchedTopology((path) => bytesSource(path, "not a topology\n".repeat(1e5)), { heap: GIB / 10 });
  await expect(readTopology("long.top", { open })).rejects.toThrow(/^long.top: This topology needs more .* heap/);
});

test("an allocation that fails all the same is put into words", () => {
  const thrownBy = (action) => {
    try {
      action();
    } catch (error) {
      return explainMemory(error);
    }
  };
  expect(thrownBy(() => new Arena().allocate(Float64Array, 2 ** 29)).problem.reason).toMatch(/4 GiB/);
  expect(thrownBy(() => new ArrayBuffer(2 ** 52))).toBeInstanceOf(RunError);
  expect(thrownBy(() => (1).toFixed(200))).toBeInstanceOf(RangeError);
});

test("a run keeps its first stage's state where the start was, unless a caller may hold the start", async () => {
  const runFile = { system: { ...cell, box: 2, temperature: 300 }, stages: [{ steps: 5 }, { steps: 5 }] };
  const [shown, hidden] = [await createSimulation(runFile), await createSimulation(runFile)];
  const held = shown.state;
  const before = structuredClone(held.orientation);
  for (const simulation of [shown, hidden]) await simulation.run();
  expect(held.orientation).toEqual(before);
  expect(hidden.state.orientation).not.toEqual(before);
  expect(hidden.checkpoint()).toEqual(shown.checkpoint());
});

test.each(["verlet", "ps1"])("%s names the two bodies that start on top of each other", async (method) => {
  const bodies = [0, 1, 1, 2].map((x) => ({ model: "tip4p", position: [0.4 * x, 0, 0] }));
  const simulation = await createSimulation({ system: { bodies, box: 3 }, stages: [{ integrator: method, steps: 1 }] });
  await expect(simulation.run()).rejects.toThrow(/forces on body 1 \(tip4p\) and body 2 \(tip4p\) are not finite/);
});
