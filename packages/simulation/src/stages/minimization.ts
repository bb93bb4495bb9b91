import {
  copyState,
  createState,
  restoreState,
  saveState,
  type Forces,
  type Saved,
  type State,
  type System,
} from "@rb/core";
import { Minimizer } from "@rb/integrators";
import type { ReadyStage, RunPlan } from "../plan/run.js";
import { isDynamics, type Minimization } from "../plan/stage.js";
import { requireFinite } from "./guard.js";
import type { Reporter } from "./reporter.js";
import type { Clock, Stage, StageResult } from "./stage.js";

/** Lowers the energy. It takes no time and keeps the momenta. If interrupted, it starts again when resumed. */
export class MinimizationStage implements Stage {
  steps = 0;
  readonly totalSteps: number;
  private readonly initial: State;
  private readonly working: State;
  private minimizer?: Minimizer;
  private outcome?: { largestForce: number; forceEvaluations: number };

  constructor(
    private readonly plan: RunPlan,
    private readonly stage: ReadyStage<Minimization>,
    private readonly forces: Forces,
    private readonly reporter: Reporter,
    readonly clock: Clock,
  ) {
    this.totalSteps = stage.task.minimize.steps;
    this.initial = createState(plan.context.system, null);
    this.working = createState(plan.context.system, null);
  }

  get done(): boolean {
    return this.outcome !== undefined;
  }

  begin(state: Readonly<State>): void {
    const { system } = this.plan.context;
    copyState(this.initial, state);
    copyState(this.working, state);
    this.minimizer = new Minimizer(system, this.forces, this.working, { maxMove: lengthScale(system) / 10 });
    requireFinite(system, this.minimizer.buffer, this.clock.step);
  }

  advance(): void {
    const { minimizer, working } = this;
    if (!minimizer) return;
    if (
      this.steps < this.totalSteps &&
      minimizer.largestForce > this.stage.task.minimize.tolerance &&
      minimizer.iterate()
    ) {
      this.steps++;
      return;
    }
    this.outcome = { largestForce: minimizer.largestForce, forceEvaluations: minimizer.evaluations };
    this.forces.probe(working, minimizer.buffer, "all");
    const snapshot = { state: working, forces: minimizer.buffer, bathEnergy: 0 };
    // Dynamics that follows writes this very state as its start.
    const next = this.plan.stages.at(this.stage.index + 1);
    if (next && isDynamics(next) && !this.stage.entry.fields.has("output"))
      this.reporter.average(this.reporter.measure(snapshot));
    else this.reporter.report(0, this.clock, snapshot);
  }

  state(): Readonly<State> {
    return this.done ? this.working : this.initial;
  }

  result(): StageResult {
    return {
      name: this.stage.name,
      steps: this.steps,
      forceEvaluations: 0,
      ...this.outcome,
      averages: this.reporter.results(() => ({})),
    };
  }

  save(): Saved {
    const finished = this.outcome && { ...this.outcome, steps: this.steps, averages: this.reporter.save() };
    return { state: saveState(this.state()), finished: finished ?? null };
  }

  restore(saved: Saved): void {
    type Finished = { largestForce: number; forceEvaluations: number; steps: number; averages: Saved };
    const { state, finished } = saved as { state: Saved; finished: Finished | null };
    restoreState(this.working, state);
    if (!finished) return this.begin(this.working);
    const { steps, averages, ...outcome } = finished;
    this.steps = steps;
    this.outcome = outcome;
    this.reporter.restore(averages);
  }
}

function lengthScale({ moleculeTypes, units }: System): number {
  const sizes = moleculeTypes.flatMap(({ sites }) => sites.map(({ sigma }) => sigma)).filter((sigma) => sigma > 0);
  return sizes.length > 0 ? Math.max(...sizes) : { md: 0.3, reduced: 1 }[units.name];
}
