import { InputError, RunError } from "@rb/core";
import { nativeTarget, teamDefaults, wasmTarget } from "@rb/simd";
import { loadSimulation } from "@rb/simulation/node";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { contentsOf, folder, maxDifference, testOnMachine } from "#testing";
import { simulate } from "./support.js";

afterEach(() => void vi.unstubAllEnvs());

/** Of 4 · cells³ atoms. */
const crystal = (cells, steps, more = {}) => ({
  units: "reduced",
  models: { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] } },
  system: { lattice: { kind: "fcc", model: "atom", cells }, density: 0.8, temperature: 1 },
  forces: { lj: { cutoff: 1.6 } },
  stages: [{ integrator: { timestep: 0.004 }, steps }],
  ...more,
});
const reasons = ({ warnings }) => warnings.map(({ reason }) => reason).join();

testOnMachine("auto goes by the sites and the steps, and a short run asks nothing of the compiler", async (machine) => {
  const backendOf = async (...args) => (await simulate(crystal(...args))).backend;
  expect(await backendOf(5, 19_999)).toMatchObject({
    name: "wasm",
    lanes: 4,
    reason: expect.stringContaining("too few steps"),
  });
  expect((await backendOf(2, 1e9)).reason).toMatch("too small");
  expect((await backendOf(5, 1e9, { backend: "wasm" })).name).toBe("wasm");
  expect(machine.compiled()).toBe(0);
  const { backend, settings } = await simulate(crystal(5, 20_000));
  expect(backend).toMatchObject({ name: "native", lanes: machine.lanes });
  expect(settings).toMatchObject({ backend: "native", lanes: machine.lanes });
  // The cache is now warm, which must not count.
  expect((await backendOf(5, 19_999)).name).toBe("wasm");
  expect(await backendOf(2, 1, { lanes: 4 })).toMatchObject({ name: "native", lanes: 4 });
  if (machine.lanes < 16) await expect(backendOf(2, 1, { lanes: 16 })).rejects.toThrow("processor has only");
});

test("with no compiler, auto says why it is WebAssembly, and native is refused at its line", async () => {
  vi.stubEnv("CC", "no-such-compiler");
  const { backend, warnings } = await simulate(crystal(5, 1e6));
  expect(backend.name).toBe("wasm");
  expect(backend.reason).toMatch(/There is no compiler "no-such-compiler". Install GCC|need Node on Linux/);
  expect(warnings).toEqual([]);
  const text = JSON.stringify(crystal(3, 1)).replace("{", '{\n"backend": "native",');
  const error = await simulate(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^run.yaml:2:.*cannot be had.*set backend to auto/);
});

test("lanes that cannot be had are named", async () => {
  await expect(simulate(crystal(3, 1, { lanes: 12 }))).rejects.toThrow("Give 4, 8 or 16");
  expect(reasons(await simulate(crystal(3, 1, { backend: "wasm", lanes: 8 })))).toContain("always has 4");
});

testOnMachine("a resumed run keeps its back end where it can, and else says so", async ({ tamper, restart }) => {
  const run = crystal(3, 40, { precision: "double" });
  const whole = await simulate({ ...run, backend: "native", lanes: 4 });
  await whole.run({ steps: 15 });
  const checkpoint = whole.checkpoint();
  await whole.run();

  const kept = await simulate(run, { checkpoint });
  await kept.run();
  expect([kept.backend.name, kept.backend.lanes, reasons(kept)]).toEqual(["native", 4, ""]);
  expect(kept.checkpoint()).toEqual(whole.checkpoint());

  tamper("exit 1");
  restart();
  const moved = await simulate(run, { checkpoint });
  await moved.run();
  expect(reasons(moved)).toContain("is wasm with 4 lanes, but was native with 4 lanes");
  // Round-off of 1e-16 grows by less than a thousand in 25 steps. That it is there shows that the kernels differ.
  const difference = maxDifference(moved.state.momentum, whole.state.momentum);
  expect(difference).toBeLessThan(1e-12);
  if (teamDefaults.target === wasmTarget) expect(difference).toBeGreaterThan(0);

  tamper("");
  const longer = await simulate(crystal(3, 1e9, { precision: "double" }), { checkpoint: moved.checkpoint() });
  expect([longer.backend.name, reasons(longer)]).toEqual(["wasm", ""]);
});

testOnMachine(
  "a compiler that fails between stages stops the run with the cure, and loses no step",
  async (machine) => {
    const stage = { integrator: { timestep: 0.004 }, steps: 10 };
    const stages = [{ ...stage, forces: { lj: false } }, stage];
    const at = folder({ "run.yaml": crystal(3, 0, { backend: "native", stages, output: { log: { every: 1 } } }) });
    const simulation = await loadSimulation(at("run.yaml"));
    const onSample = ({ step }) => step === 10 && machine.tamper("exit 1");
    const error = await simulation.run({ onSample }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toMatch(/compiler .* failed .* set backend to wasm. Then resume/);
    const resumed = await loadSimulation(at("run.yaml"), {
      resume: true,
      overrides: { backend: "wasm", lanes: 4 },
      warn() {},
    });
    expect(resumed.step).toBe(10);
    expect((await resumed.run()).finished).toBe(true);
    expect(contentsOf(at("out"))["settings.yaml"]).toContain("backend: wasm\nlanes: 4\n");
  },
);

testOnMachine("no word of a run file reaches the C source", async () => {
  const { print } = nativeTarget();
  const [sources, usual] = [[], teamDefaults.target];
  onTestFinished(() => void (teamDefaults.target = usual));
  const printBoth = (block) => (sources.push(print(block)), wasmTarget.print(block));
  teamDefaults.target = { ...wasmTarget, name: "watched", print: printBoth };
  const simulation = await simulate({
    ...crystal(3, 1),
    models: { atom: { sites: [{ name: "Zqx1", type: "Zqx2", mass: 1 }] } },
    forces: { Zqx3: { kind: "pair", energy: "Zqx4 * exp(-r)", parameters: { Zqx4: 1.2345 }, cutoff: 1.6 } },
  });
  await simulation.run();
  expect(sources.join()).toContain("1.2345");
  expect(sources.join()).not.toMatch(/zqx/i);
});
