import { totalAngularMomentum } from "@rb/core";
import { norm } from "@rb/math";
import { describe, expect, test } from "vitest";
import { samplesOf, simulate } from "./support.js";
import { deviation } from "./wells.js";

const BOLTZMANN = 0.00831446261815324;
const cluster = (model, cells, more = {}) => ({
  lattice: { model, kind: "sc", cells, spacing: 0.38, orientation: "random" },
  box: "none",
  temperature: 20,
  ...more,
});
const freedomIn = async (runFile) => (await (await simulate(runFile)).run()).stages.map((s) => s.degreesOfFreedom);

describe("a cluster in open space", () => {
  test.each([
    ["2 atoms", cluster("argon", [2, 1, 1]), 1],
    ["8 atoms", cluster("argon", 2), 18],
    ["2 waters", cluster("spce", [2, 1, 1]), 6],
    ["8 waters", cluster("spce", 2), 42],
    ["one flexible water", cluster("q-spc-fw", 1), 3],
  ])("of %s is drawn at its temperature with no angular momentum", async (_, system, freedom) => {
    const simulation = await simulate({ system, stages: [{ steps: 0 }] });
    expect(norm(totalAngularMomentum(simulation.state))).toBeLessThan(1e-12);
    const [{ values }] = await samplesOf(simulation);
    expect(values.kinetic).toBeCloseTo((freedom * BOLTZMANN * 20) / 2, 12);
    expect(values.temperature).toBeCloseTo(20, 10);
  });

  test.each(["rigid", "constrained"])("of one %s body keeps its rotation", async (treatment) => {
    const simulation = await simulate({ models: { water: { from: "spce", treatment } }, system: cluster("water", 1) });
    const { degreesOfFreedom, kineticEnergy } = await simulation.energy();
    expect(degreesOfFreedom).toBe(3);
    expect(kineticEnergy.rotational).toBeCloseTo(1.5 * BOLTZMANN * 20, 12);
  });

  test("counts its rotation from the stage that sets it turning until one starts from the mean", async () => {
    const baths = ["bussi", "nose-hoover-chain", "none", "langevin", "bussi"];
    const stages = [...baths.map((thermostat) => ({ thermostat, steps: 2 })), { start: "mean", steps: 2 }];
    const runFile = { system: cluster("spce", 2), stages };
    expect(await freedomIn(runFile)).toEqual([42, 42, 42, 48, 45, 42]);
    for (const steps of [1, 9]) {
      const stopped = await simulate(runFile);
      await stopped.run({ steps });
      const resumed = await (await simulate(runFile, { checkpoint: stopped.checkpoint() })).run();
      expect(resumed.stages.map((stage) => stage.degreesOfFreedom)).toEqual([42, 42, 42, 48, 45, 42]);
    }
  });

  test.each([
    ["two baths", "spce", 2, { method: "dey-nose-hoover" }, 45],
    ["random torques", "q-spc-fw", 1, { method: "langevin", friction: 0, rotationalFriction: 5 }, 6],
  ])("counts the rotation that %s give it", async (_, model, cells, thermostat, freedom) => {
    expect(await freedomIn({ system: cluster(model, cells), stages: [{ thermostat, steps: 1 }] })).toEqual([freedom]);
  });

  test("counts a rotation that it was given, and keeps it", async () => {
    const bodies = [-1, 1].map((side) => ({ model: "argon", position: [0.19 * side, 0, 0], velocity: [0, side, 0] }));
    const simulation = await simulate({ system: { bodies }, stages: [{ steps: 10 }] });
    const before = totalAngularMomentum(simulation.state)[2];
    expect((await simulation.run()).stages[0].degreesOfFreedom).toBe(3);
    expect(totalAngularMomentum(simulation.state)[2] / before).toBeCloseTo(1, 9);
  });

  // Its six vibrations are nearly harmonic. Counting its rotation as heat gave them 1.5 times as much.
  test.each([{ method: "bussi" }, { method: "nose-hoover-chain" }])(
    "of two waters lies 3 kT above its minimum under $method",
    async (bath) => {
      const thermostat = { ...bath, couplingTime: 0.02, temperature: 20 };
      const stages = [{ minimize: { tolerance: 0.01 } }, { thermostat, steps: 2000 }, { thermostat, steps: 12_000 }];
      const system = cluster("tip4p", [2, 1, 1]);
      const simulation = await simulate({ system, stages, output: { log: { every: 10 } } });
      const [bottom, , warm] = (await simulation.run()).stages.map(({ averages }) => averages.potential);
      expect(deviation(warm, bottom.mean + 3 * BOLTZMANN * 20, 0.03)).toBeLessThan(4);
      expect(norm(totalAngularMomentum(simulation.state))).toBeLessThan(1e-7);
    },
  );
});
