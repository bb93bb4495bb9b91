import { maxDifference } from "#testing";
import { Constraints } from "@rb/constraints";
import { Team } from "@rb/simd";
import { afterAll, describe, expect, test, vi } from "vitest";
import { solverClasses } from "../src/solvers/choose.js";
import { angularMomentum, drift, molecule, noise, shaken, shapes, thrownBy, violations, well } from "./molecules.js";

// Solvers stop at 1e-14, and a momentum gains the error of a position times a mass of 16 over a step of 0.02.
const ONE_CALL = 2e-11;
const DT = 0.02;

// prettier-ignore
const METHYL = [[0, 0, 0], [1, 0, 0.3], [-0.5, 0.9, 0.3], [-0.5, -0.9, 0.3]];
// prettier-ignore
const COMMON = [
  shapes.dumbbell,
  shapes.water,
  shapes.branched,
  molecule([12, 1, 1, 2], METHYL, [[0, 1], [2, 0], [0, 3]]),
  molecule([Infinity, 1, 1, 1], METHYL, [[1, 0], [0, 2], [1, 2], [3, 1]]),
];

/** An odd number of copies of each common shape, and two that no kernel takes: a rare one, and one with linear rows. */
function mixture(options?) {
  const all = [shapes.ring, ...Array(67).fill(COMMON).flat(), shapes.benzene];
  const [list, inverseMass, position] = [[], [], []];
  for (const [k, shape] of all.entries()) {
    const [first, size] = [inverseMass.length, 1 + (k % 7) / 20];
    list.push(
      ...shape.list.map(({ points, length }) => ({ points: points.map((i) => first + i), length: size * length })),
    );
    inverseMass.push(...shape.inverseMass.map((weight) => weight * size));
    position.push(...shape.position.map((x) => size * x));
  }
  const constraints = new Constraints(list, inverseMass, position, options);
  return { list, inverseMass, position: Float64Array.from(position), constraints };
}

const mixed = mixture();
const { constraints, position } = mixed;
const moving = (field) => field.map((value, k) => (mixed.inverseMass[Math.floor(k / 3)] > 0 ? value : 0));
const drifted = moving(noise(position.length, 0.03)).map((shift, k) => position[k] + shift);

describe.each([
  { vectorBytes: 16, threads: 1 },
  { vectorBytes: 32, threads: 3 },
])("kernels of $vectorBytes bytes on $threads threads", (options) => {
  const team = new Team(options);
  const inTeam = (array) => team.store(Float64Array, array);
  afterAll(() => team.release());

  test("solve all common clusters as the plain solvers do", () => {
    const solve = (copy) => {
      const [x, alone, p, v] = [drifted, drifted, noise(position.length, 1, 2), shaken(position, 1, 3)].map(copy);
      constraints.constrainPositions(x, copy(position), p, DT);
      constraints.constrainPositions(alone, copy(position));
      const pushed = p.slice();
      constraints.projectMomenta(x, p);
      constraints.projectVelocities(x, v);
      return [x, alone, pushed, p, v];
    };
    const wanted = solve((array) => array.slice());
    const spies = Object.values(solverClasses).flatMap(({ prototype }) =>
      ["constrain", "project"].map((name) => vi.spyOn(prototype, name)),
    );
    solve(inTeam).forEach((found, k) => expect(maxDifference(found, wanted[k])).toBeLessThan(ONE_CALL));
    expect(spies.flatMap((spy) => spy.mock.calls)).toHaveLength(4 * 2);
  });

  test.each([
    ["too far", 9],
    ["not finite", NaN],
  ])("fail as they do for a point that is %s, and then go on", (_, shift) => {
    for (const point of [7, 9, 12, 16]) {
      const errors = [(array) => array.slice(), inTeam].map((copy) => {
        const x = copy(drifted.map((value, k) => value + (Math.floor(k / 3) === point ? shift : 0)));
        return thrownBy(() => constraints.constrainPositions(x, copy(position))).message;
      });
      expect(errors[1]).toBe(errors[0]);
    }
    const [x, p] = [position, noise(position.length, 1).with(30, NaN)].map(inTeam);
    expect(thrownBy(() => constraints.projectMomenta(x, p)).points).toEqual([8, 9, 10]);
    x.set(drifted);
    constraints.constrainPositions(x, inTeam(position));
    expect(violations(mixed, x).length).toBeLessThan(2e-14);
  });

  test("make RATTLE reversible, and keep the angular momentum", () => {
    const [x, p, reference] = [position, moving(noise(position.length, 1)), position].map(inTeam);
    constraints.projectMomenta(x, p);
    const run = (dt) => {
      const kick = () => moving(well(x)).forEach((f, k) => (p[k] += (dt / 2) * f));
      for (let step = 0; step < 10; step++) {
        reference.set(x);
        kick();
        drift(mixed, x, p, dt);
        constraints.constrainPositions(x, reference, p, dt);
        kick();
        constraints.projectMomenta(x, p);
      }
      return angularMomentum(x, p);
    };
    const [first, spin] = [p.slice(), angularMomentum(x, p)];
    expect(maxDifference(run(DT), spin)).toBeLessThan(ONE_CALL);
    expect(maxDifference(x, position)).toBeGreaterThan(0.1);
    run(-DT);
    expect(maxDifference([x, p], [position, first])).toBeLessThan(10 * ONE_CALL);
  });
});

test("kernels keep to the iterations that are allowed", () => {
  const team = new Team();
  const list = Array.from({ length: 20 }, (_, k) => ({ points: [2 * k, 2 * k + 1], length: 1 }));
  const x = Array(20)
    .fill([...shapes.dumbbell.position])
    .flat();
  const few = new Constraints(list, Array(40).fill(1), x, { solver: "matrix-shake", maxIterations: 1 });
  const [moved, reference] = [shaken(x, 0.01), x].map((array) => team.store(Float64Array, array));
  expect(thrownBy(() => few.constrainPositions(moved, reference)).failure).toBe("unconverged");
});
