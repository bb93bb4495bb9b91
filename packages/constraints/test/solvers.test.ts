import { maxDifference } from "#testing";
import { ConstraintError, Constraints } from "@rb/constraints";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  allPairs,
  angularMomentum,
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

const SOLVERS = ["auto", "shake", "matrix-shake"];
// Solvers stop at 1e-14 and the molecules are of unit size. Conditioning and some hundred steps add up to 1e4 of that.
const ONE_CALL = 1e-12;
const A_RUN = 1e-10;

test("the default picks a solver for each cluster", () => {
  const zigzag = Array.from({ length: 100 }, (_, i) => [i, i % 2, 0]);
  const chain = molecule(
    Array(100).fill(1),
    zigzag,
    zigzag.slice(1).map((_, i) => [i, i + 1]),
  );
  // Each point is tied to the one before and to a distant one, so that elimination would fill the matrix.
  const ties = Array.from({ length: 398 }, (_, k) =>
    [k + 1, Math.floor(((k * 0.618) % 1) * (k + 1))].map((i) => [i, k + 2]),
  );
  const network = molecule(Array(400).fill(1), [[...noise(1200, 1)]], ties.flat());
  const uneven = molecule([1, 16, 2], [[...shapes.water.position]], allPairs(3));
  const picked = [shapes.dumbbell, shapes.water, uneven, shapes.methane, chain, network].map(
    (shape) => shape.create().clusters[0].solver,
  );
  expect(picked).toEqual(["bond", "settle", "matrix-shake", "matrix-shake", "matrix-shake", "shake"]);
  expect(() => uneven.create({ solver: "settle" })).toThrow(/SETTLE cannot hold/);
});

describe.each(SOLVERS)("%s", (solver) => {
  test("a free bond on an anchor turns by asin(v dt / L) a step", () => {
    const constraints = new Constraints([{ points: [0, 1], length: 2 }], [0, 0.5], [0, 0, 0, 2, 0, 0], { solver });
    const [x, p] = [Float64Array.of(0, 0, 0, 2, 0, 0), Float64Array.of(0, 0, 0, 0, 6, 0)];
    rattle(constraints, x, p, 0.1, 10, () => new Float64Array(6));
    const [c, s] = [Math.cos(10 * Math.asin(0.15)), Math.sin(10 * Math.asin(0.15))];
    expect(maxDifference([x, p], [0, 0, 0, 2 * c, 2 * s, 0, 0, 0, 0, -6 * s, 6 * c, 0])).toBeLessThan(ONE_CALL);
  });

  test("a linear constraint moves each point by its inverse mass", () => {
    const coefficients = [
      [2, 0, 0],
      [-2, 0, 0],
    ];
    const x = Float64Array.of(0, 1, 2, 3, 4, 5);
    const constraints = new Constraints([{ points: [0, 1], coefficients, value: 2 }], [1, 1 / 3], x, { solver });
    const p = new Float64Array(6);
    constraints.constrainPositions(x, x.slice(), p, 0.5);
    expect(maxDifference([x, p], [3, 1, 2, 2, 4, 5, 6, 0, 0, -6, 0, 0])).toBeLessThan(ONE_CALL);
    const v = Float64Array.of(4, 1, 0, 0, 0, 1);
    constraints.projectVelocities(x, v);
    expect(maxDifference(v, [1, 1, 0, 1, 0, 1])).toBeLessThan(ONE_CALL);
  });

  test.each(Object.keys(shapes))("RATTLE on %s holds, keeps angular momentum and runs backwards", (name) => {
    const shape = shapes[name];
    const constraints = shape.create({ solver });
    const { x, p } = start(shape, constraints);
    const [x0, p0] = [x.slice(), p.slice()];
    rattle(constraints, x, p, 0.03, 50);
    expect(maxDifference(x, x0)).toBeGreaterThan(0.3);
    expect(violations(shape, x, p).length).toBeLessThan(ONE_CALL);
    expect(violations(shape, x, p).rate).toBeLessThan(ONE_CALL);
    expect(maxDifference(angularMomentum(x, p), angularMomentum(x0, p0))).toBeLessThan(A_RUN);
    rattle(constraints, x, p, -0.03, 50);
    expect(maxDifference([x, p], [x0, p0])).toBeLessThan(A_RUN);
  });

  test.each(["dumbbell", "water", "methane"])("%s converges a million lengths from the origin", (name) => {
    const reference = shapes[name].position.map((value) => value + 1e6);
    const x = shaken(reference, 0.02);
    shapes[name].create({ solver }).constrainPositions(x, reference);
    // Coordinates there are 1.2e-10 apart.
    expect(violations(shapes[name], x).length).toBeLessThan(3e-10);
  });

  test.each(["dumbbell", "water", "methane"])("%s fails by name on NaN or a huge step, and recovers", (name) => {
    const { position, masses } = shapes[name];
    const constraints = shapes[name].create({ solver });
    for (const bad of [NaN, Infinity, 50]) {
      const error = thrownBy(() => constraints.constrainPositions(position.with(2, bad), position));
      expect(error).toBeInstanceOf(ConstraintError);
      expect(error.points).toEqual(masses.map((_, i) => i));
      expect(error.residual).not.toBeLessThan(0.01);
    }
    expect(() => constraints.projectMomenta(position, position.with(0, NaN))).toThrow(ConstraintError);
    expect(() => constraints.projectMomenta(position.with(0, NaN), position.slice())).toThrow(ConstraintError);
    const [x, fresh] = [shaken(position, 0.02), shaken(position, 0.02)];
    constraints.constrainPositions(x, position);
    shapes[name].create({ solver }).constrainPositions(fresh, position);
    expect(x).toEqual(fresh);
  });
});

function expectSolversToAgree(shape, seed) {
  const results = SOLVERS.map((solver) => {
    const constraints = shape.create({ solver });
    const x = shaken(shape.position, 0.003, seed);
    const p = noise(x.length, 1, seed + 1);
    const before = total(p);
    constraints.constrainPositions(x, shape.position, p, 0.1);
    const perMass = (field) => field.map((value, i) => value * shape.inverseMass[Math.floor(i / 3)]);
    const v = perMass(p);
    constraints.projectMomenta(x, p);
    constraints.projectVelocities(x, v);
    expect(violations(shape, x, p).length).toBeLessThan(ONE_CALL);
    expect(violations(shape, x, p).rate).toBeLessThan(ONE_CALL);
    expect(maxDifference(v, perMass(p))).toBeLessThan(ONE_CALL);
    if (!shape.inverseMass.includes(0)) expect(maxDifference(total(p), before)).toBeLessThan(ONE_CALL);
    return [x, p];
  });
  for (const result of results) expect(maxDifference(result, results[0])).toBeLessThan(A_RUN);
}

const range = (min, max) => fc.integer({ min: 0, max: 1000 }).map((n) => min + ((max - min) * n) / 1000);

test("SETTLE agrees with iteration on any isosceles triangle", () => {
  fc.assert(
    fc.property(range(0.5, 30), range(0.3, 1.2), range(0, 6), fc.nat(1e6), (mass, half, tilt, seed) => {
      const [c, s] = [Math.cos(half), Math.sin(half)];
      const corner = (side) => [side * s, c * Math.cos(tilt), c * Math.sin(tilt)];
      const shape = molecule([mass, 1, 1], [[0, 0, 0], corner(1), corner(-1)], allPairs(3));
      expect(shape.create().clusters[0].solver).toBe("settle");
      expectSolversToAgree(shape, seed);
    }),
  );
});

test("the solvers agree on random forests with rings and anchors", () => {
  const link = fc.record({ mass: range(1, 16), back: fc.integer({ min: 0, max: 2 }), ring: fc.boolean() });
  fc.assert(
    fc.property(fc.array(link, { minLength: 2, maxLength: 12 }), fc.boolean(), fc.nat(1e6), (links, anchor, seed) => {
      // Near a helix, no three neighbours are in line.
      const helix = links.flatMap((_, i) => [Math.cos(2 * i), Math.sin(2 * i), 0.5 * i]);
      const pairs = links.flatMap(({ back, ring }, i) =>
        [back, ring ? 3 : 0].filter((step) => step > 0 && step <= i).map((step) => [i - step, i]),
      );
      fc.pre(pairs.length > 0);
      const masses = links.map(({ mass }, i) => (anchor && i === 0 ? Infinity : mass));
      const shape = molecule(masses, [[...shaken(helix, 0.05, seed)]], pairs);
      expect(shape.create().independentCount).toBe(pairs.length);
      expectSolversToAgree(shape, seed);
    }),
  );
});

test("a long chain that is nearly straight, on which sweeps would not converge, is placed and keeps its bonds", () => {
  const points = Array.from({ length: 2000 }, (_, i) => [i - 1000, 0.01 * Math.sin(i), 0.01 * Math.cos(i * i)]);
  const chain = molecule(
    Array(2000).fill(1),
    points,
    points.slice(1).map((_, i) => [i, i + 1]),
  );
  const constraints = chain.create();
  const { x, p } = start(chain, constraints);
  x.set(shaken(x, 1e-3));
  constraints.place(x);
  constraints.projectMomenta(x, p);
  rattle(constraints, x, p, 1e-5, 3, () => new Float64Array(x.length));
  // A coordinate of 1,000 is rounded to 1e-13.
  expect(Math.max(...Object.values(violations(chain, x, p)))).toBeLessThan(ONE_CALL);
});

test("too few iterations are reported with the residual", () => {
  const { position, create } = shapes.methane;
  const constraints = create({ solver: "shake", maxIterations: 3 });
  const error = thrownBy(() => constraints.constrainPositions(shaken(position, 0.02), position));
  expect(error.failure).toBe("unconverged");
  expect(error.residual).toBeGreaterThan(1e-6);
  expect(error.about("molecule 7").reason).toMatch(/on molecule 7 did not converge \(relative residual \d/);
});
