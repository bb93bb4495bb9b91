import type { SavedBy, State } from "@rb/core";
import { clockAfter, Stepper, stretchedAxes, type Setup, type Steering, type Terms } from "@rb/integrators";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import type { Dynamics } from "../plan/types.js";
import { atMeanOf } from "./mean-start.js";
import type { Reporter } from "./reporter.js";
import type { Clock, Stage, StageResult } from "./stage.js";

/** Beyond this share of the kinetic energy, wandering of the conserved quantity spoils a run's averages. */
const WORST_CONSERVATION = 0.1;

type Variables = SavedBy<Stepper> & { averages: SavedBy<Reporter>; analyses: SavedBy<Reporter["analyses"]> };

/** So many time steps, with their output. */
export class DynamicsStage implements Stage {
  readonly totalSteps: number;
  readonly stepper: Stepper;
  /** If so, the energy is not meant to be constant. */
  private isSteered = false;

  /** @param observed Where it keeps the state that it observes. */
  constructor(
    private readonly plan: RunPlan,
    private readonly stage: ReadyStage<Dynamics>,
    setup: Setup,
    private readonly reporter: Reporter,
    readonly start: Clock,
    observed?: State,
  ) {
    const { task, index } = stage;
    const { seed } = plan.runFile.settings;
    this.totalSteps = task.steps;
    this.stepper = new Stepper({ ...setup, methods: task, rampSteps: task.steps, seed, stage: index }, observed);
  }

  get steps(): number {
    return this.stepper.steps;
  }

  get terms(): Terms {
    return this.stepper.terms;
  }

  get done(): boolean {
    return this.steps >= this.totalSteps;
  }

  get clock(): Clock {
    return clockAfter(this.start, this.steps, this.stage.task.integrator.timestep);
  }

  begin(last: Readonly<State>, before?: StageResult): void {
    const { plan, stage, stepper, reporter } = this;
    let state = last;
    if (before && stage.task.start === "mean") {
      const axes = stretchedAxes([plan.stages[stage.index - 1].entry.at("barostat").plain]);
      state = atMeanOf(before, axes, plan.context.system, last, stepper.forces, stage.freedom);
      reporter.open(state.box);
    }
    stepper.start(state);
  }

  reportStart(): void {
    this.reporter.report(0, this.clock, this.stepper.observe("row"), this.stepper.forces);
  }

  steer(state: Readonly<State>): void {
    this.isSteered = true;
    this.stepper.restart(state);
  }

  advance(steering?: Steering): void {
    const { stepper, reporter } = this;
    const step = this.start.step + this.steps + 1;
    const want = reporter.wanted(this.steps + 1);
    const isObserved = steering?.isObserved(step);
    stepper.step(isObserved ? "all" : want, steering?.isObserved(step + 1) ? "all" : reporter.wanted(this.steps + 2));
    if (want) reporter.report(this.steps, this.clock, stepper.observe(want === "all" ? "row" : want), stepper.forces);
    if (isObserved) steering?.notify({ ...this.clock, ...stepper.measure(this.stage.output.log.columns) });
  }

  state(): Readonly<State> {
    return this.stepper.observe("forces").state;
  }

  release(): void {
    this.stepper.release();
  }

  result(): StageResult {
    const { stepper, reporter, stage, steps } = this;
    const averages = reporter.results(() => stepper.measure(stage.output.log.columns));
    const analyses = stage.output.analyses.length > 0 ? reporter.analyses.results(this.done) : undefined;
    const { conserved, kinetic } = averages;
    const wandering = (conserved.std ?? 0) / kinetic.mean;
    if (this.done && !stage.task.thermostat && !this.isSteered && wandering > WORST_CONSERVATION && kinetic.mean > 0) {
      stage.entry.warner(this.plan.context.warn)({
        reason: `In the stage "${stage.name}" the energy, which should be constant, varied by ${(100 * wandering).toFixed(0)}% of the kinetic energy.`,
        cure: "Shorten the time step, and let no potential jump at its cut-off.",
      });
    }
    const degreesOfFreedom = stage.freedom.translational + stage.freedom.rotational;
    const { forceEvaluations } = stepper;
    return { name: stage.name, steps, forceEvaluations, degreesOfFreedom, averages, analyses };
  }

  save(): Variables {
    return { ...this.stepper.save(), averages: this.reporter.save(), analyses: this.reporter.analyses.save() };
  }

  restore({ averages, analyses, ...variables }: Variables): void {
    this.stepper.restore(variables);
    this.reporter.restore(averages);
    this.reporter.analyses.restore(analyses);
  }
}
