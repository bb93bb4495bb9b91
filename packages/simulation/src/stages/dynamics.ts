import {
  createForceBuffer,
  createState,
  potentialEnergy,
  RunError,
  type Barostat,
  type Box,
  type Saved,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { teamOf } from "@rb/simd";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import type { Dynamics } from "../plan/types.js";
import type { RunOptions } from "../results.js";
import { areFinite, Guard, requireFinite } from "./guard.js";
import type { Profile } from "./profile.js";
import type { Reporter } from "./reporter.js";
import type { Clock, Stage, StageResult } from "./stage.js";
import { createStepper, type StageForces, type Stepper } from "./stepper.js";

/** Beyond this share of the kinetic energy, wandering of the conserved quantity spoils a run's averages. */
const WORST_CONSERVATION = 0.1;

export class DynamicsStage implements Stage {
  steps = 0;
  readonly totalSteps: number;
  forceEvaluations = 0;
  /** What tuning the terms afresh has taken from the energy. */
  private retuningEnergy = 0;
  private readonly stepper: Stepper;
  private readonly snapshot: Snapshot;
  private readonly guard: Guard;

  constructor(
    private readonly plan: RunPlan,
    private readonly stage: ReadyStage<Dynamics>,
    private readonly forces: StageForces,
    private readonly reporter: Reporter,
    readonly start: Clock,
    profile?: Profile,
    /** Where it keeps the state that it observes. */
    observed: State = createState(plan.context.system, null),
  ) {
    const { system } = plan.context;
    this.totalSteps = stage.task.steps;
    this.stepper = createStepper(plan, stage, forces, start, this, profile);
    this.snapshot = {
      state: observed,
      forces: createForceBuffer(system, forces.forces, teamOf(forces.forces.siteForce)),
      bathEnergy: 0,
    };
    const innerSteps = (forces.levels ?? []).reduce((product, { substeps }) => product * substeps, 1);
    const pairs = Object.values(stage.forces).flatMap(({ parts }) => parts.filter((part) => part.kind === "pair"));
    this.guard = new Guard(system, stage.task.integrator.timestep / innerSteps, pairs);
  }

  get done(): boolean {
    return this.steps >= this.totalSteps;
  }

  get clock(): Clock {
    const time = this.start.time + this.steps * this.stage.task.integrator.timestep;
    // 300 steps of 0.002 read 0.6, not 0.6000000000000001.
    return { step: this.start.step + this.steps, time: Number(time.toPrecision(15)) };
  }

  get box(): Box | null {
    return this.stepper.integrator.working.box;
  }

  begin(state: Readonly<State>): void {
    const { integrator } = this.stepper;
    let isSound = false;
    try {
      integrator.start(state);
      isSound = areFinite(integrator.working.position) && areFinite(integrator.working.momentum);
    } finally {
      // Starting may have spread one bad force over every body, so those at fault are looked for in the given state.
      if (!isSound) {
        this.forces.forces.probe(state, this.snapshot.forces, "all");
        requireFinite(this.plan.context.system, this.snapshot.forces, this.start.step);
      }
    }
    this.reporter.report(0, this.clock, this.observeRow());
  }

  advance(): void {
    const { integrator, barostat } = this.stepper;
    const want = this.reporter.wanted(this.steps + 1);
    const step = this.start.step + this.steps + 1;
    try {
      if (barostat && this.steps > 0 && this.steps % barostat.every === 0) this.changeBox(barostat);
      integrator.step(this.needed(this.steps + 1), this.needed(this.steps + 2));
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.guard.check(integrator.working, step);
      throw new RunError({ ...error.problem, reason: `The run stopped at step ${step}. ${error.problem.reason}` });
    }
    this.guard.check(integrator.working, step);
    this.steps++;
    if (want) this.reporter.report(this.steps, this.clock, want === "all" ? this.observeRow() : this.observe(want));
  }

  state(): Readonly<State> {
    return this.observe("forces").state;
  }

  /** Shows the present state to a visitor, who may replace it. */
  async show(visitor: NonNullable<RunOptions["pause"]>): Promise<void> {
    const { state, forces } = this.observe("all");
    const next = await visitor.visit(state, potentialEnergy(forces));
    if (next) this.stepper.integrator.start(next);
  }

  /** All that the same stage needs to go on from here with terms that are tuned afresh. */
  handOver(): { variables: Saved; snapshot: Snapshot } {
    return { snapshot: this.observe("all"), variables: this.save() };
  }

  takeOver({ variables, snapshot }: ReturnType<DynamicsStage["handOver"]>): void {
    this.restore(variables);
    this.stepper.integrator.start(snapshot.state);
    const [before, now] = [snapshot, this.observe("all")].map((at) => potentialEnergy(at.forces) + at.bathEnergy);
    this.retuningEnergy += before - now;
  }

  result(): StageResult {
    const averages = this.reporter.results(() => this.reporter.measure(this.observeRow()));
    const analyses = this.stage.output.analyses.length > 0 ? this.reporter.analyses.results(this.done) : undefined;
    const { conserved, kinetic } = averages;
    if (
      this.done &&
      !this.stage.task.thermostat &&
      (conserved.std ?? 0) > WORST_CONSERVATION * kinetic.mean &&
      kinetic.mean > 0
    ) {
      this.stage.entry.warner(this.plan.context.warn)({
        reason: `In the stage "${this.stage.name}" the energy, which should be constant, varied by ${((100 * (conserved.std ?? 0)) / kinetic.mean).toFixed(0)}% of the kinetic energy.`,
        cure: "Shorten the time step, and let no potential jump at its cut-off.",
      });
    }
    const { name, freedom } = this.stage;
    const degreesOfFreedom = freedom.translational + freedom.rotational;
    return { name, steps: this.steps, forceEvaluations: this.forceEvaluations, degreesOfFreedom, averages, analyses };
  }

  save(): Saved {
    const parts = Object.entries(this.stepper.parts).map(([name, part]) => [name, part?.save() ?? null] as const);
    const { steps, forceEvaluations } = this;
    return {
      steps,
      forceEvaluations,
      ...(this.retuningEnergy !== 0 && { retuningEnergy: this.retuningEnergy }),
      averages: this.reporter.save(),
      analyses: this.reporter.analyses.save(),
      ...Object.fromEntries(parts),
    };
  }

  restore(saved: Saved): void {
    const {
      steps,
      forceEvaluations,
      averages,
      analyses,
      retuningEnergy = 0,
      ...parts
    } = saved as Record<string, Saved>;
    this.steps = steps as number;
    this.retuningEnergy = retuningEnergy as number;
    for (const [name, part] of Object.entries(this.stepper.parts)) part?.restore(parts[name]);
    this.reporter.restore(averages);
    this.reporter.analyses.restore(analyses);
    this.forceEvaluations = forceEvaluations as number;
  }

  /** What a barostat or an observer will ask for after so many steps. */
  private needed(steps: number): Want {
    return steps % (this.stepper.barostat?.every ?? Infinity) === 0 ? "all" : (this.reporter.wanted(steps) ?? "forces");
  }

  private changeBox(barostat: Barostat): void {
    const { integrator } = this.stepper;
    if (integrator.changeBox) {
      integrator.changeBox(this.snapshot, (present) => {
        requireFinite(this.plan.context.system, present.forces, this.start.step + this.steps);
        return barostat.apply(present);
      });
    } else if (barostat.apply(this.observe("all"))) {
      integrator.start(this.snapshot.state);
    }
  }

  /** Before its first step a stage has no half steps, and shows the temperature that it was given. */
  private observeRow(): Snapshot {
    const excess = this.steps > 0 ? { centres: new Float64Array(9), rotational: 0 } : undefined;
    return this.observe("all", { ...this.snapshot, excess });
  }

  private observe(want: Want, snapshot = this.snapshot): Snapshot {
    const { integrator, barostat } = this.stepper;
    integrator.observe(snapshot, want);
    snapshot.bathEnergy += this.retuningEnergy;
    if (barostat && snapshot.state.box) snapshot.bathEnergy += barostat.bathEnergy(snapshot.state.box);
    if (want === "all") requireFinite(this.plan.context.system, snapshot.forces, this.start.step + this.steps);
    return snapshot;
  }
}
