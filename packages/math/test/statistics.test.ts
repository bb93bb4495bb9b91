import { blockMeans, fitLine, jackknifeError, mean, standardDeviation, standardError } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";

const VALUES = [2, 4, 4, 4, 5, 5, 7, 9];

test("the jackknife's error of a mean is its standard error", () => {
  expect([mean(VALUES), standardDeviation(VALUES)]).toEqual([5, 2]);
  expect(standardError(VALUES)).toBeCloseTo(Math.sqrt(32 / 7 / 8), 14);
  expect(jackknifeError(VALUES.map((_, k) => mean(VALUES.toSpliced(k, 1))))).toBeCloseTo(standardError(VALUES), 14);
});

test("blocks leave no sample out", () => {
  expect(blockMeans(VALUES, 3)).toEqual([3, 13 / 3, 7]);
});

test("a line has the textbook errors, from those of its points or from their scatter", () => {
  const numbers = ({ intercept, slope }) => [intercept.value, slope.value, intercept.error ** 2, slope.error ** 2];
  const x = [0, 1, 2];
  expect(maxDifference(numbers(fitLine(x, [3, 1, -1], [2, 2, 2])), [3, -2, (4 * 5) / 6, 4 / 2])).toBeLessThan(1e-14);
  // The residuals 1, −2 and 1 have one degree of freedom.
  expect(maxDifference(numbers(fitLine(x, [4, -1, 0])), [3, -2, (6 * 5) / 6, 6 / 2])).toBeLessThan(1e-14);
  expect(fitLine(x, [3, 1, 100], [1, 1, 1e9]).slope.value).toBeCloseTo(-2, 12);
  expect(numbers(fitLine([0.1, 0.1, 0.1], [1, 2, 4]))).toEqual([NaN, NaN, NaN, NaN]);
});
