import type { Estimate } from "@rb/analysis";
import type { Units } from "@rb/core";
import type { Backend } from "@rb/simulation";
import type { Workers } from "../workers.js";
import type { Reference } from "./reference.js";
import type { Variant } from "./variants.js";

export interface ComparisonPlan {
  /** By default the run file's own integrator and a few that are often better. */
  readonly variants?: readonly Variant[];
  /** By default the run file's, half of it and twice it. */
  readonly timesteps?: readonly number[];
  /** Of each run; by default the stage's. */
  readonly duration?: number;
  /** The time at which trajectories are compared. */
  readonly horizon?: number;
  /** The log's column whose bias is measured under a thermostat; by default `potential`. */
  readonly average?: string;
  readonly workers?: Workers;
  /** Hears which back end all the runs take. */
  readonly onBackend?: (backend: Backend) => void;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface ComparedRun {
  readonly timestep: number;
  /** Why the run stopped, if it did. All that it could not measure is then null. */
  readonly failure: string | null;
  /** sd(conserved)/sd(potential), in per cent. */
  readonly fluctuation: number | null;
  /** Of the conserved energy, a molecule a unit of time. */
  readonly drift: Estimate | null;
  /** The RMS distance of the mass from the converged trajectory at the horizon. Null under a thermostat. */
  readonly trajectoryError: number | null;
  /** Under a thermostat: the average, and how far it is from its limit at zero step. */
  readonly average: Estimate | null;
  readonly bias: number | null;
  readonly forceEvaluations: number | null;
  readonly seconds: number | null;
}

export interface ComparedMethod {
  readonly label: string;
  readonly runs: readonly ComparedRun[];
  /** The converged trajectory under this method's own forces. Null under a thermostat. */
  readonly reference: Reference | null;
  /** Measured between the two shortest steps whose errors stand clear of the reference's. */
  readonly order: number | null;
  /** The average as `intercept + slope × timestep²`: Davidchack, Handel & Tretyakov 2009. */
  readonly extrapolation: { readonly intercept: Estimate; readonly slope: Estimate } | null;
}

export interface Comparison {
  readonly version: 1;
  readonly units: Units["name"];
  readonly duration: number;
  readonly horizon: number;
  readonly average: string;
  readonly methods: readonly ComparedMethod[];
}
