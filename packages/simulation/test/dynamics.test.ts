import { totalMomentum } from "@rb/core";
import { norm, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { samplesOf, simulate, sitesOf, SMALL_WATER } from "./support.js";

const freeBodies = (inertia, count, stage) => ({
  units: "reduced",
  models: { top: { mass: 2, inertia, sites: [{ name: "A" }] } },
  system: { pack: { top: count }, box: 10, temperature: 0.2 },
  stages: [stage],
});

describe("Langevin", () => {
  test.each([[[1, 2, 3]], [[1, 1, 0]]])(
    "gives kT to each axis of the moments %j, and nothing to a zero one",
    async (inertia) => {
      const thermostat = { method: "langevin", temperature: 1.5, friction: 10 };
      const simulation = await simulate(
        freeBodies(inertia, 1000, { integrator: { timestep: 0.05 }, thermostat, steps: 1000 }),
      );
      await simulation.run({ steps: 20 });
      const sums = [0, 0, 0];
      let translation = 0;
      for (let round = 0; round < 100; round++) {
        await simulation.run({ steps: 4 });
        simulation.state.angularMomentum.forEach((m, k) => (sums[k % 3] += (m * m) / 1e5));
        simulation.state.momentum.forEach((p) => (translation += (p * p) / 2 / 3e5));
      }
      // 1e5 nearly independent samples: the standard error is 0.45%.
      inertia.forEach((moment, k) =>
        moment > 0 ? expect(Math.abs(sums[k] / moment / 1.5 - 1)).toBeLessThan(0.02) : expect(sums[k]).toBe(0),
      );
      expect(Math.abs(translation / 1.5 - 1)).toBeLessThan(0.01);
    },
  );

  test("damps at the rates asked for, and books the heat in `conserved`", async () => {
    const thermostat = { method: "langevin", temperature: 0, friction: 1, rotationalFriction: 3 };
    const samples = await samplesOf(
      await simulate(freeBodies([2, 2, 2], 5, { integrator: { timestep: 0.005 }, thermostat, steps: 100 })),
    );
    const [first, last] = samples.map(({ values }) => values);
    expect(last.temperatureTranslational / first.temperatureTranslational).toBeCloseTo(Math.exp(-1), 12);
    expect(last.temperatureRotational / first.temperatureRotational).toBeCloseTo(Math.exp(-3), 12);
    expect(last.conserved).toBeCloseTo(first.conserved, 12);
  });
});

test("for free spinning bodies PV is two thirds of the translational kinetic energy", async () => {
  const report = await (await simulate(freeBodies([1, 2, 3], 20, { steps: 0 }))).energy();
  expect(report.kineticEnergy.rotational).toBeGreaterThan(1);
  expect(report.pressure * 1000).toBeCloseTo((2 / 3) * report.kineticEnergy.translational, 12);
});

test("flat benzene, given by coordinates alone, keeps its 66 distances over 1e5 steps", async () => {
  const ring = (name, radius, mass) =>
    [0, 1, 2, 3, 4, 5].map((k) => ({
      name,
      mass,
      position: [radius * Math.cos((k * Math.PI) / 3), radius * Math.sin((k * Math.PI) / 3), 0],
    }));
  const sites = [...ring("C", 0.14, 12.011), ...ring("H", 0.248, 1.008)];
  const stages = [{ thermostat: { method: "langevin", temperature: 300 }, steps: 1e5 }];
  const simulation = await simulate({
    models: { benzene: { sites } },
    system: { bodies: [{ model: "benzene" }] },
    stages,
  });
  await simulation.run();
  const { positions } = sitesOf(simulation);
  const distances = (at) => sites.flatMap((_, i) => sites.slice(0, i).map((_, j) => norm(subtract(at(i), at(j)))));
  expect(
    maxDifference(
      distances((s) => vectorAt(positions, s)),
      distances((s) => sites[s].position),
    ),
  ).toBeLessThan(1e-10);
  expect((await simulation.energy()).degreesOfFreedom).toBe(6);
});

test("with PME in mixed precision, momentum holds to 1e-10 over 1e4 steps and the energy stays put", async () => {
  const simulation = await simulate({ ...SMALL_WATER, stages: [{ minimize: { steps: 30 } }, { steps: 1e4 }] });
  const { averages } = (await simulation.run()).stages[1];
  const typical = Math.hypot(...simulation.state.momentum);
  expect(norm(totalMomentum(simulation.state)) / typical).toBeLessThan(1e-10);
  // Velocity Verlet at 2 fs gives about 1%; the rest is the short cut-off's.
  expect(averages.total.std / averages.potential.std).toBeLessThan(0.05);
});

test("the trajectory depends neither on how often it is logged nor on pauses", async () => {
  const stages = [{ thermostat: "langevin", steps: 90 }, { steps: 30 }];
  const [rare, often] = [
    await simulate({ ...SMALL_WATER, stages }),
    await simulate({ ...SMALL_WATER, stages, output: { log: { every: 1 } } }),
  ];
  await rare.run();
  while (!(await often.run({ steps: 7 })).finished) await often.energy();
  expect(often.state).toEqual(rare.state);
  expect([often.step, often.time]).toEqual([120, 0.24]);
});

test("a stage's forces and output are laid over the run file's, and no step is logged twice", async () => {
  const stages = [
    { name: "a", steps: 4 },
    {
      name: "b",
      steps: 4,
      forces: { coulomb: { method: "reaction-field", epsilon: 60 } },
      output: { log: { columns: ["dipole"] } },
    },
    { name: "c", steps: 3, forces: { coulomb: false }, output: { log: { every: "6 fs" } } },
  ];
  const simulation = await simulate({ ...SMALL_WATER, output: { log: { every: 2 } }, stages });
  const samples = await samplesOf(simulation);
  expect(samples.map(({ stage, step }) => stage + step)).toEqual(["a0", "a2", "a4", "b6", "b8", "c11"]);
  expect(samples.map(({ values }) => "dipoleX" in values)).toEqual([false, false, false, true, true, false]);
  expect(samples[5].values.potential).toBe(samples[5].values.lj);
  expect(simulation.settings.stages[1].forces.coulomb).toMatchObject({
    method: "reaction-field",
    cutoff: 0.5,
    epsilon: 60,
  });
});

describe("a blow-up names the step and the bodies", () => {
  const trio = (x) => ({
    system: {
      bodies: [{ model: "spce", position: [2, 0, 0] }, { model: "spce" }, { model: "spce", position: [x, 0, 0] }],
    },
    stages: [{ steps: 10 }],
  });

  test("for two waters in the same place", async () => {
    await expect((await simulate(trio(0))).run()).rejects.toThrow(
      /step 0 the forces on body 1 \(spce\) and body 2 \(spce\) are/,
    );
  });

  test("for two waters that overlap", async () => {
    await expect((await simulate(trio(0.05))).run()).rejects.toThrow(
      /blew up at step 1: body [12] \(spce\)(,| and) body [12]/,
    );
  });

  test("for sites whose size only an expression knows", async () => {
    const simulation = await simulate({
      units: "reduced",
      models: { atom: { sites: [{ name: "A", mass: 1 }] } },
      system: { bodies: [0, 0.3].map((x) => ({ model: "atom", position: [x, 0, 0] })), box: 10 },
      forces: { pair: { energy: "4 / r^12", cutoff: 2.5 } },
      stages: [{ steps: 10 }],
    });
    await expect(simulation.run()).rejects.toThrow(/blew up at step 1: body 0/);
  });

  test("for a step of 50 fs, and no row holds a NaN", async () => {
    const rows = [];
    const stages = [{ integrator: { timestep: "50 fs" }, steps: 100 }];
    const simulation = await simulate({ ...SMALL_WATER, stages, output: { log: { every: 1 } } });
    await expect(simulation.run({ onSample: (row) => rows.push(row) })).rejects.toThrow(
      /blew up at step \d: body \d+ \(tip4p\)/,
    );
    expect(rows.flatMap(({ values }) => Object.values(values)).every(Number.isFinite)).toBe(true);
  });
});
