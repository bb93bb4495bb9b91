import {
  createForceBuffer,
  createState,
  RunError,
  type Forces,
  type Integrator,
  type Saved,
  type Snapshot,
  type State,
  type Thermostat,
  type Want,
} from "@rb/core";
import { Random } from "@rb/math";
import type { ReadyStage, RunPlan } from "../plan/run.js";
import type { Dynamics } from "../plan/stage.js";
import { Guard, requireFinite } from "./guard.js";
import type { Reporter } from "./reporter.js";
import type { Clock, Stage, StageResult } from "./stage.js";

/** Beyond this share of the kinetic energy, wandering of the conserved quantity spoils a run's averages. */
const WORST_CONSERVATION = 0.1;

export class DynamicsStage implements Stage {
  steps = 0;
  readonly totalSteps: number;
  private forceEvaluations = 0;
  private readonly integrator: Integrator;
  private readonly thermostat?: Thermostat;
  private readonly snapshot: Snapshot;
  private readonly guard: Guard;

  constructor(
    private readonly plan: RunPlan,
    private readonly stage: ReadyStage<Dynamics>,
    private readonly forces: Forces,
    private readonly reporter: Reporter,
    private readonly start: Clock,
  ) {
    const { system, find, warn } = plan.context;
    const { integrator, thermostat, steps } = stage.task;
    const shared = {
      ...plan.context,
      dynamics: { integrator, thermostat },
      timestep: integrator.timestep,
      degreesOfFreedom: stage.freedom,
      // The starting step keeps a run that starts from another's checkpoint from replaying its noise. 0 is the replica.
      random: (purpose: string) => new Random(plan.runFile.settings.seed, 0, stage.index, start.step, purpose),
    };
    const bathEntry = stage.entry.at("thermostat");
    this.thermostat =
      thermostat &&
      bathEntry.blame(() =>
        find("thermostat", thermostat).create(thermostat, { ...shared, warn: bathEntry.warner(warn) }),
      );
    const entry = stage.entry.at("integrator");
    const context = { ...shared, warn: entry.warner(warn), forces: this.counted(forces), thermostat: this.thermostat };
    this.integrator = entry.blame(() => find("integrator", integrator).create(integrator, context));
    this.totalSteps = steps;
    this.snapshot = { state: createState(system, null), forces: createForceBuffer(system, forces), bathEnergy: 0 };
    const hasPairForces = Object.values(stage.forces).some(({ parts }) => parts.some(({ kind }) => kind === "pair"));
    this.guard = new Guard(system, integrator.timestep, hasPairForces);
  }

  get done(): boolean {
    return this.steps >= this.totalSteps;
  }

  get clock(): Clock {
    const time = this.start.time + this.steps * this.stage.task.integrator.timestep;
    // 300 steps of 0.002 read 0.6, not 0.6000000000000001.
    return { step: this.start.step + this.steps, time: Number(time.toPrecision(15)) };
  }

  begin(state: Readonly<State>): void {
    // Checked before the integrator starts, as that may spread one bad force over every body.
    this.forces.probe(state, this.snapshot.forces, "all");
    requireFinite(this.plan.context.system, this.snapshot.forces, this.start.step);
    this.integrator.start(state);
    this.reporter.report(0, this.clock, this.observe("all"));
  }

  advance(): void {
    const want = this.reporter.wanted(this.steps + 1);
    const step = this.start.step + this.steps + 1;
    try {
      this.integrator.step(want ?? "forces");
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.guard.check(this.integrator.working, step);
      throw new RunError({ ...error.problem, reason: `The run stopped at step ${step}. ${error.problem.reason}` });
    }
    this.guard.check(this.integrator.working, step);
    this.steps++;
    if (want) this.reporter.report(this.steps, this.clock, this.observe(want));
  }

  state(): Readonly<State> {
    return this.observe("forces").state;
  }

  result(): StageResult {
    const averages = this.reporter.results(() => this.reporter.measure(this.observe("all")));
    const { conserved, kinetic } = averages;
    if (this.done && !this.thermostat && (conserved.std ?? 0) > WORST_CONSERVATION * kinetic.mean && kinetic.mean > 0) {
      this.stage.entry.warner(this.plan.context.warn)({
        reason: `In the stage "${this.stage.name}" the energy, which should be constant, varied by ${((100 * (conserved.std ?? 0)) / kinetic.mean).toFixed(0)}% of the kinetic energy.`,
        cure: "Shorten the time step, and let no potential jump at its cut-off.",
      });
    }
    return { name: this.stage.name, steps: this.steps, forceEvaluations: this.forceEvaluations, averages };
  }

  save(): Saved {
    return {
      steps: this.steps,
      forceEvaluations: this.forceEvaluations,
      forces: this.forces.save(),
      thermostat: this.thermostat?.save() ?? null,
      integrator: this.integrator.save(),
      averages: this.reporter.save(),
    };
  }

  restore(saved: Saved): void {
    const { steps, forceEvaluations, forces, thermostat, integrator, averages } = saved as Record<string, Saved>;
    this.steps = steps as number;
    this.forces.restore(forces);
    this.thermostat?.restore(thermostat);
    this.integrator.restore(integrator);
    this.reporter.restore(averages);
    this.forceEvaluations = forceEvaluations as number;
  }

  private observe(want: Want): Snapshot {
    this.integrator.observe(this.snapshot, want);
    if (want === "all") requireFinite(this.plan.context.system, this.snapshot.forces, this.start.step + this.steps);
    return this.snapshot;
  }

  /** Counts the evaluations that the trajectory needs, and not those of observers. */
  private counted(forces: Forces): Forces {
    return {
      parts: forces.parts,
      conservesMomentum: forces.conservesMomentum,
      siteForce: forces.siteForce,
      evaluate: (at, out, want) => {
        this.forceEvaluations++;
        forces.evaluate(at, out, want);
      },
      probe: (at, out, want) => forces.probe(at, out, want),
      save: () => forces.save(),
      restore: (saved) => forces.restore(saved),
    };
  }
}
