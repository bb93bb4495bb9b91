import { readFileSync } from "node:fs";
import { createDynamics } from "@rb/integrators";
import { createSimulation } from "@rb/simulation";
import { checkConformance, checkForces } from "@rb/simulation/conformance";
import { fromLattice } from "@rb/systems";
import { langevin } from "@rb/thermostats";
import { expect, test } from "vitest";
import plugin, { morse, nitrogen, positionVerlet, tripleJump } from "../src/index.js";

const runFile = readFileSync(new URL("../run.yaml", import.meta.url), "utf8");
const INTEGRATORS = Object.entries({ positionVerlet, tripleJump });
const options = { loadPlugin: async () => ({ default: plugin }) };

test("the force terms pass rb check", async () => {
  const checks = await checkForces(runFile, options);
  expect(checks.filter(({ verdict }) => verdict !== "pass")).toEqual([]);
  expect(new Set(checks.map(({ term }) => term))).toEqual(new Set(["morse", "substrate"]));
});

test("two atoms at r₀ lie at the bottom of the shifted well", async () => {
  const simulation = await createSimulation(
    {
      units: "reduced",
      precision: "double",
      models: { atom: { sites: [{ name: "A", mass: 1 }] } },
      system: { bodies: [0, 1].map((x) => ({ model: "atom", position: [x, 0, 0] })) },
      forces: { morse: { depth: 2, steepness: 1, distance: 1, cutoff: 3 } },
    },
    { methods: plugin.methods },
  );
  expect((await simulation.energy()).energy.morse).toBeCloseTo(-2 * (1 - Math.exp(-2)) ** 2, 12);
});

test.each(INTEGRATORS)("%s keeps its claims, and restarts exactly", (_, method) => {
  const checks = checkConformance(method);
  expect(checks.filter(({ verdict }) => verdict === "fail")).toEqual([]);
  const passed = checks.filter(({ verdict }) => verdict === "pass").map(({ name }) => name);
  expect(passed).toEqual(expect.arrayContaining(["order", "reversible", "symplectic", "resume"]));
});

test("the run file conserves energy", async () => {
  const samples = [];
  await (
    await createSimulation(runFile, options)
  ).run({ onSample: (sample) => sample.stage === "move" && samples.push(sample) });
  const range = (key) =>
    Math.max(...samples.map((s) => s.values[key])) - Math.min(...samples.map((s) => s.values[key]));
  // A second-order step errs by about (ω dt)² of the energy exchanged, and ω dt is about 0.03 here.
  expect(range("total")).toBeLessThan(0.01 * range("potential"));
});

test.each(INTEGRATORS)("%s warms nitrogen in a bath, with no run file", async (_, method) => {
  const { system, state } = fromLattice({ model: nitrogen(), kind: "fcc", cells: 3, density: 800 });
  const md = await createDynamics({
    system,
    state,
    forces: { morse: morse({ depth: 0.3, steepness: 16, distance: 0.37, cutoff: 0.8 }) },
    integrator: method({ timestep: "4 fs" }),
    thermostat: langevin({ temperature: 300, friction: 50 }),
  });
  md.step(100);
  // With 540 degrees of freedom the temperature has a spread of 18 K.
  expect(Math.abs(md.measure().temperature - 300)).toBeLessThan(60);
});
