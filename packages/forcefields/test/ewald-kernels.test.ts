import { createBox, mdUnits } from "@rb/core";
import { add, dot, Random, scale, vectorAt } from "@rb/math";
import { range, Team } from "@rb/simd";
import { describe, expect, test } from "vitest";
import { maxDifference, relativeRms } from "#testing";
import { createFourier } from "../src/ewald/fourier.js";
import { Tables } from "../src/ewald/tables.js";
import { allocateReals, realOf } from "../src/on-team.js";
import { addPart, chain, ion, repeat, scatter, sitesOf, SKEWED, sum } from "./ewald-setups.js";
import { particle } from "./pair-setups.js";
import { makeTerm, planOf } from "./setups.js";

const TURN = 2 * Math.PI;
const times = (count, make) => range(count).map(make);
const product = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const total = (terms) => [sum(terms.map(([re]) => re)), sum(terms.map(([, im]) => im))];
const polar = (size, angle) => [size * Math.cos(angle), size * Math.sin(angle)];

// Some tens of roundings.
describe.each([
  ["mixed", 3e-6],
  ["double", 1e-13],
])("in %s precision", (precision, roundOff) => {
  test("the Fourier transform is the plain sum", () => {
    const random = new Random("fourier");
    const [team, type] = [new Team(), realOf(precision)];
    const lanes = team.lanes(type);
    const lengths = [4, 5, 6, 7, 8, 9, 16, 25, 42, 49, 60, 96];
    const kernels = lengths.map((length) =>
      team.kernel({ parameters: [`${type}[]`] }, (code, table) =>
        createFourier(new Tables(team, type, "unused"), length)(code, [table, 2 * lanes], [table, 2 * lanes]),
      ),
    );
    lengths.forEach((length, n) => {
      const table = allocateReals(team, type, 2 * length * lanes);
      table.set(table.map(() => random.normal()));
      const columns = () =>
        times(lanes, (c) => times(length, (row) => [0, lanes].map((part) => table[2 * row * lanes + part + c])));
      const plain = columns().map((x) =>
        x.map((_, k) => total(x.map((v, j) => product(v, polar(1, (-TURN * ((j * k) % length)) / length))))),
      );
      team.share(kernels[n], 1, table);
      expect(relativeRms(columns(), plain), `length ${length}`).toBeLessThan(roundOff);
    });
  });

  // With potentials far smaller than charges, any of the charges' round-off that leaks into them shows.
  const units = { ...mdUnits, coulomb: 1e-6 };
  const { system, state } = scatter(repeat([ion(1), ion(0), ion(-0.7)], 8), createBox(SKEWED), 0.1, units);
  const at = sitesOf(system, state);
  const plan = planOf(system, state, precision);

  /** The reciprocal sum. `phase(axis, index, fraction)` gives exp(2πi index fraction), and its slope. */
  function plainSum(alpha, limits, phase) {
    const { reciprocal, volume } = state.box;
    const { charge } = system.sites;
    const indices = limits.map((limit) => times(2 * limit + 1, (i) => i - limit));
    const phases = times(charge.length, (s) =>
      indices.map((list, axis) => list.map((m) => phase(axis, m, dot(vectorAt(at.sitePosition, s), reciprocal[axis])))),
    );
    let energy = 0;
    const forces = times(charge.length, () => [0, 0, 0]);
    for (const m of indices[0].flatMap((x) => indices[1].flatMap((y) => indices[2].map((z) => [x, y, z])))) {
      const k = m.map((index, axis) => scale(reciprocal[axis], TURN * index)).reduce(add);
      if (dot(k, k) === 0) continue;
      const weight = ((TURN * units.coulomb) / volume / dot(k, k)) * Math.exp(-dot(k, k) / 4 / alpha ** 2);
      const term = (s, sloped) =>
        m.reduce((z, index, a) => product(z, phases[s][a][index + limits[a]][Number(a === sloped)]), [charge[s], 0]);
      const [re, im] = total(forces.map((_, s) => term(s, -1)));
      energy += weight * (re * re + im * im);
      for (let s = 0; s < charge.length; s++) {
        for (let axis = 0; axis < 3; axis++) {
          forces[s] = add(forces[s], scale(reciprocal[axis], -2 * weight * product([re, -im], term(s, axis))[0]));
        }
      }
    }
    return { energy, forces };
  }

  function expectAgreement(found, expected, allowed) {
    expect(relativeRms(found.energy, expected.energy)).toBeLessThan(allowed);
    expect(relativeRms(found.siteForce, expected.forces)).toBeLessThan(allowed);
  }

  test("the Ewald sum is the plain one", async () => {
    const term = await makeTerm({ method: "ewald", alpha: 3, kMax: [3, 4, 2] }, plan);
    const exact = (_, m, fraction) => [polar(1, TURN * m * fraction), polar(TURN * m, TURN * (m * fraction + 0.25))];
    expectAgreement(addPart(term, "mesh", at), plainSum(3, [3, 4, 2], exact), roundOff);
  });

  const spline = (p, u) => {
    if (u <= 0 || u >= p) return 0;
    return p === 2 ? 1 - Math.abs(u - 1) : (u * spline(p - 1, u) + (p - u) * spline(p - 1, u - 1)) / (p - 1);
  };

  // Odd and even sizes, sizes that need padding, and meshes no larger than the stencil.
  test.each([
    [4, [4, 4, 4]],
    [4, [8, 9, 7]],
    [5, [5, 6, 5]],
    [6, [9, 10, 6]],
    [7, [7, 8, 10]],
    [8, [10, 9, 16]],
    [9, [9, 10, 9]],
    [12, [12, 14, 15]],
  ])("PME of order %i on the grid %j is the plain sum over spline phases", async (order, grid) => {
    const term = await makeTerm({ method: "pme", alpha: 2, grid, order, tolerance: 1e-6 }, plan);
    const interpolated = (axis, m, fraction) => {
      const wave = (shape, u) =>
        total(times(order, (j) => Math.floor(u) - j).map((i) => polar(shape(u - i), (TURN * m * i) / grid[axis])));
      const size = Math.hypot(...wave((u) => spline(order, u), (order % 2) / 2));
      const slope = (u) => grid[axis] * (spline(order - 1, u) - spline(order - 1, u - 1));
      return [(u) => spline(order, u), slope].map((shape) => wave((u) => shape(u) / size, fraction * grid[axis]));
    };
    const limits = grid.map((size) => Math.ceil(size / 2) - 1);
    expectAgreement(addPart(term, "mesh", at), plainSum(2, limits, interpolated), roundOff);
  });
});

describe.each([
  ["coulomb", "pme", "mixed", { grid: [7, 18, 20], order: 5 }],
  ["dipole", "pme", "double", { grid: [6, 5, 9], order: 4 }],
  ["dipole", "ewald", "mixed", { kMax: [3, 2, 4] }],
])("%s by %s in %s precision", (kind, method, precision, options) => {
  const polar = particle("polar", { charge: 0.3, dipole: 1 });
  // Enough for several jobs of every kernel, and no whole number of vectors.
  const { system, state } = scatter(repeat([ion(1), polar, ion(-1.3)], 603), createBox(SKEWED), 0);
  const { sitePosition } = sitesOf(system, state);

  async function meshOn(teamOptions) {
    const team = new Team(teamOptions);
    const { parts } = await makeTerm({ kind, method, alpha: 2, ...options }, planOf(system, state, precision));
    const [positions, siteForce] = times(2, () => team.allocate(Float64Array, sitePosition.length));
    const evaluate = (given) => {
      positions.set(given);
      const out = { siteForce: siteForce.fill(0), torque: new Float64Array(given.length), virial: new Float64Array(9) };
      return { ...out, energy: parts[1].add({ ...state, sitePosition: positions }, out, "all") };
    };
    // What a blow-up leaves behind must not matter.
    expect(evaluate(sitePosition.with(0, NaN).with(4, 1e300).with(8, -Infinity)).energy).toBeNaN();
    const out = evaluate(sitePosition);
    team.release();
    return out;
  }

  test("has the same forces on any number of threads, and to round-off at any width", async () => {
    const [alone, shared] = [await meshOn({}), await meshOn({ threads: 5 })];
    expect([shared.siteForce, shared.torque]).toEqual([alone.siteForce, alone.torque]);
    const wide = await meshOn({ vectorBytes: kind === "coulomb" ? 64 : 32 });
    for (const name of ["siteForce", "energy", "virial"]) {
      for (const other of [shared, wide])
        expect(relativeRms(other[name], alone[name]), name).toBeLessThan(precision === "mixed" ? 3e-6 : 1e-13);
    }
  });
});

test("the waves that mixed precision drops hold far less than the tolerance", async () => {
  const { system, state } = scatter(repeat([chain([0.4, -0.8, 0.4])], 40), createBox(SKEWED), 0.3);
  const meshIn = async (precision) => {
    const options = { method: "pme", alpha: 3, grid: [24, 24, 24], order: 4, tolerance: 1e-2 };
    return addPart(await makeTerm(options, planOf(system, state, precision)), "mesh", sitesOf(system, state));
  };
  const [some, all] = [await meshIn("mixed"), await meshIn("double")];
  for (const name of ["siteForce", "energy"]) expect(relativeRms(some[name], all[name]), name).toBeLessThan(2e-4);
});

test("the excluded part is -erf(αr)/r at any distance, from the sites as they are", async () => {
  const { system, state } = scatter([chain([1, 1], "constrained")], createBox(2), 0);
  const term = await makeTerm({ method: "ewald", alpha: 2 }, planOf(system, state));
  // erf(x) by mpmath. The polynomials end at 2.
  const table = [
    [0.1, 0.1124629160182849],
    [0.5, 0.5204998778130465],
    [1, 0.8427007929497149],
    [2, 0.9953222650189527],
    [3.5, 0.9999992569016276],
    [6.32, 1],
    [30, 1],
  ];
  const apart = (r) => addPart(term, "excluded", { ...state, sitePosition: Float64Array.of(0, 0, 0, r, 0, 0) });
  for (const [x, erf] of table) {
    const r = x / 2;
    const force = mdUnits.coulomb * (((4 / Math.sqrt(Math.PI)) * Math.exp(-x * x)) / r - erf / r ** 2);
    const { energy, siteForce, virial } = apart(r);
    expect(relativeRms(energy, (-mdUnits.coulomb * erf) / r), `at ${x}`).toBeLessThan(1e-14);
    // The closed form of the force loses two digits at the shortest distance.
    expect(relativeRms([siteForce[0], siteForce[3], virial[0]], [-force, force, force * r])).toBeLessThan(1e-12);
  }
  expect(relativeRms(apart(0).energy, (-4 * mdUnits.coulomb) / Math.sqrt(Math.PI))).toBeLessThan(1e-14);
  expect(maxDifference(apart(0).siteForce, new Float64Array(6))).toBe(0);
  for (const stray of [NaN, Infinity]) expect(apart(stray).siteForce[0]).toBeNaN();
});
