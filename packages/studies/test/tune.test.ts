import { createSimulation, listMethods } from "@rb/simulation";
import { applyTuning, tune } from "@rb/studies";
import { expect, test } from "vitest";
import { fastestEwald } from "../src/tune/ewald.js";

const RUN_FILE = `# Twenty atoms in traps
units: reduced
variables: { k: 100 }
models: { atom: { sites: [{ name: A, mass: 1 }] } }
system: { pack: { atom: 20 }, box: 10, temperature: 1 }
forces: { trap: { stiffness: "\${k}" } }
stages:
  - { integrator: { timestep: 0.05 }, steps: 4000 } # the stage to tune
`;

// Which method wins depends on timings, so only what must hold for any winner is tested.
test("the tuned run file meets the goal, keeps its length, and Verlet's limit is the known one", async () => {
  const options = { set: { k: "1" } };
  const tuning = await tune(await createSimulation(RUN_FILE, options), { fluctuation: 1, budget: 1000 }, options);
  // In a harmonic well Verlet's energy varies by h²/4 of the potential's variation, so 0.9% is h = 0.19.
  expect(tuning.tried[0].integrator.method).toBe("verlet");
  expect(tuning.tried[0].integrator.timestep).toBeGreaterThan(0.16);
  expect(tuning.tried[0].integrator.timestep).toBeLessThanOrEqual(0.2);
  const text = applyTuning(RUN_FILE, tuning);
  expect(text).toMatch(/^# Twenty atoms[^]*# the stage to tune/);
  const tuned = await createSimulation(`${text}output: { log: { every: 1 } }\n`);
  const [{ averages }] = (await tuned.run()).stages;
  expect((100 * averages.total.std) / averages.potential.std).toBeLessThan(1.05);
  expect(Math.abs(tuned.time - 200)).toBeLessThanOrEqual(tuning.best.integrator.timestep / 2);
});

test("a run with no dynamics, or no forces, is refused", async () => {
  const without = async (from, to) => tune(await createSimulation(RUN_FILE.replace(from, to)), { budget: 1000 });
  await expect(without(/integrator.*4000/, "minimize: {}")).rejects.toThrow("no stage of dynamics");
  await expect(without(/trap: {.*?" }/, "")).rejects.toThrow("never changes");
  await expect(tune(await createSimulation(RUN_FILE), { forceError: 1e-4 })).rejects.toThrow("no Ewald sum");
});

test("a stage with a bath is tuned at the bath's temperature, however cold it starts", async () => {
  const cold = RUN_FILE.replace(", temperature: 1", "").replace("steps:", "thermostat: { temperature: 1 }, steps:");
  const { tried } = await tune(
    await createSimulation(cold, { set: { k: "1" } }),
    { budget: 1000 },
    { set: { k: "1" } },
  );
  expect(tried[0].integrator.timestep).toBeGreaterThan(0.16);
  expect(tried[0].integrator.timestep).toBeLessThanOrEqual(0.2);
});

test("an Ewald sum is known by its options, whatever it is called, and is tried on a mesh", async () => {
  const renamed = { pme: "mesh", ewald: "waves" };
  const methods = listMethods().map((method) => ({ ...method, name: renamed[method.name] ?? method.name }));
  const forces = { lj: { cutoff: 1 }, ions: { kind: "coulomb", method: "waves", cutoff: 1, kMax: 7 } };
  const bench = { accepts: () => true, secondsPerStep: (stage) => (stage.forces.ions.method === "mesh" ? 1 : 2) };
  const { stage } = await fastestEwald(bench, { forces }, methods);
  expect(stage.forces).toEqual({ lj: { cutoff: 1 }, ions: { kind: "coulomb", method: "mesh", cutoff: 1 } });
});
