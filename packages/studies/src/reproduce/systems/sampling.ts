import type { Chart } from "@rb/analysis";
import { RunError } from "@rb/core";
import { mean, standardDeviation } from "@rb/math";
import type { Sample } from "@rb/simulation";
import type { Base } from "../../settings.js";
import { averageOf } from "../../trial.js";
import { runFrom, type Run, type StageChanges } from "./runs.js";
import { column, jackknife, lineThrough, type Measurement } from "./statistics.js";

/** The rows of a run without its first fifth, in which it settles to its own step and bath. */
export function settled({ rows }: Run): Sample[] {
  return rows.slice(Math.floor(rows.length / 5));
}

export async function settledRows(start: Base, changes: StageChanges): Promise<Sample[]> {
  return settled(await runFrom(start, changes));
}

/** A start from where a run ended. Its steps count on, so it draws new random numbers. */
export function after(start: Base, { simulation }: Run): Base {
  return { ...start, checkpoint: simulation.checkpoint() };
}

/** The mean of a column, with the error from blocks long enough to be independent. */
export function average(rows: readonly Sample[], name: string): Measurement {
  const running = averageOf(rows, name);
  return { ours: running.result().mean, error: running.leastError };
}

export function magnitude({ ours, error }: Measurement): Measurement {
  return { ours: Math.abs(ours), error };
}

/** The spread of the temperature over that of the canonical gamma law for so many degrees of freedom. */
export function relativeWidth(rows: readonly Sample[], freedom: number): Measurement {
  return jackknife(
    column(rows, "temperature"),
    (part) => standardDeviation(part) / mean(part) / Math.sqrt(2 / freedom),
  );
}

/** The histogram of the temperature within four canonical widths of the bath's, beside the gamma law. */
export function temperatureChart(
  runs: readonly (readonly [string, readonly Sample[]])[],
  bath: number,
  freedom: number,
): Chart {
  const width = (bath * Math.sqrt(2 / freedom)) / 2;
  const x = Array.from({ length: 17 }, (_, bin) => bath + (bin - 8) * width);
  const density = (name: string, weights: number[]): Chart["lines"][number] => {
    const area = mean(weights) * weights.length * width;
    return { name, x, y: weights.map((weight) => weight / area) };
  };
  const counts = (rows: readonly Sample[]): number[] =>
    x.map((centre) => rows.filter(({ values }) => Math.abs(values.temperature - centre) < width / 2).length);
  const law = x.map((t) => Math.exp((freedom / 2 - 1) * Math.log(t / bath) - (freedom / 2) * (t / bath - 1)));
  const lines = [...runs.map(([name, rows]) => density(name, counts(rows))), density("canonical", law)];
  return { x: { label: "temperature" }, y: { label: "probability density" }, lines };
}

/** The line A₀ + C h² through averages at the steps h. If A₀ is known to be `limit`, the line is held to it. */
export function againstSquare(
  steps: readonly number[],
  averages: readonly Measurement[],
  limit?: number,
): Record<"intercept" | "slope", Measurement> {
  const squares = steps.map((step) => step ** 2);
  if (limit === undefined) return lineThrough(squares, averages);
  return lineThrough([...squares, 0], [...averages, { ours: limit, error: 1e-4 * averages[0].error }]);
}

/** The result of a run, or nothing if it blows up. */
export async function unlessUnstable<Result>(run: Promise<Result>): Promise<Result | undefined> {
  try {
    return await run;
  } catch (error) {
    if (error instanceof RunError) return undefined;
    throw error;
  }
}

/** The first of some rising values at which a run blows up, or null. */
export async function firstUnstable(
  values: readonly number[],
  run: (value: number) => Promise<object | undefined>,
): Promise<number | null> {
  for (const value of values) if (!(await unlessUnstable(run(value)))) return value;
  return null;
}

export function linearChart(x: string, y: string, lines: Chart["lines"]): Chart {
  return { x: { label: x }, y: { label: y }, lines };
}
