import type { Restorable } from "@rb/core";
import { mean, standardError } from "@rb/math";
import type { Estimate } from "./analysis.js";
import { addSample, errorOfIndependent, summarise, type Level } from "./statistics/blocking.js";

export interface Average {
  readonly mean: number;
  /** The standard error of the mean, allowing for correlation. Null where the samples cannot give it. */
  readonly error: number | null;
  /** The standard deviation of the samples. Null with fewer than two. */
  readonly std: number | null;
  /** Why there is no error: the series is too short for its correlation time. */
  readonly tooShort?: true;
}

export function estimateOfAverage({ mean, error, tooShort }: Average): Estimate {
  return { value: mean, error, ...(tooShort && { tooShort }) };
}

/** A level as the first release saved it. */
type EarlyLevel = Omit<Level, "steps" | "latest"> & { waiting: number };

/** The mean of a correlated series and its error, in memory that grows as the logarithm of its length. */
export class RunningAverage implements Restorable<readonly (Level | EarlyLevel)[]> {
  private levels: Level[] = [];

  get count(): number {
    return this.levels.at(0)?.count ?? 0;
  }

  /** The error, or for a series that is too short a lower bound. It serves a test of agreement, and is no error bar. */
  get leastError(): number {
    return summarise(this.levels).error;
  }

  add(sample: number): void {
    addSample(this.levels, sample);
  }

  /** The mean is NaN before the first sample. */
  result(): Average {
    const { mean, error, std, isTooShort } = summarise(this.levels);
    return isTooShort ? { mean, error: null, std: this.count < 2 ? null : std, tooShort: true } : { mean, error, std };
  }

  save(): readonly Level[] {
    return this.levels;
  }

  restore(saved: readonly (Level | EarlyLevel)[]): void {
    this.levels = saved.map((level, depth, all) => {
      if (!("waiting" in level)) return { ...level };
      const { count, mean, squares, waiting } = level;
      // The next level shows the steps within pairs, which stand for all.
      const paired = count % 2 === 0 ? squares : squares - ((waiting - mean) ** 2 * count) / Math.max(1, count - 1);
      const inPairs = 2 * Math.max(0, paired - 2 * (all.at(depth + 1)?.squares ?? 0));
      const steps = (inPairs * (count - 1)) / Math.max(1, Math.floor(count / 2));
      return { count, mean, squares, steps, latest: waiting };
    });
  }
}

/** The mean over independent runs. Their scatter gives an error even where each is too short for its own. */
export function meanOfRuns(runs: readonly Estimate[]): Estimate {
  const values = runs.map(({ value }) => value ?? NaN);
  // Copies of one run know no more than it does.
  if (values.every((value) => value === values[0])) return runs[0];
  const own = Math.hypot(...runs.map(({ error }) => error ?? NaN)) / runs.length;
  // A few runs often agree by chance, which their own errors guard against far more tightly than Student's t.
  const error = Number.isNaN(own) ? errorOfIndependent(values) : Math.max(own, standardError(values));
  return { value: mean(values), error };
}
