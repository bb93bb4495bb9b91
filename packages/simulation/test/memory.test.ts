import { InputError, RunError } from "@rb/core";
import { Arena } from "@rb/simd";
import { expect, test } from "vitest";
import { createSimulation } from "../src/index.js";
import { explainMemory } from "../src/out-of-memory.js";

const GIB = 2 ** 30;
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

test("the state that a caller holds follows the run, which is the same as if nobody had looked", async () => {
  const runFile = { system: { ...cell, box: 2, temperature: 300 }, stages: [{ steps: 5 }, { steps: 5 }] };
  const [shown, hidden] = [await createSimulation(runFile), await createSimulation(runFile)];
  const held = shown.state;
  const before = structuredClone(held.orientation);
  for (const simulation of [shown, hidden]) await simulation.run();
  expect(held.orientation).not.toEqual(before);
  expect(held).toEqual(hidden.state);
  expect(hidden.checkpoint()).toEqual(shown.checkpoint());
});

test.each(["verlet", "ps1"])("%s names the two bodies that start on top of each other", async (method) => {
  const bodies = [0, 1, 1, 2].map((x) => ({ model: "tip4p", position: [0.4 * x, 0, 0] }));
  const simulation = await createSimulation({ system: { bodies, box: 3 }, stages: [{ integrator: method, steps: 1 }] });
  await expect(simulation.run()).rejects.toThrow(/forces on body 1 \(tip4p\) and body 2 \(tip4p\) are not finite/);
});
