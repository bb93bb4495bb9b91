import type { State, System } from "@rb/core";
import type { Source } from "@rb/io";
import type { BackendRecord } from "../plan/backend.js";
import { backendOf, readCheckpoint, systemOf } from "./checkpoint.js";

/** Where a run stood when it wrote a checkpoint. */
export interface SavedRun {
  readonly system: System;
  readonly state: State;
  readonly step: number;
  readonly time: number;
  /** The stage under way, from 0, and the time steps that it has taken. */
  readonly stage: { readonly index: number; readonly steps: number };
  readonly backend: BackendRecord;
}

/** Reads a checkpoint of any release. It needs neither the run file nor its plug-ins. */
export async function openCheckpoint(source: Source): Promise<SavedRun> {
  const checkpoint = await readCheckpoint(source);
  const { clock, finished, stage } = checkpoint;
  return {
    ...systemOf(checkpoint),
    ...clock,
    stage: { index: finished.length, steps: clock.step - stage.start.step },
    backend: backendOf(checkpoint),
  };
}
