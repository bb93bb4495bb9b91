import { createAnalysis, type Accumulator, type SavedAnalysis } from "@rb/analysis";
import { attempt, InputError, type Box, type Restorable, type State } from "@rb/core";
import { SiteFrames } from "@rb/systems";
import { conditionsOf } from "../conditions.js";
import { logColumns } from "../output/log.js";
import type { Sample } from "../output/sample.js";
import type { AnalysisPlan } from "../plan/output.js";
import { recordForces } from "../plan/record.js";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import type { Clock, NamedResult } from "./stage.js";

interface Running extends AnalysisPlan {
  readonly accumulator: Accumulator<SavedAnalysis>;
  /** Rows are measured for it at its own interval, and not taken from the log. */
  hasOwnRows: boolean;
}

type Variables = readonly (SavedAnalysis & { readonly hasOwnRows?: boolean })[];

/** A stage's `output.analyses`. Making it refuses an analysis that the stage cannot answer. */
export class RunningAnalyses implements Restorable<Variables> {
  private readonly running: readonly Running[];
  private frames?: SiteFrames;

  /** @param refusesUnused Not so for a run that has begun, whose options may no longer change. */
  constructor(
    private readonly plan: Pick<RunPlan, "context" | "runFile">,
    stage: ReadyStage,
    box: Box | null,
    refusesUnused = false,
  ) {
    const { system } = plan.context;
    const recorded = { ...stage.task, forces: recordForces(stage, system) };
    this.running = stage.output.analyses.map((planned) => {
      const context = {
        ...conditionsOf(recorded, plan.runFile.validator),
        units: system.units,
        system,
        unwrapped: true,
        degreesOfFreedom: stage.freedom.translational + stage.freedom.rotational,
        onUnusedOption: refusesUnused ? undefined : planned.entry.warner(plan.context.warn),
        columns: logColumns([stage])
          .filter((column) => !/^(stage|step|time)$/.test(column))
          .filter((column) => box !== null || !/^(pressure|volume$|density$|box)/.test(column)),
        box: "barostat" in stage.task && stage.task.barostat ? undefined : box,
      };
      const accumulator = planned.entry.blame(() => createAnalysis(planned.name, planned.options, context));
      const hasOwnRows = !accumulator.addFrame && !planned.followsLog && planned.every !== stage.output.log.every;
      return { ...planned, accumulator, hasOwnRows };
    });
  }

  wantsFrame(steps: number): boolean {
    for (const { every, accumulator } of this.running) if (accumulator.addFrame && steps % every === 0) return true;
    return false;
  }

  wantsRow(steps: number): boolean {
    for (const { every, hasOwnRows } of this.running) if (hasOwnRows && steps % every === 0) return true;
    return false;
  }

  addLogRow(sample: Sample): void {
    for (const { accumulator, hasOwnRows } of this.running) if (!hasOwnRows) accumulator.addRow?.(sample);
  }

  addOwnRow(steps: number, sample: Sample): void {
    for (const { accumulator, every, hasOwnRows } of this.running) {
      if (hasOwnRows && steps % every === 0) accumulator.addRow?.(sample);
    }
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
      const result = attempt(() => accumulator.result());
      if (!(result instanceof InputError)) return [{ analysis: name, ...result }];
      if (isDone) entry.warner(this.plan.context.warn)(result.problem);
      return [];
    });
  }

  save(): Variables {
    return this.running.map(({ accumulator, hasOwnRows }) => ({ ...accumulator.save(), hasOwnRows }));
  }

  restore(saved: Variables): void {
    this.running.forEach((running, k) => {
      const own = saved[k];
      running.accumulator.restore(own);
      // The first release gave all the log's rows, and a series keeps its spacing.
      running.hasOwnRows = own.hasOwnRows ?? false;
    });
  }
}
