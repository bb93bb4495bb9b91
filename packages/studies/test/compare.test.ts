import { defineMethod } from "@rb/core";
import { createSimulation } from "@rb/simulation";
import { compare, comparisonCharts } from "@rb/studies";
import { expect, test } from "vitest";
import { chooseMethods } from "../src/compare/choose-methods.js";

const TOP = {
  units: "reduced",
  models: { top: { mass: 1, inertia: [1, 1.88, 2.6], pivot: [0.4, -0.3, 0.8], sites: [{ name: "A" }] } },
  system: { bodies: [{ model: "top", orientation: [0.8, 0.2, -0.4, 0.4], angularVelocity: [0.9, -0.4, 0.4] }] },
  forces: { gravity: { acceleration: [0, 0, -1] } },
  stages: [{ integrator: { timestep: 0.1 }, duration: 20 }],
};

/** Atoms in traps of unit frequency. */
const trapped = (count, stage) => ({
  units: "reduced",
  models: { atom: { sites: [{ name: "A", mass: 1 }] } },
  system: { pack: { atom: count }, box: 10, temperature: 1 },
  forces: { trap: { stiffness: 1 } },
  stages: [stage],
});

test("measures each method's order and work, variants with options too", async () => {
  const variants = [
    "verlet",
    "forest-ruth",
    { label: "spoilt", stage: { integrator: { method: "forest-ruth", rotor: "dlm" } } },
  ];
  const comparison = await compare(await createSimulation(TOP), { variants });
  expect(comparison.methods.map(({ order }) => Math.round(5 * order) / 5)).toEqual([2, 4, 2]);
  expect(comparison.methods[0].runs.map(({ forceEvaluations }) => forceEvaluations)).toEqual([401, 201, 101]);
  const [fine, coarse] = comparison.methods[0].runs;
  expect(coarse.fluctuation / fine.fluctuation).toBeCloseTo(4, 0);
  expect(comparison.methods[1].reference.error).toBeLessThan(0.05 * comparison.methods[1].runs[0].trajectoryError);
  expect(comparisonCharts(comparison)).toHaveLength(4);
});

test("a variant with other forces is measured against its own trajectory", async () => {
  const variants = ["verlet", { label: "heavy", stage: { forces: { gravity: { acceleration: [0, 0, -1.5] } } } }];
  const { methods } = await compare(await createSimulation(TOP), { variants });
  expect(methods.map(({ order }) => Math.round(5 * order) / 5)).toEqual([2, 2]);
});

test("finds the known bias of an average, and extrapolates it away", async () => {
  // With the bath in the middle, a harmonic well's on-step kinetic energy is (1 - h²/4) kT/2 for each coordinate.
  const stage = { integrator: { timestep: 0.5 }, thermostat: "langevin", duration: 600 };
  const plan = { variants: ["verlet"], timesteps: [0.4, 0.8, 1.2], average: "kinetic" };
  const [{ extrapolation, runs }] = (await compare(await createSimulation(trapped(100, stage)), plan)).methods;
  const { intercept, slope } = extrapolation;
  expect(Math.abs(intercept.value - 150)).toBeLessThan(3 * intercept.error);
  expect(Math.abs(slope.value + 150 / 4)).toBeLessThan(3 * slope.error);
  expect(slope.error / 150).toBeLessThan(0.02);
  expect(runs[2].bias / 150).toBeCloseTo(-0.36, 1);
});

test("a method that blows up is a result, and a wrong name is refused before anything runs", async () => {
  const simulation = await createSimulation(trapped(2, { integrator: { timestep: 1 }, duration: 3000 }));
  const [{ runs }] = (await compare(simulation, { variants: ["verlet"], timesteps: [1, 3], horizon: 6 })).methods;
  expect(runs.map(({ failure }) => failure)).toEqual([null, expect.stringMatching(/step \d+/)]);
  await expect(compare(simulation, { variants: ["verlett"] })).rejects.toThrow('"verlett"');
  await expect(compare(simulation, { average: "entropy" })).rejects.toThrow('no column "entropy"');
  await expect(compare(simulation, { average: "total" })).rejects.toThrow("only under a thermostat");
});

const IONS = {
  system: { pack: { na: 2, cl: 2 }, box: 1.3, temperature: 250 },
  forces: { lj: { cutoff: 0.6, modifier: "force-shift", tail: false }, coulomb: { cutoff: 0.6, tolerance: 1e-4 } },
};
const stagesOf = async (stage, ...variants) => {
  const simulation = await createSimulation({ ...IONS, stages: [{ ...stage, steps: 10 }] });
  const labelled = variants.map((stage, k) => (typeof stage === "string" ? stage : { label: `v${k}`, stage }));
  return (await chooseMethods(simulation, { variants: labelled }, {})).map((applied) => applied.stage);
};

test("a variant changes only what it names", async () => {
  const thermostat = { method: "bussi", temperature: 200, finalTemperature: 300, couplingTime: 0.7 };
  const [shorter, field, tighter, other] = await stagesOf(
    { thermostat },
    { forces: { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } } },
    { forces: { coulomb: "reaction-field" } },
    { thermostat: { couplingTime: 0.1 } },
    { method: "Langevin", friction: 5 },
  );
  expect(shorter.forces.lj).toMatchObject({ cutoff: 0.5, modifier: "force-shift", tail: false });
  expect(shorter.forces.coulomb).toMatchObject({ cutoff: 0.5, tolerance: 1e-4, alpha: undefined, grid: undefined });
  expect(field.forces.coulomb).toMatchObject({ method: "reaction-field", cutoff: 0.6 });
  expect(tighter.thermostat).toEqual({ ...thermostat, couplingTime: 0.1 });
  expect(other.thermostat).toEqual({ method: "Langevin", friction: 5, temperature: 200, finalTemperature: 300 });
});

test("a thermostat for a stage at constant energy takes the run's temperature, and an integrator that fits", async () => {
  const [{ thermostat, integrator }] = await stagesOf({}, "gaussian");
  expect([thermostat.temperature, integrator.method]).toEqual([250, "gear"]);
});

test.each([
  [{ method: "verlet", timestep: 0.001 }, 'For "v0": A variant has no time step of its own.'],
  [{ steps: 5 }, 'For "v0": A variant cannot change "steps".'],
  [{ thermostat: { method: "bussi", fricton: 1 } }, 'For "v0": thermostat has no key "fricton".'],
])("the variant %j is refused by its label", (variant, reason) =>
  expect(stagesOf({}, variant)).rejects.toThrow(reason),
);

test("a variant's own warnings are passed on", async () => {
  const reasons = [];
  const variants = ["verlet", { label: "spoilt", stage: { method: "forest-ruth", rotor: "dlm" } }];
  await chooseMethods(await createSimulation(TOP), { variants }, { warn: ({ reason }) => reasons.push(reason) });
  expect(reasons).toEqual([expect.stringMatching(/^For "spoilt": .*dlm/)]);
});

test("a plug-in's method is compared like a built-in", async () => {
  const twin = defineMethod({
    ...{ kind: "integrator", name: "twin", source: "Test 2000", citations: [], summary: "Verlet again.", options: {} },
    create: (_, context) => {
      const choice = { method: "verlet", rotor: { method: "exact" } };
      return context.find("integrator", choice).create(choice, context);
    },
  });
  const options = { methods: [twin] };
  const [own, builtIn] = (await compare(await createSimulation(TOP, options), { variants: ["twin", "exact"] }, options))
    .methods;
  expect(own.runs.map(({ trajectoryError }) => trajectoryError)).toEqual(
    builtIn.runs.map(({ trajectoryError }) => trajectoryError),
  );
});
