import { add, cross, dot, norm, scale, subtract } from "@rb/math";
import { checkForces } from "@rb/simulation/conformance";
import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { simulate } from "./support.js";

const COULOMB = 138.935458;
const PLACES = [
  [0.3, 0.4, 0.1],
  [1.2, 0.9, 0.7],
  [0.8, 1.8, 1.2],
  [1.7, 0.2, 1.9],
];
const BOX = [
  [2, 0, 0],
  [0, 2.4, 0],
  [0, 0, 2],
];
const NEUTRAL = [1, -1, 2, -2];
const CHARGED = [1, -1, 3, -2];

/** Ions between walls at the very faces of the box. `turn` renames the axes cyclically. */
function between(charges, { box = BOX, turn = 0, coulomb = {}, forces = {} } = {}) {
  const turned = (vector) => vector.map((_, a) => vector[(a + 3 - turn) % 3]);
  const wall = (side, z) => ({ kind: "wall", normal: turned([0, 0, side]), point: turned([0, 0, z]), stiffness: 1000 });
  return {
    precision: "double",
    models: Object.fromEntries(charges.map((charge, k) => [`ion${k}`, { sites: [{ name: "I", mass: 23, charge }] }])),
    system: {
      bodies: charges.map((_, k) => ({ model: `ion${k}`, position: turned(PLACES[k]) })),
      box: turned(box.map(turned)),
    },
    forces: {
      coulomb: { method: "ewald", tolerance: 1e-7, modifier: "none", ...coulomb },
      low: wall(1, 0),
      high: wall(-1, 2),
      ...forces,
    },
    stages: [{ steps: 1 }],
  };
}

/** From the Fourier series of a sheet of charges: φ = (2π/A) (−|z| + Σ exp(−g|z|) cos(g·ρ)/g). */
function forcesOfSheets(charges, [a, b]) {
  const area = norm(cross(a, b));
  const [first, second] = [cross(b, [0, 0, 1]), cross([0, 0, 1], a)].map((dual) => scale(dual, (2 * Math.PI) / area));
  const field = (d) => {
    let sum = [0, 0, Math.sign(d[2])];
    for (let i = -16; i <= 16; i++) {
      for (let j = -16; j <= 16; j++) {
        const g = add(scale(first, i), scale(second, j));
        if (i === 0 && j === 0) continue;
        const wave = add(scale(g, Math.sin(dot(g, d)) / norm(g)), [0, 0, Math.sign(d[2]) * Math.cos(dot(g, d))]);
        sum = add(sum, scale(wave, Math.exp(-norm(g) * Math.abs(d[2]))));
      }
    }
    return scale(sum, (2 * Math.PI * COULOMB) / area);
  };
  return PLACES.map((here, i) =>
    PLACES.flatMap((there, j) =>
      i === j ? [] : [scale(field(subtract(here, there)), charges[i] * charges[j])],
    ).reduce(add),
  );
}

const reportOf = async (runFile) => (await simulate(runFile)).energy();

describe("charges between walls", () => {
  const tilted = [
    [2, 0, 0],
    [0.6, 2.4, 0],
    [0.5, -0.4, 2],
  ];
  test.each([
    ["across z", NEUTRAL, {}],
    ["across x", NEUTRAL, { turn: 1 }],
    ["across y, with a net charge", CHARGED, { turn: 2 }],
    ["in a tilted box, on a mesh", CHARGED, { box: tilted, coulomb: { method: "pme" } }],
  ])("feel the forces of endless sheets %s", async (_, charges, setting) => {
    const { forces } = await reportOf(between(charges, setting));
    const { turn = 0, box = BOX } = setting;
    const back = forces.map((force) => force.map((_, a) => force[(a + turn) % 3]));
    // Of forces of 200 to 900.
    expect(maxDifference(back.flat(), forcesOfSheets(charges, box).flat())).toBeLessThan(1e-3);
  });

  // pair_style coul/long, kspace_style ewald 1e-10 and kspace_modify slab 6.0. Its erfc is good to 1e-7.
  test.each([
    [NEUTRAL, 179.29005081, -496.78307045],
    [CHARGED, 14.59256097, -912.32917597],
  ])("%j have LAMMPS's force and energy", async (charges, force, energy) => {
    const report = await reportOf(between(charges));
    expect(report.forces[0][2]).toBeCloseTo(force, 2);
    expect(report.energy.coulomb).toBeCloseTo(energy, 2);
  });

  test("give the same bits from their recorded settings, and on two levels", async () => {
    const runFile = between(NEUTRAL, { coulomb: { method: "ewald", tolerance: 1e-3 } });
    const first = await simulate(runFile);
    expect(first.settings.stages[0].forces.coulomb.slab).toBe("z");
    expect(await reportOf(first.settings)).toEqual(await first.energy());
    const levels = [{ forces: ["coulomb.real", "low", "high"] }, { forces: ["coulomb.mesh"] }];
    const split = await simulate({ ...runFile, stages: [{ steps: 1, levels }] });
    await Promise.all([first.run(), split.run()]);
    expect(maxDifference(split.state.momentum, first.state.momentum)).toBeLessThan(1e-9);
  });

  test("stay periodic with slab: none, and where the walls let some through", async () => {
    const { energy } = await reportOf(between(NEUTRAL, { forces: { low: false, high: false } }));
    expect((await reportOf(between(NEUTRAL, { coulomb: { slab: "none" } }))).energy.coulomb).toBe(energy.coulomb);
    const membranes = between(NEUTRAL);
    for (const label of ["low", "high"]) membranes.forces[label].select = "ion0";
    expect((await reportOf(membranes)).energy.coulomb).toBe(energy.coulomb);
  });

  test("refuse a barostat across the walls, and take one along them", async () => {
    const pressed = (axes) => {
      const stage = { steps: 1, thermostat: { method: "langevin", temperature: 300 } };
      const runFile = between(NEUTRAL, { coulomb: { tolerance: 1e-3 } });
      return simulate({ ...runFile, stages: [{ ...stage, barostat: { method: "monte-carlo", axes } }] });
    };
    await expect(pressed(["x", "y", "z"])).rejects.toThrow(/across the wall "low"/);
    await expect(pressed(["x", "y"])).resolves.toBeDefined();
  });
});

describe("point dipoles between walls", () => {
  /** The last ion also carries a dipole, or two opposite charges close together. */
  function polar(gap, tolerance) {
    const runFile = between(CHARGED, { coulomb: { method: "ewald", tolerance } });
    const [axis, dipole] = [[0.6, 0, 0.8], 0.3];
    const own = { name: "I", position: [0, 0, 0], charge: CHARGED[3] };
    const ends = [1, -1].map((side) => ({
      name: "E",
      position: scale(axis, (side * gap) / 2),
      charge: (side * dipole) / gap,
    }));
    runFile.models.ion3 = { mass: 23, inertia: [1, 1, 1], sites: gap ? [own, ...ends] : [{ ...own, dipole, axis }] };
    if (!gap) runFile.forces.dipole = { tolerance, modifier: "none" };
    return runFile;
  }

  test("act like two charges close together", async () => {
    const [point, pair] = [await reportOf(polar(0, 1e-7)), await reportOf(polar(1e-3, 1e-7))];
    expect(point.energy.potential).toBeCloseTo(pair.energy.potential, 2);
    for (const key of ["forces", "torques", "virial"]) {
      expect(maxDifference(point[key].flat(), pair[key].flat()), key).toBeLessThan(5e-3);
    }
  });

  test("have forces, torques and a virial that are the slopes of their energy", async () => {
    const checks = await checkForces(polar(0, 1e-2), { warn: () => undefined });
    expect(checks.filter(({ part, name }) => part === "slab" && name === "virial")).toHaveLength(2);
    expect(checks.filter(({ verdict }) => verdict === "fail")).toEqual([]);
  });
});
