import {
  createBox,
  createMoleculeType,
  createState,
  createSystem,
  minimumImage,
  placeSites,
  reducedUnits,
} from "@rb/core";
import {
  add,
  cross,
  dot,
  norm,
  normalizeQuaternion,
  quaternionAt,
  Random,
  rotate,
  scale,
  subtract,
  vectorAt,
} from "@rb/math";
import { maxDifference, relativeRms } from "#testing";
import { expect } from "vitest";
import { planOf, setUp, strained, turn } from "./setups.js";

export async function forcesOf(terms, { system, state }, precision = "double") {
  const labelled = Object.fromEntries(terms.map((term, k) => [`term${k}`, term]));
  return (await setUp(labelled, planOf(system, state, precision))).at;
}

export const total = ({ energy }) => energy.reduce((sum, part) => sum + part, 0);

export function particle(name, site = {}) {
  const sites = [{ name: "S", position: [0, 0, 0], ...site }];
  return createMoleculeType({ name, mass: 1, inertia: [0.1, 0.1, 0], sites });
}

/** Bodies with their z along the given axes. */
export function arrange(types, positions, axes, box = null, units = reducedUnits) {
  const system = createSystem(types, units);
  const state = createState(system, box && createBox(box));
  state.position.set(positions.flat());
  state.orientation.set(axes.flatMap((axis) => normalizeQuaternion([1 + axis[2], ...cross([0, 0, 1], axis)])));
  return { system, state };
}

/** 27 molecules, turned at random, near a lattice in a skewed box. The types take turns. */
export function fluid(types, edge) {
  const random = new Random("fluid");
  const system = createSystem(
    Array.from({ length: 27 }, (_, m) => types[m % types.length]),
    reducedUnits,
  );
  const box = createBox(
    [
      [1, 0, 0],
      [0.1, 1.02, 0],
      [-0.12, 0.08, 1.05],
    ].map((row) => scale(row, edge)),
  );
  const state = createState(system, box);
  for (let m = 0; m < 27; m++) {
    const place = box.vectors.map((row, k) => scale(row, ((Math.floor(m / 3 ** k) % 3) + 0.2 * random.uniform()) / 3));
    state.position.set(place.reduce(add), 3 * m);
    state.orientation.set(normalizeQuaternion([0, 1, 2, 3].map(() => random.normal())), 4 * m);
  }
  return { system, state };
}

/** The obvious sum over pairs of sites of different rigid molecules. `centres` is the molecules' distance. */
export function obviousEnergy({ system, state }, energy, byMolecule = false) {
  const flat = new Float64Array(3 * system.sites.count);
  placeSites(flat, system, state);
  const sites = [...system.molecules.type].flatMap((type) => system.moleculeTypes[type].sites);
  const { body } = system.sites;
  const axes = sites.map((_, s) => rotate(quaternionAt(state.orientation, body[s]), vectorAt(system.sites.axis, s)));
  let sum = 0;
  for (let i = 0; i < sites.length; i++) {
    for (let j = i + 1; j < sites.length; j++) {
      if (body[i] === body[j]) continue;
      const raw = subtract(vectorAt(flat, j), vectorAt(flat, i));
      const rawCentres = subtract(vectorAt(state.position, body[j]), vectorAt(state.position, body[i]));
      const centres = minimumImage(state.box, rawCentres);
      const d = byMolecule ? add(raw, subtract(centres, rawCentres)) : minimumImage(state.box, raw);
      const r = norm(d);
      const cosines = { cosI: dot(axes[i], d) / r, cosJ: dot(axes[j], d) / r, cosIJ: dot(axes[i], axes[j]) };
      sum += energy(sites[i], sites[j], { r, ...cosines, centres: norm(centres) });
    }
  }
  return sum;
}

/** A function of r, as a modifier leaves it. A switch starts at 0.8 of the cut-off. */
export function ended(curve, r, cutoff, modifier, distance = r) {
  if (distance >= cutoff) return 0;
  const t = Math.max(0, (distance / cutoff - 0.8) / 0.2);
  const h = 1e-3;
  const rise = (step) => curve(cutoff + step) - curve(cutoff - step);
  return {
    none: () => curve(r),
    shift: () => curve(r) - curve(cutoff),
    "force-shift": () => curve(r) - curve(cutoff) - ((r - cutoff) * (8 * rise(h) - rise(2 * h))) / (12 * h),
    switch: () => curve(r) * (1 - 10 * t ** 3 + 15 * t ** 4 - 6 * t ** 5),
    "cubic-switch": () => curve(r) * (1 + 2 * t) * (1 - t) ** 2,
  }[modifier]();
}

/**
 * Holds forces, torques and virial to central differences along random directions, and the forces to the same bits
 * without the energies. Returns the evaluation.
 */
export function expectConsistent(at, { system, state }) {
  const out = at();
  const bare = at(state, "forces");
  expect([bare.force, bare.torque]).toEqual([out.force, out.torque]);
  const random = new Random("directions");
  const moves = {
    force: (way, h) => ({ ...state, position: state.position.map((x, k) => x + h * way[k]) }),
    torque(way, h) {
      const turned = { ...state, orientation: state.orientation.slice() };
      for (let i = 0; i < system.bodies.count; i++) turn(turned, i, scale(vectorAt(way, i), h));
      return turned;
    },
    virial: (way, h) =>
      strained(
        state,
        [0, 1, 2].map((a) => scale(vectorAt(way, a), h)),
      ),
  };
  for (const [name, move] of Object.entries(moves)) {
    const way = out[name].map(() => random.normal());
    const slope = (total(at(move(way, 1e-6))) - total(at(move(way, -1e-6)))) / 2e-6;
    const work = out[name].reduce((sum, value, k) => sum + value * way[k], 0);
    // Round-off of the energy over the step is 1e-9 of the forces, and the step's own error less.
    const size = Math.hypot(...out.force, ...out[name]);
    expect(Math.abs(slope + work), name).toBeLessThan(1e-7 * size);
  }
  return out;
}

/** Each term has its obvious energy, and their sum has consistent derivatives. With `mixed`, in both precisions. */
export async function expectTerms(scene, cases, { mixed = false } = {}) {
  const terms = cases.map(([term]) => term);
  const out = expectConsistent(await forcesOf(terms, scene), scene);
  cases.forEach(([term, energy], k) => {
    const expected = obviousEnergy(scene, energy, term.cutoffBy === "molecule");
    expect(expected, JSON.stringify(term)).not.toBe(0);
    // The obvious force-shift takes its slope from differences.
    expect(Math.abs(out.energy[k] / expected - 1), JSON.stringify(term)).toBeLessThan(1e-9);
  });
  if (!mixed) return;
  const at = await forcesOf(terms, scene, "mixed");
  const single = at();
  expect(maxDifference(at(scene.state, "forces").torque, single.torque)).toBe(0);
  // A hundred roundings of single precision: twelfth powers magnify each.
  for (const name of ["force", "torque", "energy", "virial"])
    expect(relativeRms(single[name], out[name]), name).toBeLessThan(1e-5);
}
