import { readFileSync } from "node:fs";
import { fileSource } from "@rb/io/node";
import { loadSimulation } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { readCheckpoint } from "../src/checkpoint/checkpoint.js";
import { samplesOf, simulate } from "./support.js";

const ion = (charge) => ({ sites: [{ name: "I", mass: 1, sigma: 1, epsilon: 1, charge }] });

/** A hot salt that swells under a low pressure. */
function salt(coulomb, { density = 0.6, pressure = 0.1, steps = 55, more = [] } = {}) {
  const dynamics = { integrator: { timestep: 0.002 }, thermostat: "langevin" };
  return {
    units: "reduced",
    precision: "double",
    models: { plus: ion(1), minus: ion(-1) },
    system: { pack: { plus: 16, minus: 16 }, density, temperature: 3 },
    forces: { wca: {}, coulomb: { cutoff: 1.7, tolerance: 1e-5, ...coulomb } },
    stages: [{ ...dynamics, barostat: { method: "monte-carlo", pressure, every: 1 }, steps }, ...more],
    output: { log: { every: 1 } },
  };
}

const checkpointIn = (at) => readCheckpoint(fileSource(at("out", "state.rbc")));

test.each(["pme", "ewald"])("%s meets its tolerance in a box that has grown", async (method) => {
  const at = folder({ "run.yaml": salt({ method, ...(method === "pme" && { order: 8 }) }) });
  const simulation = await loadSimulation(at("run.yaml"));
  const [first, { volume }] = [simulation.settings.stages[0].forces.coulomb, simulation.state.box];
  const rows = await samplesOf(simulation);
  expect(simulation.state.box.volume / volume).toBeGreaterThan(1.4);

  const forcesWith = async (coulomb, others = {}) => {
    const { units, precision, forces } = salt(coulomb);
    const runFile = { units, precision, forces: { ...forces, ...others }, system: { file: at("out", "state.rbc") } };
    return (await (await simulate(runFile)).energy()).forces.flat();
  };
  const converged = { method: "ewald", tolerance: 1e-8 };
  const [exact, ofCharges] = [await forcesWith(converged), await forcesWith(converged, { wca: false, lj: false })];
  const errorOf = (forces) => Math.hypot(...forces.map((f, k) => f - exact[k])) / Math.hypot(...ofCharges);
  expect(errorOf(await forcesWith({ ...first, retune: [] }))).toBeGreaterThan(1e-5);
  expect(errorOf(await forcesWith({ method, ...(await checkpointIn(at)).retuned.coulomb }))).toBeLessThan(1e-5);
  expect(errorOf((await simulation.energy()).forces.flat())).toBeLessThan(1e-5);
  expect(rows.map(({ step }) => step)).toEqual([...rows.keys()]);
});

test("a run that is tuned afresh resumes bit for bit, and repeats from its recorded settings", async () => {
  // The later stage's trap and sum are chosen from the start of the run, wherever that is resumed.
  const more = [{ steps: 3 }, { forces: { trap: { stiffness: 1 }, coulomb: { tolerance: 1e-3 } }, steps: 3 }];
  const runFile = salt({ tolerance: 1e-3, order: 5 }, { steps: 14, more });
  const [whole, broken] = [0, 1].map(() => folder({ "run.yaml": runFile }));
  const simulation = await loadSimulation(whole("run.yaml"));
  await simulation.run();
  for (const steps of [11, 4, undefined]) {
    await (await loadSimulation(broken("run.yaml"), { resume: true })).run({ steps });
    if (steps === 4) expect((await checkpointIn(broken)).retuned.coulomb.order).toBe(5);
  }
  for (const file of ["log.csv", "state.rbc"]) {
    expect(readFileSync(broken("out", file), "latin1")).toBe(readFileSync(whole("out", file), "latin1"));
  }
  const again = await simulate(simulation.settings);
  await again.run();
  expect(again.state).toEqual(simulation.state);
});

test("tuning afresh leaves no mark on the conserved quantity", async () => {
  // So loose a sum changes its energy by far more than the integrator's error when it is tuned.
  const runFile = salt({ tolerance: 0.05 }, { steps: 30 });
  runFile.stages[0].integrator = { timestep: 1e-5 };
  const at = folder({ "run.yaml": runFile });
  const conserved = (await samplesOf(await loadSimulation(at("run.yaml")))).map(({ values }) => values.conserved);
  expect(Math.abs((await checkpointIn(at)).stage.variables.retuningEnergy)).toBeGreaterThan(0.01);
  expect(Math.max(...conserved) - Math.min(...conserved)).toBeLessThan(1e-4);
});

test("a grid that is set by hand stays, with a warning once it is far too coarse", async () => {
  const simulation = await simulate(salt({ grid: 16, tolerance: 1e-3 }, { steps: 100 }));
  await simulation.run();
  expect(simulation.warnings.map(({ reason }) => reason).join()).toMatch(/outgrown the Ewald sum's grid/);
});
