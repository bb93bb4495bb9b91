import type { State } from "@rb/core";
import type { Sample } from "./output/sample.js";
import type { StageResult } from "./stages/stage.js";

export interface RunOptions<Column extends string = string> {
  /** Saves and returns as soon as this is aborted. */
  readonly signal?: AbortSignal;
  /** Saves and returns after this many time steps. */
  readonly steps?: number;
  /** Hears each row of the log. */
  readonly onSample?: (sample: Sample<Column>) => void;
  /** Called about ten times a second, and at the end of each stage. */
  readonly onProgress?: (progress: Progress) => void;
  /** Waits for `visit` every so many steps of a stage of dynamics, and goes on from the state that it returns, if any. */
  readonly pause?: {
    readonly every: number;
    visit(state: Readonly<State>, potential: number): Promise<Readonly<State> | undefined>;
  };
}

export interface Progress {
  readonly stage: string;
  readonly steps: number;
  /** Infinite in an endless stage. */
  readonly totalSteps: number;
  /** Null, like the rest, in a minimisation. */
  readonly temperature: number | null;
  readonly nsPerDay: number | null;
  /** Until the end of the stage. */
  readonly secondsLeft: number | null;
}

export interface StageSummary<Column extends string = string> extends StageResult<Column> {
  /** Of the stepping loop with its output, in this process: time before a resume is not counted. */
  readonly seconds: number;
  /** In reduced units, thousands of time units a day. Null if this process took no time step in the stage. */
  readonly nsPerDay: number | null;
  /** With the option `profile`. */
  readonly profile?: StageProfile;
}

export interface StageProfile {
  /** Those that this process took. */
  readonly steps: number;
  /** By what they were spent on. */
  readonly seconds: Readonly<Record<string, number>>;
  /** On one thread: the part of each of those times that more threads could not divide. */
  readonly serialSeconds?: Readonly<Record<string, number>>;
}

export interface RunSummary<Column extends string = string> {
  /** False if the run was stopped early. */
  readonly finished: boolean;
  /** Those that have begun. */
  readonly stages: readonly StageSummary<Column>[];
  /** The papers to cite for the methods used. */
  readonly citations: readonly string[];
}
