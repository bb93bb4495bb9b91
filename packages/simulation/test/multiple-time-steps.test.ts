import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { samplesOf, simulate } from "./support.js";
import { averagesOf, deviation, DIPOLE, trap } from "./wells.js";

const ATOM = { sites: [{ name: "A", position: [0, 0, 0], mass: 1 }] };
const twoLevels = (substeps) => [{ forces: ["fast"], substeps }, { forces: ["slow"] }];

/** One atom of unit mass that starts at x = 1 and v = 0.5, between two springs. */
async function oscillator(stage, forces = { fast: trap(9), slow: trap(1) }) {
  const system = { bodies: [{ model: "m", position: [1, 0, 0], velocity: [0.5, 0, 0] }] };
  const runFile = { units: "reduced", models: { m: ATOM }, system, forces, stages: [stage] };
  const simulation = await simulate({ ...runFile, output: { log: { every: 1 } } });
  const samples = await samplesOf(simulation);
  return { samples, warnings: simulation.warnings, end: [simulation.state.position[0], simulation.state.momentum[0]] };
}

describe("a step with levels is the product of its flows", () => {
  const kick = (k, t) => (state) => [state[0], state[1] - k * t * state[0]];
  const drift = (t) => (state) => [state[0] + t * state[1], state[1]];
  const damp = (t) => (state) => [state[0], Math.exp(-2 * t) * state[1]];
  const [h, d] = [0.3, 0.15];
  const [slow, fast] = [kick(1, h / 2), kick(9, d / 2)];
  const verlet = [fast, drift(d), fast];
  const middle = [fast, drift(d / 2), damp(d), drift(d / 2), fast];

  test.each([
    [{ method: "verlet" }, [slow, ...middle, ...middle, slow]],
    [{ method: "lf-middle" }, [slow, ...middle, ...middle, slow]],
    [{ method: "vv-side" }, [damp(h / 2), slow, ...verlet, ...verlet, slow, damp(h / 2)]],
    [
      { method: "vv-side", sideBath: "innermost" },
      [damp(d / 2), slow, ...verlet, damp(d), ...verlet, slow, damp(d / 2)],
    ],
  ])("%j", async (integrator, flows) => {
    const thermostat = { temperature: 0, friction: 2 };
    const { end } = await oscillator({
      integrator: { ...integrator, timestep: h },
      levels: twoLevels(2),
      thermostat,
      steps: 2,
    });
    const expected = [...flows, ...flows].reduce((state, flow) => flow(state), [1, 0.5]);
    expect(maxDifference(end, expected)).toBeLessThan(1e-14);
  });
});

test("three levels of flexible and rigid water log the energies and the pressure of all forces together", async () => {
  const simulation = await simulate({
    precision: "double",
    system: { pack: { "q-spc-fw": 4, spce: 4 }, box: 1.1, temperature: 300 },
    forces: { bonded: {}, lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } },
    stages: [
      {
        levels: [
          { forces: ["bonded"], substeps: 4 },
          { forces: ["lj", "coulomb.real"], substeps: 2 },
          { forces: ["coulomb.mesh"] },
        ],
        steps: 4,
      },
    ],
    output: { log: { every: 4 } },
  });
  const { values } = (await samplesOf(simulation)).at(-1);
  const { energy, pressure, kineticEnergy } = await simulation.energy();
  for (const term of ["bonded", "lj", "coulomb"]) expect(values[term] / energy[term]).toBeCloseTo(1, 11);
  // The log's ideal part is that of its own temperature, of 21 degrees of freedom, and not of the whole step's momenta.
  const { boltzmann, pressure: unit } = simulation.system.units;
  const excess = (21 * boltzmann * values.temperatureTranslational - 2 * kineticEnergy.translational) / 3;
  expect((values.pressure - (unit * excess) / values.volume) / pressure).toBeCloseTo(1, 10);
});

describe("between a fast and a slow spring", () => {
  const springs = { model: ATOM, count: 20, forces: { fast: trap(1), slow: trap(0.05) }, steps: 300, every: 1 };
  const run = (substeps, thermostat) =>
    averagesOf(springs, { integrator: { timestep: 0.305 * substeps }, levels: twoLevels(substeps), thermostat });
  const sinr = (method) => ({ method, friction: 1, couplingTime: 1 });

  test.each(["sinr", "middle-sinr"])("%s has the exact energy, and L/(L + 1) of the temperature", async (method) => {
    const { potential, temperature } = await run(2, sinr(method));
    expect(deviation(potential, 1.5, 0.05)).toBeLessThan(4);
    expect(deviation(temperature, 0.8, 0.02)).toBeLessThan(4);
  });

  test("RESPA resonates at an outer step of half the period, where SIN(R) has a fraction of its bias", async () => {
    const [respa, bounded] = [await run(10, { friction: 0.06 }), await run(10, sinr("middle-sinr"))];
    expect(respa.potential.mean).toBeGreaterThan(2 * 1.5);
    expect(Math.abs(bounded.potential.mean - 1.5)).toBeLessThan((respa.potential.mean - 1.5) / 5);
  });
});

describe("SIN(R)", () => {
  test.each([
    ["linear", 2 / 3],
    ["bent", 3 / 4],
  ])("gives a %s rigid dipole its exact energy, with L = 1", async (shape, rotationalTemperature) => {
    const dipoles = { model: { sites: DIPOLE[shape] }, count: 20, forces: DIPOLE.forces, steps: 4000, every: 8 };
    const thermostat = { method: "middle-sinr", length: 1, friction: 1, couplingTime: 1 };
    const averages = await averagesOf(dipoles, { integrator: { timestep: 0.15 }, thermostat });
    expect(deviation(averages.potential, DIPOLE.energy, 0.025)).toBeLessThan(4);
    expect(deviation(averages.temperatureRotational, rotationalTemperature, 0.01)).toBeLessThan(4);
    expect(deviation(averages.temperatureTranslational, 1 / 2, 0.01)).toBeLessThan(4);
  });

  test.each(["sinr", "middle-sinr"])(
    "%s has a conserved quantity of second order, and says what it samples",
    async (method) => {
      const thermostat = { method, temperature: 1, friction: 0, couplingTime: 1 };
      const errors = [];
      for (const timestep of [0.02, 0.01]) {
        const { samples, warnings } = await oscillator({
          integrator: { timestep },
          levels: twoLevels(2),
          thermostat,
          duration: 1,
        });
        errors.push(Math.max(...samples.map(({ values }) => Math.abs(values.conserved - samples[0].values.conserved))));
        expect(warnings.map(({ reason }) => reason).join()).toMatch(/temperature reads 4\/5/);
      }
      expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 1);
    },
  );

  test("bounds the speed under a huge force, and stops if its bath underflows", async () => {
    const stage = { integrator: { timestep: 0.1 }, thermostat: { method: "middle-sinr", temperature: 1 }, steps: 3 };
    const { end } = await oscillator(stage, { well: trap(2000) });
    expect(end[1]).toBeCloseTo(-Math.sqrt(4), 13);
    await expect(oscillator(stage, { well: trap(1e6) })).rejects.toThrow(/body 0 \(m\) has been driven to zero/);
  });
});
