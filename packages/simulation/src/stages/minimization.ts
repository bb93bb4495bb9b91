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
import type { Values } from "../output/sample.js";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import type { Minimization } from "../plan/types.js";
import { carryMomenta, stopTurning } from "./carry-momenta.js";
import { requireFinite } from "./guard.js";
import type { Reporter } from "./reporter.js";
import type { Clock, Stage, StageResult } from "./stage.js";

type Outcome = { largestForce: number; forceEvaluations: number; values: Values };

/** Lowers the energy. It takes no time and keeps the momenta. If interrupted, it starts again when resumed. */
export class MinimizationStage implements Stage {
  steps = 0;
  readonly totalSteps: number;
  private readonly initial: State;
  private readonly working: State;
  private minimizer?: Minimizer;
  private outcome?: Outcome;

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
    this.minimizer = new Minimizer(system, this.forces, this.working, {
      maxMove: lengthScale(system) / 10,
      constraints: this.stage.solver,
    });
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
    if (this.stage.solver) carryMomenta(this.plan.context.system, working, this.stage.solver);
    if (this.stage.freedom.excludedRotations) stopTurning(this.plan.context.system, working);
    this.forces.probe(working, minimizer.buffer, "all");
    const snapshot = { state: working, forces: minimizer.buffer, bathEnergy: 0 };
    this.outcome = {
      largestForce: minimizer.largestForce,
      forceEvaluations: minimizer.evaluations,
      values: this.reporter.measure(snapshot),
    };
    this.reporter.report(0, this.clock, snapshot);
  }

  state(): Readonly<State> {
    return this.done ? this.working : this.initial;
  }

  result(): StageResult {
    const { values = {}, forceEvaluations = 0, largestForce } = this.outcome ?? {};
    const averages = this.reporter.results(() => values);
    return { name: this.stage.name, steps: this.steps, forceEvaluations, averages, largestForce };
  }

  save(): Saved {
    return { state: saveState(this.state()), steps: this.done ? this.steps : 0, outcome: this.outcome ?? null };
  }

  restore(saved: Saved): void {
    const { state, steps, outcome } = saved as { state: Saved; steps: number; outcome: Outcome | null };
    restoreState(this.working, state);
    this.steps = steps;
    if (outcome) this.outcome = outcome;
    else this.begin(this.working);
  }
}

function lengthScale({ moleculeTypes, units }: System): number {
  const sizes = moleculeTypes.flatMap(({ sites }) => sites.map(({ sigma }) => sigma)).filter((sigma) => sigma > 0);
  return sizes.length > 0 ? sizes.reduce((a, b) => Math.max(a, b)) : { md: 0.3, reduced: 1 }[units.name];
}
