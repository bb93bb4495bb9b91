import { copyState, createBox, createMoleculeType, createState, createSystem, reducedUnits, RunError } from "@rb/core";
import { Random } from "@rb/math";
import { range } from "@rb/simd";
import { relativeRms } from "#testing";
import { describe, expect, test } from "vitest";
import { makeTerm, planOf, setUp } from "./setups.js";

// Native kernels check no bounds, so these also run under AddressSanitizer.

const site = (x, more) => ({ name: "A", position: [x, 0.3 * x * x, 0], mass: 1, sigma: 0.2, epsilon: 1, ...more });
const chain = createMoleculeType({
  name: "chain",
  treatment: "flexible",
  sites: [...[0, 0.1, 0.3, 0.4].map((x, s) => site(x, { charge: (-1) ** s })), { name: "V" }],
  virtualSites: [{ site: 4, from: [0, 1, 2], weights: [0.3, 0.3], distance: 0.1 }],
  bonds: range(3).map((s) => ({ sites: [s, s + 1], k: 9, length: 0.1 })),
  angles: [{ sites: [0, 1, 2], k: 3, angle: 2 }],
  torsions: [{ sites: [0, 1, 2, 3], k: 1, n: 3, phase: 0 }],
  excludeWithin: 1,
  pairs14: [],
});
const top = createMoleculeType({
  name: "top",
  sites: [0, 0.1].map((x) => site(0, { position: [0, 0, x], dipole: x })),
});
const EDGE = 4;
const TABLE = [0.1, 0.3, 0.6, 0.7, 1].map((r) => [r, 1 - r]);

const SCENES = {
  "flexible chains with a mesh": [
    chain,
    createBox(EDGE),
    [
      { kind: "coulomb", method: "pme", cutoff: 1, alpha: 2, grid: [5, 6, 8], order: 4 },
      { kind: "pair", table: TABLE, cutoff: 1 },
      { kind: "bonded" },
    ],
  ],
  "dipoles with waves, cut off by molecule": [
    top,
    createBox([
      [EDGE, 0, 0],
      [1, EDGE, 0],
      [-1, 1, EDGE],
    ]),
    [
      { kind: "dipole", method: "ewald", cutoff: 1, alpha: 2, kMax: [2, 1, 3] },
      { kind: "lj", cutoff: 1, cutoffBy: "molecule", modifier: "switch", tail: false },
    ],
  ],
  "a cluster": [top, null, [{ kind: "lj", cutoff: 1, tail: false }]],
};

/** Not finite; beyond an f32; beyond an i32; on either side of the farthest that a site may be; and a box off. */
const WILD = [NaN, Infinity, -Infinity, 1e300, -1e39, 2 ** 34, -1.01e8, 0.99e8, -0.99e8, EDGE, 1e-310, 0];
// prettier-ignore
const SHEARED = [[1e9, 0, 0], [1e9, EDGE, 0], [0, 1, EDGE]];
const BOXES = [1e-3, 2, 1e7, 1e100, [1e-100, 1e100, 3], [3, 3, 1e150], SHEARED].map(createBox);

/** One number, every fifth, or all. */
const spoilings = (name) =>
  WILD.flatMap((value) =>
    [1e9, 5, 1].map((step) => [
      `${name} ${value} every ${step}`,
      (owner) => owner[name].forEach((_, k) => (k % step === step - 1 || k === 0) && (owner[name][k] = value)),
    ]),
  );

const FAULTS = [
  ...["position", "orientation"].flatMap(spoilings),
  ...[1e-9, 0.1, 1e3, 1e7].map((by) => [`scaled by ${by}`, (at) => at.position.set(at.position.map((x) => by * x))]),
  ...BOXES.map((box) => [`box ${box.vectors}`, (at) => (at.box &&= box)]),
];

describe.each([
  ["mixed", 1, 2e-5],
  ["double", 2, 1e-11],
])("in %s precision on %d threads", (precision, threads, roundOff) => {
  test.each(Object.keys(SCENES))("%s outlives any state, and any saved lists", async (name) => {
    const [type, box, options] = SCENES[name];
    const random = new Random(name);
    const system = createSystem(Array(71).fill(type), reducedUnits);
    const [state, spoilt] = range(2).map(() => createState(system, box));
    system.molecules.type.forEach((_, m) => {
      const place = range(3).map((a) => 0.8 * (Math.floor(m / 5 ** a) % 5));
      type.bodies.forEach((_, b) => {
        const own = place.map((x, a) => x + type.sites[b].position[a] + 0.02 * random.normal());
        state.position.set(own, 3 * (system.molecules.firstBody[m] + b));
      });
    });
    const plan = { ...planOf(system, state, precision), threads };
    const terms = await Promise.all(options.map(async (term) => [term.kind, await makeTerm(term, plan)]));
    const { forces, at } = await setUp(Object.fromEntries(terms), plan);
    const wanted = at();

    function expectRecovery(label, act) {
      try {
        act();
      } catch (error) {
        expect(error, label).toBeInstanceOf(RunError);
      }
      const found = at();
      expect(relativeRms([found.force, found.torque], [wanted.force, wanted.torque]), label).toBeLessThan(roundOff);
    }

    for (const [label, spoil] of FAULTS) {
      copyState(spoilt, state);
      spoil(spoilt);
      expectRecovery(label, () => at(spoilt, random.uniform() < 0.5 ? "all" : "forces"));
    }
    for (const [label, spoil] of ["centres", "radii"].flatMap(spoilings)) {
      forces.restore(null);
      at();
      const { box, centres, radii } = forces.save();
      const saved = { box, centres: centres.slice(), radii: radii.slice() };
      spoil(saved);
      expectRecovery(label, () => forces.restore(saved));
    }
    forces.release();
  });
});
