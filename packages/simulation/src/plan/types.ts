import type { MethodChoice } from "@rb/core";
import type { PlannedTerm } from "@rb/forcefields";
import type { Limits, StepMethods, Terms } from "@rb/integrators";
import type { Entry } from "../run-file/entry.js";
import type { OutputPlan } from "./output.js";

/** One key under `forces`, checked. */
export interface TermPlan extends PlannedTerm {
  readonly entry: Entry;
}

export type { Terms };

/** The steps of a stage with `steps: endless`. No run takes so many, and JSON can hold the number. */
export const ENDLESS = Number.MAX_SAFE_INTEGER;

export interface Dynamics extends StepMethods {
  readonly start?: "mean";
  readonly steps: number;
}

export interface Minimization {
  readonly minimize: Limits;
}

/** A stage, checked, with every value that it will use. */
export interface StagePlan<Task = Dynamics | Minimization> {
  readonly name: string;
  readonly entry: Entry;
  readonly task: Task;
  /** The solver, if the system has constraints. */
  readonly constraints?: MethodChoice;
  readonly terms: readonly TermPlan[];
  readonly output: OutputPlan;
}

export function isDynamics(stage: StagePlan): stage is StagePlan<Dynamics> {
  return "integrator" in stage.task;
}
