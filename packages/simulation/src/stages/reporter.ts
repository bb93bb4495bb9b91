import { RunningAverage, type Average } from "@rb/analysis";
import type { Box, Forces, Restorable, SavedBy, Snapshot, Want } from "@rb/core";
import { measure, type Values } from "@rb/integrators";
import type { OpenFiles } from "../output/files.js";
import type { Sample } from "../output/sample.js";
import type { TrajectoryPlan } from "../plan/output.js";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import { isDynamics } from "../plan/types.js";
import { RunningAnalyses } from "./analyses.js";
import type { Clock } from "./stage.js";

/** Who hears of rows and frames. They come and go with each call of `run`. */
export interface Listeners {
  files?: OpenFiles;
  onSample?: (sample: Sample) => void;
}

type Variables = readonly (readonly [column: string, average: SavedBy<RunningAverage>])[];

/** Decides which steps of a stage give a row or a frame, passes those on, and keeps the averages. */
export class Reporter implements Restorable<Variables> {
  private averages = new Map<string, RunningAverage>();
  analyses: RunningAnalyses;

  constructor(
    private readonly plan: RunPlan,
    private readonly stage: ReadyStage,
    private readonly listeners: Listeners,
    box: Box | null,
  ) {
    this.analyses = new RunningAnalyses(plan, stage, box);
  }

  /** Begins the analyses afresh, in the box that the stage really starts with. */
  open(box: Box | null): void {
    this.analyses = new RunningAnalyses(this.plan, this.stage, box);
  }

  /** What must be observed after so many steps of the stage, if anything. */
  wanted(steps: number): Want | undefined {
    const { log, trajectories } = this.stage.output;
    if (steps % log.every === 0 || this.analyses.wantsRow(steps)) return "all";
    for (let k = 0; k < trajectories.length; k++) if (steps % trajectories[k].every === 0) return "forces";
    return this.analyses.wantsFrame(steps) ? "forces" : undefined;
  }

  measure(snapshot: Snapshot, forces: Forces): Values {
    const { freedom, output } = this.stage;
    return measure(this.plan.start.system, forces, freedom, snapshot, output.log.columns);
  }

  report(steps: number, clock: Clock, snapshot: Snapshot, forces: Forces): void {
    const { name, output } = this.stage;
    const { files, onSample } = this.listeners;
    const isLogged = this.isDue(steps, output.log.every, ({ log }) =>
      log.target?.key === output.log.target?.key ? log : undefined,
    );
    if (isLogged || this.analyses.wantsRow(steps)) {
      const sample = { stage: name, ...clock, values: this.measure(snapshot, forces) };
      this.analyses.addOwnRow(steps, sample);
      if (isLogged) {
        this.average(sample.values);
        this.analyses.addLogRow(sample);
        if (output.log.target) files?.writeRow(output.log.target, sample);
        onSample?.(sample);
      }
    }
    this.analyses.addFrame(steps, snapshot.state, clock);
    for (const trajectory of output.trajectories) {
      const sameFile = ({ key }: TrajectoryPlan): boolean => key === trajectory.key;
      if (!this.isDue(steps, trajectory.every, ({ trajectories }) => trajectories.find(sameFile))) continue;
      files?.writeFrame(trajectory, snapshot.state, clock);
    }
  }

  private average(values: Values): void {
    for (const [column, value] of Object.entries(values)) {
      if (!this.averages.has(column)) this.averages.set(column, new RunningAverage());
      this.averages.get(column)?.add(value);
    }
  }

  /** @param present Stands in if the stage was too short for any row. */
  results(present: () => Values): Record<string, Average> {
    if (this.averages.size > 0) return Object.fromEntries([...this.averages].map(([key, sum]) => [key, sum.result()]));
    return Object.fromEntries(Object.entries(present()).map(([key, mean]) => [key, { mean, error: null, std: null }]));
  }

  save(): Variables {
    return [...this.averages].map(([column, average]) => [column, average.save()]);
  }

  restore(saved: Variables): void {
    for (const [column, variables] of saved) {
      const average = new RunningAverage();
      average.restore(variables);
      this.averages.set(column, average);
    }
  }

  /** No state goes into a file twice: a minimisation leaves its result to the next stage, and dynamics its start to the last. */
  private isDue(
    steps: number,
    every: number,
    partOf: (output: ReadyStage["output"]) => { every: number } | undefined,
  ): boolean {
    if (steps > 0) return steps % every === 0;
    const { stages } = this.plan;
    if (!isDynamics(this.stage)) {
      const next = stages.at(this.stage.index + 1);
      return !(next && partOf(next.output));
    }
    const before = stages.slice(0, this.stage.index).findLast((stage) => isDynamics(stage));
    const earlier = before && partOf(before.output);
    return !(before && isDynamics(before) && earlier && before.task.steps % earlier.every === 0);
  }
}
