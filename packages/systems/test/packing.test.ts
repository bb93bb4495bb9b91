import { directDipole, gayBerne, pair } from "@rb/forcefields";
import { dot, norm, quaternionAt, rotate, scale, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { CO2, maxDifference, closest, sitesOf } from "#testing";
import { build } from "./support.js";

const SMALL_WATER = { pack: { tip4p: 40 }, density: 997, temperature: 300 };
const ATOM = { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] };
const ROD = { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: "R" }] };
const reduced = (model, options, forces = undefined) =>
  build({ units: "reduced", models: { m: model }, forces, ...options });

describe("packing", () => {
  test("reaches the density with no two cores overlapping, and repeats with the seed", async () => {
    const [start, again, other] = [
      await build(SMALL_WATER),
      await build(SMALL_WATER),
      await build({ ...SMALL_WATER, seed: 2 }),
    ];
    const { box } = start.state;
    expect((40 * 18.0154 * 1.66053907) / box.volume).toBeCloseTo(997, 4);
    const { positions } = sitesOf(start);
    const edge = box.vectors[0][0];
    for (let i = 0; i < 40; i++) {
      for (let j = 0; j < i; j++) {
        const apart = subtract(vectorAt(positions, 4 * i), vectorAt(positions, 4 * j)).map(
          (x) => x - edge * Math.round(x / edge),
        );
        expect(norm(apart)).toBeGreaterThan(0.95 * 0.92 * 0.315);
      }
    }
    expect(again.state.position).toEqual(start.state.position);
    expect(other.state.position).not.toEqual(start.state.position);
  });

  test("fills a box around a body that stays where it is", async () => {
    const system = {
      bodies: [{ model: "co2", position: [1, 1, 1] }],
      box: 2,
      pack: { spce: "fill" },
      density: "1 g/cm^3",
    };
    const start = await build({ models: { co2: CO2 }, ...system });
    expect(start.system.molecules.count).toBe(1 + Math.round((8000 / 1.66053907 - 44.0098) / 18.0154));
    expect(maxDifference(sitesOf(start).positions.slice(0, 6), [1, 1, 1, 1.116, 1, 1])).toBeLessThan(1e-14);
  });

  test("makes a compact cluster in open space", async () => {
    const { state } = await build({ box: "none", pack: { spce: 27 }, density: 997 });
    expect(state.box).toBeNull();
    expect(Math.max(...state.position) - Math.min(...state.position)).toBeLessThan(Math.cbrt(27 * 0.03001));
    const system = { bodies: [{ model: "na" }], box: "none", pack: { spce: 27 }, density: 997 };
    await expect(build(system)).rejects.toThrow(/open space/);
  });

  test("refuses what cannot fit", async () => {
    await expect(build({ pack: { tip4p: 60 }, density: 3000 })).rejects.toThrow(/fit/);
  });
});

describe("packing leaves no overlap", () => {
  test("of Gay-Berne rods, which have no sigma", async () => {
    const rods = gayBerne({ sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, cutoff: 3.5 });
    const start = await reduced(ROD, { pack: { m: 110 }, density: 0.3 }, { rods });
    const axis = (i) => rotate(quaternionAt(start.state.orientation, i), [0, 0, 1]);
    const gap = (apart, i, j) => {
      const e = scale(apart, 1 / norm(apart));
      const [a, b, c] = [dot(axis(i), e), dot(axis(j), e), dot(axis(i), axis(j))];
      return norm(apart) + 1 - (1 - 0.4 * ((a + b) ** 2 / (1 + 0.8 * c) + (a - b) ** 2 / (1 - 0.8 * c))) ** -0.5;
    };
    expect(closest(start, gap)).toBeGreaterThan(0.8749);
    expect(start.warnings).toEqual([]);
  });

  test("of dipolar spheres whose size only an expression tells", async () => {
    const model = { ...ROD, sites: [{ name: "D", dipole: 1 }] };
    const forces = { pair: pair({ energy: "(2 / r)^12", cutoff: 4 }), dipole: directDipole({ cutoff: 4 }) };
    // The wall is where the energy is 7 kT, found to 1%.
    const wall = 2 / 7 ** (1 / 12);
    expect(closest(await reduced(model, { pack: { m: 60 }, density: 0.1 }, forces))).toBeGreaterThan(
      (0.99 * wall * 0.875) / 0.9,
    );
  });

  test("of chains at the density of their melt, where they must bend", async () => {
    const sites = Array.from({ length: 12 }, (_, k) => ({ ...ATOM.sites[0], position: [0.9 * k, 0.3 * (k % 2), 0] }));
    const bonds = sites.slice(1).map((_, k) => ({ sites: [k, k + 1], k: 1000, length: 0.95 }));
    const start = await reduced({ treatment: "flexible", sites, bonds }, { pack: { m: 20 }, density: 1 / 12 });
    expect(closest(start)).toBeGreaterThan(0.8749);
    const { position } = start.state;
    for (let i = 0; i < 240; i++) {
      // Three times the thermal spread of such a bond.
      if (i % 12)
        expect(Math.abs(norm(subtract(vectorAt(position, i), vectorAt(position, i - 1))) - 0.95)).toBeLessThan(0.1);
    }
  });

  test("of rings, which catch in each other", async () => {
    const sites = [0, 1, 2, 3, 4, 5].map((k) => ({
      ...ATOM.sites[0],
      position: [0.7 * Math.cos((k * Math.PI) / 3), 0.7 * Math.sin((k * Math.PI) / 3), 0],
    }));
    expect(closest(await reduced({ sites }, { pack: { m: 50 }, density: 0.17 }))).toBeGreaterThan(0.8749);
  });

  test("of a large solute in a liquid, which has to give way", async () => {
    const models = { m: ATOM, ion: { sites: [{ ...ATOM.sites[0], sigma: 1.6 }] } };
    const system = { lattice: { model: "m", cells: 3 }, density: 0.85, pack: { ion: 2 } };
    const start = await build({ units: "reduced", models, ...system });
    const sigma = (site) => (site < 108 ? 1 : 1.6);
    expect(closest(start, (apart, a, b) => (2 * norm(apart)) / (sigma(a) + sigma(b)))).toBeGreaterThan(0.8749);
    expect(start.warnings.map(({ reason }) => reason).join()).toMatch(/pushed aside/);
  });

  test("or says how many fit, also among molecules that were there", async () => {
    // The corners of this lattice leave one hole in each of its 27 cubes.
    const models = { host: { ...ATOM, treatment: "fixed" }, m: ATOM };
    const lattice = { model: "host", kind: "sc", cells: 3, spacing: 1.05 };
    const fill = (m) => build({ units: "reduced", models, lattice, pack: { m } });
    const { message } = await fill(5000).catch((error) => error);
    const fitted = Number(/Only (\d+) of the 5000 molecules fit/.exec(message)[1]);
    expect(fitted).toBeLessThanOrEqual(27);
    expect(fitted).toBeGreaterThan(10);
    expect(closest(await fill(20))).toBeGreaterThan(0.8749);
  });

  test("or warns, if the terms reach further than the sizes say", async () => {
    const { warnings } = await reduced(
      ATOM,
      { pack: { m: 40 }, box: 8 },
      { lj: false, pair: pair({ energy: "(3 / r)^12", cutoff: 4 }) },
    );
    expect(warnings.map(({ reason }) => reason).join()).toMatch(/overlaps another/);
  });
});
