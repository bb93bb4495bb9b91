import type { Chart } from "@rb/analysis";
import { blockMeans, fitLine, jackknifeError, mean, standardDeviation, standardError } from "@rb/math";
import type { Sample } from "@rb/simulation";

/** A result with its standard error, as a finding takes it. */
export interface Measurement {
  readonly ours: number;
  readonly error: number;
}

const BLOCKS = 8;
/** A random walk's fitted slope has the variance 6/5 D/t, and the rises between eight blocks show only 104/147 D/t. */
const WALK_FACTOR = Math.sqrt(6 / 5 / (104 / 147));

/** The mean of independent values. */
export function meanOf(values: readonly number[]): Measurement {
  return { ours: mean(values), error: standardError(values) };
}

/** Any statistic of a correlated series. Its error is the jackknife's, from leaving out each of eight blocks. */
export function jackknife<Item>(series: readonly Item[], statistic: (part: readonly Item[]) => number): Measurement {
  const without = Array.from({ length: BLOCKS }, (_, block) =>
    statistic(series.filter((_, k) => Math.floor((k * BLOCKS) / series.length) !== block)),
  );
  return { ours: statistic(series), error: jackknifeError(without) };
}

export function scaled({ ours, error }: Measurement, factor: number): Measurement {
  return { ours: ours * factor, error: error * Math.abs(factor) };
}

export function quotient(a: Measurement, b: Measurement): Measurement {
  const ours = a.ours / b.ours;
  return { ours, error: Math.hypot(a.error, ours * b.error) / Math.abs(b.ours) };
}

export function difference(a: Measurement, b: Measurement): Measurement {
  return { ours: a.ours - b.ours, error: Math.hypot(a.error, b.error) };
}

export function column(rows: readonly Sample[], name: string): number[] {
  return rows.map(({ values }) => values[name]);
}

function slopeOf(rows: readonly Sample[], name: string): number {
  return fitLine(
    rows.map(({ time }) => time),
    column(rows, name),
  ).slope.value;
}

/** The standard deviation of a column about its least-squares line. */
export function scatterOf(rows: readonly Sample[], name: string): number {
  const slope = slopeOf(rows, name);
  return standardDeviation(rows.map(({ time, values }) => values[name] - slope * time));
}

/** The slope of a column against time. Its error comes from the rises between blocks, which allows for a random walk. */
export function driftOf(rows: readonly Sample[], name: string): Measurement {
  const means = blockMeans(column(rows, name), BLOCKS);
  const interval = (rows[rows.length - 1].time - rows[0].time) / BLOCKS;
  const rises = means.slice(1).map((value, block) => (value - means[block]) / interval);
  return { ours: slopeOf(rows, name), error: WALK_FACTOR * standardError(rises) };
}

export function lineThrough(
  x: readonly number[],
  y: readonly Measurement[],
): Record<"intercept" | "slope", Measurement> {
  const { intercept, slope } = fitLine(
    x,
    y.map(({ ours }) => ours),
    y.map(({ error }) => error),
  );
  return {
    intercept: { ours: intercept.value, error: intercept.error },
    slope: { ours: slope.value, error: slope.error },
  };
}

/** The exponent of the power law through measurements, and the x at which that law reaches a level. */
export function powerLaw(
  x: readonly number[],
  y: readonly Measurement[],
): { exponent: Measurement; reaches(level: number): Measurement } {
  const logarithms = y.map(({ ours, error }) => ({ ours: Math.log(Math.abs(ours)), error: Math.abs(error / ours) }));
  const fitFrom = (level: number) =>
    lineThrough(
      x.map((at) => Math.log(at / level)),
      logarithms,
    );
  const { intercept, slope } = fitFrom(1);
  return {
    exponent: slope,
    reaches(level) {
      const ours = Math.exp((Math.log(level) - intercept.ours) / slope.ours);
      return { ours, error: (ours * fitFrom(ours).intercept.error) / Math.abs(slope.ours) };
    },
  };
}

export function lineOf(name: string, x: readonly number[], y: readonly Measurement[]): Chart["lines"][number] {
  return { name, x, y: y.map(({ ours }) => ours), errors: y.map(({ error }) => error) };
}

/** A column's change against time, thinned so that the plot stays small. */
export function historyOf(name: string, rows: readonly Sample[], of: string, unit = 1): Chart["lines"][number] {
  const kept = rows.filter((_, k) => k % Math.ceil(rows.length / 100) === 0);
  return {
    name,
    x: kept.map(({ time }) => time - rows[0].time),
    y: kept.map(({ values }) => (values[of] - rows[0].values[of]) / unit),
  };
}

export function logChart(x: string, y: string, lines: Chart["lines"]): Chart {
  return { x: { label: x, log: true }, y: { label: y, log: true }, lines };
}
