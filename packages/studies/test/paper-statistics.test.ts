import { mean, Random } from "@rb/math";
import { expect, test } from "vitest";
import { driftOf, jackknife, powerLaw } from "../src/reproduce/systems/statistics.js";

const REPEATS = 400;
const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

/** The claimed error over the true one. From 400 repeats it is known to 4%, so 0.15 is about four of those. */
function calibration(measure) {
  const results = Array.from({ length: REPEATS }, (_, seed) => measure(new Random("calibration", seed)));
  return rms(results.map(({ error }) => error)) / rms(results.map(({ ours }) => ours));
}

test("the jackknife's error is that of a correlated series", () => {
  const ratio = calibration((random) =>
    jackknife(Array.from({ length: 40 }, () => Array(5).fill(random.normal())).flat(), mean),
  );
  expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
});

test("the error of a drift is that of a random walk", () => {
  const ratio = calibration((random) => {
    let total = 0;
    return driftOf(
      Array.from({ length: 160 }, (_, time) => ({ time, values: { total: (total += random.normal()) } })),
      "total",
    );
  });
  expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
});

test("a power law gives its exponent, and where it reaches a level", () => {
  const x = [1, 2, 4];
  const law = powerLaw(
    x,
    x.map((at) => ({ ours: 32 / at ** 2, error: 3.2 / at ** 2 })),
  );
  expect(law.exponent.ours).toBeCloseTo(-2, 12);
  // At the middle of three points with errors of 10%, the level is known to 10%/√3, and x to half of that.
  expect(law.reaches(8).ours).toBeCloseTo(2, 12);
  expect(law.reaches(8).error).toBeCloseTo(0.1 / Math.sqrt(3), 12);
});
