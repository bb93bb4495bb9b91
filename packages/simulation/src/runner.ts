import { saveState, temperatures, type Forces, type Problem, type State } from "@rb/core";
import { createForces } from "@rb/forcefields";
import { teamOf } from "@rb/simd";
import { encodeCheckpoint, type Checkpoint, type SavedFiles } from "./checkpoint/checkpoint.js";
import { savePlan } from "./checkpoint/planned.js";
import { nextTurn, type Storage } from "./host.js";
import { explainMemory } from "./out-of-memory.js";
import type { OutputPolicy } from "./output/earlier.js";
import { OpenFiles } from "./output/files.js";
import { StatusKeeper } from "./output/status-keeper.js";
import type { ReadyStage, RunPlan } from "./plan/run-plan.js";
import { stretchedAxes } from "./plan/stretched.js";
import { isDynamics, type Minimization, type Terms } from "./plan/types.js";
import { namingPlugins } from "./plugins/plugin.js";
import type { Progress, RunOptions, RunSummary, StageSummary } from "./results.js";
import { DynamicsStage } from "./stages/dynamics.js";
import { atMeanOf } from "./stages/mean-start.js";
import { MinimizationStage } from "./stages/minimization.js";
import { Profile } from "./stages/profile.js";
import { Reporter, type Listeners } from "./stages/reporter.js";
import { Retuning } from "./stages/retuning.js";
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

/** How a stage is come to. With none of these it is a run's first. */
interface Entrance {
  readonly resumed?: Checkpoint;
  /** The result of the stage that ends here. */
  readonly before?: StageResult;
  /** The same stage so far, whose terms are to be tuned afresh. */
  readonly outgrown?: DynamicsStage;
}

/** Takes a planned run through its stages, with its files and checkpoints. */
export class Runner {
  private readonly finished: StageResult[];
  private present?: { stage: Stage; start: Clock };
  /** Those of the present stage, which may have worker threads. */
  private readonly joined: Forces[] = [];
  private readonly retuning: Retuning;
  /** Whether nothing needs the starting state once the run has begun, as nothing does after a resume. */
  private isStartSpare: boolean;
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
    this.retuning = new Retuning(plan);
    this.savedFiles = resumed?.files;
    // A plug-in may have kept it, and terms that no stage uses are made from it when `energy` asks for them.
    this.isStartSpare =
      plan.runFile.validator.registry.sources.every(({ methods }) => methods.length === 0) &&
      plan.stages.every(({ entry }) => !entry.fields.has("forces"));
    const waiting = { steps: resumed ? resumed.clock.step - resumed.stage.start.step : 0, done: false };
    this.status = new StatusKeeper(plan.stages, {
      begun: () => [...this.finished.map(({ steps }) => ({ steps, done: true })), this.present?.stage ?? waiting],
      warnings: options.warnings,
      write: (status) => this.listeners.files?.writeStatus(status),
    });
    this.spent = plan.stages.map(() => ({ steps: 0, seconds: 0, profile: isProfiled ? new Profile() : undefined }));
  }

  get state(): Readonly<State> {
    return this.present?.stage.state() ?? this.plan.start.state;
  }

  /** The state, for a caller who may keep it. */
  showState(): Readonly<State> {
    this.isStartSpare = false;
    return this.state;
  }

  get clock(): Clock {
    return this.present?.stage.clock ?? this.plan.start.clock;
  }

  async run(options: RunOptions): Promise<Omit<RunSummary, "citations">> {
    const { storage, policy } = this.options;
    const files = storage && (await OpenFiles.open(this.plan, storage, this.savedFiles, policy));
    Object.assign(this.listeners, { files, onSample: options.onSample });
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
      let stage = this.present?.stage ?? (await this.enter(this.finished.length, { resumed: this.options.resumed }));
      while (true) {
        while (!stage.done && !mustStop()) {
          if (stage instanceof DynamicsStage && this.needsRetuning(stage)) {
            // New terms need new kernels, and a compiler may fail.
            this.writeCheckpoint();
            stage = await this.enter(this.finished.length, { outgrown: stage });
          }
          await this.takeTurn(stage, lastStep - stage.clock.step, options);
        }
        this.writeCheckpoint();
        this.savedFiles = files?.save();
        if (this.plan.stages[this.finished.length].output.analyses.length > 0) files?.writeAnalyses(this.summaries());
        const isLast = this.finished.length === this.plan.stages.length - 1;
        if (isLast && stage.done) return true;
        isPaused = mustStop();
        if (isPaused) return false;
        stage = await this.enter(this.finished.length + 1, { before: stage.result() });
      }
    } finally {
      // A paused run may go on at once. If it does not, its workers leave by themselves.
      if (!isPaused) for (const forces of this.joined) forces.release?.();
    }
  }

  private summaries(): StageSummary[] {
    const results = [...this.finished, ...(this.present ? [this.present.stage.result()] : [])];
    return results.map(({ name, steps, ...rest }, index) => {
      const { steps: timed, seconds, profile } = this.spent[index];
      const summary = { name, steps, seconds, nsPerDay: this.nsPerDay(index), ...rest };
      return profile ? { ...summary, profile: { steps: timed, ...profile.result() } } : summary;
    });
  }

  checkpoint(files = this.savedFiles ?? {}): Uint8Array[] {
    const lacksRotation = this.plan.stages.at(this.finished.length)?.freedom.excludedRotations !== undefined;
    return encodeCheckpoint({
      ...savePlan(this.plan, this.finished.length + 1),
      state: saveState(this.state),
      clock: this.clock,
      retuned: this.present ? this.retuning.save() : this.options.resumed?.retuned,
      finished: this.finished,
      stage: this.present
        ? { start: this.present.start, variables: this.present.stage.save(), lacksRotation }
        : (this.options.resumed?.stage ?? { start: this.clock, variables: null }),
      files,
    });
  }

  /** Asked between steps, so never between the two energies of a barostat's trial. */
  private needsRetuning(stage: Stage): boolean {
    return stage instanceof DynamicsStage && this.retuning.isDue(stage.box);
  }

  private async enter(index: number, { resumed, before, outgrown }: Entrance): Promise<Stage> {
    const { state } = this;
    const planned = await (resumed
      ? this.retuning.restore(this.plan.stages[index], resumed.retuned)
      : this.retuning.tune(this.plan.stages[index], state.box));
    const start = resumed?.stage.start ?? outgrown?.start ?? this.clock;
    const soFar = outgrown?.handOver();
    const context = { ...this.plan.context, start: state };
    const { profile } = this.spent[index];
    for (const earlier of this.joined.splice(0)) earlier.release?.();
    const join = async (terms: Terms): Promise<Forces> => {
      // The levels of a stage take turns on one team. The next stage has its own, so that this one's memory is freed.
      const team = this.joined.length > 0 ? teamOf(this.joined[0].siteForce) : undefined;
      const made = await createForces(terms, {
        ...context,
        threads: this.plan.threads,
        target: this.plan.target,
        team,
        watch: profile?.watch.bind(profile),
      });
      this.joined.push(made);
      return made;
    };
    const forcesOf = (terms: Terms): Promise<Forces> => profile?.forces(terms, join) ?? join(terms);
    const forces = await forcesOf(planned.forces);
    const levels =
      planned.levels &&
      (await Promise.all(
        planned.levels.map(async ({ terms, substeps }) => ({ forces: await forcesOf(terms), substeps })),
      ));
    const isAtMean = before && isDynamics(planned) && planned.task.start === "mean";
    const axes = isAtMean ? stretchedAxes([this.plan.stages[index - 1].entry]) : [];
    const first = isAtMean ? atMeanOf(before, axes, context.system, state, forces, planned.freedom) : state;
    const reporter = new Reporter(this.plan, planned, forces, this.listeners, first.box);
    const stage = isDynamics(planned)
      ? new DynamicsStage(this.plan, planned, { forces, levels }, reporter, start, profile, this.spareState())
      : new MinimizationStage(this.plan, planned as ReadyStage<Minimization>, forces, reporter, start);
    profile?.watch(isDynamics(planned) ? "integration" : "minimization", stage, "advance");
    profile?.watch("output", reporter, "report");
    if (planned.solver && !outgrown) profile?.watchSolver(planned.solver);
    // A checkpoint taken before the first stage began has no variables.
    if (resumed?.stage.variables) stage.restore(resumed.stage.variables);
    else if (soFar && stage instanceof DynamicsStage) stage.takeOver(soFar);
    else stage.begin(first);
    if (before) this.finished.push(before);
    this.present = { stage, start };
    if (!resumed && !outgrown && index === 0) this.writeCheckpoint();
    return stage;
  }

  /** The first stage observes into the starting state, which saves a twentieth of a run's memory. */
  private spareState(): State | undefined {
    return this.isStartSpare && !this.present ? this.plan.start.state : undefined;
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
      stage.advance();
      if (stage.steps % every === 0 && isTimed && !stage.done) save();
    } while (
      !this.needsRetuning(stage) &&
      !stage.done &&
      stage.steps < last &&
      !signal?.aborted &&
      performance.now() - began < TURN_MILLISECONDS
    );
    spent.steps += stage.steps - first;
    if (pause && stage instanceof DynamicsStage && stage.steps % pause.every === 0) await stage.show(pause);
    else if (!stage.done) await nextTurn();
    spent.seconds += (performance.now() - began) / 1000;
    spent.profile?.stop();
    this.status.refresh();
    onProgress?.(this.progress(stage, index));
  }

  private progress(stage: Stage, index: number): Progress {
    const { name, freedom, task } = this.plan.stages[index];
    const { steps, seconds } = this.spent[index];
    const isTimed = "integrator" in task;
    return {
      stage: name,
      steps: stage.steps,
      totalSteps: stage.done ? stage.steps : stage.totalSteps,
      temperature: isTimed ? temperatures(this.plan.context.system, stage.state(), freedom).total : null,
      nsPerDay: this.nsPerDay(index),
      secondsLeft: isTimed && steps > 0 ? (seconds / steps) * (stage.totalSteps - stage.steps) : null,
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
