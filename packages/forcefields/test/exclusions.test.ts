import { createBox, createMoleculeType, createState, createSystem, reducedUnits } from "@rb/core";
import { add, norm, normalizeQuaternion, Random, rotate, scale, vectorAt } from "@rb/math";
import { Team } from "@rb/simd";
import { maxDifference } from "#testing";
import { expect, test } from "vitest";
import { cutMolecule } from "../src/neighbours/cut.js";
import { imageSum } from "./image-sum.js";
import { planOf, setUp } from "./setups.js";

/** A branched molecule with rings, perhaps a rigid fragment, and exclusions between sites that are far apart. */
function randomModel(random, name, size) {
  const pick = (count) => Math.floor(count * random.uniform());
  const sites = [];
  const bonds = [];
  for (let s = 0; s < size; s++) {
    const parent = Math.max(0, s - 1 - pick(3));
    const way = [0, 1, 2].map(() => random.normal());
    const position = s === 0 ? way : add(sites[parent].position, scale(way, 0.06 / norm(way)));
    sites.push({ name: `S${s}`, position, mass: 1 + pick(9), charge: [1, -1, 0.5, 0][pick(4)] });
    if (s > 0) bonds.push([parent, s]);
  }
  const far = () => [pick(size >> 1), size - 1 - pick(size >> 2)];
  const start = pick(size - 8);
  return {
    name,
    treatment: "flexible",
    sites,
    bonds: [...bonds, [0, size - 1]].map((sites) => ({ sites, k: 1, length: 0.06 })),
    fragments: size > 12 ? [Array.from({ length: 8 }, (_, k) => start + k)] : [],
    exclusions: [far(), far()],
    excludeWithin: pick(4),
    pairs14: [],
  };
}

/** By the model's own words: bonds are counted afresh. */
function excludedIn({ sites, bonds, fragments, exclusions, excludeWithin }) {
  const apart = sites.map((_, a) => sites.map((_, b) => (a === b ? 0 : Infinity)));
  for (const { sites: ends } of bonds) apart[ends[0]][ends[1]] = apart[ends[1]][ends[0]] = 1;
  for (const k of sites.keys()) {
    for (const a of sites.keys())
      for (const b of sites.keys()) apart[a][b] = Math.min(apart[a][b], apart[a][k] + apart[k][b]);
  }
  const together = (a, b) => [...fragments, ...exclusions].some((set) => set.includes(a) && set.includes(b));
  return (a, b) => apart[a][b] <= excludeWithin || together(a, b);
}

function scene(seed, box) {
  const random = new Random("exclusions", seed);
  const models = [randomModel(random, "long", 14 + seed), randomModel(random, "short", 6)];
  const types = models.map((model) => createMoleculeType(model));
  const kinds = [0, 1, 1, 0, 1];
  const system = createSystem(
    kinds.map((kind) => types[kind]),
    reducedUnits,
  );
  const state = createState(system, box);
  kinds.forEach((kind, m) => {
    const place = [0, 1, 2].map(() => (box ? 3 : 0.3) * random.normal());
    types[kind].bodies.forEach(({ sites }, b) => {
      const body = system.molecules.firstBody[m] + b;
      const own = add(types[kind].sites[sites[0]].position, scale(types[kind].sites[0].position, -1));
      state.position.set(add(place, rotate([0.5, 0.5, 0.5, 0.5], own)), 3 * body);
      state.orientation.set(normalizeQuaternion([0, 1, 2, 3].map(() => random.normal())), 4 * body);
    });
  });
  const rules = models.map(excludedIn);
  const isExcluded = (i, j) => {
    const m = system.sites.molecule[i];
    return rules[kinds[m]](i - system.molecules.firstSite[m], j - system.molecules.firstSite[m]);
  };
  return { system, state, random, isExcluded };
}

const SKEWED = createBox([
  [0.75, 0, 0],
  [0.2, 0.8, 0],
  [-0.15, 0.25, 0.85],
]);

test.each([
  ["a box of two cut-offs", createBox(0.7), 0.35, "mixed", 16, 1],
  ["a skewed box", SKEWED, 0.33, "double", 32, 2],
  ["a skewed box", SKEWED, 0.33, "mixed", 32, 3],
  ["open space", null, 0.4, "double", 16, 4],
  ["open space with no cut-off", null, Infinity, "double", 16, 5],
  ["a box, with 16 lanes", createBox(0.8), 0.3, "mixed", 64, 6],
])(
  "random molecules in %s lose their excluded pairs and no others",
  async (_, box, cutoff, precision, vectorBytes, seed) => {
    const { system, state, random, isExcluded } = scene(seed, box);
    // A bounded force that jumps at the cut-off: overlaps hide nothing, and one wrong pair shows.
    const parameters = (a, b) => (a.charge * b.charge === 0 ? undefined : { k: a.charge * b.charge });
    const soft = { parts: [{ kind: "pair", name: "soft", energy: "k * (1 + r^2)", cutoff, parameters }] };
    const potential = (a, b, r) =>
      r < cutoff ? [1 + r * r, 2 * r].map((value) => a.charge * b.charge * value) : [0, 0];
    const { at } = await setUp({ soft }, { ...planOf(system, state, precision), team: new Team({ vectorBytes }) });
    for (let step = 0; step < 4; step++) {
      const [out, expected] = [at(), imageSum(system, state, [potential], isExcluded)];
      for (const key of ["force", "torque", "energy", "virial"]) {
        // Some roundings of sums of order ten.
        expect(maxDifference(out[key], expected[key]), key).toBeLessThan(precision === "mixed" ? 5e-5 : 1e-12);
      }
      expect(at(state, "forces").force).toEqual(out.force);
      state.position.forEach((x, k) => (state.position[k] = x + 0.006 * random.normal()));
    }
  },
);

test("a few large spheres among small ones meet them all", async () => {
  const sphere = (sigma) =>
    createMoleculeType({ name: `s${sigma}`, sites: [{ name: "S", position: [0, 0, 0], mass: 1, sigma, epsilon: 1 }] });
  const [small, middling, large] = [0.3, 0.7, 2].map(sphere);
  const system = createSystem([large, large, ...Array(5).fill(middling), ...Array(200).fill(small)], reducedUnits);
  const state = createState(system, createBox(4.2));
  const random = new Random("spheres");
  state.position.forEach((_, k) => (state.position[k] = 9 * random.normal()));
  const parameters = (a, b) => ({ contact: (a.sigma + b.sigma) / 2 });
  const part = { kind: "pair", name: "soft", energy: "step(contact - r) * (1 + r^2)", cutoff: 2, parameters };
  const potential = (a, b, r) => (r < parameters(a, b).contact ? [1 + r * r, 2 * r] : [0, 0]);
  const { at } = await setUp(
    { soft: { parts: [{ ...part, reach: ({ contact }) => contact }] } },
    planOf(system, state),
  );
  for (let step = 0; step < 3; step++) {
    expect(maxDifference(at().force, imageSum(system, state, [potential]).force)).toBeLessThan(1e-11);
    state.position.forEach((x, k) => (state.position[k] = x + 0.015 * step * random.normal()));
  }
  expect(norm(vectorAt(at().force, 0))).toBeGreaterThan(1);
});

test("a rigid body is cut into compact groups with work that grows little faster than its sites", () => {
  const looks = [1000, 8000].map((count) => {
    let reads = 0;
    const edge = Math.round(Math.cbrt(count));
    const sites = Array.from({ length: count }, (_, s) => ({
      get position() {
        reads++;
        return [0, 1, 2].map((axis) => 0.1 * (Math.floor(s / edge ** axis) % edge));
      },
    }));
    const groups = cutMolecule({ sites }, Array(count).fill(0.4));
    expect(new Set(groups.flatMap((group) => group.sites)).size).toBe(count);
    expect(groups.length).toBeLessThan(count / 3);
    return reads;
  });
  // Each site is halved 7 times in place of 4. Looking at all pairs would give 64.
  expect(looks[1] / looks[0]).toBeLessThan((8 * 7) / 4);
});
