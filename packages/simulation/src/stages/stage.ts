import type { AnalysisResult, Average } from "@rb/analysis";
import type { Restorable, State } from "@rb/core";
import type { Clock, Steering, Terms } from "@rb/integrators";

export type { Clock };

export type NamedResult = AnalysisResult & { readonly analysis: string };

export interface StageResult<Column extends string = string> {
  readonly name: string;
  /** Time steps, or the iterations of a minimisation. */
  readonly steps: number;
  readonly forceEvaluations: number;
  /** Of a stage of dynamics: those that its `temperature` counts. */
  readonly degreesOfFreedom?: number;
  /** Over the stage's rows of the log. A minimisation has one row: its result. */
  readonly averages: Readonly<Record<Column, Average>>;
  /** Those of `output.analyses`. */
  readonly analyses?: readonly NamedResult[];
  /** Of a minimisation: the largest force that is left on a body. */
  readonly largestForce?: number;
}

/** A stage under way. */
export interface Stage extends Restorable {
  readonly steps: number;
  /** For a minimisation, the most that it may take. */
  readonly totalSteps: number;
  readonly done: boolean;
  readonly start: Clock;
  readonly clock: Clock;
  /** Those in use, which may have been tuned afresh. */
  readonly terms: Terms;
  /** Starts from a state, where `restore` would go on from a checkpoint. */
  begin(state: Readonly<State>, before?: StageResult): void;
  /** Goes on from a state that the program has set. */
  steer(state: Readonly<State>): void;
  /** One time step or iteration, with its output and the program's observers. */
  advance(steering?: Steering): void;
  /** The true state, valid until the next call of anything. */
  state(): Readonly<State>;
  /** Ends its worker threads. */
  release(): void;
  result(): StageResult;
}
