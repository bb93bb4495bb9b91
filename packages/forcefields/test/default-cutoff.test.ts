import { Random } from "@rb/math";
import { describe, expect, test } from "vitest";
import { dipoleReactionField, gayBerne, harmonicWall, lj, pair, reactionField, softSphere } from "../src/index.js";
import { build } from "./built.js";

const bead = (sigma, more = {}) => ({ sites: [{ name: "B", mass: 72, sigma, epsilon: 2, ...more }] });
const cutoffsOf = async (system, forces = { lj: lj() }) =>
  Object.values((await build(system, forces)).terms).map(({ chosen }) => chosen.cutoff);
/** One of each model, far apart. */
const sparse = (models, box = 20) => ({
  models,
  box,
  bodies: Object.keys(models).map((model, k) => ({ model, position: [(k * box) / 3, 0, 0] })),
});

describe("the default cut-off", () => {
  test("gives a crystal of 1 nm beads the energy of its lattice sum", async () => {
    const system = { lattice: { model: "bead", kind: "fcc", cells: 4, spacing: 1.09 } };
    const energy = (await build({ models: { bead: bead(1) }, ...system }, { lj: lj() })).energy();
    // Lennard-Jones and Ingham's sums for the face-centred cubic lattice. The tail takes the crystal for a fluid.
    const exact = 256 * 2 * 2 * (12.13188 * 1.09 ** -12 - 14.45392 * 1.09 ** -6);
    expect(Math.abs(energy.lj / exact - 1)).toBeLessThan(0.005);
  });

  test.each([
    ["xenon", { a: bead(0.41, { epsilon: 1.8 }) }, 20, 0.9],
    ["OPLS's caesium iodide", { a: bead(0.6716, { epsilon: 0.00034 }), b: bead(0.54, { epsilon: 0.293 }) }, 20, 0.9],
    ["Martini's beads", { a: bead(0.47, { epsilon: 4.65 }) }, 20, 1.41],
    ["a colloid among atoms", { a: bead(0.3), b: bead(2) }, 20, 6],
    ["beads in a box that has no room for 3σ", { a: bead(1) }, 5, 2.25],
  ])("of %s", async (_, models, box, cutoff) => {
    expect(await cutoffsOf(sparse(models, box))).toEqual([cutoff]);
  });

  test("is refused where not even 2σ fits, and follows sigma in reduced units", async () => {
    await expect(cutoffsOf(sparse({ a: bead(1) }, 3))).rejects.toThrow(/need a cut-off of 2 nm or more/);
    expect(await cutoffsOf({ units: "reduced", ...sparse({ a: bead(1.2) }) })).toEqual([3.6]);
  });

  test("follows the pairs that a term acts on", async () => {
    const forces = {
      small: lj({ between: ["a", "a"] }),
      wide: softSphere({ between: ["a", "a"], overrides: [{ between: ["a", "a"], sigma: 1 }] }),
      coulomb: reactionField(),
    };
    expect(await cutoffsOf(sparse({ a: bead(0.3), b: bead(2) }), forces)).toEqual([0.9, 3, 6]);
  });

  test("reaches two widths past the longest contact of ellipsoids, for their dipoles too", async () => {
    const rod = { mass: 100, inertia: [50, 50, 0], sites: [{ name: "R", dipole: 0.1 }] };
    const forces = {
      dipole: dipoleReactionField(),
      gayBerne: gayBerne({ sigma0: 0.5, epsilon0: 1, kappa: 3, kappaPrime: 5 }),
    };
    expect(await cutoffsOf(sparse({ rod }), forces)).toEqual([2.5, 2.5]);
  });

  test.each([
    ["8 * ((0.34 / r)^12 - (0.34 / r)^6)", 0.9],
    ["30 * ((1 - exp(-14 * (r - 0.28)))^2 - 1)", 0.9],
    ["(0.3 / r)^12 + 139 / r", 0.9],
    ["8 * ((1 / r)^12 - (1 / r)^6)", 3],
    ["5 * exp(-(r / 1.5)^2)", 3.9],
    ["8 * (1 / r)^12 + 5 / r", 3],
  ])("of the expression %s is %d", async (energy, cutoff) => {
    const [found] = await cutoffsOf(sparse({ a: { sites: [{ name: "A", mass: 1 }] } }), { pair: pair({ energy }) });
    // The expression is tried at steps of 4%, and the end of a core is found more roughly.
    expect(Math.abs(found / cutoff - 1)).toBeLessThan(cutoff === 0.9 ? 1e-12 : 0.2);
  });
});

describe("the tail correction", () => {
  const models = { atom: bead(0.34, { epsilon: 1 }) };
  const hasTail = async (system, walls = {}, surroundings?) =>
    (await build({ models, ...system }, { lj: lj(), ...walls }, surroundings)).terms.lj.chosen.tail;
  const grid = (counts, isKept = () => true) => {
    const places = Array.from({ length: counts[0] * counts[1] * counts[2] }, (_, k) =>
      [k % counts[0], Math.floor(k / counts[0]) % counts[1], Math.floor(k / counts[0] / counts[1])].map(
        (n) => 0.37 * n,
      ),
    );
    return places.filter(isKept).map((position) => ({ model: "atom", position }));
  };
  const wall = (z, more) => harmonicWall({ normal: [0, 0, z > 0 ? -1 : 1], point: [0, 0, z], stiffness: 100, ...more });
  const bulk = { bodies: grid([6, 6, 6]), box: 2.22 };
  const slab = { bodies: grid([6, 6, 6]), box: [2.22, 2.22, 3.6] };

  test.each([
    ["a dense lattice", bulk],
    [
      "a fluid with a hole that the cut-off spans",
      { bodies: grid([6, 6, 6], (place) => Math.max(...place) > 1.2 || place[0] > 0.8), box: 2.22 },
    ],
    ["a gas on a lattice", { lattice: { model: "atom", kind: "sc", cells: 10, spacing: 4 } }],
    ["a pair of atoms", { bodies: grid([2, 1, 1]), box: 5 }],
    ["a packed liquid", { pack: { atom: 150 }, box: 2.1 }],
  ])("stays on for %s", async (_, system) => {
    expect(await hasTail(system)).toBe(true);
  });

  test("stays on for gases of any size that are thrown in at random", async () => {
    const random = new Random(1, "gas");
    for (const count of [3, 5, 8, 12, 20, 30, 50, 100, 400].flatMap((n) => [n, n + 1, n + 2])) {
      const position = () => [5, 5, 9].map((edge) => edge * random.uniform());
      const bodies = Array.from({ length: count }, () => ({ model: "atom", position: position() }));
      expect(await hasTail({ bodies, box: [5, 5, 9] }), `${count} atoms`).toBe(true);
    }
  });

  const within = (radius, axes) => (place) => Math.hypot(...axes.map((a) => place[a] - 1.85)) < radius;
  test.each([
    ["a slab", slab],
    ["a droplet that all but touches its images", { bodies: grid([11, 11, 11], within(1.8, [0, 1, 2])), box: 4.07 }],
    ["a cylinder", { bodies: grid([11, 11, 6], within(1.3, [0, 1])), box: [3.7, 3.7, 2.22] }],
    ["a cluster of 12", { bodies: grid([3, 2, 2]), box: 4 }],
  ])("is off for %s", async (_, system) => {
    expect(await hasTail(system)).toBe(false);
  });

  test("is off between walls, but not for a membrane that holds only some molecules", async () => {
    expect(await hasTail(bulk, { low: wall(0), high: wall(2.22) })).toBe(false);
    expect(await hasTail(bulk, { low: wall(0, { select: "0-9" }) })).toBe(true);
  });

  test("stays on where a barostat will close the vacuum", async () => {
    expect(await hasTail(slab, {}, { stretched: [0, 1, 2] })).toBe(true);
    expect(await hasTail(slab, {}, { stretched: [0, 1] })).toBe(false);
  });
});
