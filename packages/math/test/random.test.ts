import { expect, test } from "vitest";
import { Random } from "@rb/math";
import { philox } from "../src/philox.js";
import { zigguratEdges } from "../src/ziggurat.js";

const words = (hex) => Int32Array.from(hex.split(" "), (word) => parseInt(word, 16));

// The known answers published with Random123.
test.each([
  ["0 0 0 0", "0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"],
  ["ffffffff ffffffff ffffffff ffffffff", "ffffffff ffffffff", "408f276d 41c83b0e a20bc7c6 6d5451fd"],
  ["243f6a88 85a308d3 13198a2e 03707344", "a4093822 299f31d0", "d16cfe09 94fdcceb 5001e420 24126ea1"],
])("Philox4x32-10 of %s", (counter, key, expected) => {
  const block = words(counter);
  philox(block, words(key));
  expect(block).toEqual(words(expected));
});

/** The normal density's integral, by Simpson's rule. */
function normalMass(from, to, pieces = 200) {
  const density = (x) => Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
  const h = (to - from) / pieces;
  const starts = Array.from({ length: pieces }, (_, i) => from + i * h);
  return starts.reduce((sum, x) => sum + (h / 6) * (density(x) + 4 * density(x + h / 2) + density(x + h)), 0);
}

/** Pearson's χ² less its mean, in standard deviations. */
function chiSquaredScore(counts, chances) {
  const total = counts.reduce((a, b) => a + b);
  const chi = counts.reduce((sum, count, i) => sum + (count - total * chances[i]) ** 2 / (total * chances[i]), 0);
  return (chi - (counts.length - 1)) / Math.sqrt(2 * (counts.length - 1));
}

test("uniform numbers fill (0, 1) evenly, also in pairs", () => {
  const random = new Random("uniform");
  const counts = Array(256).fill(0);
  for (let i = 0; i < 200_000; i++)
    counts[16 * Math.floor(16 * random.uniform()) + Math.floor(16 * random.uniform())]++;
  expect(Math.abs(chiSquaredScore(counts, Array(256).fill(1 / 256)))).toBeLessThan(4);
});

test("the ziggurat's layers have equal areas, the tail's and the top one included", () => {
  const edges = zigguratEdges();
  const height = (layer) => Math.exp(-0.5 * edges[layer] ** 2);
  const area = edges[1] * height(1) + Math.sqrt(2 * Math.PI) * normalMass(edges[1], 10, 5000);
  expect((edges[0] * height(1)) / area).toBeCloseTo(1, 11);
  for (let layer = 1; layer < 256; layer++) {
    expect((edges[layer] * (height(layer + 1) - height(layer))) / area).toBeCloseTo(1, 10);
  }
});

test("normal numbers, six to a place, have the right distribution out into the tails", () => {
  const random = new Random("normal");
  // Bins of 0.1 up to ±4.2, and one for each remainder.
  const edges = [-10, ...Array.from({ length: 85 }, (_, i) => (i - 42) / 10), 10];
  const counts = Array(86).fill(0);
  const total = 6_000_000;
  let squares = 0;
  for (let i = 0; i < total; i++) {
    if (i % 6 === 0) random.seek(7, i / 6);
    const x = random.normal();
    counts[Math.max(0, Math.min(85, Math.floor(10 * x) + 43))]++;
    squares += x * x;
  }
  const chances = counts.map((_, i) => normalMass(edges[i], edges[i + 1]));
  expect(Math.abs(chiSquaredScore(counts, chances))).toBeLessThan(4);
  expect(Math.abs(squares / total - 1)).toBeLessThan(4 * Math.sqrt(2 / total));
});

function drawsAt(random, step, index, count = 1) {
  random.seek(step, index);
  return Array.from({ length: count }, () => random.normal());
}

test("draws depend on the key and the place, not on what came before", () => {
  const used = new Random(1, "bath");
  drawsAt(used, 3, 4, 5);
  expect(drawsAt(used, 9, 2, 20)).toEqual(drawsAt(new Random(1, "bath"), 9, 2, 20));
});

test.each([
  ["seeds", [1], [2], 0, 0],
  ["ways to cut a key", [1, 23], [12, 3], 0, 0],
  ["orders of a key", [1, 2], [2, 1], 0, 0],
  ["purposes", [1, "a"], [1, "b"], 0, 0],
  ["steps", [1], [1], 1, 0],
  ["steps 2^32 apart", [1], [1], 2 ** 32, 0],
  ["indices", [1], [1], 0, 1],
])("different %s are uncorrelated", (_, keyA, keyB, steps, indices) => {
  const [a, b] = [new Random(...keyA), new Random(...keyB)];
  const count = 20_000;
  let [products, squares] = [0, 0];
  for (let i = 0; i < count; i++) {
    const product = drawsAt(a, 5, 2 * i)[0] * drawsAt(b, 5 + steps, 2 * i + indices)[0];
    products += product;
    squares += product ** 2;
  }
  // Four standard errors: xy has variance 1, and x²y² has variance 8.
  expect(Math.abs(products / count)).toBeLessThan(4 / Math.sqrt(count));
  expect(Math.abs(squares / count - 1)).toBeLessThan(4 * Math.sqrt(8 / count));
});
