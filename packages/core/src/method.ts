import type { Random } from "@rb/math";
import type { Integrator, Thermostat } from "./dynamics.js";
import type { Problem, Warn } from "./errors.js";
import type { ForceTerm, Precision } from "./force-term.js";
import type { Forces } from "./forces.js";
import type { Model } from "./model.js";
import type { DegreesOfFreedom } from "./observables.js";
import type { MethodChoice, OptionSpec, OptionValues } from "./options.js";
import type { Configuration } from "./state.js";
import type { System } from "./system.js";

/** What a method promises. Tests hold it to each claim, and the engine counts degrees of freedom by them. */
export interface Claims {
  /** Of the trajectory. */
  readonly order?: number;
  readonly reversible?: boolean;
  readonly symplectic?: boolean;
  /** Kept to round-off wherever the exact motion keeps them. */
  readonly conserves?: readonly ("energy" | "momentum" | "angularMomentum")[];
  readonly samples?: "canonical" | "isokinetic" | "isothermal-isobaric";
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
  /** What the stage pairs, if it is one of dynamics. */
  readonly dynamics?: { readonly integrator: MethodChoice; readonly thermostat?: MethodChoice };
}

export interface ThermostatContext extends Plan {
  readonly timestep: number;
  readonly degreesOfFreedom: DegreesOfFreedom;
  /** Random numbers of this seed, replica and stage, for one purpose. */
  random(purpose: string): Random;
}

export interface IntegratorContext extends ThermostatContext {
  readonly forces: Forces;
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
  ): void;
}

/** For each kind of method: what it is given, and what it makes. */
export interface MethodKinds {
  model: { context: undefined; made: Omit<Model, "name"> };
  force: { context: Plan; made: ForceTerm | Promise<ForceTerm> };
  rotor: { context: Plan; made: FreeRotation };
  integrator: { context: IntegratorContext; made: Integrator };
  thermostat: { context: ThermostatContext; made: Thermostat };
}

export type MethodKind = keyof MethodKinds;

/** One entry of the registry: a model, a force term, a rotor, an integrator or a thermostat. */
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
  claims?(options: Options, find: FindMethod): Claims;
  /** Why it cannot serve this system, if so. Asked for every stage before step one. */
  refuse?(options: Options, plan: Plan): Problem | undefined;
  create(options: Options, context: MethodKinds[Kind]["context"]): MethodKinds[Kind]["made"];
}

/** Types a method's functions by its `options`, which are validated before any of them is called. */
export function defineMethod<Kind extends MethodKind, const Spec extends OptionSpec>(
  method: Omit<Method<Kind, OptionValues<Spec>>, "options"> & { readonly options: Spec },
): Method<Kind> {
  return method;
}
