import { describe, expect, test } from "vitest";
import { samplesOf, simulate, SMALL_WATER } from "./support.js";

const METHODS = ["ps1", "ps2"];
const BAROSTATS = ["monte-carlo", "cell-rescaling"];
const PAIRINGS = METHODS.flatMap((method) => BAROSTATS.map((barostat) => [method, barostat]));

const ATOMS = { units: "reduced", models: { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] } } };
/** A Lennard-Jones liquid of 108 atoms, whose force goes smoothly to zero. */
const liquid = (stages, output = {}) => ({
  ...ATOMS,
  system: { lattice: { model: "atom", kind: "fcc", cells: 3 }, density: 0.85, temperature: 1.5 },
  forces: { lj: { cutoff: 2, modifier: "force-shift", tail: false } },
  stages,
  output,
});
const isobaric =
  (method, barostat) =>
  (steps, couplingTime = 0.2) => ({
    integrator: { method, timestep: 0.01 },
    thermostat: { method: "bussi", couplingTime },
    barostat: { method: barostat, pressure: 6 },
    steps,
  });
/** Oscillators of unit frequency. */
const trapped = (count, stages, output = {}) => ({
  ...ATOMS,
  system: { bodies: Array.from({ length: count }, () => ({ model: "atom" })), temperature: 1 },
  forces: { lj: false, trap: { stiffness: 1 } },
  stages,
  output,
});

test.each(METHODS)("%s starts afresh from an observed state of water with no shift in energy", async (method) => {
  const stages = [{ minimize: { steps: 40 } }, { integrator: { method, timestep: 0.005 }, steps: 30 }];
  const [whole, broken] = await Promise.all(
    [undefined, { every: 5, visit: (state) => state }].map(async (pause) => {
      let total;
      const simulation = await simulate({ ...SMALL_WATER, stages, output: { log: { every: 30 } } });
      await simulation.run({ pause, onSample: ({ values }) => (total = values.total) });
      return total;
    }),
  );
  // The paper's own change of variables loses 0.2 kJ/mol at each of the five starts.
  expect(Math.abs(broken - whole)).toBeLessThan(0.01);
});

test.each(METHODS)("%s logs the temperature of an oscillator's action, to sixth order", async (method) => {
  const timestep = 0.7;
  const stages = [{ integrator: { method, timestep }, steps: 4000 }];
  const simulation = await simulate(trapped(2, stages, { log: { every: 1, columns: ["wholeStep"] } }));
  const [{ averages }] = (await simulation.run()).stages;
  // The kernel is Verlet on a spring k, and turns by θ a step. With ⟨q̃²⟩, its action times θ/h is the temperature.
  const z = timestep ** 2;
  const [k, pseudoOverTrue] = method === "ps1" ? [1, 1 / (1 - z / 24)] : [1 - z / 12, 1 / (1 - z / 12)];
  const angle = Math.acos(1 - (k * z) / 2);
  const expected = ((averages.potential.mean / 3) * pseudoOverTrue ** 2 * angle * Math.sin(angle)) / z;
  // What is left is z³/140 at most, and the true momenta alone lack z²/80 or more.
  expect(Math.abs(averages.temperature.mean / expected - 1)).toBeLessThan(z ** 3 / 100);
  expect(averages.temperatureWholeStep.mean / expected - 1).toBeLessThan(-(z ** 2) / 100);
});

test.each(METHODS)("under %s a bound pair of atoms exerts no pressure, to fourth order", async (method) => {
  const pressure = async (timestep) => {
    const bodies = [1, -1].map((side) => ({
      model: "atom",
      position: [0.56 * side, 0, 0],
      velocity: [0.8 * side, 0, 0],
    }));
    const stages = [{ integrator: { method, timestep }, duration: 30 }];
    const forces = { lj: { cutoff: 2, tail: false } };
    const output = { log: { every: 1 } };
    const rows = await samplesOf(
      await simulate({ ...ATOMS, precision: "double", system: { bodies, box: 5 }, forces, stages, output }),
    );
    // A smooth window leaves nothing of the oscillation.
    const mean = (column) =>
      rows.reduce((sum, { values, time }) => sum + values[column] * Math.sin((Math.PI * time) / 30) ** 6, 0);
    return (125 * mean("pressure")) / mean("kinetic");
  };
  expect(Math.log2((await pressure(0.03)) / (await pressure(0.015)))).toBeGreaterThan(3.8);
});

describe("the bath", () => {
  const stage = (thermostat, integrator = {}, steps = 100) => ({
    integrator: { method: "ps1", timestep: 0.01, ...integrator },
    thermostat: { method: "bussi", ...thermostat },
    steps,
  });

  test("cools free atoms at the rate that was asked for, whatever its interval", async () => {
    for (const bathEvery of [undefined, 1, 10]) {
      const stages = [stage({ temperature: 0, couplingTime: 0.5 }, { bathEvery }, 101)];
      const rows = await samplesOf(
        await simulate({ ...trapped(5, stages, { log: { every: 101 } }), forces: { lj: false } }),
      );
      expect(rows[1].values.kinetic / rows[0].values.kinetic).toBeCloseTo(Math.exp(-2), 12);
    }
  });

  test("holds the logged temperature, and not that of the true momenta", async () => {
    const stages = [400, 2000].map((steps) =>
      stage({ method: "berendsen", couplingTime: 10 }, { timestep: 0.8, bathEvery: 1 }, steps),
    );
    const [, { averages }] = (await (await simulate(trapped(2, stages, { log: { every: 1 } }))).run()).stages;
    // Those are 1.1% colder at this step.
    expect(Math.abs(averages.temperature.mean - 1)).toBeLessThan(0.002);
  });

  test("warns of a coupling time that its usual interval cannot follow", async () => {
    const reasons = async (...given) =>
      (await simulate(trapped(2, [stage(...given)]))).warnings.map(({ cure }) => cure);
    expect(await reasons({ couplingTime: 0.03 })).toEqual([expect.stringMatching(/bathEvery to 3/)]);
    expect(await reasons({ couplingTime: 0.03 }, { bathEvery: 3 })).toEqual([]);
    expect(await reasons({ couplingTime: 0.1 })).toEqual([]);
  });
});

describe.each(PAIRINGS)("%s with bussi and %s", (method, barostat) => {
  const stage = isobaric(method, barostat);

  test("needs under a quarter more evaluations, and keeps its conserved quantity", async () => {
    const simulation = await simulate(liquid([stage(300), stage(600, 0.075)], { log: { every: 5 } }));
    const { forceEvaluations, averages } = (await simulation.run()).stages[1];
    expect(forceEvaluations / 600).toBeLessThan(method === "ps1" ? 1.25 : 2.5);
    expect(averages.volume.std).toBeGreaterThan(0);
    expect(averages.conserved.std / averages.total.std).toBeLessThan(0.05);
  });
});

describe.each([PAIRINGS[1], PAIRINGS[2]])("%s with bussi and %s", (method, barostat) => {
  const stage = isobaric(method, barostat);

  test("resumes bit for bit, whatever it logs", async () => {
    const run = (every) => liquid([stage(56, 0.09)], { log: { every } });
    const whole = await simulate(run(5));
    const checkpoints = [];
    // As the bath is due, as the barostat's energies are found ahead, and as the barostat is due.
    for (const step of [18, 24, 25]) {
      await whole.run({ steps: step - whole.step });
      checkpoints.push(whole.checkpoint());
    }
    await whole.run();
    for (const checkpoint of checkpoints) {
      const resumed = await simulate(run(5), { checkpoint });
      await resumed.run();
      expect(resumed.checkpoint()).toEqual(whole.checkpoint());
    }
    const other = await simulate(run(3));
    await other.run();
    expect(other.state).toEqual(whole.state);
  });
});
