import {
  copyState,
  createBox,
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  potentialEnergy,
  reducedUnits,
} from "@rb/core";
import { multiplyQuaternions, normalizeQuaternion, quaternionAt, quaternionFromRotationVector, Random } from "@rb/math";
import { describe, expect, test } from "vitest";
import { Team, wasmTarget } from "@rb/simd";
import { maxDifference } from "#testing";
import { createForces } from "../src/create-forces.js";
import { makeTerm, planOf } from "./setups.js";

const sites = [
  { name: "A", position: [0.3, 0, 0.1], mass: 1, charge: 0.7 },
  { name: "B", position: [-0.2, 0.4, 0], mass: 2, charge: -0.2 },
  { name: "C", position: [0, -0.3, 0.5], mass: 3, charge: 0.4 },
];
const free = createMoleculeType({ name: "free", sites });
const top = createMoleculeType({ name: "top", sites, pivot: [0.5, -0.4, -0.6] });
const rod = createMoleculeType({ name: "rod", sites: sites.slice(0, 2) });
const ion = createMoleculeType({ name: "ion", sites: sites.slice(2) });
const mixture = createSystem([free, top, rod, ion, free], reducedUnits);

function scattered(system, seed, box = null) {
  const random = new Random(seed);
  const state = createState(system, box);
  state.position.set(state.position.map(() => random.normal()));
  for (let i = 0; i < system.bodies.count; i++) {
    state.orientation.set(normalizeQuaternion([0, 1, 2, 3].map(() => random.normal())), 4 * i);
  }
  return state;
}

async function build(name, given, system = mixture, start = scattered(system, "start")) {
  const warnings = [];
  const plan = { ...planOf(system, start), warn: ({ reason }) => warnings.push(reason) };
  const term = await makeTerm({ method: name, ...given }, plan);
  const forces = await createForces({ [name]: term }, plan);
  const at = (state) => {
    const out = createForceBuffer(system, forces);
    forces.evaluate(state, out, "all");
    return out;
  };
  return { term, forces, warnings, start, at, energy: (state) => potentialEnergy(at(state)) };
}

test.each([
  ["gravity", { acceleration: [0.3, -0.5, -2] }],
  ["electricField", { field: [1, -2, 0.5] }],
  ["gravityGradient", { mu: 20, radius: 2, direction: [1, 2, -2] }],
  ["trap", { stiffness: 3 }],
  ["trap", { stiffness: [1, 0, 4], select: ["top", "4"], points: [1, 2, 3] }],
  ["trap", { stiffness: 2, on: "sites", select: ["free.B", "top.A", "rod"] }],
])("%s with %j has the forces and torques of its energy", async (name, options) => {
  const { at, energy, forces } = await build(name, options);
  const state = scattered(mixture, "elsewhere");
  const nudge = 1e-5;
  const slopes = (move) =>
    Array.from(state.position, (_, n) => {
      const [up, down] = [nudge, -nudge].map((by) => {
        const moved = createState(mixture, null);
        copyState(moved, state);
        move(moved, Math.floor(n / 3), n % 3, by);
        return energy(moved);
      });
      return (down - up) / (2 * nudge);
    });
  const force = slopes((moved, i, axis, by) => (moved.position[3 * i + axis] += by));
  const torque = slopes((moved, i, axis, by) => {
    const turn = quaternionFromRotationVector([0, 0, 0].with(axis, by));
    moved.orientation.set(multiplyQuaternions(turn, quaternionAt(state.orientation, i)), 4 * i);
  });
  const found = at(state);
  // Energies up to 100 have a round-off of 1e-14, which the difference divides by 1e-5.
  expect(maxDifference(found.force, force)).toBeLessThan(1e-8);
  expect(maxDifference(found.torque, torque)).toBeLessThan(1e-8);
  expect(Math.max(...torque.map(Math.abs))).toBeGreaterThan(0.1);
  expect(maxDifference(found.virial, new Float64Array(9))).toBe(0);
  expect(forces.conservesMomentum).toBe(false);
});

describe("a dumbbell along x, with masses 1 and 3 at 0 and 2", () => {
  const ends = [
    { name: "L", position: [0, 0, 0], mass: 1, charge: -1 },
    { name: "R", position: [2, 0, 0], mass: 3, charge: 1 },
  ];
  async function inModelFrame(name, options, pivot?) {
    const type = createMoleculeType({ name: "dumbbell", sites: ends, pivot });
    const system = createSystem([type], reducedUnits);
    const state = createState(system, null);
    state.position.set(type.bodies[0].centre);
    state.orientation.set(type.bodies[0].frame);
    const { energy, force, torque } = (await build(name, options, system, state)).at(state);
    return [energy, force, torque];
  }

  test.each([
    ["gravity", { acceleration: [-1, 0, -10] }, undefined, [[6], [-4, 0, -40], [0, 0, 0]]],
    ["gravity", { acceleration: [-1, 0, -10] }, [0, 0, 0], [[6], [-4, 0, -40], [0, 60, 0]]],
    ["electricField", { field: [3, 5, 0] }, undefined, [[-6], [0, 0, 0], [0, 0, 10]]],
    ["trap", { stiffness: 8, points: [1.5, 1, 0] }, [0, 0, 0], [[4], [0, 8, 0], [0, 0, 12]]],
    [
      "trap",
      { stiffness: 8, on: "sites", select: "dumbbell.L", points: [0, 1, 0] },
      undefined,
      [[4], [0, 8, 0], [0, 0, -12]],
    ],
    // I = 3 and 3μ/r³ = 2. At 45 degrees, the torque turns the long axis towards the planet.
    ["gravityGradient", { mu: 18, radius: 3, direction: [1, 1, 0] }, undefined, [[1.5], [0, 0, 0], [0, 0, 3]]],
  ])("has the textbook energy, force and torque under %s %j, pivot %j", async (name, options, pivot, expected) => {
    expect(maxDifference(await inModelFrame(name, options, pivot), expected)).toBeLessThan(1e-13);
  });
});

describe("a trap", () => {
  test.each(["centres", "sites"])("is slack where the %s start, and can be rebuilt from what it chose", async (on) => {
    const { term, energy, start } = await build("trap", { stiffness: 3, on });
    const elsewhere = scattered(mixture, "elsewhere");
    // The points come from a plain loop. A kernel that fuses products places each site within a rounding of them.
    expect(energy(start)).toBeLessThanOrEqual(new Team().target === wasmTarget ? 0 : 1e-28);
    const rebuilt = await build("trap", { stiffness: 3, on, ...term.chosen }, mixture, elsewhere);
    expect(rebuilt.energy(elsewhere)).toBe(energy(elsewhere));
    expect(energy(elsewhere)).toBeGreaterThan(1);
  });

  test("takes its points in the order of the system, not of the selection", async () => {
    const points = [0, 1].map((n) => [n, 0, 0]);
    const { at, start } = await build("trap", { stiffness: 1, select: ["ion", "rod"], points });
    const { force } = at(start);
    expect([force[6], force[9]]).toEqual([0 - start.position[6], 1 - start.position[9]]);
  });

  test("warns if it pulls across the box where an image of its point is nearer", async () => {
    const boxed = scattered(mixture, "start", createBox(20));
    expect((await build("trap", { stiffness: 1, points: [0, 0, 0] }, mixture, boxed)).warnings).toEqual([]);
    expect((await build("trap", { stiffness: 1, points: [19, 0, 0] }, mixture, boxed)).warnings).toHaveLength(1);
    expect((await build("trap", { stiffness: [0, 0, 1], points: [19, 0, 0] }, mixture, boxed)).warnings).toEqual([]);
  });
});

test.each([
  ["trap", { stiffness: 1, points: [1, 2] }, /holds 5 centres.*2 coordinates/],
  ["trap", { stiffness: 1, points: [] }, /0 coordinates/],
  ["trap", { stiffness: 1, select: "free.A" }, /on: sites/],
  ["trap", { stiffness: 1, select: "water" }, /matches nothing/],
  ["gravityGradient", { mu: 1, radius: 1, direction: [0, 0, 0] }, /direction is zero/],
])("%s refuses %j", async (name, options, message) => {
  await expect(build(name, options)).rejects.toThrow(message);
});

test("an electric field with nothing to act on gets a warning", async () => {
  const neutral = createSystem(
    [createMoleculeType({ name: "argon", sites: [{ ...sites[0], charge: 0 }] })],
    reducedUnits,
  );
  expect((await build("electricField", { field: [0, 0, 1] }, neutral)).warnings).toEqual([
    expect.stringMatching(/no charge/),
  ]);
});
