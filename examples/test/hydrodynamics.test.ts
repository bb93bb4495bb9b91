import { readFileSync } from "node:fs";
import { quaternionAt, rotate, vectorAt } from "@rb/math";
import { createSimulation } from "@rb/simulation";
import { describe, expect, test } from "vitest";

async function example(name, set, edit = (text) => text) {
  const warnings = [];
  const text = edit(readFileSync(new URL(`../${name}.yaml`, import.meta.url), "utf8"));
  return Object.assign(await createSimulation(text, { set, warn: ({ reason }) => warnings.push(reason) }), {
    warnings,
  });
}

const spinOf = ({ state }, i, moment) =>
  rotate(quaternionAt(state.orientation, i), vectorAt(state.angularMomentum, i)).map((part) => part / moment);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

// F/U = 1.5 / (1 + 3/4l + 1/2l³) and ω/U = (F/U) / 2l², to the digits shown.
test.each([
  [10, 1.3947001, 0.0069735],
  [4, 1.254902, 0.03921569],
  [3, 1.1824818, 0.06569343],
  [5 / 2, 1.1261261, 0.09009009],
  [25 / 12, 1.059849, 0.1220946],
])("two spheres %d radii apart sediment as the mobility says", async (distance, drag, spin) => {
  const runs = [];
  for (const timestep of [0.02, 0.01]) {
    const simulation = await example("sedimenting-spheres", { left: -distance / 2, right: distance / 2, timestep });
    await simulation.run();
    const speed = simulation.state.momentum[2] / 0.25;
    runs.push([1 / speed, -spinOf(simulation, 0, 0.1)[1] / speed, spinOf(simulation, 1, 0.1)[1] / speed]);
  }
  const [coarse, fine] = runs;
  expect((coarse[0] - drag) / (fine[0] - drag), "second order").toBeCloseTo(4, 1);
  // Extrapolation to no step leaves the h⁴ term, below 1e-6.
  [drag, spin, spin].forEach((exact, k) => expect(Math.abs((4 * fine[k] - coarse[k]) / 3 - exact)).toBeLessThan(1e-6));
});

describe("two trapped spheres", () => {
  /**
   * The normalised correlations ⟨u_a(t) u_b(0)⟩ of the linear Ornstein–Uhlenbeck process M ü = −K u − μ⁻¹ u̇ + noise.
   * They obey the same equation without noise, from u = e_b at rest.
   */
  function linearCorrelations(mobility, masses, stiffnesses, b, time) {
    const size = masses.length;
    const friction = mobility.map((row, j) => [...row, ...row.map((_, k) => Number(j === k))]);
    for (let j = 0; j < size; j++) {
      friction[j] = friction[j].map((entry) => entry / friction[j][j]);
      for (let k = 0; k < size; k++) {
        if (k !== j) friction[k] = friction[k].map((entry, l) => entry - friction[k][j] * friction[j][l]);
      }
    }
    const rate = (z) => [
      ...z.slice(size),
      ...masses.map(
        (m, j) => -(stiffnesses[j] * z[j] + size * mean(masses.map((_, k) => friction[j][size + k] * z[size + k]))) / m,
      ),
    ];
    // The exponential's series, whose terms stay below 1e4 at these times.
    let term = Array.from({ length: 2 * size }, (_, k) => Number(k === b));
    let sum = term;
    for (let n = 1; n < 80; n++) {
      term = rate(term).map((part) => (part * time) / n);
      sum = sum.map((part, k) => part + term[k]);
    }
    return masses.map((_, a) => sum[a] * Math.sqrt(stiffnesses[a] / stiffnesses[b]));
  }

  test("are correlated as the linear Ornstein–Uhlenbeck solution says", async () => {
    // Cold, so that the motion is linear to 1e-3. The step shifts the fastest phase by under 0.01 over these lags.
    const [kT, interval] = [1e-3, 0.25];
    const simulation = await example("trapped-spheres", { T: kT, timestep: 0.025, duration: 1020 });
    const rows = [];
    const onSample = () => {
      const { position, orientation } = simulation.state;
      const [first, second] = [0, 1].map((i) => rotate(quaternionAt(orientation, i), [0, 0, 1]));
      const shifts = [position[0], position[3], position[2], position[5] - 3].map((x) => x * Math.sqrt(10 / kT));
      const turns = [-first[2], -second[2], first[1], second[1]].map((x) => x * Math.sqrt(20 / kT));
      rows.push([shifts[0], shifts[1], turns[0], turns[1], shifts[2], shifts[3], turns[2], turns[3]]);
    };
    await simulation.run({ onSample });
    const settled = rows.slice(20 / interval);

    // At three radii, with 6πηa = 3/2 and 8πηa³ = 2. Sphere 1 lies along −z from sphere 2.
    const [across, along, coupled] = [(1 / 4 + 1 / 54) / 1.5, (1 / 2 - 1 / 27) / 1.5, 1 / 18];
    const pair = (self, other) => [
      [self, other],
      [other, self],
    ];
    const transverse = [
      [2 / 3, across, 0, -coupled],
      [across, 2 / 3, coupled, 0],
      [0, coupled, 1 / 2, -1 / 108],
      [-coupled, 0, -1 / 108, 1 / 2],
    ];
    const sets = [
      {
        first: 0,
        system: [transverse, [1, 1, 0.4, 0.4], [10, 10, 20, 20]],
        pairs: [
          [0, 0],
          [1, 0],
          [3, 0],
          [2, 2],
        ],
      },
      {
        first: 4,
        system: [pair(2 / 3, along), [1, 1], [10, 10]],
        pairs: [
          [0, 0],
          [1, 0],
        ],
      },
      { first: 6, system: [pair(1 / 2, 1 / 54), [0.4, 0.4], [20, 20]], pairs: [[0, 0]] },
    ];
    let strongestCross = 0;
    for (const { first, system, pairs } of sets) {
      for (const [a, b] of pairs) {
        for (const lag of [0, 2, 4]) {
          const products = settled.slice(lag).map((row, t) => row[first + a] * settled[t][first + b]);
          const blocks = Array.from({ length: 39 }, (_, k) => mean(products.slice(100 * k, 100 * k + 100)));
          const found = mean(blocks);
          const error = Math.sqrt(mean(blocks.map((block) => (block - found) ** 2)) / (blocks.length - 1));
          const exact = linearCorrelations(...system, b, lag * interval)[a];
          expect(Math.abs(found - exact), `${first + a} after ${first + b} at lag ${lag}`).toBeLessThan(3 * error);
          if (a !== b) strongestCross = Math.max(strongestCross, Math.abs(exact) / error);
        }
      }
    }
    expect(strongestCross, "uncoupled spheres would fail").toBeGreaterThan(6);
  });
});

describe("the driven ring", () => {
  const angleOf = ({ state }, i) => Math.atan2(state.position[3 * i + 1], state.position[3 * i]);
  const orbitalSpeed = ({ state: { momentum } }, i, angle) =>
    momentum[3 * i + 1] * Math.cos(angle) - momentum[3 * i] * Math.sin(angle);
  const SPHERES = [0, 1, 2, 3, 4, 5];

  test("drafts: the spheres bunch, outrun a lone one, and spin anticlockwise", async () => {
    const simulation = await example("driven-ring", { duration: 150 });
    const [speeds, spins, gaps] = [[], [], []];
    const onSample = ({ time }) => {
      if (time < 80) return;
      const angles = SPHERES.map((i) => angleOf(simulation, i));
      speeds.push(...angles.map((angle, i) => orbitalSpeed(simulation, i, angle)));
      spins.push(...SPHERES.map((i) => spinOf(simulation, i, 0.4)[2]));
      gaps.push(angles.map((angle, i) => (angles[(i + 1) % 6] - angle + 2 * Math.PI) % (2 * Math.PI)));
    };
    const { conserved, kinetic } = (await simulation.run({ onSample })).stages[0].averages;
    expect(Math.min(...speeds)).toBeGreaterThan(2 / 3);
    expect(Math.min(...spins)).toBeGreaterThan(0);
    // In the limit cycle each gap in turn closes into the core, at 0.82 radians, and opens wider than any at the start.
    for (const i of SPHERES) {
      expect(Math.min(...gaps.map((row) => row[i]))).toBeLessThan(0.82);
      expect(Math.max(...gaps.map((row) => row[i]))).toBeGreaterThan(1.2);
    }
    // The drive does work of some hundred times the kinetic energy, all of which is accounted for.
    expect(conserved.std).toBeLessThan(0.02 * kinetic.mean);
    expect(simulation.warnings).toEqual([expect.stringMatching(/not sample the canonical/)]);
  });

  test("a torque alone spins the spheres, and the flow carries them round", async () => {
    const simulation = await example("driven-ring", { force: 0, torque: -5, duration: 10 });
    await simulation.run();
    for (const i of SPHERES) {
      // Alone, a sphere would spin at τ/8πηa³ = −2.5. Its two neighbours change that by up to 1/8.
      expect(Math.abs(spinOf(simulation, i, 0.4)[2] / -2.5 - 1)).toBeLessThan(0.125);
      expect(orbitalSpeed(simulation, i, angleOf(simulation, i))).toBeLessThan(0);
    }
  });
});

describe("through the engine", () => {
  const SLANTED = {
    sites: [
      [1, 1, 0],
      [-1, 0, 1],
      [0, -2, 0],
      [0, 0, -1],
    ].map((position) => ({ name: "S", position, mass: 0.25 })),
  };
  const lone = (thermostat, system = {}, rest = {}) =>
    createSimulation(
      {
        units: "reduced",
        models: { slanted: SLANTED, atom: { sites: [{ name: "A", mass: 1 }] } },
        system: { bodies: [{ model: "slanted", orientation: [0.5, 0.5, 0.5, 0.5] }], ...system },
        stages: [
          {
            integrator: { timestep: 0.002 },
            thermostat: { method: "hydrodynamic", temperature: 0, ...thermostat },
            duration: 1,
          },
        ],
        ...rest,
      },
      { warn: () => undefined },
    );

  test("a swimmer moves along its model's axis, slowed by its images", async () => {
    const simulation = await lone({ radius: 1, drive: [{ force: [2, 0, 0], frame: "body" }] }, { box: 10 });
    await simulation.run();
    const speed = (2 / (6 * Math.PI)) * (1 - 0.28372975 + (4 * Math.PI) / 3000);
    // The step's error is (h/t)²/12 = 2e-4 of the speed.
    [0, speed, 0].forEach((part, axis) => expect(simulation.state.momentum[axis]).toBeCloseTo(part, 4));
  });

  test("what cannot be served is refused", async () => {
    await expect(lone({}, {}, { units: "md" })).rejects.toThrow(/no hydrodynamic radius/);
    await expect(lone({ radius: 3 }, { box: 5 })).rejects.toThrow(/its own periodic image/);
    const atoms = { bodies: [{ model: "atom" }] };
    await expect(lone({ drive: [{ torque: [0, 0, 1] }] }, atoms)).rejects.toThrow(
      /body 0 \(atom\), which does not turn/,
    );
    await expect(lone({}, {}, { models: { slanted: { ...SLANTED, pivot: [0, 0, 0] } } })).rejects.toThrow(/held still/);
  });
});
