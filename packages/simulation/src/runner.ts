import {
  cloneState,
  copyState,
  InputError,
  nextTurn,
  potentialEnergy,
  saveState,
  temperatures,
  type Box,
  type Problem,
  type State,
} from "@rb/core";
import { chosenBy, createTerms } from "@rb/forcefields";
import { Steering, tunedFor } from "@rb/integrators";
import { encodeCheckpoint, type Checkpoint, type SavedFiles } from "./checkpoint/checkpoint.js";
import { savePlan } from "./checkpoint/planned.js";
import type { Storage } from "./host.js";
import { explainMemory } from "./out-of-memory.js";
import type { OutputPolicy } from "./output/earlier.js";
import { OpenFiles } from "./output/files.js";
import type { Sample } from "./output/sample.js";
import { StatusKeeper } from "./output/status-keeper.js";
import type { ReadyStage, RunPlan } from "./plan/run-plan.js";
import { ENDLESS, isDynamics, type Minimization, type Terms } from "./plan/types.js";
import { namingPlugins } from "./plugins/plugin.js";
import type { Progress, RunOptions, RunSummary, StageSummary } from "./results.js";
import { DynamicsStage } from "./stages/dynamics.js";
import { MinimizationStage } from "./stages/minimization.js";
import { Profile } from "./stages/profile.js";
import { Reporter, type Listeners } from "./stages/reporter.js";
import type { Clock, Stage, StageResult } from "./stages/stage.js";

/** How long the loop runs before it lets signals, messages and the screen through. */
const TURN_MILLISECONDS = 100;

interface RunnerOptions {
  readonly storage?: Storage;
  readonly policy: OutputPolicy;
  readonly resumed?: Checkpoint;
  readonly isProfiled?: boolean;
  /** All that the run has warned of so far. */
  readonly warnings: () => readonly Problem[];
}

/** Takes a planned run through its stages, with its files and checkpoints. */
export class Runner {
  private readonly finished: StageResult[];
  private present?: Stage;
  /** Made when the program first asks, as it holds two more states. */
  private steered?: Steering;
  /** Whether the program has changed the state before the first step of this process. */
  private isStartChanged = false;
  private savedFiles?: SavedFiles;
  private readonly status: StatusKeeper;
  private readonly listeners: Listeners = {};
  /** By stage: the steps that this process took, and how long they took. */
  private readonly spent: { steps: number; seconds: number; readonly profile?: Profile }[];

  constructor(
    private readonly plan: RunPlan,
    private readonly options: RunnerOptions,
  ) {
    const { resumed, isProfiled } = options;
    this.finished = [...(resumed?.finished ?? [])];
    this.savedFiles = resumed?.files;
    const waiting = { steps: resumed ? resumed.clock.step - resumed.stage.start.step : 0, done: false };
    this.status = new StatusKeeper(plan.stages, {
      begun: () => [...this.finished.map(({ steps }) => ({ steps, done: true })), this.present ?? waiting],
      warnings: options.warnings,
      write: (status) => this.listeners.files?.writeStatus(status),
    });
    this.spent = plan.stages.map(() => ({ steps: 0, seconds: 0, profile: isProfiled ? new Profile() : undefined }));
  }

  /** With whatever the program has written to it. */
  get state(): Readonly<State> {
    this.takeChanges();
    return this.stepped();
  }

  get box(): Box | null {
    return (this.steered?.state ?? this.stepped()).box;
  }

  get steering(): Steering {
    if (this.steered) return this.steered;
    const { plan } = this;
    return (this.steered = new Steering(plan.context.system, cloneState(this.state), {
      setup: () => {
        const { solver, freedom } = plan.stages.at(this.finished.length) ?? plan;
        return { constraints: solver, degreesOfFreedom: freedom, warn: plan.context.warn };
      },
      read: () => this.stepped(),
      write: (written) => {
        if (this.present) return this.present.steer(written);
        copyState(plan.start.state, written);
        this.isStartChanged = true;
      },
    }));
  }

  /** Throws if the program has written what the system cannot have. */
  takeChanges(): void {
    this.steered?.takeChanges();
  }

  get clock(): Clock {
    return this.present?.clock ?? this.plan.start.clock;
  }

  async run(options: RunOptions): Promise<Omit<RunSummary, "citations">> {
    const { storage, policy } = this.options;
    const files = storage && (await OpenFiles.open(this.plan, storage, this.savedFiles, policy));
    const onSample = (sample: Sample): void => {
      this.steered?.pause();
      options.onSample?.(sample);
    };
    Object.assign(this.listeners, { files, onSample: options.onSample && onSample });
    try {
      this.status.record("running");
      const finished = await namingPlugins(this.plan.runFile.validator.registry.sources, () => this.runStages(options));
      // Summing up a stage may warn, so it comes first.
      const stages = this.summaries();
      this.status.record(finished ? "finished" : "stopped");
      return { finished, stages };
    } catch (thrown) {
      const error = explainMemory(thrown);
      this.status.recordFailure(error);
      throw error;
    } finally {
      files?.close();
    }
  }

  /** Returns whether the last stage is done. */
  private async runStages(options: RunOptions): Promise<boolean> {
    const { files } = this.listeners;
    const lastStep = this.clock.step + (options.steps ?? Infinity);
    const mustStop = (): boolean => options.signal?.aborted === true || this.clock.step >= lastStep;
    let isPaused = false;
    try {
      let stage = this.present ?? (await this.enter(this.finished.length, this.options.resumed));
      while (true) {
        while (!stage.done && !mustStop()) {
          // New terms need new kernels, and a compiler may fail.
          if (isOutgrown(stage)) this.writeCheckpoint();
          await this.takeTurn(stage, lastStep - stage.clock.step, options);
        }
        this.writeCheckpoint();
        this.savedFiles = files?.save();
        if (this.plan.stages[this.finished.length].output.analyses.length > 0) files?.writeAnalyses(this.summaries());
        const isLast = this.finished.length === this.plan.stages.length - 1;
        if (isLast && stage.done) return true;
        isPaused = mustStop();
        if (isPaused) return false;
        stage = await this.enter(this.finished.length + 1);
      }
    } finally {
      // A paused run may go on at once. If it does not, its workers leave by themselves.
      if (!isPaused) this.present?.release();
    }
  }

  private stepped(): Readonly<State> {
    return this.present?.state() ?? this.plan.start.state;
  }

  private summaries(): StageSummary[] {
    const results = [...this.finished, ...(this.present ? [this.present.result()] : [])];
    return results.map(({ name, steps, ...rest }, index) => {
      const { steps: timed, seconds, profile } = this.spent[index];
      const summary = { name, steps, seconds, nsPerDay: this.nsPerDay(index), ...rest };
      return profile ? { ...summary, profile: { steps: timed, ...profile.result() } } : summary;
    });
  }

  checkpoint(files = this.savedFiles ?? {}): Uint8Array[] {
    const lacksRotation = this.plan.stages.at(this.finished.length)?.freedom.excludedRotations !== undefined;
    const state = saveState(this.state);
    if (this.isStartChanged && !this.present && this.options.resumed?.stage.variables) {
      throw new InputError({
        reason: "The state of a resumed run was changed, and the run has not gone on from it yet.",
        cure: "Await run({ steps: 0 }) before the checkpoint.",
      });
    }
    return encodeCheckpoint({
      ...savePlan(this.plan, this.finished.length + 1),
      state,
      clock: this.clock,
      retuned: this.present ? this.retuned(this.present) : this.options.resumed?.retuned,
      finished: this.finished,
      stage: this.present
        ? { start: this.present.start, variables: this.present.save(), lacksRotation }
        : (this.options.resumed?.stage ?? { start: this.clock, variables: null }),
      files,
    });
  }

  /** The options of the terms that are no longer those planned. */
  private retuned({ terms }: Stage): Checkpoint["retuned"] {
    const { forces } = this.plan.stages[this.finished.length];
    const changed = Object.entries(terms).filter(([label, term]) => term !== forces[label]);
    return changed.length > 0 ? chosenBy(Object.fromEntries(changed)) : undefined;
  }

  private async termsFor(index: number, box: Box | null, resumed?: Checkpoint): Promise<Terms> {
    const { context, stages } = this.plan;
    const { terms, forces } = stages[index];
    // A stage goes on with the terms of the one before, as they are tuned by now.
    if (!resumed)
      return tunedFor(this.present && stages[index - 1].forces === forces ? this.present.terms : forces, box);
    const { retuned = {} } = resumed;
    const changed = terms.filter(({ label }) => Object.hasOwn(retuned, label));
    return { ...forces, ...(await createTerms(changed, context, retuned)) };
  }

  private async enter(index: number, resumed?: Checkpoint): Promise<Stage> {
    const { plan } = this;
    const planned = plan.stages[index];
    const { profile } = this.spent[index];
    const terms = await this.termsFor(index, this.state.box, resumed);
    this.steered?.resume();
    const before = this.present?.result();
    const start = resumed?.stage.start ?? this.clock;
    const { state } = this;
    const setup = {
      ...plan.context,
      start: state,
      warn: planned.entry.warner(plan.context.warn),
      terms,
      constraints: planned.solver,
      degreesOfFreedom: planned.freedom,
      threads: plan.threads,
      target: plan.target,
      profiler: profile,
      firstStep: start.step,
    };
    this.present?.release();
    const reporter = new Reporter(plan, planned, this.listeners, state.box);
    const stage: Stage = planned.entry.blame(() =>
      isDynamics(planned)
        ? new DynamicsStage(plan, planned, setup, reporter, start, this.spareState())
        : new MinimizationStage(planned as ReadyStage<Minimization>, setup, reporter, start),
    );
    profile?.watch(isDynamics(planned) ? "integration" : "minimization", stage, "advance");
    profile?.watch("output", reporter, "report");
    if (planned.solver) profile?.watchSolver(planned.solver);
    // A checkpoint taken before the first stage began has no variables.
    const variables = resumed?.stage.variables;
    if (variables) stage.restore(variables);
    else stage.begin(state, before);
    if (variables && this.isStartChanged) stage.steer(state);
    if (before) this.finished.push(before);
    this.present = stage;
    if (!variables && stage instanceof DynamicsStage) stage.reportStart();
    this.steered?.pause();
    if (!resumed && index === 0) this.writeCheckpoint();
    return stage;
  }

  /** The first stage observes into the starting state, which saves a twentieth of a run's memory. */
  private spareState(): State | undefined {
    const { runFile, stages, start } = this.plan;
    // A plug-in may have kept it, and terms that no stage uses are made from it when `energy` asks for them.
    const isNeeded =
      runFile.validator.registry.sources.some(({ methods }) => methods.length > 0) ||
      stages.some(({ entry }) => entry.fields.has("forces"));
    return isNeeded || this.present ? undefined : start.state;
  }

  private async takeTurn(stage: Stage, mostSteps: number, { signal, onProgress, pause }: RunOptions): Promise<void> {
    const index = this.finished.length;
    const planned = this.plan.stages[index];
    const isTimed = isDynamics(planned);
    const every = (isTimed ? planned.output.checkpoint?.every : undefined) ?? Infinity;
    const spent = this.spent[index];
    const save = spent.profile?.timed("output", () => this.writeCheckpoint()) ?? (() => this.writeCheckpoint());
    spent.profile?.start();
    const [began, first] = [performance.now(), stage.steps];
    const untilPause = pause ? pause.every - (first % pause.every) : Infinity;
    const last = isTimed ? first + Math.min(mostSteps, untilPause) : Infinity;
    do {
      this.steered?.resume();
      stage.advance(this.steered);
      if (stage.steps % every === 0 && isTimed && !stage.done) save();
    } while (
      !isOutgrown(stage) &&
      !stage.done &&
      stage.steps < last &&
      !signal?.aborted &&
      performance.now() - began < TURN_MILLISECONDS
    );
    spent.steps += stage.steps - first;
    this.steered?.pause();
    if (pause && stage instanceof DynamicsStage && stage.steps % pause.every === 0) await this.visit(stage, pause);
    else if (!stage.done) await nextTurn();
    spent.seconds += (performance.now() - began) / 1000;
    spent.profile?.stop();
    this.status.refresh();
    onProgress?.(this.progress(stage, index));
  }

  private async visit({ stepper }: DynamicsStage, visitor: NonNullable<RunOptions["pause"]>): Promise<void> {
    const { state, forces } = stepper.observe("all");
    const next = await visitor.visit(state, potentialEnergy(forces));
    if (!next) return;
    this.steered?.resume();
    stepper.start(next);
    this.steered?.pause();
  }

  private progress(stage: Stage, index: number): Progress {
    const { name, freedom, task } = this.plan.stages[index];
    const { steps, seconds } = this.spent[index];
    const isTimed = "integrator" in task;
    const totalSteps = stage.done ? stage.steps : stage.totalSteps === ENDLESS ? Infinity : stage.totalSteps;
    return {
      stage: name,
      steps: stage.steps,
      totalSteps,
      temperature: isTimed ? temperatures(this.plan.context.system, stage.state(), freedom).total : null,
      nsPerDay: this.nsPerDay(index),
      secondsLeft:
        isTimed && steps > 0 && totalSteps < Infinity ? (seconds / steps) * (totalSteps - stage.steps) : null,
    };
  }

  private nsPerDay(index: number): number | null {
    const { task } = this.plan.stages[index];
    const { steps, seconds } = this.spent[index];
    return "integrator" in task && steps > 0 ? (86.4 * steps * task.integrator.timestep) / seconds : null;
  }

  private writeCheckpoint(): void {
    const { files } = this.listeners;
    const target = this.plan.stages[this.finished.length].output.checkpoint;
    if (target && files) this.status.saving(() => files.writeCheckpoint(target, this.checkpoint(files.save())));
  }
}

function isOutgrown(stage: Stage): boolean {
  return stage instanceof DynamicsStage && stage.stepper.isOutgrown;
}
