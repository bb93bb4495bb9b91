import { copyState, createState, restoreState, saveState, type SavedState, type State } from "@rb/core";
import { Minimization, type Setup, type Terms, type Values } from "@rb/integrators";
import type { ReadyStage } from "../plan/run-plan.js";
import type { Minimization as Task } from "../plan/types.js";
import type { Reporter } from "./reporter.js";
import type { Clock, Stage, StageResult } from "./stage.js";

type Outcome = { largestForce: number; forceEvaluations: number; values: Values };
type Variables = { state: SavedState; steps: number; outcome: Outcome | null };

/** Lowers the energy, and takes no time. If interrupted, it starts again when resumed. */
export class MinimizationStage implements Stage {
  steps = 0;
  readonly totalSteps: number;
  readonly terms: Terms;
  private readonly initial: State;
  private readonly working: State;
  private minimization?: Minimization;
  private outcome?: Outcome;

  constructor(
    private readonly stage: ReadyStage<Task>,
    private readonly setup: Setup,
    private readonly reporter: Reporter,
    readonly start: Clock,
  ) {
    this.totalSteps = stage.task.minimize.steps;
    this.terms = setup.terms;
    this.initial = createState(setup.system, null);
    this.working = createState(setup.system, null);
  }

  get done(): boolean {
    return this.outcome !== undefined;
  }

  get clock(): Clock {
    return this.start;
  }

  begin(state: Readonly<State>): void {
    copyState(this.initial, state);
    copyState(this.working, state);
    this.minimization = new Minimization(this.setup, this.working, this.stage.task.minimize);
  }

  steer(state: Readonly<State>): void {
    this.release();
    if (this.done) copyState(this.working, state);
    else this.begin(state);
  }

  advance(): void {
    if (!this.minimization) return;
    const snapshot = this.minimization.advance();
    const { steps, minimizer, forces } = this.minimization;
    this.steps = steps;
    if (!snapshot) return;
    const values = this.reporter.measure(snapshot, forces);
    this.outcome = { largestForce: minimizer.largestForce, forceEvaluations: minimizer.evaluations, values };
    this.reporter.report(0, this.clock, snapshot, forces);
  }

  state(): Readonly<State> {
    return this.done ? this.working : this.initial;
  }

  release(): void {
    this.minimization?.forces.release?.();
  }

  result(): StageResult {
    const { values = {}, forceEvaluations = 0, largestForce } = this.outcome ?? {};
    const averages = this.reporter.results(() => values);
    return { name: this.stage.name, steps: this.steps, forceEvaluations, averages, largestForce };
  }

  save(): Variables {
    return { state: saveState(this.state()), steps: this.done ? this.steps : 0, outcome: this.outcome ?? null };
  }

  restore({ state, steps, outcome }: Variables): void {
    restoreState(this.working, state);
    this.steps = steps;
    if (outcome) this.outcome = outcome;
    else this.begin(this.working);
  }
}
