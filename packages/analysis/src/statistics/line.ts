import { fitLine } from "@rb/math";

/** The slope between two values of x, both included, with both axes on a scale. NaN if fewer than two points lie there. */
export function slopeWithin(
  x: readonly number[],
  y: readonly number[],
  [from, to]: readonly number[],
  scale = (value: number): number => value,
): number {
  // Times from single-precision files are off in the seventh digit.
  const inside = (_: number, k: number): boolean => x[k] >= from * (1 - 1e-5) && x[k] <= to * (1 + 1e-5);
  return fitLine(x.filter(inside).map(scale), y.filter(inside).map(scale)).slope.value;
}
