import type { Random } from "@rb/math";
import type { ConstraintSolver } from "./constraint.js";
import type { Barostat, Integrator, Thermostat } from "./dynamics.js";
import type { Problem, Warn } from "./errors.js";
import type { ForceClaims, ForceTerm, Precision, Vibration } from "./force-term.js";
import type { Forces } from "./forces.js";
import type { Memory } from "./memory.js";
import type { Model } from "./model.js";
import type { DegreesOfFreedom } from "./observables.js";
import type { MethodChoice, OptionSpec } from "./options/option.js";
import type { Configuration, State } from "./state.js";
import type { Surroundings } from "./surroundings.js";
import type { System } from "./system.js";

/** What a method promises. Tests hold it to each claim, and the engine counts degrees of freedom by them. */
export interface Claims extends ForceClaims {
  /** Of the trajectory. */
  readonly order?: number;
  readonly reversible?: boolean;
  readonly symplectic?: boolean;
  /** Kept to round-off wherever the exact motion keeps them. */
  readonly conserves?: readonly ("energy" | "momentum" | "angularMomentum")[];
  /** Of a thermostat that keeps momentum: what it does to the motion about molecules' centres apart from the rest. */
  readonly rotation?: "scaled" | "stirred";
  readonly samples?: "canonical" | "isokinetic" | "isothermal-isobaric";
  /**
   * Of a thermostat that scales all motion by one factor, and is exact over any length of time: the time in which the
   * kinetic energy relaxes. Such a bath may be applied only now and then.
   */
  readonly rescalingTime?: number;
  /** Of a thermostat whose own variables are tied to the state: `start` on another state spoils what it `samples`. */
  readonly biasedByRestart?: boolean;
}

/** The registered method that an option of type `method` chose. */
export type FindMethod = <Kind extends MethodKind>(kind: Kind, choice: MethodChoice) => Method<Kind>;

/** What is known of a stage before anything is built for it. */
export interface Plan {
  readonly system: System;
  /** Where the stage starts, or the run if that is not known yet. */
  readonly start: Readonly<Configuration>;
  readonly precision: Precision;
  readonly warn: Warn;
  readonly find: FindMethod;
  readonly surroundings?: Surroundings;
  /** What the stage pairs, if it is one of dynamics. */
  readonly dynamics?: {
    readonly integrator: MethodChoice;
    readonly thermostat?: MethodChoice;
    readonly barostat?: MethodChoice;
    /** How many levels of multiple time steps it has, if it has any. */
    readonly levels?: number;
  };
}

/** Some of a stage's force terms, with a time step of their own. */
export interface ForceLevel {
  readonly forces: Forces;
  /** How many of its steps make one of the next level's. 1 for the outermost, whose step is the time step. */
  readonly substeps: number;
}

/** What all parts of a time step are given. The engine saves and restores the forces and the levels. */
export interface StepContext extends Plan {
  readonly timestep: number;
  readonly degreesOfFreedom: DegreesOfFreedom;
  /** All terms together. */
  readonly forces: Forces;
  /** The same terms shared out, innermost first, if the stage has multiple time steps. */
  readonly levels?: readonly ForceLevel[];
  /** If the system has constraints. The starting state meets them, in positions and momenta. */
  readonly constraints?: ConstraintSolver;
  /**
   * That of the forces' kernels, if the system is large. On a state or forces that are allocated there, the built-in
   * flows, baths and constraint solvers run as kernels on all threads. It is never freed, so allocate once.
   */
  readonly memory?: Memory;
  /** Random numbers of this seed, replica and stage, for one purpose. */
  random(purpose: string): Random;
}

/** What thermostats and barostats are given. */
export interface BathContext extends StepContext {
  /** The bath's temperature during the step in hand. It changes from step to step in a ramp. */
  temperature(): number;
}

export interface IntegratorContext extends StepContext {
  /** The engine saves and restores it. */
  readonly thermostat?: Thermostat;
}

/** What an integrator needs of a rotor: the free rotation of the bodies from `first` up to `end`, in place. */
export interface FreeRotation {
  advanceRange(
    orientation: Float64Array,
    angularMomentum: Float64Array,
    inertia: Float64Array,
    dt: number,
    first: number,
    end: number,
    /** Those of the last kick, in the lab frame, for a leapfrog that extrapolates with them. A rotor has no use for them. */
    torque?: Float64Array,
  ): void;
}

/** How an integrator turns the bodies in free flight: by a rotor, or by a rule with variables of its own. */
export interface Rotation extends FreeRotation {
  /** `start` fills them, and checkpoints hold them. */
  readonly variables?: Float64Array;
  start?(state: Readonly<State>): void;
}

/** The forms of time step that a whole-step thermostat can be built on, and what an integrator of each hands to it. */
export interface StepForms {
  /** Half a kick, a free flight and half a kick. */
  "kick-drift-kick": Rotation;
  /** A leapfrog that can carry a Nosé–Hoover friction ξ, where Q dξ/dt = 2K − g kT. */
  "leapfrog-with-friction": (bath: { readonly mass: number; kT(): number }) => Integrator;
  /** Gear's predictor–corrector, in which there is nothing to choose. */
  "predictor-corrector": null;
}

/** For each form that an integrator's step has, the function that makes what it hands over. */
export type Hosts<Options> = {
  readonly [Form in keyof StepForms]?: { hand(options: Options, context: StepContext): StepForms[Form] }["hand"];
};

/** For each kind of method: what it is given, and what it makes. */
export interface MethodKinds {
  model: { context: undefined; made: Omit<Model, "name"> };
  force: { context: Plan; made: ForceTerm | Promise<ForceTerm> };
  rotor: { context: Plan; made: FreeRotation };
  integrator: { context: IntegratorContext; made: Integrator };
  constraint: { context: Plan; made: ConstraintSolver };
  /** One with `takesOver` makes the integrator itself. */
  thermostat: { context: BathContext; made: Thermostat | Integrator };
  barostat: { context: BathContext; made: Barostat };
}

export type MethodKind = keyof MethodKinds;

/** One entry of the registry: a model, a force term, a rotor, an integrator, a constraint solver or a bath. */
export interface Method<Kind extends MethodKind = MethodKind, Options = Readonly<Record<string, unknown>>> {
  readonly kind: Kind;
  /** In kebab-case. */
  readonly name: string;
  /** For a force method that is one of several: the key under `forces` whose `method` it is, such as `coulomb`. */
  readonly term?: string;
  /** First author and year, such as "Omelyan 2008". */
  readonly source: string;
  /** The papers that a run with this method should cite. */
  readonly citations: readonly string[];
  readonly summary: string;
  readonly options: OptionSpec;
  /** The methods that the defaults of its options name. With them its factory needs no registry. */
  readonly uses?: readonly Method[];
  /**
   * What an integrator or a thermostat can work with, beyond free bodies in a fixed box on one time step.
   * A stage that needs anything else is refused. With `barostat`, `start` may be called between any two steps.
   * Two dimensions ask for `plane` of every force term, integrator, rotor, thermostat and barostat.
   */
  readonly serves?: readonly ("constraints" | "levels" | "barostat" | "plane")[];
  /**
   * Marks a thermostat that is a whole time step, and so takes the integrator's place. It lists the `StepForms` that the
   * integrator may have. The name of an integrator stands for that one alone.
   */
  readonly takesOver?: readonly string[];
  /** Of an integrator: the whole-step thermostats that it can host, by the forms of step that they take over. */
  readonly hosts?: Hosts<Options>;
  claims?(options: Options, find: FindMethod): Claims;
  /** Why it cannot serve this system, if so. Asked for every stage before step one. */
  refuse?(options: Options, plan: Plan): Problem | undefined;
  /** An option that asks for other physics and would change nothing. It is refused, unless the run has begun. */
  unused?(options: Options, plan: Plan): Problem | undefined;
  /** Of a force method: its fastest springs, which the default time step follows. */
  vibrations?(options: Options, system: System): readonly Vibration[];
  create(options: Options, context: MethodKinds[Kind]["context"]): MethodKinds[Kind]["made"];
}
