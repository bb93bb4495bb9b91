import { createBox, createPlanarBox } from "@rb/core";
import { add, norm, Random, scale, subtract, vectorAt } from "@rb/math";
import { expect, test } from "vitest";
import { VerletList } from "../src/index.js";
import { SKEWED } from "./ewald-setups.js";

const COUNT = 60;
const sameTriple = (i, j) => Math.floor(i / 3) === Math.floor(j / 3);

/** Tries the images one by one. */
function pairsWithin(cutoff, positions, box) {
  const range = (k) => (k < box?.dimensions ? [-2, -1, 0, 1, 2] : [0]);
  const shifts = range(0).flatMap((a) =>
    range(1).flatMap((b) =>
      range(2).map((c) => [a, b, c].map((n, k) => scale(box?.vectors[k] ?? [0, 0, 0], n)).reduce(add)),
    ),
  );
  const pairs = [];
  for (let i = 0; i < COUNT; i++) {
    for (let j = 0; j < i; j++) {
      const raw = subtract(vectorAt(positions, i), vectorAt(positions, j));
      const shift = shifts.find((each) => norm(add(raw, each)) < cutoff);
      if (shift && !sameTriple(i, j)) pairs.push([i, j, ...add(raw, shift).map((x) => x.toFixed(9))].join());
    }
  }
  return pairs;
}

test.each([
  ["a skewed box", 0.5, createBox(SKEWED)],
  ["a box that leaves little skin", 0.97 * (createBox(SKEWED).widths[0] / 2), createBox(SKEWED)],
  ["a plane", 0.5, createPlanarBox([2.5, 3])],
  ["open space", 0.6, null],
])("the list has just the pairs in reach, in their order, as points wander in %s", (_, cutoff, box) => {
  const random = new Random("wandering");
  const isFree = (k) => k % 3 < (box?.dimensions ?? 3);
  const positions = Float64Array.from({ length: 3 * COUNT }, (_, k) => isFree(k) * (2.5 * random.uniform() - 0.5));
  const list = new VerletList(cutoff, sameTriple);
  for (let step = 0; step < 8; step++) {
    const found = [];
    list.forEachPair(positions, box, (i, j, separation, squared) => {
      expect(squared).toBeCloseTo(norm(separation) ** 2, 12);
      found.push([i, j, ...separation.map((x) => x.toFixed(9))].join());
    });
    expect(found.length).toBeGreaterThan(30);
    expect(found).toEqual(pairsWithin(cutoff, positions, box));
    // Most steps stay within the skin.
    positions.forEach((x, k) => (positions[k] = x + isFree(k) * (step === 4 ? 0.1 : 0.007) * random.normal()));
  }
});

test("the list follows a box that shrinks, until it is too small", () => {
  const list = new VerletList(1);
  const distances = (edge, x = 2.5) => {
    const found = [];
    list.forEachPair([0, 0, 0, x, 0, 0], createBox(edge), (i, j, _, squared) => found.push(Math.sqrt(squared)));
    return found;
  };
  expect([distances(5), distances(3)]).toEqual([[], [0.5]]);
  expect(() => distances(1.9)).toThrow(/at most 0.95/);
  expect(() => distances(3, NaN)).toThrow(/not all finite/);
});
