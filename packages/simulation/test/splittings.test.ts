import { InputError, kineticEnergy, potentialEnergy } from "@rb/core";
import { createSimulation } from "@rb/simulation";
import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { validChoice } from "../src/conformance/choices.js";
import { heavyTop } from "../src/conformance/problems.js";
import { HEAVY_TOP } from "../src/conformance/spin-values.js";
import { Trial } from "../src/conformance/trial.js";
import { Registry } from "../src/registry.js";

const EVALUATIONS = {
  verlet: 1,
  "optimized-verlet": 2,
  "forest-ruth": 3,
  "gradient-like": 3,
  "s4-6": 6,
  "s6-10": 10,
  "rkn4-6": 6,
  "rkn6-14": 14,
  splitting: 1,
  ps1: 1,
  ps2: 2,
};
const WITH_BATHS = Object.keys(EVALUATIONS).filter((name) => !name.startsWith("ps"));
const registry = new Registry();
const top = heavyTop();

function onTop(method, timestep, options = {}) {
  const integrator = validChoice(registry.find("integrator", { method }), options, registry);
  return new Trial({ integrator, find: registry.find }, top, timestep).start();
}

function energyRange(method, timestep, options?) {
  const trial = onTop(method, timestep, options);
  const energies = Array.from({ length: Math.round(HEAVY_TOP.t / timestep) }, () => {
    const { state, forces } = trial.run(1).observe("all");
    return kineticEnergy(top.system, state).rotational + potentialEnergy(forces);
  });
  return Math.max(...energies) - Math.min(...energies);
}

async function plan(stage, model = "tip3p") {
  const warnings = [];
  const simulation = await createSimulation(
    {
      models: { rod: { mass: 1, inertia: [1, 1, 0], sites: [{ name: "R" }] } },
      system: { bodies: [{ model }] },
      stages: [{ steps: 1, ...stage }],
    },
    { warn: (problem) => warnings.push(problem) },
  );
  return { warnings, integrator: simulation.settings.stages[0].integrator };
}

describe("on the heavy top", () => {
  test.each(Object.entries(EVALUATIONS))("%s evaluates the forces %i times a step", (method, evaluations) => {
    const trial = onTop(method, 0.1).run(1);
    const before = trial.forces.evaluations;
    expect(trial.run(5).forces.evaluations - before).toBe(5 * evaluations);
  });

  // From a separate implementation of each paper's formulas, to two digits. An order alone would not tell, for
  // instance, a table from the one with its kicks and drifts exchanged.
  test.each([
    ["verlet", 0.1, 8.7e-4],
    ["forest-ruth", 0.25, 1.1e-4],
    ["s4-6", 0.5, 1.6e-6],
    ["s6-10", 0.5, 1.3e-7],
    ["rkn4-6", 0.5, 2.7e-7],
    ["rkn6-14", 0.5, 2.3e-10],
    ["ps1", 0.1, 3.5e-4],
  ])("%s at a step of %f errs by %f", (method, timestep, expected) => {
    const { state } = onTop(method, timestep, { rotor: "exact" }).run(Math.round(HEAVY_TOP.t / timestep));
    const inMomentum = maxDifference(state.angularMomentum, HEAVY_TOP.m) / Math.hypot(...HEAVY_TOP.m0);
    expect(Math.max(inMomentum, maxDifference(state.orientation, HEAVY_TOP.q)) / expected).toBeCloseTo(1, 1);
  });

  test.each(["ps1", "ps2"])(
    "%s keeps the energy to fourth order with its default rotor, and dlm spoils that",
    (method) => {
      const order = (options?) => Math.log2(energyRange(method, 0.05, options) / energyRange(method, 0.025, options));
      expect(order()).toBeCloseTo(4, 1);
      expect(order({ rotor: "dlm" })).toBeCloseTo(2, 1);
    },
  );

  test("a user's table that repeats a published one takes the same steps", () => {
    const lambda = 0.1931833275037836;
    const own = onTop("splitting", 0.1, { kicks: [lambda, 1 - 2 * lambda, lambda], drifts: [0.5, 0.5], rotor: "dlm" });
    expect(own.run(10).state).toEqual(onTop("optimized-verlet", 0.1).run(10).state);
  });

  test("ps1 starts afresh from whatever state it is given", () => {
    const trial = onTop("ps1", 0.1).run(3);
    expect(trial.start().state).toEqual(top.state);
    expect(trial.run(3).state).toEqual(onTop("ps1", 0.1).run(3).state);
  });
});

describe("before the first step", () => {
  test.each(Object.keys(EVALUATIONS))("%s records a rotor that keeps its order", async (method) => {
    const { warnings, integrator } = await plan({ integrator: { method } });
    expect(warnings).toEqual([]);
    const orderWith = (rotor) =>
      registry.find("integrator", integrator).claims({ ...integrator, rotor }, registry.find).order;
    expect(orderWith(integrator.rotor)).toBe(orderWith({ method: "exact" }));
    if (method === "verlet") expect(integrator.rotor.method).toBe("dlm");
  });

  test("a rotor of lower order gets a warning, unless no body needs it", async () => {
    const stage = { integrator: { method: "s6-10", rotor: "dmv4" } };
    const [warning, ...others] = (await plan(stage)).warnings;
    expect(others).toEqual([]);
    expect(warning.reason).toMatch(/dmv4 .* from 6 to 4/);
    expect(warning.path).toEqual(["stages", 0, "integrator", "rotor"]);
    expect((await plan(stage, "rod")).warnings).toEqual([]);
  });

  test.each(["ps1", "ps2"])("%s refuses a bath with friction, and names methods that take one", async (method) => {
    const refused = plan({ integrator: { method }, thermostat: { temperature: 300 } });
    await expect(refused).rejects.toThrow(InputError);
    await expect(refused).rejects.toThrow(/langevin needs more.*bussi.*verlet, optimized-verlet/s);
  });

  test.each([
    [{ kicks: [0.5, 0.25] }, /kicks sum to 0.75/],
    [{ kicks: [1], drifts: [0.333, 0.666] }, /drifts sum to 0.999/],
    [{ kicks: [0.25, 0.5, 0.25] }, /3 and 1/],
    [{ kicks: [], drifts: [] }, /kicks sum to 0/],
  ])("the table %j is refused", async (table, message) => {
    await expect(plan({ integrator: { method: "splitting", ...table } })).rejects.toThrow(message);
  });

  test("a table of first order gets a warning", async () => {
    const { warnings } = await plan({ integrator: { method: "splitting", kicks: [0.4, 0.6] } });
    expect(warnings.map(({ reason }) => reason)).toEqual([expect.stringMatching(/first order/)]);
  });
});

describe("with a Langevin bath", () => {
  const atoms = (count, forces, stage, output = {}) =>
    createSimulation({
      units: "reduced",
      models: { atom: { sites: [{ name: "A", mass: 1 }] } },
      system: { bodies: Array.from({ length: count }, () => ({ model: "atom", velocity: [1, 0, 0] })) },
      forces,
      stages: [].concat(stage),
      output,
    });

  test.each(WITH_BATHS)("%s damps at the rate that was asked for", async (method) => {
    const stage = { integrator: { method, timestep: 0.1 }, thermostat: { temperature: 0, friction: 2 }, duration: 1 };
    const simulation = await atoms(1, {}, stage);
    await simulation.run();
    expect(simulation.state.momentum[0]).toBeCloseTo(Math.exp(-2), 14);
  });

  test.each(WITH_BATHS)("%s gives trapped atoms their canonical energy at a long step", async (method) => {
    const stage = { integrator: { method, timestep: 0.5 }, thermostat: { temperature: 2, friction: 1 } };
    const stages = [20, 400].map((steps) => ({ ...stage, steps }));
    const simulation = await atoms(200, { trap: { stiffness: 1 } }, stages, { log: { every: 2 } });
    const { potential } = (await simulation.run()).stages[1].averages;
    // 600 modes over 200 time units, in which x² is renewed every 2: a standard error of 0.6%, and we allow three.
    // Verlet with the bath at its sides would be 7% too high.
    expect(Math.abs(potential.mean / 600 - 1)).toBeLessThan(0.018);
  });
});
