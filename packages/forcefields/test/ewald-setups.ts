import { createMoleculeType, createState, createSystem, mdUnits, minimumImage, placeSites } from "@rb/core";
import { add, norm, normalizeQuaternion, Random, scale, subtract, vectorAt } from "@rb/math";

export const METHODS = ["pme", "ewald"];
export const SKEWED = [
  [2.1, 0.1, -0.2],
  [0.5, 2.3, 0.1],
  [-0.4, 0.6, 2.6],
];

export function ion(charge, sigma = 0, epsilon = 0) {
  const site = { name: "I", position: [0, 0, 0], mass: 1, charge, sigma, epsilon };
  return createMoleculeType({ name: `ion${charge}`, sites: [site] });
}

/** A zigzag of sites with the given charges. */
export function chain(charges, treatment = "rigid") {
  const sites = charges.map((charge, s) => ({ name: "C", position: [0.1 * s, 0.07 * (s % 2), 0], mass: 1, charge }));
  return createMoleculeType({ name: "chain", sites, treatment });
}

export function repeat(types, count) {
  return Array.from({ length: count }, (_, i) => types[i % types.length]);
}

/** Molecules at random, with no two centres closer than `gap`. */
export function scatter(molecules, box, gap, units = mdUnits) {
  const random = new Random("scatter");
  const system = createSystem(molecules, units);
  const state = createState(system, box);
  const distance = (i, j) =>
    norm(minimumImage(box, subtract(vectorAt(state.position, i), vectorAt(state.position, j))));
  molecules.forEach((_, i) => {
    state.orientation.set(normalizeQuaternion([0, 1, 2, 3].map(() => random.normal())), 4 * i);
    do state.position.set(box.vectors.map((vector) => scale(vector, random.uniform())).reduce(add), 3 * i);
    while (molecules.some((_, j) => j < i && distance(i, j) < gap));
  });
  return { system, state };
}

export function sitesOf(system, state) {
  const sitePosition = new Float64Array(3 * system.sites.count);
  placeSites(sitePosition, system, state);
  return { ...state, sitePosition };
}

/** One direct part of a term, on its own. */
export function addPart(term, name, at, want = "all") {
  const out = { siteForce: new Float64Array(at.sitePosition.length), virial: new Float64Array(9) };
  return { ...out, energy: term.parts.find((part) => part.name === name).add(at, out, want) };
}

export const sum = (numbers) => numbers.reduce((total, value) => total + value, 0);
