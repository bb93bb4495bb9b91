import type { ForceTerm, MethodChoice, OptionValues, SHARED_OPTIONS } from "@rb/core";
import type { PlannedTerm } from "@rb/forcefields";
import type { Entry } from "../run-file/entry.js";
import type { STAGE } from "../spec/stage.js";
import type { OutputPlan } from "./output.js";

/** One key under `forces`, checked. */
export interface TermPlan extends PlannedTerm {
  readonly entry: Entry;
}

export type Terms = Readonly<Record<string, ForceTerm>>;

export interface LevelPlan {
  readonly terms: Terms;
  readonly substeps: number;
}

export interface Dynamics {
  readonly integrator: MethodChoice & { readonly timestep: number };
  readonly thermostat?: MethodChoice & OptionValues<typeof SHARED_OPTIONS.thermostat>;
  readonly barostat?: MethodChoice;
  readonly levels?: OptionValues<typeof STAGE>["levels"];
  readonly start?: "mean";
  readonly steps: number;
}

export interface Minimization {
  readonly minimize: { readonly tolerance: number; readonly steps: number };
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
