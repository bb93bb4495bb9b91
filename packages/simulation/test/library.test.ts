import { copyState, createState, totalMomentum } from "@rb/core";
import { lj, pme } from "@rb/forcefields";
import { createDynamics, minimize, nosePoincare, ps1, verlet } from "@rb/integrators";
import { bussi, langevin, monteCarlo } from "@rb/thermostats";
import { describe, expect, test } from "vitest";
import { samplesOf, simulate } from "./support.js";

const quiet = () => undefined;
const forces = { lj: lj({ cutoff: 0.45 }), coulomb: pme({ cutoff: 0.45 }) };
const water = (model, ...stages) => ({
  seed: 7,
  models: { mine: model },
  system: { lattice: { model: "mine", kind: "fcc", cells: 2, orientation: "random" }, density: 950, temperature: 300 },
  forces: { lj: { cutoff: 0.45 }, coulomb: { cutoff: 0.45 } },
  output: { log: { every: 10 } },
  stages,
});
const RIGID = { from: "spce" };
const ARGON = {
  units: "reduced",
  models: { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] } },
  system: { lattice: { model: "atom", kind: "fcc", cells: 3 }, density: 0.7, temperature: 1 },
  output: { log: { every: 5 } },
  stages: [{ steps: 10 }, { steps: 10 }],
};

function copyOf({ system, state }) {
  const copy = createState(system, null);
  copyState(copy, state);
  return copy;
}

describe("the library and a run file give the same bits", () => {
  const levels = [{ forces: ["bonded"], substeps: 4 }, { forces: ["lj", "coulomb"] }];
  test.each([
    [
      "with constraints, at constant pressure",
      { ...RIGID, treatment: "constrained" },
      { thermostat: "langevin", barostat: { method: "monte-carlo", pressure: 1, every: 5 } },
      { thermostat: langevin({ temperature: 300 }), barostat: monteCarlo({ pressure: 1, every: 5 }) },
    ],
    [
      "with levels, a ramp and the default step",
      { from: "q-spc-fw" },
      { levels, thermostat: { method: "bussi", finalTemperature: 400 } },
      { levels, thermostat: bussi({ temperature: 300, finalTemperature: 400 }), rampSteps: 30 },
    ],
    ["with a processed integrator", RIGID, { integrator: "ps1" }, { integrator: ps1() }],
    [
      "with a bath that is a whole step",
      RIGID,
      { thermostat: "nose-poincare" },
      { integrator: verlet(), thermostat: nosePoincare({ temperature: 300 }) },
    ],
  ])("%s", async (_, model, stage, options) => {
    const simulation = await simulate(water(model, { steps: 30, ...stage }));
    const { system } = simulation;
    const md = await createDynamics({ system, state: copyOf(simulation), forces, seed: 7, warn: quiet, ...options });
    const rows = [md.measure()];
    md.observe(10, (row) => rows.push(row));
    md.step(30);
    expect(rows).toEqual((await samplesOf(simulation)).map(({ step, time, values }) => ({ step, time, ...values })));
    expect(md.state).toEqual(simulation.state);
  });

  test("in a minimisation", async () => {
    const simulation = await simulate(water({ ...RIGID, treatment: "constrained" }, { minimize: { steps: 10 } }));
    const state = copyOf(simulation);
    const { values, largestForce, converged } = await minimize({ system: simulation.system, state, forces, steps: 10 });
    const [stage] = (await simulation.run()).stages;
    expect([values.potential, largestForce, converged]).toEqual([
      stage.averages.potential.mean,
      stage.largestForce,
      false,
    ]);
    expect(state).toEqual(simulation.state);
  });
});

describe("a simulation is steered", () => {
  const reverse = ({ momentum }) => momentum.forEach((value, k) => (momentum[k] = -value));
  const exact = { ...ARGON, precision: "double" };
  const furthest = (a, b) => Math.max(...a.map((value, k) => Math.abs(value - b[k])));

  test.each([
    ["between runs", (simulation, state) => simulation.run({ steps: 10 }).then(() => reverse(state))],
    ["in an observer", (simulation, state) => simulation.observe(10, ({ step }) => step === 10 && reverse(state))],
  ])("back to its start, by momenta that are reversed %s", async (_, steer) => {
    const simulation = await simulate(exact);
    const start = simulation.positions();
    await steer(simulation, simulation.state);
    await simulation.run();
    expect(furthest(simulation.positions(), start)).toBeLessThan(1e-12);
    expect(simulation.warnings).toEqual([]);
  });

  test("from onSample, also by a state that was kept from before", async () => {
    const simulation = await simulate({ ...exact, stages: [{ steps: 20 }] });
    const { state } = simulation;
    const start = state.position.slice();
    await simulation.run({ onSample: ({ step }) => step === 10 && reverse(state) });
    expect(furthest(state.position, start)).toBeLessThan(1e-12);
  });

  test("from an event, while it runs", async () => {
    const simulation = await simulate({ ...exact, stages: [{ steps: "endless" }] });
    const stop = new AbortController();
    const running = simulation.run({ signal: stop.signal });
    await new Promise((resolve) => setTimeout(resolve));
    simulation.state.momentum[0] += 3;
    simulation.observe(1, () => stop.abort());
    await running;
    expect(totalMomentum(simulation.state)[0]).toBeCloseTo(3, 10);
  });

  test("through a checkpoint, before it is written and after it is read", async () => {
    const first = await simulate(exact);
    const start = first.positions();
    await first.run({ steps: 10 });
    const late = await simulate(exact, { checkpoint: first.checkpoint() });
    for (const each of [first, late]) each.setVelocities(each.velocities().map((value) => -value));
    expect(() => late.checkpoint()).toThrow(/has not gone on from it yet/);
    for (const each of [late, await simulate(exact, { checkpoint: first.checkpoint() })]) {
      await each.run();
      expect(furthest(each.positions(), start)).toBeLessThan(1e-12);
    }
  });

  test("and reading its state changes no bit", async () => {
    const job = water(RIGID, { minimize: { steps: 3 } }, { integrator: "ps1", thermostat: "bussi", steps: 20 });
    const [read, unread] = [await simulate(job), await simulate(job)];
    read.observe(3, () => read.velocities());
    await Promise.all([read.run({ onSample: () => read.state }), unread.run()]);
    expect(read.state).toEqual(unread.state);
  });

  test("but a write that cannot hold is refused, and can be mended", async () => {
    const simulation = await simulate(ARGON);
    await simulation.run({ steps: 2 });
    simulation.state.momentum[4] = NaN;
    await expect(simulation.run()).rejects.toThrow("state.momentum[4], of body 1 (atom), is NaN.");
    simulation.state.momentum[4] = 0;
    expect((await simulation.run()).finished).toBe(true);
  });

  test("by a plain function, without end", async () => {
    const pull = (positions, forces) => {
      forces[0] = 2;
      return -2 * positions[0];
    };
    const endless = { ...exact, stages: [{ steps: "endless" }] };
    const simulation = await simulate(endless, { forces: { pull } });
    const stop = new AbortController();
    const rows = [];
    simulation.observe(25, (row) => rows.push(row) === 2 && stop.abort());
    expect((await simulation.run({ signal: stop.signal })).finished).toBe(false);
    const momentum = totalMomentum(simulation.state)[0];
    expect(momentum).toBeCloseTo(2 * 50 * 0.002, 10);
    expect(rows[1]).toMatchObject({ step: 50, pull: -2 * simulation.state.position[0] });
    expect(simulation.settings.stages[0].steps).toBe("endless");
    await expect(simulate({ ...ARGON, stages: [...endless.stages, { steps: 1 }] })).rejects.toThrow(/never run/);
  });
});
