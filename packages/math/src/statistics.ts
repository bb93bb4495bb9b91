// For samples that are independent, or made so by blocks. `RunningAverage` of @rb/analysis finds the blocks itself.

/** A value and its standard error. */
export interface ValueWithError {
  readonly value: number;
  readonly error: number;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The root mean square about the mean: the sum is divided by n, not n − 1. */
export function standardDeviation(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
}

/** Of the mean of independent values. */
export function standardError(values: readonly number[]): number {
  return standardDeviation(values) / Math.sqrt(values.length - 1);
}

/** Of a statistic, from its values with each sample or block left out in turn: Efron, Ann. Stat. 7, 1 (1979). */
export function jackknifeError(leftOneOut: readonly number[]): number {
  return standardDeviation(leftOneOut) * Math.sqrt(leftOneOut.length - 1);
}

/** The means of so many consecutive blocks, whose lengths differ by one at most. */
export function blockMeans(series: readonly number[], blocks: number): number[] {
  const edge = (block: number): number => Math.floor((block * series.length) / blocks);
  return Array.from({ length: blocks }, (_, block) => mean(series.slice(edge(block), edge(block + 1))));
}

/**
 * The least-squares line, weighted by the standard errors of y. Without those, the scatter about the line gives its
 * errors. Unless x has two different values, all is NaN.
 */
export function fitLine(
  x: readonly number[],
  y: readonly number[],
  errors?: readonly number[],
): Record<"intercept" | "slope", ValueWithError> {
  const sum = (of: (k: number) => number): number =>
    x.reduce((total, _, k) => total + of(k) / (errors ? errors[k] ** 2 : 1), 0);
  const weight = sum(() => 1);
  const [xMean, yMean] = [sum((k) => x[k]) / weight, sum((k) => y[k]) / weight];
  const spread = x.some((each) => each !== x[0]) ? sum((k) => (x[k] - xMean) ** 2) : NaN;
  const slope = sum((k) => (x[k] - xMean) * (y[k] - yMean)) / spread;
  const variance = errors ? 1 : sum((k) => (y[k] - yMean - slope * (x[k] - xMean)) ** 2) / (x.length - 2);
  return {
    intercept: { value: yMean - slope * xMean, error: Math.sqrt(variance * (1 / weight + xMean ** 2 / spread)) },
    slope: { value: slope, error: Math.sqrt(variance / spread) },
  };
}
