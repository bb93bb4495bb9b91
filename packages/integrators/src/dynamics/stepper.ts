import {
  createForceBuffer,
  createState,
  potentialEnergy,
  RunError,
  type Barostat,
  type Box,
  type Configuration,
  type Forces,
  type Saved,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { areFinite, Random } from "@rb/math";
import { teamOf } from "@rb/simd";
import { assembleStep, type Assembly } from "./assemble.js";
import { Guard, requireFinite } from "./guard.js";
import { shareOut } from "./levels.js";
import { measure, type ColumnGroup, type Values } from "./measure.js";
import type { StepMethods } from "./options.js";
import { forcesOf, tunedFor, type Setup, type Terms } from "./setup.js";

/** With fewer, the kernels of a step would take longer to compile than they save in a short run. */
const FEWEST_BODIES_FOR_KERNELS = 500;

export interface StepperSetup extends Setup {
  readonly methods: StepMethods;
  /** The steps over which the bath goes to its `finalTemperature`. */
  readonly rampSteps: number;
  readonly seed: number;
  /** Each stage of a run has random numbers of its own. */
  readonly stage: number;
}

/** The counters, and by its name what each part of the step saves. */
export type StepperVariables = { steps: number; forceEvaluations: number; retuningEnergy?: number } & Record<
  string,
  Saved
>;

/** All that is made anew when the terms are tuned afresh. */
interface Tuned {
  readonly terms: Terms;
  readonly forces: Forces;
  readonly assembly: Assembly;
  readonly snapshot: Snapshot;
  readonly guard: Guard;
}

/**
 * Takes time steps: it calls the barostat and the integrator, stops at a blow-up, and keeps the terms tuned to the box.
 * `createDynamics` and the stages of a run file both drive one. Call `start` or `restore` first.
 */
export class Stepper {
  steps = 0;
  /** Those that the trajectory needed, and not those of observers. With levels, those of the outermost. */
  forceEvaluations = 0;
  readonly rampSteps: number;
  /** What tuning the terms afresh has taken from the energy. */
  private retuningEnergy = 0;
  /** The last box that the terms were found to serve. */
  private served: Box | null = null;
  private tuned: Tuned;

  /** @param observed Where it puts the state that it observes. */
  constructor(
    readonly setup: StepperSetup,
    private readonly observed: State = createState(setup.system, null),
  ) {
    this.rampSteps = setup.rampSteps;
    this.tuned = this.build(setup.terms, setup.start);
  }

  get terms(): Terms {
    return this.tuned.terms;
  }

  get forces(): Forces {
    return this.tuned.forces;
  }

  /** Whether the box has moved past a term's tolerance, so that the next step first tunes it afresh. */
  get isOutgrown(): boolean {
    const { box } = this.tuned.assembly.integrator.working;
    if (!box || box === this.served) return false;
    if (Object.values(this.terms).some((term) => term.retune?.(box))) return true;
    this.served = box;
    return false;
  }

  /** Goes on from a copy of a state, which must meet the constraints. */
  start(state: Readonly<State>): void {
    const { assembly, forces, snapshot } = this.tuned;
    const { integrator } = assembly;
    let isSound = false;
    try {
      integrator.start(state);
      isSound = areFinite(integrator.working.position) && areFinite(integrator.working.momentum);
    } finally {
      // Starting may have spread one bad force over every body, so those at fault are looked for in the given state.
      if (!isSound) {
        forces.probe(state, snapshot.forces, "all");
        this.requireFinite(snapshot);
      }
    }
  }

  /** Goes on from a state that a program has set, whose box the terms may not serve. */
  restart(state: Readonly<State>): void {
    this.start(state);
    this.retune();
  }

  /** One time step. `want` and `next` hint at what will be observed after it and after the next. */
  step(want: Want = "forces", next: Want = "forces"): void {
    this.retune();
    const { integrator, barostat } = this.tuned.assembly;
    const { steps, tuned } = this;
    const every = barostat?.every ?? Infinity;
    const step = this.setup.firstStep + steps + 1;
    try {
      if (barostat && steps > 0 && steps % every === 0) this.changeBox(barostat);
      integrator.step((steps + 1) % every === 0 ? "all" : want, (steps + 2) % every === 0 ? "all" : next);
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      tuned.guard.check(integrator.working, step);
      throw new RunError({ ...error.problem, reason: `The run stopped at step ${step}. ${error.problem.reason}` });
    }
    tuned.guard.check(integrator.working, step);
    this.steps++;
  }

  /** The true state, valid until the next call of anything. A `row` also has what temperatures and pressure need. */
  observe(what: Want | "row"): Snapshot {
    const { assembly, snapshot } = this.tuned;
    // Before the first step there are no half steps, and the temperature is the one that was given.
    const hasExcess = what === "row" && this.steps > 0;
    const out = hasExcess ? { ...snapshot, excess: { centres: new Float64Array(9), rotational: 0 } } : snapshot;
    assembly.integrator.observe(out, what === "forces" ? what : "all");
    out.bathEnergy += this.retuningEnergy;
    if (assembly.barostat && out.state.box) out.bathEnergy += assembly.barostat.bathEnergy(out.state.box);
    if (what !== "forces") this.requireFinite(out);
    return out;
  }

  measure(groups?: readonly ColumnGroup[]): Values {
    return measure(this.setup.system, this.forces, this.setup.degreesOfFreedom, this.observe("row"), groups);
  }

  /** The result may alias live arrays. */
  save(): StepperVariables {
    const { steps, forceEvaluations, retuningEnergy } = this;
    return { steps, forceEvaluations, ...(retuningEnergy !== 0 && { retuningEnergy }), ...this.tuned.assembly.save() };
  }

  restore(saved: StepperVariables): void {
    this.steps = saved.steps;
    this.retuningEnergy = saved.retuningEnergy ?? 0;
    this.tuned.assembly.restore(saved);
    this.forceEvaluations = saved.forceEvaluations;
  }

  /** Ends any worker threads now. A later step starts new ones. */
  release(): void {
    this.forces.release?.();
  }

  /** Tunes outgrown terms afresh. That happens between steps, so never between the two energies of a barostat's trial. */
  private retune(): void {
    if (!this.isOutgrown) return;
    const energy = ({ forces, bathEnergy }: Snapshot): number => potentialEnergy(forces) + bathEnergy;
    const before = energy(this.observe("all"));
    const saved = this.save();
    this.release();
    this.tuned = this.build(tunedFor(this.terms, this.observed.box), this.observed);
    this.restore(saved);
    this.tuned.assembly.integrator.start(this.observed);
    this.retuningEnergy += before - energy(this.observe("all"));
  }

  private build(terms: Terms, start: Readonly<Configuration>): Tuned {
    const setup = { ...this.setup, start };
    const { system, precision, warn, find, surroundings, constraints, degreesOfFreedom, methods, profiler } = setup;
    const forces = forcesOf(terms, setup);
    // The levels take turns on one team.
    const team = teamOf(forces.siteForce);
    const levels = (methods.levels && shareOut(methods.levels, terms))?.map((level, k, { length }) => {
      const ofLevel = forcesOf(level.terms, setup, team);
      return { forces: k === length - 1 ? this.counted(ofLevel) : ofLevel, substeps: level.substeps };
    });
    const context = {
      ...{ system, start, precision, warn, find, surroundings, constraints, degreesOfFreedom, levels },
      forces: this.counted(forces),
      memory: system.bodies.count >= FEWEST_BODIES_FOR_KERNELS ? team : undefined,
      // The first step keeps a run that starts from another's checkpoint from replaying its noise.
      random: (purpose: string) => new Random(setup.seed, 0, setup.stage, setup.firstStep, purpose),
    };
    const assembly = assembleStep(methods, context, this);
    if (assembly.thermostat) profiler?.watch("thermostat", assembly.thermostat, "apply");
    if (assembly.barostat) profiler?.watch("barostat", assembly.barostat, "apply");
    profiler?.watch("output", assembly.integrator, "observe");
    const innerSteps = (levels ?? []).reduce((product, { substeps }) => product * substeps, 1);
    const pairs = Object.values(terms).flatMap(({ parts }) => parts.filter((part) => part.kind === "pair"));
    return {
      terms,
      forces,
      assembly,
      snapshot: { state: this.observed, forces: createForceBuffer(system, forces, team), bathEnergy: 0 },
      guard: new Guard(system, methods.integrator.timestep / innerSteps, pairs),
    };
  }

  private counted(forces: Forces): Forces {
    const evaluate: Forces["evaluate"] = (at, out, want) => {
      this.forceEvaluations++;
      forces.evaluate(at, out, want);
    };
    return { ...forces, evaluate };
  }

  private changeBox(barostat: Barostat): void {
    const { assembly, snapshot } = this.tuned;
    if (assembly.integrator.changeBox) {
      assembly.integrator.changeBox(snapshot, (present) => {
        this.requireFinite(present);
        return barostat.apply(present);
      });
    } else if (barostat.apply(this.observe("all"))) {
      assembly.integrator.start(snapshot.state);
    }
  }

  private requireFinite({ forces }: Snapshot): void {
    requireFinite(this.setup.system, forces, this.setup.firstStep + this.steps);
  }
}
