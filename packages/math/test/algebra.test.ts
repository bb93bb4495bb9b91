import fc from "fast-check";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";
import {
  add,
  bestRotation,
  conjugate,
  cross,
  dot,
  multiplyQuaternions,
  norm,
  normalizeQuaternion,
  principalAxes,
  quaternionAt,
  quaternionFromRotationVector,
  rotate,
  rotationMatrix,
  scale,
  subtract,
  symmetricEigen,
  vectorAt,
} from "@rb/math";

/** Some dozens of roundings of numbers near 1. */
const ROUNDING = 2e-14;
// Small whole numbers bring the ties, zeros and collinear points that smooth ones never do.
const number = fc.oneof(
  fc.integer({ min: -1, max: 1 }),
  fc.integer({ min: -1e6, max: 1e6 }).map((n) => n / 1e6),
);
const vector = fc.tuple(number, number, number);
const rotation = fc
  .tuple(number, number, number, number)
  .filter((q) => Math.hypot(...q) > 0.01)
  .map(normalizeQuaternion);
const holds = (...parts) => fc.assert(fc.property(...parts), { numRuns: 300 });
const expectNear = (a, b) => expect(maxDifference(a, b)).toBeLessThan(ROUNDING);

test("a quarter turn about z takes x to y", () => {
  expectNear(quaternionFromRotationVector([0, 0, Math.PI / 2]), [Math.SQRT1_2, 0, 0, Math.SQRT1_2]);
  expectNear(rotate([Math.SQRT1_2, 0, 0, Math.SQRT1_2], [1, 0, 0]), [0, 1, 0]);
});

test("a product turns by its right factor first, and the conjugate turns back", () => {
  holds(rotation, rotation, vector, (a, b, v) => {
    expectNear(rotate(multiplyQuaternions(a, b), v), rotate(a, rotate(b, v)));
    expectNear(rotate(conjugate(a), rotate(a, v)), v);
  });
});

test("a rotation vector turns as Rodrigues's formula says", () => {
  holds(vector, vector, (turn, v) => {
    const angle = norm(turn);
    const axis = scale(turn, 1 / (angle || 1));
    const along = scale(axis, dot(axis, v));
    const across = add(scale(subtract(v, along), Math.cos(angle)), scale(cross(axis, v), Math.sin(angle)));
    expectNear(rotate(quaternionFromRotationVector(turn), v), add(along, across));
  });
});

test("the matrix of a quaternion in a flat array turns as the quaternion does", () => {
  holds(rotation, rotation, vector, (a, b, v) => {
    const matrix = new Float64Array(9);
    rotationMatrix(matrix, [...a, ...b], 1);
    const turned = [0, 1, 2].map((row) => dot(vectorAt(matrix, row), v));
    expectNear(turned, rotate(quaternionAt([...a, ...b], 1), v));
  });
});

test("the best rotation recovers a rigid turn, of collinear points too", () => {
  holds(rotation, fc.array(vector, { minLength: 1, maxLength: 5 }), (q, from) => {
    const to = from.map((point) => rotate(q, point));
    const best = bestRotation(from, to);
    const misfit = from.reduce((sum, point, i) => sum + norm(subtract(rotate(best, point), to[i])) ** 2, 0);
    expect(misfit).toBeLessThan(ROUNDING);
  });
});

test("no other rotation fits weighted points better", () => {
  const pairs = fc.array(fc.tuple(vector, vector, fc.nat(3)), { minLength: 1, maxLength: 5 });
  holds(pairs, vector, fc.constantFrom(1e-3, 2), (list, turn, size) => {
    const best = bestRotation(...[0, 1, 2].map((part) => list.map((pair) => pair[part])));
    const overlap = (q) => list.reduce((sum, [from, to, weight]) => sum + weight * dot(rotate(q, from), to), 0);
    const other = multiplyQuaternions(best, quaternionFromRotationVector(scale(turn, size)));
    expect(overlap(other)).toBeLessThan(overlap(best) + 10 * ROUNDING);
  });
});

const symmetric = (size) =>
  fc
    .array(number, { minLength: size * size, maxLength: size * size })
    .map((flat) =>
      Array.from({ length: size }, (_, i) =>
        Array.from({ length: size }, (_, j) => flat[size * Math.min(i, j) + Math.max(i, j)]),
      ),
    );

test("eigenvalues ascend, and orthonormal eigenvectors rebuild the matrix, at any scale", () => {
  holds(fc.integer({ min: 1, max: 6 }).chain(symmetric), fc.constantFrom(1, 1e-200, 1e200), (matrix, unit) => {
    const { values, vectors } = symmetricEigen(matrix.map((row) => row.map((entry) => entry * unit)));
    const rebuild = (weight) =>
      matrix.map((row, i) => row.map((_, j) => vectors.reduce((sum, v, k) => sum + weight(k) * v[i] * v[j], 0)));
    const identity = matrix.map((row, i) => row.map((_, j) => Number(i === j)));
    expect(values).toEqual(values.toSorted((a, b) => a - b));
    expectNear([rebuild((k) => values[k] / unit), rebuild(() => 1)], [matrix, identity]);
  });
});

test("a tiny eigenvalue keeps its digits", () => {
  const { values } = symmetricEigen([
    [1, 1e-15],
    [1e-15, 3e-30],
  ]);
  expect(values[0] / 2e-30).toBeCloseTo(1, 14);
});

test("the principal frame's axes are eigenvectors of the tensor", () => {
  holds(symmetric(3), (tensor) => {
    const { moments, orientation } = principalAxes(tensor);
    moments.forEach((moment, l) => {
      const axis = rotate(orientation, [0, 0, 0].with(l, 1));
      const image = tensor.map((row) => dot(row, axis));
      expectNear(image, scale(axis, moment));
    });
  });
});
