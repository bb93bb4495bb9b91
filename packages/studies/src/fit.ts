import type { Estimate } from "@rb/analysis";

export interface Point {
  readonly x: number;
  readonly y: number;
  /** The standard error of y. */
  readonly error: number;
}

/** The line through points with errors, by weighted least squares. With fewer than two it is unknown. */
export function fitLine(points: readonly Point[]): { intercept: Estimate; slope: Estimate } {
  const sum = (of: (point: Point) => number): number => points.reduce((total, p) => total + of(p) / p.error ** 2, 0);
  const weight = sum(() => 1);
  const [xMean, yMean] = [sum(({ x }) => x) / weight, sum(({ y }) => y) / weight];
  const spread = sum(({ x }) => (x - xMean) ** 2);
  const slope = sum(({ x, y }) => (x - xMean) * (y - yMean)) / spread;
  if (points.length < 2 || !Number.isFinite(slope)) {
    return { intercept: { value: null, error: null }, slope: { value: null, error: null } };
  }
  return {
    intercept: { value: yMean - slope * xMean, error: Math.sqrt(1 / weight + xMean ** 2 / spread) },
    slope: { value: slope, error: Math.sqrt(1 / spread) },
  };
}
