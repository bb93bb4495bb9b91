import {
  createBox,
  createState,
  createSystem,
  placeSites,
  potentialEnergy,
  type Configuration,
  type Precision,
  type System,
} from "@rb/core";
import type { Vec3 } from "@rb/math";
import { maxDifference, relativeRms } from "#testing";
import { describe, expect, test } from "vitest";
import { coulomb, imageSum, lennardJones, type Potential } from "./image-sum.js";
import { planOf, randomSystem, setUp, strained, turn } from "./setups.js";

/** A few hundred roundings of each precision: r^-13 multiplies an error of r by 13, and sums cancel. */
const ROUND_OFF = { double: 1e-11, mixed: 2e-5 };
const SKEWED = createBox([
  [1.5, 0.2, -0.1],
  [0.9, 1.4, 0.1],
  [-0.6, 0.7, 1.5],
]);
const LEFT_HANDED = createBox([
  [0, 1.1, 0],
  [1.2, 0, 0],
  [2.9, -1.8, 4],
]);

type Kinds = [number, number][];
const MIXTURE: Kinds = [
  [3, 20],
  [1, 25],
  [4, 8],
  [2, 6],
  [1, 3],
  [1, 2],
  [5, 2],
];
const CASES: [name: string, Kinds, Configuration["box"], lj: [number, string], charges: [number, string]][] = [
  ["atoms in a cube", [[1, 150]], createBox(1.6), [0.3, "shift"], [0.3, "force-shift"]],
  ["a mixture in a skewed box", MIXTURE, SKEWED, [0.4, "switch"], [0.45, "shift"]],
  [
    "a left-handed, leaning box",
    [
      [3, 30],
      [1, 20],
    ],
    LEFT_HANDED,
    [0.4, "force-shift"],
    [0.4, "none"],
  ],
  [
    "a box of two cut-offs",
    [
      [4, 6],
      [1, 4],
    ],
    createBox(0.8),
    [0.4, "none"],
    [0.4, "shift"],
  ],
  ["chains longer than the box", [[17, 3]], createBox([0.7, 0.8, 0.9]), [0.35, "shift"], [0.3, "shift"]],
  ["one chain among its images", [[30, 1]], createBox(0.6), [0.3, "none"], [0.3, "none"]],
  [
    "open space with cut-offs",
    [
      [3, 25],
      [9, 3],
    ],
    null,
    [0.3, "shift"],
    [0.5, "force-shift"],
  ],
  [
    "open space with no cut-off",
    [
      [3, 11],
      [12, 3],
      [1, 5],
    ],
    null,
    [Infinity, "shift"],
    [Infinity, "shift"],
  ],
  ["open space with one cut-off", [[2, 21]], null, [0.3, "switch"], [Infinity, "none"]],
  ["open space with a vast cut-off", [[3, 12]], null, [1e7, "none"], [1e7, "none"]],
];

function termsOf([ljCutoff, ljModifier]: [number, string], [cutoff, modifier]: [number, string]) {
  const given = (value: number) => (value === Infinity ? undefined : value);
  return {
    terms: {
      lj: { method: "lj", cutoff: given(ljCutoff), modifier: ljModifier, tail: false },
      coulomb: { method: "direct", cutoff: given(cutoff), modifier },
    },
    potentials: [lennardJones(ljCutoff, ljModifier), coulomb(cutoff, modifier)],
  };
}

type Result = ReturnType<Awaited<ReturnType<typeof setUp>>["at"]>;

function expectAgreement(out: Result, system: System, at: Configuration, potentials: Potential[], bound: number) {
  const expected = imageSum(system, at, potentials);
  for (const key of ["force", "torque", "energy", "virial"] as const) {
    // The floor serves sums that vanish, such as the force on a lone molecule.
    const size = Math.max(1, ...Array.from(expected[key], Math.abs), ...Array.from(expected.energy, Math.abs));
    expect(maxDifference(out[key], expected[key]) / size, key).toBeLessThan(bound);
  }
}

describe.each(["mixed", "double"] as Precision[])("in %s precision", (precision) => {
  test.each(CASES)("%s agrees with a sum over all images", async (name, kinds, box, lj, charges) => {
    const { system, state } = randomSystem(name, kinds, box, 1.3);
    const { terms, potentials } = termsOf(lj, charges);
    const { at } = await setUp(terms, planOf(system, state, precision));
    const out = at();
    expectAgreement(out, system, state, potentials, ROUND_OFF[precision]);
    const { force, torque } = at(state, "forces");
    expect({ force, torque }).toEqual({ force: out.force, torque: out.torque });
  });

  // A bounded force that jumps at the cut-off: overlaps hide nothing, and one missed pair shows.
  const soft = {
    parts: [{ kind: "pair", name: "soft", energy: "-k * r^2", cutoff: 0.35, parameters: () => ({ k: 2 }) }],
  };
  const softPotential: Potential = (_a, _b, r) => (r < 0.35 ? [-2 * r * r, -4 * r] : [0, 0]);

  test.each([
    ["a skewed box that changes", SKEWED],
    ["open space", null],
  ])("no pair is missed as bodies fly and turn in %s", async (name, box) => {
    const { system, state, random } = randomSystem(
      name,
      [
        [3, 18],
        [1, 30],
        [7, 3],
      ],
      box,
      1.2,
    );
    const { at } = await setUp({ soft }, planOf(system, state, precision));
    const velocity = state.position.map(() => 0.006 * Math.sign(random.normal()));
    let now: Configuration = state;
    for (let step = 0; step < 30; step++) {
      expectAgreement(at(now), system, now, [softPotential], ROUND_OFF[precision]);
      // Motion alone, then strain alone, each far enough to wear out several lists.
      const strain = step < 20 ? 0 : -0.02;
      now = strained(now, [
        [strain, 0, 0],
        [strain, strain, 0],
        [0, 0, strain],
      ]);
      for (let k = 0; step < 20 && k < velocity.length; k++) now.position[k] += velocity[k];
      for (let i = 0; i < system.bodies.count; i++) turn(now, i, [0.01, 0.02 * random.normal(), 0]);
    }
  });

  test("no pair is missed as molecules of several bodies swell about their centres", async () => {
    const rigid = randomSystem("swelling", [[3, 40]], createBox(1.3));
    const [type] = rigid.system.moleculeTypes;
    const atom = { ...type.bodies[0], inertia: [0, 0, 0] as Vec3, offsets: [[0, 0, 0] as Vec3] };
    const bodies = type.sites.map(({ mass }, s) => ({ ...atom, mass, sites: [s] }));
    const system = createSystem(Array(40).fill({ ...type, bodies }), rigid.system.units);
    const state = createState(system, rigid.state.box);
    placeSites(state.position, rigid.system, rigid.state);
    const outwards = state.position.map((x, k) => 0.2 * (x - rigid.state.position[3 * Math.floor(k / 9) + (k % 3)]));
    const { at } = await setUp({ soft }, planOf(system, state, precision));
    for (let step = 0; step < 8; step++) {
      expectAgreement(at(), system, state, [softPotential], ROUND_OFF[precision]);
      outwards.forEach((move, k) => (state.position[k] += move));
    }
  });

  test("accuracy holds far from the origin, in a vast box and in scattered clusters", async () => {
    const { terms, potentials } = termsOf([0.4, "shift"], [0.4, "shift"]);
    for (const box of [createBox(1.2), createBox(5000), null]) {
      const { system, state } = randomSystem("far", [[3, 40]], box && box.volume < 2 ? box : null);
      state.box = box;
      state.position.forEach(
        (x, k) => (state.position[k] = x + 1200 * [1, -2, 7][k % 3] * (Math.floor(k / 3) % 2 ? 1 : -3)),
      );
      const out = (await setUp(terms, planOf(system, state, precision))).at();
      // Positions near 25,000 are themselves rounded to 4e-12.
      expectAgreement(out, system, state, potentials, Math.max(ROUND_OFF[precision], 1e-8));
    }
  });
});

function counting(cutoff: number) {
  return { parts: [{ kind: "pair", name: "count", energy: "1", cutoff, parameters: () => ({}) }] };
}

test("lists grow through several chunks when a gas condenses", async () => {
  const { system, state } = randomSystem("dense", [[1, 1]], null);
  const many = createSystem(Array(1500).fill(system.moleculeTypes[0]), system.units);
  const gas = createState(many, state.box);
  gas.position.forEach((_, k) => (gas.position[k] = k % 3 === 0 ? k : 0));
  const { at } = await setUp({ count: counting(2) }, planOf(many, gas, "mixed"));
  expect(at().energy[0]).toBe(0);
  gas.position.forEach((_, k) => (gas.position[k] = 0.5 * Math.sin(k * k)));
  expect(at().energy[0]).toBe((1500 * 1499) / 2);
});

test("forces, torques and the virial are derivatives of the energy", async () => {
  const { system, state } = randomSystem(
    "slopes",
    [
      [3, 10],
      [8, 2],
      [1, 4],
    ],
    SKEWED,
  );
  const terms = {
    lj: { method: "lj", cutoff: 0.45, modifier: "switch" },
    coulomb: { method: "reaction-field", cutoff: 0.45 },
  };
  const { at } = await setUp(terms, planOf(system, state));
  const h = 1e-6;
  const downhill = (move: (step: number) => Configuration) =>
    (potentialEnergy(at(move(-h))) - potentialEnergy(at(move(h)))) / (2 * h);
  const single = (a: number, b: number, step: number) =>
    [0, 1, 2].map((u) => [0, 1, 2].map((v) => (u === a && v === b ? step : 0)));
  const changed = (change: (copy: Configuration, k: number, step: number) => void) =>
    state.position.map((_, k) =>
      downhill((step) => {
        const copy = strained(state, single(0, 0, 0));
        change(copy, k, step);
        return copy;
      }),
    );
  const force = changed((copy, k, step) => (copy.position[k] += step));
  const torque = changed((copy, k, step) => turn(copy, Math.floor(k / 3), single(0, k % 3, step)[0] as Vec3));
  const virial = [0, 1, 2].map((a) => [0, 1, 2].map((b) => downhill((step) => strained(state, single(a, b, step)))));
  const out = at();
  // Central differences err by (13 h/r)²/6, about 3e-9, and by round-off over h.
  expect(relativeRms(out.force, force)).toBeLessThan(1e-7);
  expect(relativeRms(out.torque, torque)).toBeLessThan(1e-7);
  expect(relativeRms(out.virial, virial)).toBeLessThan(1e-7);
});

test("two atoms that close head on are listed before they meet", async () => {
  const { system, state } = randomSystem("head on", [[1, 2]], createBox(10));
  const { forces, at } = await setUp({ count: counting(1) }, planOf(system, state, "mixed"));
  for (let start = 1.0105; start < 1.4; start += 0.03) {
    forces.restore(null);
    for (let gap = start; gap > 0.95; gap -= 0.007) {
      state.position.set([5 - gap / 2, 0, 0, 5 + gap / 2, 0, 0]);
      expect(at().energy[0], `at ${gap} from ${start}`).toBe(gap < 1 ? 1 : 0);
    }
  }
});

test.each([
  [
    "shrinks",
    [
      [-0.004, 0, 0],
      [0, 0, 0],
      [0, 0, 0],
    ],
  ],
  [
    "shears",
    [
      [0, 0, 0],
      [-0.01, 0, 0],
      [0, 0, 0],
    ],
  ],
])("two atoms are listed before they meet in a box that %s", async (_, strain) => {
  const { system, state } = randomSystem("squeezed", [[1, 2]], createBox(10));
  state.position.set([0, 0, 0, 1, 0.6, 0]);
  const { at } = await setUp({ count: counting(1) }, planOf(system, state, "mixed"));
  let now: Configuration = state;
  for (let step = 0; step < 80; step++, now = strained(now, strain)) {
    expect(at(now).energy[0], `step ${step}`).toBe(Math.hypot(...now.position) < 1 ? 1 : 0);
  }
  expect(at(now).energy[0]).toBe(1);
});

test("a part that throws beside the pairs leaves nothing behind", async () => {
  const { system, state } = randomSystem("thrown", [[1, 20]], createBox(1));
  let fails = false;
  const add = () => {
    if (fails) throw new Error("once");
    return 0;
  };
  const terms = {
    ...termsOf([0.4, "shift"], [0.4, "shift"]).terms,
    own: { parts: [{ kind: "direct", name: "own", add }] },
  };
  const { at } = await setUp(terms, planOf(system, state));
  const before = at();
  fails = true;
  expect(() => at()).toThrow("once");
  fails = false;
  expect(at()).toEqual(before);
});
