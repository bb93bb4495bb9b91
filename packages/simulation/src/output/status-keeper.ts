import type { Problem } from "@rb/core";
import type { ReadyStage } from "../plan/run-plan.js";
import { isDynamics } from "../plan/types.js";
import { problemOf, type RunStatus } from "./status.js";

/** How far the recorded status of a run that is killed may lag behind. */
const LAG_MILLISECONDS = 5000;

interface Watched {
  /** The stages that have begun. */
  begun(): readonly { readonly steps: number; readonly done: boolean }[];
  warnings(): readonly Problem[];
  write(status: RunStatus): void;
}

/** Keeps a run's recorded status up to date. */
export class StatusKeeper {
  private savedSteps = 0;
  private last = { time: 0, warnings: 0 };

  constructor(
    private readonly stages: readonly ReadyStage[],
    private readonly run: Watched,
  ) {
    this.savedSteps = this.status("running").steps;
  }

  record(outcome: RunStatus["outcome"]): void {
    this.write(this.status(outcome));
  }

  recordFailure(error: unknown): void {
    try {
      this.write({ ...this.status("failed"), error: problemOf(error) });
    } catch {
      // A full disk takes no status either, and the first error is the one to tell.
    }
  }

  /** Records a running run if its status is old, or lacks a warning. */
  refresh(): void {
    const { time, warnings } = this.last;
    if (performance.now() - time > LAG_MILLISECONDS || this.run.warnings().length > warnings) this.record("running");
  }

  /** A resumed run does not come by the warnings of earlier steps again, so they are on the disk before its checkpoint. */
  saving(writeCheckpoint: () => void): void {
    const status = this.status("running");
    this.write({ ...status, savedSteps: status.steps });
    writeCheckpoint();
    this.savedSteps = status.steps;
  }

  private status(outcome: RunStatus["outcome"]): RunStatus {
    const begun = this.run.begun();
    const stages = this.stages.map(({ name, task, freedom }, index) => ({
      name,
      steps: begun.at(index)?.steps ?? 0,
      plannedSteps: "minimize" in task ? task.minimize.steps : task.steps,
      finished: begun.at(index)?.done ?? false,
      degreesOfFreedom: "minimize" in task ? undefined : freedom.translational + freedom.rotational,
    }));
    const timed = stages.filter((_, index) => isDynamics(this.stages[index]));
    const sum = (key: "steps" | "plannedSteps"): number => timed.reduce((total, stage) => total + stage[key], 0);
    return {
      outcome,
      steps: sum("steps"),
      plannedSteps: sum("plannedSteps"),
      savedSteps: this.savedSteps,
      stages,
      warnings: this.run.warnings(),
    };
  }

  private write(status: RunStatus): void {
    this.run.write(status);
    this.last = { time: performance.now(), warnings: status.warnings.length };
  }
}
