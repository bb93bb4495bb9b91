import { createAnalysis, type Accumulator, type AnalysisResult } from "@rb/analysis";
import { InputError, type Box, type Restorable, type Saved, type State } from "@rb/core";
import { conditionsOf } from "../conditions.js";
import { logColumns } from "../output/log.js";
import type { Sample } from "../output/sample.js";
import type { AnalysisPlan } from "../plan/output.js";
import { recordForces } from "../plan/record.js";
import type { ReadyStage, RunPlan } from "../plan/run.js";
import { SiteFrames } from "../site-frame.js";
import type { Clock } from "./stage.js";

export type NamedResult = AnalysisResult & { readonly analysis: string };

/** A stage's `output.analyses`. Making it refuses an analysis that the stage cannot answer. */
export class RunningAnalyses implements Restorable {
  private readonly running: readonly (AnalysisPlan & { accumulator: Accumulator })[];
  private frames?: SiteFrames;

  constructor(
    private readonly plan: Pick<RunPlan, "context" | "runFile">,
    stage: ReadyStage,
    box: Box | null,
  ) {
    const { system } = plan.context;
    const recorded = { ...stage.task, forces: recordForces(stage) };
    this.running = stage.output.analyses.map((planned) => {
      const context = {
        ...conditionsOf(recorded, plan.runFile.validator.registry),
        units: system.units,
        system,
        unwrapped: true,
        columns: logColumns([stage])
          .filter((column) => !/^(stage|step|time)$/.test(column))
          .filter((column) => box !== null || !/^(pressure|volume$|density$|box)/.test(column)),
        box: "barostat" in stage.task && stage.task.barostat ? undefined : box,
      };
      return {
        ...planned,
        accumulator: planned.entry.blame(() => createAnalysis(planned.name, planned.options, context)),
      };
    });
  }

  wantsFrame(steps: number): boolean {
    for (const { every, accumulator } of this.running) if (accumulator.addFrame && steps % every === 0) return true;
    return false;
  }

  addRow(sample: Sample): void {
    for (const { accumulator } of this.running) accumulator.addRow?.(sample);
  }

  addFrame(steps: number, state: Readonly<State>, clock: Clock): void {
    const due = this.running.filter(({ every, accumulator }) => accumulator.addFrame && steps % every === 0);
    if (due.length === 0) return;
    this.frames ??= new SiteFrames(this.plan.context.system);
    const frame = this.frames.of(
      state,
      clock,
      due.some(({ accumulator }) => accumulator.needsVelocities),
    );
    for (const { accumulator, entry } of due) entry.blame(() => accumulator.addFrame?.(frame));
  }

  /** One that has had too few samples is left out, with a warning once the stage is done. */
  results(isDone: boolean): NamedResult[] {
    return this.running.flatMap(({ name, accumulator, entry }) => {
      try {
        return [{ analysis: name, ...accumulator.result() }];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (isDone) entry.warner(this.plan.context.warn)(error.problem);
        return [];
      }
    });
  }

  save(): Saved {
    return this.running.map(({ accumulator }) => accumulator.save());
  }

  restore(saved: Saved): void {
    this.running.forEach(({ accumulator }, k) => accumulator.restore((saved as Saved[])[k]));
  }
}
