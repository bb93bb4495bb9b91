import { createBox, minimumImage } from "@rb/core";
import { norm, Random, subtract } from "@rb/math";
import { expect, test } from "vitest";
import { nearestLinks } from "../src/fit/nearest-links.js";

test.each([
  null,
  createBox([
    [3, 0, 0],
    [1, 4, 0],
    [0.5, 1, 5],
  ]),
])("the nearest links are nearly Prim's tree", (box) => {
  const random = new Random(2, "points");
  // Three clouds of unlike density.
  const points = Array.from({ length: 240 }, (_, k) =>
    [0, 1, 2].map(() => (k % 3) * (1 + 0.4 * random.normal()) + 0.1 * random.normal()),
  );
  const apart = (a, b) => norm(minimumImage(box, subtract(points[a], points[b])));
  const gaps = new Map(points.map((_, k) => [k, k === 0 ? 0 : Infinity]));
  let shortest = 0;
  while (gaps.size > 0) {
    const [next, gap] = [...gaps].reduce((a, b) => (b[1] < a[1] ? b : a));
    gaps.delete(next);
    shortest += gap;
    for (const [k, known] of gaps) gaps.set(k, Math.min(known, apart(k, next)));
  }
  const links = nearestLinks(points, [[...points.keys()]], [], box);
  expect(links).toHaveLength(points.length - 1);
  expect(new Set(links.flat()).size).toBe(points.length);
  expect(links.reduce((sum, [a, b]) => sum + apart(a, b), 0) / shortest).toBeLessThan(1.02);
});

/** How often `run` reads a point of a rod, whose halves lie far apart. */
function readings(count, run) {
  let reads = 0;
  const points = Array.from({ length: count }, (_, k) => {
    const point = [0.1 * (k % 4), 0.1 * (Math.floor(k / 4) % 4), 0.1 * Math.floor(k / 16) + (2 * k < count ? 0 : 50)];
    return new Proxy(point, { get: (target, key) => (reads++, target[key]) });
  });
  run(points);
  return reads;
}

test("joining ten times the points takes about ten times the work", () => {
  const join = (points) => nearestLinks(points, [[...points.keys()]], [], null);
  expect(readings(3000, join) / readings(300, join)).toBeLessThan(15);
});
