import { createBox, createForceBuffer, createMoleculeType, createPlanarBox, createState } from "@rb/core";
import { createSystem, mdUnits, placeSites, potentialEnergy, reducedUnits } from "@rb/core";
import { add, dot, norm, Random, scale, subtract, vectorAt } from "@rb/math";
import { Team } from "@rb/simd";
import { maxDifference, reference, relativeRms } from "#testing";
import { expect, test } from "vitest";
import { createForces, joinForces, mw, mwPotential, overNeighbours, threeBody } from "../src/index.js";
import { planOf, strained } from "./setups.js";

function evaluate(system, forces, at) {
  const out = createForceBuffer(system, forces);
  forces.evaluate(at, out, "all");
  return out;
}

const peer = reference("peers/10-mw-triclinic");
const beads = createSystem(Array(64).fill(createMoleculeType({ name: "mw", ...mw.create({}) })), mdUnits);
const liquid = createState(beads, createBox(peer.box));
liquid.position.set(peer.positions.flat());
const water = (more = {}) => createForces({ mw: mwPotential() }, { system: beads, state: liquid, ...more });

test("mW has the energy, forces and virial of LAMMPS's pair_style sw", async () => {
  const { expected, tolerance } = peer;
  const out = evaluate(beads, await water({ precision: "double" }), liquid);
  expect(Math.abs(potentialEnergy(out) - expected.energy)).toBeLessThan(tolerance.energy);
  expect(maxDifference(out.force, expected.forces)).toBeLessThan(tolerance.forces);
  expect(maxDifference(out.virial, expected.virial)).toBeLessThan(tolerance.virial);
  expect(relativeRms(evaluate(beads, await water(), liquid).force, expected.forces)).toBeLessThan(1e-5);
});

test("a program that lacks a model's term is told the cure", async () => {
  const context = { system: beads, state: liquid };
  await expect(createForces({ lj: false }, context)).rejects.toThrow(/mwPotential: mwPotential\(\)/);
  expect((await createForces({ mwPotential: false }, context)).parts).toEqual([]);
});

const site = (name, position) => ({ name, type: name, position, mass: 1 });
const ZIGZAG = [0, 1, 2, 3].map((k) => site("AB"[k % 2], [0.3 * k, 0.2 * (k % 2), 0]));
const BONDS = [0, 1, 2].map((k) => ({ sites: [k, k + 1], k: 1, length: 0.4 }));
const MODELS = [
  { name: "atom", sites: [site("A", [0, 0, 0])] },
  { name: "rigid", sites: [site("B", [0, 0, 0]), site("C", [0.3, 0, 0]), site("idle", [0, 0.2, 0])] },
  { name: "chain", treatment: "flexible", sites: ZIGZAG, bonds: BONDS, excludeWithin: 1, pairs14: [] },
];
const CUTOFF = 1.2;

function mixture(box, copies) {
  const dimensions = box?.dimensions ?? 3;
  const types = MODELS.map((model) => createMoleculeType(model, undefined, dimensions));
  const system = createSystem(Array(copies).fill(types).flat(), reducedUnits);
  const state = createState(system, box);
  const random = new Random("mixture");
  // Molecules lie in different copies of the box.
  const away = (k) => (box ? (system.bodies.molecule[Math.floor(k / 3)] % 3) * box.vectors[0][k % 3] : 0);
  state.position.forEach((_, k) => (state.position[k] = k % 3 < dimensions ? 2 * random.uniform() + away(k) : 0));
  return { system, state };
}

/** Each site's neighbours, by trying every image. */
function search(system, at) {
  const x = placeSites(new Float64Array(3 * system.sites.count), system, at);
  const { molecule, body } = system.sites;
  const turns = (k) => (at.box && k < at.box.dimensions ? [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5] : [0]);
  const along = (k, n) => scale(at.box?.vectors[k] ?? [0, 0, 0], n);
  const shifts = turns(0).flatMap((a) =>
    turns(1).flatMap((b) => turns(2).map((c) => add(along(0, a), add(along(1, b), along(2, c))))),
  );
  const isExcluded = (i, j) => molecule[i] === molecule[j] && (body[i] === body[j] || Math.abs(i - j) === 1);
  return [...body.keys()].map((i) =>
    [...body.keys()].flatMap((j) =>
      shifts
        .filter((shift) => norm(shift) > 0 || !isExcluded(i, j))
        .map((shift) => ({ j, d: add(subtract(vectorAt(x, j), vectorAt(x, i)), shift) }))
        .filter(({ d }) => norm(d) < CUTOFF),
    ),
  );
}

const WEIGHT = { A: 1, B: 2, C: 3.5 };
const PART = {
  name: "triplets",
  cutoff: CUTOFF,
  energy: "(1.2 - r1)^3 * (1.2 - r2)^3 * (k * (cos + 0.3)^2 + p * r1 + q * r2 + sin(r1 * r2 * cos))",
  // C is never central, and of a C and another neighbour only one order is given.
  parameters: ({ type: centre }, { type: a }, { type: b }) =>
    [centre, a, b].includes("idle") || centre === "C" || (a === "C" && b !== "C")
      ? undefined
      : { k: WEIGHT[centre], p: WEIGHT[a], q: WEIGHT[b] },
};

function tripletSum(system, at) {
  const sites = [...system.molecules.type].flatMap((t) => system.moleculeTypes[t].sites);
  let sum = 0;
  search(system, at).forEach((row, i) =>
    row.forEach((one, n) =>
      row.slice(0, n).forEach((other) => {
        const [a, b] = PART.parameters(sites[i], sites[one.j], sites[other.j]) ? [one, other] : [other, one];
        const given = PART.parameters(sites[i], sites[a.j], sites[b.j]);
        if (!given) return;
        const [r1, r2] = [norm(a.d), norm(b.d)];
        const cos = dot(a.d, b.d) / (r1 * r2);
        const inner = given.k * (cos + 0.3) ** 2 + given.p * r1 + given.q * r2 + Math.sin(r1 * r2 * cos);
        sum += (1.2 - r1) ** 3 * (1.2 - r2) ** 3 * inner;
      }),
    ),
  );
  return sum;
}

const joined = (part, plan, more = {}) => joinForces({ term: { parts: [part] } }, { ...plan, ...more });

// prettier-ignore
const SPACES = [
  ["open space", null, 4],
  ["a triclinic box", createBox([[2.6, 0, 0], [0.9, 2.7, 0], [-0.7, 0.5, 2.8]]), 3],
  ["a box narrower than the cut-off", createBox([[1.1, 0, 0], [0.3, 0.9, 0], [0.2, -0.3, 1.5]]), 1],
  ["two dimensions", createPlanarBox([[2, 0], [0.6, 1.1]]), 2],
];

test.each(SPACES)("in %s, a three-body part is the sum over all images, and has its slopes", (_, box, copies) => {
  const { system, state } = mixture(box, copies);
  const plan = planOf(system, state);
  const forces = joined(threeBody(PART, plan), plan);
  const out = evaluate(system, forces, state);
  expect(out.energy[0] / tripletSum(system, state)).toBeCloseTo(1, 11);
  const slope = (move) => {
    const [up, down] = [1e-6, -1e-6].map((h) => evaluate(system, forces, move(h)).energy[0]);
    return (down - up) / 2e-6;
  };
  const moved = (k) => (h) => ({ ...state, position: state.position.with(k, state.position[k] + h) });
  expect(
    relativeRms(
      out.force,
      state.position.map((_, k) => slope(moved(k))),
    ),
  ).toBeLessThan(1e-6);
});

test.each(SPACES)("in %s, a part is given its neighbours", (_, box, copies) => {
  const { system, state } = mixture(box, copies);
  const plan = planOf(system, state);
  const expected = search(system, state);
  const listed = (list) => {
    let rows;
    const add = (_at, _out, _want, { start, site, separation, distance }) => {
      const entry = (n) => ({ j: site[n], d: vectorAt(separation, n), r: distance[n] });
      rows = expected.map((_, i) => Array.from({ length: start[i + 1] - start[i] }, (_, n) => entry(start[i] + n)));
      return 0;
    };
    evaluate(system, joined(overNeighbours({ name: "loop", list, cutoff: CUTOFF, add }, plan), plan), state);
    return rows;
  };
  const full = listed("full").flat();
  expect(full.map(({ j }) => j)).toEqual(expected.flat().map(({ j }) => j));
  expect(
    maxDifference(
      full.map(({ d, r }) => [...d, r]),
      expected.flat().map(({ d }) => [...d, norm(d)]),
    ),
  ).toBeLessThan(1e-13);
  const doubled = listed("half")
    .flat()
    .flatMap(({ r }) => [r, r]);
  expect(maxDifference(doubled.sort(), full.map(({ r }) => r).sort())).toBeLessThan(1e-13);
});

test("the bits do not depend on when the list was built, and threads and wider vectors agree", () => {
  const { system, state } = mixture(createBox(2.6), 20);
  const plan = planOf(system, state);
  const part = threeBody(PART, plan);
  const used = joined(part, plan);
  const random = new Random("walk");
  let at = state;
  for (let step = 0; step < 8; step++) {
    at = strained(at, [
      [-0.01, 0.01, 0],
      [0, 0, 0],
      [0, 0, 0],
    ]);
    at.position = at.position.map((x) => x + 0.02 * random.normal());
    expect(evaluate(system, used, at)).toEqual(evaluate(system, joined(part, plan), at));
  }
  const expected = evaluate(system, used, at);
  for (const team of [new Team({ threads: 2 }), new Team({ vectorBytes: 64 })]) {
    const out = evaluate(system, joined(part, plan, { team }), at);
    team.release();
    for (const key of ["force", "energy", "virial"]) expect(relativeRms(out[key], expected[key])).toBeLessThan(1e-12);
  }
});

test("a collapse and a shrunken box are errors, after which the part still serves", () => {
  const system = createSystem(Array(2100).fill(createMoleculeType(MODELS[0])), reducedUnits);
  const state = createState(system, createBox(20));
  const random = new Random("gas");
  state.position.forEach((_, k) => (state.position[k] = 20 * random.uniform()));
  const plan = planOf(system, state);
  const forces = joined(threeBody(PART, plan), plan);
  const before = evaluate(system, forces, state);
  const collapsed = { ...state, position: state.position.map((x) => x / 100) };
  expect(() => evaluate(system, forces, collapsed)).toThrow(/finds 2203950 pairs/);
  const clump = { ...state, position: state.position.map((x, k) => (k < 3 * 2010 ? x / 100 : x)) };
  expect(() => evaluate(system, forces, clump)).toThrow(/sites near site 0/);
  expect(() => evaluate(system, forces, { ...state, box: createBox(0.5) })).toThrow(/box has shrunk/);
  expect(evaluate(system, forces, state)).toEqual(before);
});

test.each([
  [{ energy: "r1 * r2^2" }, /neighbours exchanged/],
  [{ energy: "r * cos" }, /cannot be read/],
  [{ energy: "sqrt(cos)" }, /NaN/],
  [{ parameters: () => ({ k: 1, p: NaN, q: 1 }) }, /p = NaN/],
  [{ cutoff: Infinity }, /finite/],
])("the part with %o is refused", (changes, message) => {
  const { system, state } = mixture(null, 1);
  expect(() => threeBody({ ...PART, ...changes }, planOf(system, state))).toThrow(message);
});

test("a program's part that is only data is refused with the cure", () => {
  const { system, state } = mixture(null, 1);
  expect(() => joined({ ...PART, kind: "three-body" }, planOf(system, state))).toThrow(/threeBody\(part, plan\)/);
});
