import { expect, test } from "vitest";
import { samplesOf, simulate } from "./support.js";
import { averagesOf, deviation, DIPOLE, trap } from "./wells.js";

const ATOM = { sites: [{ name: "A", mass: 1 }] };
const WELLS = { model: ATOM, count: 40, forces: { well: trap(1) }, steps: 800 };

// At ωh = 1 the momenta of whole steps read 3/4 of the temperature.
test.each(["verlet", "lf-middle", "g-baoab", "leapfrog-quaternion"])(
  "under %s with langevin, a harmonic well logs the bath's temperature and the whole step's kinetic energy",
  async (method) => {
    const output = { log: { columns: ["wholeStep"] } };
    const found = await averagesOf(WELLS, { integrator: { method, timestep: 1 }, thermostat: "langevin", output });
    expect(deviation(found.temperature, 1, 0.02)).toBeLessThan(4);
    expect(deviation(found.temperatureWholeStep, 3 / 4, 0.02)).toBeLessThan(4);
    expect(found.kinetic.mean).toBeCloseTo(60 * found.temperatureWholeStep.mean, 9);
  },
);

test("bussi holds the positions at its temperature, where scaling whole steps' momenta gives 4/3 of it", async () => {
  const thermostat = { method: "bussi", couplingTime: 2 };
  const { potential, temperature } = await averagesOf(WELLS, { integrator: { timestep: 1 }, thermostat });
  expect(deviation(potential, 1.5, 0.03)).toBeLessThan(4);
  expect(deviation(temperature, 1, 0.02)).toBeLessThan(4);
});

test("a paper's bath at the sides of the step logs the temperature that it regulates", async () => {
  const { potential, temperature } = await averagesOf(WELLS, { integrator: { timestep: 1 }, thermostat: "langevin-b" });
  expect(deviation(potential, 2, 0.04)).toBeLessThan(4);
  expect(deviation(temperature, 1, 0.02)).toBeLessThan(4);
});

test("rotations have no error in h² either", async () => {
  const dipoles = { model: { sites: DIPOLE.linear }, forces: DIPOLE.forces, count: 60, steps: 1500 };
  const stage = { integrator: { timestep: 0.4 }, thermostat: "langevin", output: { log: { columns: ["wholeStep"] } } };
  const found = await averagesOf(dipoles, stage);
  expect(deviation(found.temperatureRotational, 1, 0.007)).toBeLessThan(4);
  expect(deviation(found.temperatureRotationalWholeStep, 1, 0.007)).toBeGreaterThan(8);
});

test("each level adds the half steps of its own forces", async () => {
  // The inner well has ωh = 1 and the outer one ωh = 0.3, which on the outer step would make the inner count 4 times.
  const wells = { ...WELLS, forces: { stiff: trap(4), soft: trap(0.09) } };
  const levels = [{ forces: ["stiff"], substeps: 2 }, { forces: ["soft"] }];
  const { temperature } = await averagesOf(wells, { integrator: { timestep: 1 }, levels, thermostat: "langevin" });
  expect(deviation(temperature, 1, 0.02)).toBeLessThan(4);
});

test("at constant energy an oscillator's mean temperature is that of its positions", async () => {
  // With ωh = 1 Verlet's orbit closes after 6 steps.
  const simulation = await simulate({
    units: "reduced",
    precision: "double",
    models: { atom: ATOM },
    system: { bodies: [{ model: "atom", position: [1, 0.5, 0], velocity: [0, 1, 2] }] },
    forces: WELLS.forces,
    stages: [{ integrator: { timestep: 1 }, steps: 6 }],
    output: { log: { every: 1 } },
  });
  const rows = (await samplesOf(simulation)).slice(1);
  const sum = (column) => rows.reduce((total, { values }) => total + values[column], 0);
  expect(1.5 * sum("temperature")).toBeCloseTo(sum("potential"), 12);
});

test("sinr logs the pressure of an ideal gas, although its momenta are not canonical", async () => {
  const simulation = await simulate({
    units: "reduced",
    models: { atom: ATOM },
    system: { lattice: { model: "atom", kind: "sc", cells: 3, spacing: 2 }, temperature: 1.5 },
    stages: [{ integrator: { timestep: 0.01 }, thermostat: "sinr", steps: 100 }],
  });
  const { pressure, temperature } = (await samplesOf(simulation)).at(-1).values;
  expect(temperature).toBeLessThan(1.4);
  expect(pressure).toBeCloseTo(1.5 / 8, 12);
});

test.each(["rigid", "constrained", "flexible"])(
  "langevin damps a %s molecule's centre by friction and its turning by rotationalFriction",
  async (treatment) => {
    const sites = [0, 1].map((x) => ({ name: "A", position: [x, 0, 0], mass: 1 + x }));
    const bonds = treatment === "flexible" ? [{ sites: [0, 1], k: 1000, length: 1 }] : undefined;
    const simulation = await simulate({
      units: "reduced",
      precision: "double",
      models: { dimer: { treatment, sites, bonds } },
      system: { bodies: [{ model: "dimer", velocity: [1, 2, 0], angularVelocity: [0, 0, 0.1] }] },
      stages: [
        {
          integrator: { timestep: 0.002 },
          thermostat: { friction: 1, rotationalFriction: 3, temperature: 0 },
          steps: 200,
        },
      ],
    });
    const [first, , last] = (await samplesOf(simulation)).map(({ values }) => values);
    const rate = (column) => Math.log(first[column] / last[column]) / (2 * 0.4);
    expect(rate("temperatureTranslational")).toBeCloseTo(1, 9);
    expect(rate("temperatureRotational")).toBeCloseTo(3, 3);
    expect(last.conserved).toBeCloseTo(first.conserved, 6);
  },
);

test("with two frictions a constrained molecule's centre and turning both have the bath's temperature", async () => {
  const model = { treatment: "constrained", sites: DIPOLE.bent };
  const thermostat = { friction: 10, rotationalFriction: 2 };
  const found = await averagesOf(
    { model, count: 40, forces: { coulomb: false }, steps: 800 },
    { integrator: { timestep: 0.05 }, thermostat },
  );
  expect(deviation(found.temperatureTranslational, 1, 0.02)).toBeLessThan(4);
  expect(deviation(found.temperatureRotational, 1, 0.03)).toBeLessThan(4);
});
