import type { Chart } from "@rb/analysis/plot";
import type { Sample } from "@rb/simulation";
import { fitLine } from "../../fit.js";

/** A result with its standard error, as a finding takes it. */
export interface Measurement {
  readonly ours: number;
  readonly error: number;
}

const BLOCKS = 8;
/** A random walk's fitted slope has the variance 6/5 D/t, and the rises between eight blocks show only 104/147 D/t. */
const WALK_FACTOR = Math.sqrt(6 / 5 / (104 / 147));

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function deviation(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
}

/** The mean of independent values. */
export function meanOf(values: readonly number[]): Measurement {
  return { ours: mean(values), error: deviation(values) / Math.sqrt(values.length - 1) };
}

/** Any statistic of a correlated series. Its error is the jackknife's, from leaving out each of eight blocks. */
export function jackknife<Item>(series: readonly Item[], statistic: (part: readonly Item[]) => number): Measurement {
  const without = Array.from({ length: BLOCKS }, (_, block) =>
    statistic(series.filter((_, k) => Math.floor((k * BLOCKS) / series.length) !== block)),
  );
  return { ours: statistic(series), error: deviation(without) * Math.sqrt(BLOCKS - 1) };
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
  return fitLine(rows.map(({ time, values }) => ({ x: time, y: values[name], error: 1 }))).slope.value ?? NaN;
}

/** The standard deviation of a column about its least-squares line. */
export function scatterOf(rows: readonly Sample[], name: string): number {
  const slope = slopeOf(rows, name);
  return deviation(rows.map(({ time, values }) => values[name] - slope * time));
}

/** The slope of a column against time. Its error comes from the rises between blocks, which allows for a random walk. */
export function driftOf(rows: readonly Sample[], name: string): Measurement {
  const edge = (block: number): number => Math.floor((block * rows.length) / BLOCKS);
  const means = Array.from({ length: BLOCKS }, (_, block) =>
    mean(column(rows.slice(edge(block), edge(block + 1)), name)),
  );
  const interval = (rows[rows.length - 1].time - rows[0].time) / BLOCKS;
  const rises = means.slice(1).map((value, block) => (value - means[block]) / interval);
  return { ours: slopeOf(rows, name), error: WALK_FACTOR * meanOf(rises).error };
}

/** The exponent of the power law through measurements, and the x at which that law reaches a level. */
export function powerLaw(
  x: readonly number[],
  y: readonly Measurement[],
): { exponent: Measurement; reaches(level: number): Measurement } {
  const fitFrom = (level: number): Record<"intercept" | "slope", Measurement> => {
    const points = y.map(({ ours, error }, k) => ({
      x: Math.log(x[k] / level),
      y: Math.log(Math.abs(ours)),
      error: Math.abs(error / ours),
    }));
    const { intercept, slope } = fitLine(points);
    return {
      intercept: { ours: intercept.value ?? NaN, error: intercept.error ?? NaN },
      slope: { ours: slope.value ?? NaN, error: slope.error ?? NaN },
    };
  };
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
