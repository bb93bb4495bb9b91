import { maxDifference } from "#testing";
import { ConstraintError, Constraints, FreeModes } from "@rb/constraints";
import { InputError } from "@rb/core";
import { expect, test } from "vitest";
import {
  allPairs,
  hexagon,
  molecule,
  noise,
  rattle,
  shaken,
  shapes,
  start,
  thrownBy,
  total,
  violations,
} from "./molecules.js";

// A hundred times the solvers' tolerance, on molecules of unit size.
const ROUND_OFF = 1e-12;
const around = (step, from = 0, to = 0) => [0, 1, 2, 3, 4, 5].map((i) => [from + i, to + ((i + step) % 6)]);
const bondsAndAngles = [...around(1), ...around(2), ...around(0, 0, 6), ...around(1, 0, 6), ...around(5, 0, 6)];
const flatRing = molecule(Array(6).fill(12), hexagon(1.4), [...around(1), ...around(2)]);
const benzene = molecule(shapes.benzene.masses, [[...shapes.benzene.position]], bondsAndAngles);

test.each([
  ["water", shapes.water, 3, 0],
  ["a ring of bonds", shapes.ring, 6, 0],
  [
    "a bond given twice",
    molecule(
      [1, 1],
      [[0, 0, 0, 1, 0, 0]],
      [
        [0, 1],
        [1, 0],
      ],
    ),
    1,
    1,
  ],
  ["methane", shapes.methane, 9, 1],
  ["benzene by all distances", shapes.benzene, 30, 36],
  ["benzene by bonds and angles", benzene, 30, 0],
  ["a flat ring by bonds and angles", flatRing, 12, 0],
])("%s: rank, placement and a run from a rough start", (_, shape, independent, redundant) => {
  for (let seed = 1; seed <= 10; seed++) {
    const x = shaken(shape.position, 0.03, seed);
    const rough = x.slice();
    const constraints = new Constraints(shape.list, shape.inverseMass, x);
    expect([constraints.independentCount, constraints.redundantCount]).toEqual([independent, redundant]);
    expect(constraints.residual(x)).toBeGreaterThan(1e-4);
    constraints.place(x);
    const moved = x.map((value, i) => (value - rough[i]) * shape.masses[Math.floor(i / 3)]);
    expect(maxDifference(total(moved), [0, 0, 0])).toBeLessThan(ROUND_OFF);
    expect(maxDifference(x, rough)).toBeLessThan(0.2);
    rattle(constraints, x, noise(x.length, 1), 0.02, 10);
    expect(violations(shape, x).length).toBeLessThan(ROUND_OFF);
  }
});

test("clusters do not join through immovable points, which stay put", () => {
  const points = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const shape = molecule([Infinity, 1, 1, Infinity], points, [
    [0, 1],
    [0, 2],
    [2, 3],
    [0, 3],
  ]);
  const constraints = shape.create();
  expect(constraints.clusters.map((cluster) => cluster.points)).toEqual([
    [0, 1],
    [0, 2, 3],
  ]);
  expect([constraints.independentCount, constraints.redundantCount, new FreeModes(constraints).count]).toEqual([
    3, 1, 3,
  ]);
  const x = shape.position.slice();
  rattle(constraints, x, noise(12, 1), 0.05, 20);
  expect([...x.slice(0, 3), ...x.slice(9)]).toEqual([0, 0, 0, 0, 0, 1]);
  expect(violations(shape, x).length).toBeLessThan(ROUND_OFF);
});

test("a ring of 3,000 bonds is ranked and placed", () => {
  const points = Array.from({ length: 3000 }, (_, i) => [
    400 * Math.cos((i * Math.PI) / 1500),
    400 * Math.sin((i * Math.PI) / 1500),
    i % 2,
  ]);
  const shape = molecule(
    Array(3000).fill(1),
    points,
    points.map((_, i) => [i, (i + 1) % 3000]),
  );
  const x = shaken(shape.position, 0.01);
  const constraints = new Constraints(shape.list, shape.inverseMass, x);
  constraints.place(x);
  expect(constraints.independentCount).toBe(3000);
  expect(violations(shape, x).length).toBeLessThan(ROUND_OFF);
});

const triangle = (lengths) => allPairs(3).map((points, i) => ({ points, length: lengths[i] }));

test.each([0, 1e-4, 0.05])("three distances on a straight molecule, bent by %f, are refused", (bend) => {
  const x = [0, bend, 0, 1.16, 0, 0, -1.16, 0, 0];
  const error = thrownBy(() => new Constraints(triangle([1.16, 1.16, 2.32]), [1 / 12, 1 / 16, 1 / 16], x));
  expect(error).toBeInstanceOf(ConstraintError);
  expect([error.failure, error.points]).toEqual(["singular", [0, 1, 2]]);
  expect(error.problem.cure).toMatch(/rigid/);
});

test("a flat part of a molecule that also bends is refused", () => {
  const shape = molecule(Array(7).fill(1), [...hexagon(1.4), [2, 1, 0]], [...around(1), ...around(2), [0, 6]]);
  expect(thrownBy(shape.create).failure).toBe("singular");
});

test("constraints that cannot be met are refused with the residual", () => {
  const { list, inverseMass, position } = shapes.methane;
  const stretched = list.with(9, { ...list[9], length: 1.001 * list[9].length });
  const cases = [
    [triangle([1, 1, 3]), [1, 1, 1], shapes.water.position],
    [stretched, inverseMass, position],
    [triangle([1, 1, 1]), [1, 1, 1], new Float64Array(9)],
    [[0, 1].map((value) => ({ points: [0], coefficients: [[1, 0, 0]], value })), [1], [0, 0, 0]],
  ];
  for (const parts of cases) {
    const error = thrownBy(() => new Constraints(...parts));
    expect(error.failure).toBe("impossible");
    expect(error.residual).toBeGreaterThan(1e-5);
  }
  expect(thrownBy(() => new Constraints(list, inverseMass, position.with(0, NaN))).residual).toBeNaN();
});

test("bad input is refused", () => {
  const x = Float64Array.of(0, 0, 0, 1, 0, 0);
  const bond = { points: [0, 1], length: 1 };
  const good = new Constraints([bond], [1, 1], x);
  for (const action of [
    () => new Constraints([{ ...bond, points: [0, 2] }], [1, 1], x),
    () => new Constraints([{ ...bond, points: [1, 1] }], [1, 1], x),
    () => new Constraints([{ ...bond, length: 0 }], [1, 1], x),
    () => new Constraints([{ points: [0], coefficients: [[0, 0, 0]], value: 0 }], [1, 1], x),
    () => new Constraints([bond], [1, Infinity], x),
    () => new Constraints([bond], [1, 1, 1], x),
    () => new Constraints([bond], [1, 1], x, { solver: "lincs" }),
    () => new Constraints([bond], [1, 1], x, { tolerance: 0 }),
    () => good.constrainPositions(x, x, x, 0),
    () => good.projectMomenta(x, new Float64Array(3)),
  ])
    expect(action).toThrow(InputError);
});

test.each(Object.keys(shapes))("the free modes of %s are orthonormal and span the tangent space", (name) => {
  const bare = shapes[name];
  const shape = molecule(
    [...bare.masses, 7],
    [[...bare.position], [3, 3, 3]],
    bare.list.map(({ points }) => points),
  );
  const constraints = shape.create();
  const free = new FreeModes(constraints);
  expect(free.count).toBe(shape.position.length - constraints.independentCount);
  expect([...free.owner.slice(-4)]).toEqual([0, ...Array(3).fill(bare.masses.length)]);
  const { x, p } = start(shape, constraints);
  free.align(x);
  const modes = new Float64Array(free.count);
  free.read(modes, p);
  const twiceKinetic = p.reduce((sum, value, i) => sum + value ** 2 * shape.inverseMass[Math.floor(i / 3)], 0);
  expect(Math.hypot(...modes) ** 2 / twiceKinetic).toBeCloseTo(1, 12);

  // Writing swaps the tangent part for p, and keeps the rest.
  const other = noise(x.length, 1, 5);
  const tangent = other.slice();
  constraints.projectMomenta(x, tangent);
  const expected = other.map((value, i) => value - tangent[i] + p[i]);
  free.write(other, modes);
  expect(maxDifference(other, expected)).toBeLessThan(ROUND_OFF);
});

test("unequal frictions keep a linked pair at kT only if its constrained mode enters thermal", () => {
  const x = new Float64Array(6);
  const linked = {
    points: [0, 1],
    coefficients: [
      [1, 0, 0],
      [-1, 0, 0],
    ],
    value: 0,
  };
  const free = new FreeModes(new Constraints([linked], [1, 1], x));
  free.align(x);
  const [p, modes] = [Float64Array.of(Math.SQRT1_2, 0, 0, Math.SQRT1_2, 0, 0), new Float64Array(free.count)];
  const kept = [1, 1, 1, 10, 10, 10].map((friction) => Math.exp(-0.1 * friction));
  // The step is linear, so the variance that it gives is the sum of squares of its answers to each unit input.
  const answer = (momentum, draw, kick) => {
    free.read(modes, momentum);
    free.write(draw, modes);
    free.read(
      modes,
      draw.map((value, i) => kept[i] * value + Math.sqrt(1 - kept[i] ** 2) * kick[i]),
    );
    return Math.hypot(...modes) ** 2;
  };
  const unit = (i?) => x.map((_, k) => +(k === i));
  const memory = answer(p, unit(), unit());
  const fromNoise = answer(x, unit(), unit(0)) + answer(x, unit(), unit(3));
  const fromDraw = answer(x, unit(0), unit()) + answer(x, unit(3), unit());
  expect(fromNoise / (1 - memory)).toBeCloseTo(0.88, 2);
  expect((fromNoise + fromDraw) / (1 - memory)).toBeCloseTo(1, 14);
});
