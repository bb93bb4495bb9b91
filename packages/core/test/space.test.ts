import {
  CellList,
  cellVectors,
  createBox,
  createPlanarBox,
  DisjointSets,
  minimumImage,
  toMinimumImage,
  type Box,
} from "@rb/core";
import { add, dot, norm, Random, scale, subtract, type Vec3 } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";

const random = new Random(1, "space");
const between = (low: number, high: number): number => low + (high - low) * random.uniform();
const point = (size: number, box?: Box | null): Vec3 => [
  between(-size, size),
  between(-size, size),
  box?.dimensions === 2 ? 0 : between(-size, size),
];
/** Tilted every way, and every fourth in two dimensions. */
const BOXES = Array.from({ length: 12 }, (_, k) => {
  const rows = [0, 1, 2].map((a) => [0, 1, 2].map((b) => (a === b ? between(2, 6) : between(-0.9, 0.9))));
  return k % 4 === 0 ? createPlanarBox(rows.map((row) => row.slice(0, 2))) : createBox(rows);
});

/** Of all images within two cells. */
function nearestByBruteForce(box: Box, separation: Vec3): Vec3 {
  return cellVectors(box)
    .reduce((all, edge) => [-2, -1, 0, 1, 2].flatMap((n) => all.map((r) => add(r, scale(edge, n)))), [separation])
    .reduce((a, b) => (norm(b) < norm(a) ? b : a));
}

test("a box knows its volume, its widths and its dual vectors", () => {
  const edges = (last: number[]) => [[2, 0, 0], [3, 4, 0], last];
  const { volume, widths } = createBox(edges([0, 0, 5]));
  expect(maxDifference([volume, ...widths], [40, 1.6, 4, 5])).toBeLessThan(1e-15);
  expect(createPlanarBox([2, 3])).toMatchObject({ volume: 6, widths: [2, 3, Infinity] });
  for (const { vectors, reciprocal } of BOXES) {
    const products = vectors.flatMap((vector) => reciprocal.map((dual) => dot(vector, dual)));
    expect(maxDifference(products, [1, 0, 0, 0, 1, 0, 0, 0, 1])).toBeLessThan(1e-15);
  }
  for (const shape of [edges([1, 1, 0]), 0, NaN, [1, 2]]) expect(() => createBox(shape)).toThrow("no volume");
});

test("the minimum image is the nearest one, where that is under half a width away", () => {
  let tried = 0;
  for (const box of BOXES) {
    for (let trial = 0; trial < 50; trial++) {
      const nearest = nearestByBruteForce(box, point(2, box));
      if (norm(nearest) >= Math.min(...box.widths) / 2) continue;
      const far = cellVectors(box).reduce((r, edge) => add(r, scale(edge, Math.round(between(-99, 99)))), nearest);
      const flat = Float64Array.of(7, ...far, 7);
      toMinimumImage(flat, 1, box);
      expect(maxDifference(minimumImage(box, far), nearest)).toBeLessThan(1e-12);
      expect([...flat]).toEqual([7, ...minimumImage(box, far), 7]);
      tried++;
    }
  }
  expect(tried).toBeGreaterThan(100);
  expect(minimumImage(null, [9, 8, 7])).toEqual([9, 8, 7]);
});

test.each([1, 0.3])("a cell list finds each point within %d of its reach, once", (share) => {
  for (const box of [null, ...BOXES]) {
    // From many cells along an edge down to one.
    const reach = between(0.15, 0.8) * Math.min(...(box?.widths ?? [5]));
    const points = Array.from({ length: 120 }, () => point(box ? 9 : 3, box));
    const cells = new CellList(reach, box);
    const missed = points.flatMap((here, i) => {
      const near = cells.near(here, share);
      cells.add(i, here);
      expect(new Set(near).size).toBe(near.length);
      const isNear = (there: Vec3): boolean => norm(minimumImage(box, subtract(there, here))) < share * reach;
      return points.slice(0, i).filter((there, j) => isNear(there) && !near.includes(j));
    });
    expect(missed).toEqual([]);
  }
});

test("a cell list leaves out distant points, and is not put out by absurd ones", () => {
  const cells = new CellList(1);
  for (let k = 0; k < 100; k++) cells.add(k, [k + 0.5, 0, 0]);
  expect(cells.near([50.5, 0, 0])).toEqual([49, 50, 51]);
  expect(cells.near([50.5, 0, 0], 0.25)).toEqual([50]);
  for (const x of [1e300, NaN]) expect(cells.near([x, x, x]).length).toBeLessThan(4);
});

test("disjoint sets agree with relabelling", () => {
  const sets = new DisjointSets(60);
  let labels = Array.from({ length: 60 }, (_, k) => k);
  for (let link = 0; link < 80; link++) {
    const [a, b] = [0, 1].map(() => Math.floor(between(0, 60)));
    expect(sets.join(a, b)).toBe(labels[a] !== labels[b]);
    labels = labels.map((label, _, old) => (label === old[a] ? old[b] : label));
    expect(labels.map((_, k) => sets.root(k))).toEqual(labels);
  }
});
