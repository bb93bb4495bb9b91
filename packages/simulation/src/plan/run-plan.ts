import type { ConstraintSolver, DegreesOfFreedom, Plan } from "@rb/core";
import type { ThermalizeOptions } from "@rb/systems";
import type { CheckedRun } from "../run-file/run-file.js";
import type { Start } from "../start.js";
import type { BackendChoice, BackendDemand } from "./backend.js";
import type { StagePlan, Terms } from "./types.js";

/** A stage with its force terms made. */
export interface ReadyStage<Task = StagePlan["task"]> extends StagePlan<Task> {
  readonly index: number;
  readonly forces: Terms;
  readonly solver?: ConstraintSolver;
  readonly freedom: DegreesOfFreedom;
}

/** A whole run, checked and ready for its first step. */
export interface RunPlan extends BackendChoice {
  readonly runFile: CheckedRun;
  readonly start: Start;
  readonly context: Plan;
  readonly demand: BackendDemand;
  readonly threads: number;
  readonly directory: string;
  readonly stages: readonly ReadyStage[];
  /** Of the first stage of dynamics, or at constant energy. */
  readonly freedom: DegreesOfFreedom;
  /** Of the first stage, if the system has constraints. */
  readonly solver?: ConstraintSolver;
  /** How the starting velocities are to be drawn, if they are. */
  readonly velocities?: ThermalizeOptions;
  /** The run file's own `forces`, or the first stage's if it has none. */
  readonly baseTerms: () => Promise<Terms>;
}
