import { createBox, mdUnits, minimumImage } from "@rb/core";
import { quaternionFromRotationVector, Random, subtract } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";
import { systemFromLabels } from "../src/index.js";
import { analyseFrames, ATOM, DIMER, frame, list, systemOf } from "./samples.js";

const TILTED = [
  [9, 0, 0],
  [4, 8, 0],
  [-3, 3.5, 10],
];

test.each([
  [1, undefined],
  [3.3, undefined],
  [2, "dimer.B"],
  [3.3, "all"],
])("cell lists count what a double loop counts, in a tilted box, to %d with %s", (range, partners) => {
  const random = new Random("points");
  const points = list(800, () => list(3, () => 40 * random.uniform() - 20));
  const box = createBox(TILTED);
  const counts = new Array(10).fill(0);
  for (let i = 0; i < 800; i += 2) {
    for (let j = partners === "dimer.B" ? 1 : 0; j < 800; j += partners === "all" ? 1 : 2) {
      const distance = Math.hypot(...minimumImage(box, subtract(points[i], points[j])));
      for (let bin = Math.floor((10 * distance) / range); i >> 1 !== j >> 1 && bin < 10; bin++) counts[bin] += 1 / 400;
    }
  }
  const options = { select: "dimer.A", with: partners, range, bins: 10 };
  const { table } = analyseFrames("rdf", options, { system: systemOf(DIMER, 400) }, [frame(0, points, TILTED)]);
  expect(maxDifference(table[2].values, counts)).toBeLessThan(1e-9);
});

test("an ideal gas of only six molecules has g = 1, within its errors", () => {
  const random = new Random("gas");
  const frames = list(3000, (time) =>
    frame(
      time,
      list(6, () => list(3, () => 5 * random.uniform())),
      5,
    ),
  );
  const [, { values, errors }] = analyseFrames("rdf", { bins: 8 }, { system: systemOf(ATOM, 6) }, frames).table;
  expect(Math.max(...values.map((g, k) => Math.abs(g - 1) / errors[k]))).toBeLessThan(3.5);
  expect(errors.at(-1)).toBeLessThan(0.02);
  expect(() => analyseFrames("rdf", { range: 2.6 }, { system: systemOf(ATOM, 6) }, frames)).toThrow(/over half/);
});

test("a slab across the boundary is put in the middle, at its density", () => {
  const points = list(100, (k) => [0, 0, -1 + (k + 0.5) / 50]);
  const context = { units: mdUnits, system: systemOf(ATOM, 100) };
  const { table } = analyseFrames("density-profile", { bins: 10, recentre: true }, context, [frame(0, points)]);
  expect(maxDifference(table[1].values, [0, 0, 0, 0, 0.5, 0.5, 0, 0, 0, 0])).toBeLessThan(1e-12);
  expect(table[2].values[4]).toBeCloseTo((0.5 * 1.66053907e-27) / 1e-27, 7);
});

test("axes on a cone have the nematic order P2(cos θ), from sites and from orientations", () => {
  const around = list(12, (k) => [Math.cos((k * Math.PI) / 6), Math.sin((k * Math.PI) / 6)]);
  const exact = 1.5 * Math.cos(0.5) ** 2 - 0.5;
  const rods = around.map(([x, y]) => [
    [0, 0, 0],
    [Math.cos(0.5), Math.sin(0.5) * x, Math.sin(0.5) * y],
  ]);
  expect(
    analyseFrames("nematic", {}, { system: systemOf(DIMER, 12) }, [frame(0, rods)]).quantities[0].value,
  ).toBeCloseTo(exact, 12);
  const orientations = Float64Array.from(
    around.flatMap(([x, y]) => quaternionFromRotationVector([0.5 * x, 0.5 * y, 0])),
  );
  const frames = [
    frame(
      0,
      list(12, () => [0, 0, 0]),
      10,
      { orientations },
    ),
  ];
  expect(analyseFrames("nematic", {}, { system: systemOf(ATOM, 12) }, frames).quantities[0].value).toBeCloseTo(
    exact,
    12,
  );
});

test("slanted layers of Gaussian thickness have the smectic order exp(−k²σ²/2), and no layers have the noise", () => {
  const [box, random, count] = [createBox(TILTED), new Random("layers"), 4000];
  const at = (s) => [0, 1, 2].map((axis) => s.reduce((sum, part, edge) => sum + part * TILTED[edge][axis], 0));
  // The planes on which s₀ − s₁ + 3 s₂ is whole, blurred by so many spacings.
  const orderOf = (blur, options = { spacing: 3 }, more = {}) => {
    const points = list(count, (k) => {
      const [a, b] = [random.uniform(), random.uniform()];
      return at([a, b, (k + b - a + blur * random.normal()) / 3]);
    });
    return analyseFrames("smectic", options, { system: systemOf(ATOM, count) }, [
      frame(0, points, 1, { box, ...more }),
    ]);
  };
  const labels = { names: [], shapes: Float64Array.of(0.5, 0.5, 1.5) };
  expect(orderOf(0, {}, { labels }).quantities[0].value).toBeCloseTo(1, 12);
  // The mean of so many cosines has an error under 0.01.
  expect(Math.abs(orderOf(0.15).quantities[0].value - Math.exp(-((2 * Math.PI * 0.15) ** 2) / 2))).toBeLessThan(0.03);
  const { quantities, notes } = orderOf(5);
  expect(Math.abs(quantities[0].value / Number(/about ([\d.]+)/.exec(notes[1])[1]) - 1)).toBeLessThan(0.3);
  expect(() => orderOf(0, {})).toThrow("no ellipsoids");
  expect(() => orderOf(0, { spacing: 30 })).toThrow("No wave");
  expect(() => orderOf(0, { spacing: 1e-3 })).toThrow("a million");
});

test.each([
  [62, 1],
  [-62, 0],
  [177, 2],
])("a torsion of %d degrees lands in its bin", (degrees, well) => {
  const angle = (degrees * Math.PI) / 180;
  // Seen along +z, a turn from x towards y is clockwise, which is positive.
  const chain = [
    [1, 0, 9],
    [0, 0, 9.5],
    [0, 0, 0.5],
    [Math.cos(angle), Math.sin(angle), 1],
  ];
  const { system } = systemFromLabels({ names: ["a", "b", "c", "d"], residueIndex: new Int32Array(4) }, mdUnits);
  const { table, quantities } = analyseFrames("torsions", { sites: "a,b,2,d" }, { system }, [frame(0, chain)]);
  expect(table[1].values[Math.floor((degrees + 180) / 5)]).toBe(1 / 5);
  expect(quantities[well].value).toBe(1);
  expect(() => analyseFrames("rdf", {}, { system }, [])).toThrow(/masses .* are not known/);
});

test("molecules whose atoms are scattered through a file are gathered", () => {
  const labels = { names: ["O", "O", "H", "H"], residueIndex: Int32Array.of(0, 1, 0, 1) };
  const { system, order } = systemFromLabels(labels, mdUnits);
  expect([[...order], system.moleculeTypes.length]).toEqual([[0, 2, 1, 3], 1]);
});
