import type { Chart } from "@rb/analysis";

/** `quick` takes about a minute a paper, and has error bars to match. */
export type Effort = "quick" | "full";

/**
 * What counts as agreement. It is fixed with the experiment, before any run.
 * - `within`: the two differ by at most this much, plus three of their combined standard errors.
 * - `factor`: their ratio lies within this factor, for a figure read off a plot or one that depends on the start.
 * - `atMost`, `atLeast`: the paper states a bound, which we meet within three of our standard errors.
 */
export type Criterion = { readonly within: number } | { readonly factor: number } | "atMost" | "atLeast";

/** One of a paper's figures beside ours. */
export interface Finding {
  /** What is compared, with its unit. */
  readonly name: string;
  readonly paper: number;
  readonly paperError?: number;
  /** Null if the run failed to give it. */
  readonly ours: number | null;
  /** Our standard error. Absent for a deterministic result. */
  readonly error?: number | null;
  readonly criterion: Criterion;
  /** What we know of the cause, shown if the two disagree. */
  readonly ifDisagrees?: string;
}

export interface ExperimentResult {
  readonly findings: readonly Finding[];
  readonly charts?: readonly Chart[];
}

/** The unit of work: experiments run side by side, and a finished one is not run again. */
export interface Experiment {
  /** Where it is in the paper, and what it shows. */
  readonly title: string;
  /** What runs in place of a model that is not available. */
  readonly standIn?: string;
  run(effort: Effort): ExperimentResult | Promise<ExperimentResult>;
}

export interface Paper {
  /** Like `omelyan-2008`. */
  readonly name: string;
  readonly citation: string;
  /** Our names for its methods. */
  readonly methods: readonly string[];
  /** The misprints that our methods correct. */
  readonly misprints: readonly string[];
  readonly experiments: readonly Experiment[];
}

const STANDARD_ERRORS = 3;

export function agrees({ paper, paperError = 0, ours, error, criterion }: Finding): boolean {
  if (ours === null) return false;
  const noise = STANDARD_ERRORS * Math.hypot(paperError, error ?? 0);
  if (criterion === "atMost") return ours <= paper + noise;
  if (criterion === "atLeast") return ours >= paper - noise;
  if ("within" in criterion) return Math.abs(ours - paper) <= criterion.within + noise;
  const ends = [paper / criterion.factor, paper * criterion.factor];
  return ours >= Math.min(...ends) - noise && ours <= Math.max(...ends) + noise;
}
