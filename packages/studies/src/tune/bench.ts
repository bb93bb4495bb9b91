import { attempt, InputError, RunError } from "@rb/core";
import type { Simulation, SimulationOptions } from "@rb/simulation";
import { atConstantEnergy, openStage, withTimestep, type Base, type StageSettings } from "../settings.js";
import { averageOf, conservation, runTrial } from "../trial.js";

/** The fluctuation is defined over this much time: 10 ps, or 10 reduced units. */
const WINDOW = 10;
/** The energy's spread settles within a few periods of the fastest motion, long before the potential's does. */
const TRIAL_STEPS = 120;
/** As a share of the kinetic energy. A top in steady precession varies by no more. */
const ROUND_OFF = 1e-10;
const TIMING = { rounds: 8, seconds: 0.15 };

export interface Accuracy {
  /** In per cent. */
  readonly fluctuation: number;
  /** A molecule a unit of time, with its standard error. */
  readonly drift: number;
  readonly driftError: number;
  /** Over how much time they were measured. */
  readonly duration: number;
}

/** Measures stages one at a time, since timings need the machine to themselves, and keeps the time. */
export class Bench {
  /** The spread of the potential energy, which belongs to the state and not to the method. */
  private potentialSpread = NaN;
  private readonly corrections = new Map<string, number>();
  private yardstick: { readonly stage: StageSettings; readonly seconds: number } | undefined;

  constructor(
    public base: Base,
    private readonly simulation: Simulation,
    private readonly options: SimulationOptions,
    private readonly deadline: number,
  ) {}

  get secondsLeft(): number {
    return (this.deadline - performance.now()) / 1000;
  }

  async accepts(stage: StageSettings): Promise<boolean> {
    return !((await attempt(() => openStage(this.base, stage, 1, this.options))) instanceof InputError);
  }

  /**
   * With no logging, and infinite if the run blows up. A machine's speed wanders, so later stages are timed in turns
   * with the first, and all times are on the scale of that first timing.
   */
  async secondsPerStep(stage: StageSettings): Promise<number> {
    const { yardstick } = this;
    const times = await this.timeInTurns(yardstick ? [stage, yardstick.stage] : [stage]);
    if (!times) return Infinity;
    if (yardstick) return yardstick.seconds * median(times[0].map((each, round) => each / times[1][round]));
    this.yardstick = { stage, seconds: median(times[0]) };
    return this.yardstick.seconds;
  }

  /** For each stage, the seconds a step in each of a few stretches. None if one blows up. */
  private async timeInTurns(stages: readonly StageSettings[]): Promise<number[][] | undefined> {
    const timers = [];
    for (const stage of stages) {
      const endless = { ...atConstantEnergy(stage), steps: Number.MAX_SAFE_INTEGER };
      const simulation = await openStage(this.base, endless, endless.steps, this.options);
      timers.push({ simulation, steps: 2, spent: 0, times: [] as number[] });
    }
    try {
      for (let round = 0; round < TIMING.rounds; round++) {
        for (const timer of timers) {
          const [{ seconds }] = (await timer.simulation.run({ steps: timer.steps })).stages;
          const each = (seconds - timer.spent) / timer.steps;
          // The first stretch only warms up. Later ones are long enough to hold a rebuild of the neighbour list.
          if (round > 0) timer.times.push(each);
          timer.steps = Math.max(12, Math.round(TIMING.seconds / each));
          timer.spent = seconds;
        }
      }
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      return undefined;
    }
    return timers.map(({ times }) => times);
  }

  /** Lets the stage's own bath act on the base, which may be as cold as a minimisation left it. */
  async settle(stage: StageSettings, secondsPerStep: number, seconds: number): Promise<void> {
    const steps = Math.ceil(Math.min(stage.steps, WINDOW / stage.integrator.timestep, seconds / secondsPerStep));
    const outcome = await runTrial({ base: this.base, stage: { ...stage, steps }, mostSeconds: seconds }, this.options);
    if (outcome.failure !== undefined) {
      throw new RunError({ reason: outcome.failure, cure: "Start from a run file that runs as it stands." });
    }
    this.base = { ...this.base, checkpoint: outcome.checkpoint };
  }

  /** A quick estimate in per cent, after one `stretch`. Infinite if the run blows up. */
  async fluctuation(stage: StageSettings): Promise<number> {
    const outcome = await runTrial(
      { base: this.base, stage: { ...atConstantEnergy(stage), steps: TRIAL_STEPS } },
      this.options,
    );
    if (outcome.failure !== undefined) return Infinity;
    const ownSpread = averageOf(outcome.rows, "potential").result().std ?? NaN;
    const estimate = conservation(outcome.rows, this.simulation).fluctuation.value ?? NaN;
    return ((this.corrections.get(stage.integrator.method) ?? 1) * estimate * ownSpread) / this.potentialSpread;
  }

  /** Quick estimates scatter by a fifth, but alike for one method from one state. A long stretch takes that out. */
  async calibrate(stage: StageSettings, { fluctuation }: Accuracy): Promise<void> {
    const correction = fluctuation / (await this.fluctuation(stage));
    if (correction > 0.5 && correction < 2) this.corrections.set(stage.integrator.method, correction);
  }

  /** Runs for the whole window, or for `seconds` if that is less, and moves the base on, so the next stretch is fresh. */
  async stretch(stage: StageSettings, secondsPerStep: number, seconds: number): Promise<Accuracy | undefined> {
    const { timestep } = stage.integrator;
    const affordable = Math.max(TRIAL_STEPS, seconds / secondsPerStep) * timestep;
    const planned = Math.min(Math.max(WINDOW, TRIAL_STEPS * timestep), affordable);
    const outcome = await runTrial(
      { base: this.base, stage: withTimestep(atConstantEnergy(stage), timestep, planned), mostSeconds: 1.2 * seconds },
      this.options,
    );
    if (outcome.failure !== undefined) return undefined;
    const { fluctuation, drift } = conservation(outcome.rows, this.simulation);
    if (Number.isNaN(this.potentialSpread)) {
      this.potentialSpread = averageOf(outcome.rows, "potential").result().std ?? NaN;
      if (!(this.potentialSpread > ROUND_OFF * averageOf(outcome.rows, "kinetic").result().mean)) {
        throw new RunError({
          reason: "The potential energy never changes, so there is no fluctuation to tune for.",
          cure: "Choose a method by the error of its trajectory, with rb compare.",
        });
      }
    }
    const duration = outcome.rows[outcome.rows.length - 1].time - outcome.rows[0].time;
    this.base = { ...this.base, checkpoint: outcome.checkpoint };
    return { fluctuation: fluctuation.value ?? NaN, drift: drift.value ?? NaN, driftError: drift.error ?? 0, duration };
  }
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
