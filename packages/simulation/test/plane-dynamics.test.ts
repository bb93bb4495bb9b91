import { RunningAverage } from "@rb/analysis";
import { Registry } from "../src/registry.js";
import { expect, test } from "vitest";
import { flat, HOOKS, outOfPlane } from "./plane-support.js";
import { samplesOf } from "./support.js";

const serving = (kind) => new Registry().ofKind(kind).filter(({ serves }) => serves?.includes("plane"));

/** Within four standard errors, which must themselves be under `resolution` of the value. */
function expectMean(name, values, exact, resolution) {
  const average = new RunningAverage();
  for (const value of values) average.add(value);
  const [{ mean }, error] = [average.result(), average.leastError];
  expect(Math.abs(mean - exact), `${name}: ${mean} ± ${error}`).toBeLessThan(4 * error);
  expect(error / exact, `error of ${name}`).toBeLessThan(resolution);
}

/** The share of the gamma law of a whole shape that lies below x. */
function gammaShare(shape, x) {
  let [term, sum] = [1, 0];
  for (let k = 1; k <= shape; k++) [sum, term] = [sum + term, (term * x) / k];
  return 1 - sum * Math.exp(-x);
}

// Six bodies have 12 translations, or 10 if their momentum is kept, and 6 rotations.
const BATHS = [
  [{ method: "langevin", friction: 3 }, 12],
  [{ method: "andersen", frequency: 5 }, 12],
  [{ method: "nose-hoover-chain", scope: "local", couplingTime: 0.2, length: 2 }, 12],
  [{ method: "nose-hoover-chain", couplingTime: 0.1 }, 10],
  [{ method: "bussi", couplingTime: 0.1 }, 10],
  [{ method: "berendsen", couplingTime: 0.3 }, 10],
  ...["nose-hoover", "dey-nose-hoover", "nose-poincare"].map((method) => [{ method, couplingTime: 0.15 }, 10]),
];

test("every thermostat that serves the plane is tried below", () => {
  expect(new Set(BATHS.map(([{ method }]) => method))).toEqual(new Set(serving("thermostat").map(({ name }) => name)));
});

test.each(BATHS)("%j gives equipartition and the gamma law", async (thermostat, translations) => {
  const output = { log: { every: 20, columns: ["wholeStep"] } };
  // The swing of a lone Nosé variable changes only slowly, so those baths run longer.
  const isSlow = /nose-(hoover|poincare)$/.test(thermostat.method);
  const steps = { "nose-poincare": 300_000 }[thermostat.method] ?? (isSlow ? 100_000 : 40_000);
  // Dense, so that collisions soon share out what a global bath gives.
  const system = { lattice: { ...HOOKS.lattice, spacing: 1.6 }, temperature: 1 };
  const stages = [{ minimize: { steps: 30 } }, { integrator: { timestep: 0.005 }, thermostat, steps, output }];
  const simulation = await flat({ system, stages });
  const rows = (await samplesOf(simulation)).slice(20).map(({ values }) => values);
  expect(outOfPlane(simulation.state)).toBe(0);
  const shape = (translations + 6) / 2;
  expect(rows[0].kinetic / rows[0].temperatureWholeStep).toBeCloseTo(shape, 10);
  for (const name of ["temperatureTranslational", "temperatureRotational"]) {
    expectMean(
      name,
      rows.map((row) => row[name]),
      1,
      0.05,
    );
  }
  if (thermostat.method === "berendsen") return;
  // Under the law, the share below each energy is uniform: its mean is 1/2 and its variance 1/12.
  const shares = rows.map(({ kinetic }) => gammaShare(shape, kinetic));
  expectMean("share", shares, 1 / 2, 0.05);
  expectMean(
    "spread",
    shares.map((share) => (share - 0.5) ** 2),
    1 / 12,
    0.08,
  );
});

test.each([
  { method: "monte-carlo" },
  { method: "monte-carlo", scaling: "by-axis", axes: ["y"] },
  { method: "cell-rescaling", compressibility: 2, couplingTime: 0.12 },
])("an ideal gas under %j has the gamma law of its area", async (barostat) => {
  const stage = { integrator: { timestep: 0.01 }, thermostat: "langevin", steps: 6000, output: { log: { every: 4 } } };
  const simulation = await flat({
    forces: { lj: false },
    stages: [{ ...stage, barostat: { ...barostat, pressure: 0.5, every: 1 } }],
  });
  const rows = (await samplesOf(simulation)).slice(50).map(({ values }) => values);
  // The weight A⁶ exp(−PA/kT) has the mean 7 kT/P and the variance 7 (kT/P)².
  expectMean(
    "area",
    rows.map(({ volume }) => volume),
    14,
    0.04,
  );
  expectMean(
    "variance",
    rows.map(({ volume }) => (volume - 14) ** 2),
    28,
    0.15,
  );
  expectMean(
    "PA",
    rows.map(({ pressure, volume }) => pressure * volume),
    6,
    0.06,
  );
  expect(rows[0].density * rows[0].volume).toBeCloseTo(6, 12);
  expect(simulation.state.box.vectors[2]).toEqual([0, 0, 1]);
  expect(outOfPlane(simulation.state)).toBe(0);
});

test("every integrator and rotor that serves the plane stays in it, and conserves the energy", async () => {
  const integrators = [
    ...serving("integrator").map(({ name }) => ({ method: name })),
    ...serving("rotor").map(({ name }) => ({ rotor: name })),
  ];
  const output = { log: { every: 20 } };
  const stages = integrators.map((each) => ({ integrator: { ...each, timestep: 0.001 }, steps: 60, output }));
  const simulation = await flat({ stages: [{ minimize: { steps: 5 } }, ...stages] });
  const rows = (await samplesOf(simulation)).slice(1).map(({ values }) => values);
  expect(outOfPlane(simulation.state)).toBe(0);
  expect(Math.max(...rows.map(({ potential }) => potential))).toBeGreaterThan(1);
  // (ωh)² of a collision's energy, with ω up to 50.
  expect(Math.max(...rows.map(({ total }) => Math.abs(total - rows[0].total)))).toBeLessThan(0.01);
});

test("the error in the energy is of second order", async () => {
  const errors = [];
  for (const [timestep, every] of [
    [0.002, 5],
    [0.001, 10],
  ]) {
    const stages = [{ minimize: { steps: 5 } }, { integrator: { timestep }, duration: 1, output: { log: { every } } }];
    const forces = { lj: { cutoff: 2, modifier: "switch", switchStart: 1.5 } };
    const totals = (await samplesOf(await flat({ forces, stages }))).slice(1).map(({ values }) => values.total);
    errors.push(Math.hypot(...totals.map((total) => total - totals[0])));
  }
  expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 1);
});

test("a run goes on from a checkpoint bit for bit, and a new one starts from it", async () => {
  const stage = {
    integrator: { timestep: 0.004 },
    thermostat: "langevin",
    barostat: { method: "monte-carlo", every: 5, pressure: 0.3 },
  };
  const system = { lattice: { ...HOOKS.lattice, cells: 6 }, temperature: 1 };
  const run = async (steps, options) => {
    const simulation = await flat({ system, precision: "mixed", stages: [{ ...stage, steps }] }, options);
    await simulation.run();
    return simulation;
  };
  const [whole, half] = [await run(200), await run(93)];
  const resumed = await run(200, { checkpoint: half.checkpoint() });
  expect(resumed.state).toEqual(whole.state);
  expect(whole.state.box.volume).not.toBe(144);

  const files = { "half.rbc": half.checkpoint() };
  expect((await flat({ system: { file: "half.rbc" } }, { files })).state).toEqual(half.state);
  await expect(flat({ dimensions: 3, system: { file: "half.rbc" } }, { files })).rejects.toThrow("is in 2 dimensions");
});
