import {
  cloneState,
  createMethod,
  findMethod,
  InputError,
  OptionChecker,
  warnOnce,
  type Choice,
  type OptionSpec,
  type OptionValues,
  type Precision,
  type State,
  type Surroundings,
  type System,
  type Warn,
} from "@rb/core";
import { planForces, type Force, type PlannedTerm } from "@rb/forcefields";
import type { Target } from "@rb/simd";
import { autoSolver } from "../solvers.js";
import { acceptState, checkState } from "./accept-state.js";
import { STANDARD_COLUMNS } from "./measure.js";
import { DYNAMICS_OPTIONS } from "./options.js";
import { defaultThreads, type Setup } from "./setup.js";

/** What `createDynamics` and `minimize` both take. */
export interface CommonOptions<Label extends string = string> {
  readonly system: System;
  /** It is moved in place. */
  readonly state: State;
  /** By the labels that their energies get: `{ lj: lj(), coulomb: pme() }`. A plain function is a force too. */
  readonly forces: Readonly<Record<Label, Force>>;
  /** The solver, if the system has constraints. By default `autoSolver()`. */
  readonly constraints?: Choice<"constraint">;
  /** By default `mixed`, which computes forces in single precision and keeps the state in double. */
  readonly precision?: Precision;
  /** By default one for every 2,500 sites, up to the cores or 8. */
  readonly threads?: number;
  /** WebAssembly by default. `nativeTarget()` of `@rb/simd` is faster, but takes seconds to compile. */
  readonly target?: Target;
  /** Hears each warning once. By default they go to the console. */
  readonly warn?: Warn;
}

/** What `@rb/systems` returns beside `system` and `state`, so that its result can be spread into the options. */
const OF_A_START = ["models", "largestShift"];
const COMMON = {
  precision: DYNAMICS_OPTIONS.precision,
  threads: DYNAMICS_OPTIONS.threads,
  constraints: { type: "method", kind: "constraint", optional: true },
} as const;

type Checked = OptionValues<typeof COMMON> & { readonly warn: Warn };

/** @param others The keys beside `spec` and those of `CommonOptions`, which the caller checks itself. */
export function checkOptions<const Spec extends OptionSpec>(
  caller: string,
  options: CommonOptions,
  spec: Spec,
  others: readonly string[] = [],
): OptionValues<Spec & typeof COMMON> & { readonly warn: Warn } {
  const lacking = (["system", "state", "forces"] as const).find((key) => typeof options[key] !== "object");
  if (lacking) {
    const cure = "Give system, state and forces. With no forces, give forces: {}.";
    throw new InputError({ reason: `${caller} lacks "${lacking}".`, cure, path: [lacking] });
  }
  const warn = warnOnce(options.warn);
  const checker = new OptionChecker({ units: options.system.units, warn, caller });
  const known = ["system", "state", "forces", "target", "warn", ...others];
  const given = Object.fromEntries(Object.entries(options).filter(([key]) => !OF_A_START.includes(key)));
  return { ...checker.fields(given, { ...spec, ...COMMON }, [], known), warn };
}

/** Makes the constraint solver, puts the state on the constraints, and checks the forces. */
export async function prepare(
  { system, state, forces, target }: CommonOptions,
  { precision, threads = defaultThreads(system), constraints: solver, warn }: Checked,
  surroundings?: Surroundings,
): Promise<{ setup: Omit<Setup, "terms" | "degreesOfFreedom">; planned: PlannedTerm[] }> {
  const clash = Object.keys(forces).find((label) => STANDARD_COLUMNS.includes(label));
  if (clash) {
    const reason = `"${clash}" cannot label a force, as it names another measured value.`;
    throw new InputError({ reason, cure: "Use another label.", path: ["forces", clash] });
  }
  checkState(state, system);
  const plan = { system, start: state, precision, warn, find: findMethod, surroundings };
  const isConstrained = system.constraints.length > 0;
  if (solver && !isConstrained) {
    const reason = "No molecule has constraints, so this solver is not used.";
    warn({ reason, cure: "Give a model treatment: constrained, or remove it.", path: ["constraints"] });
  }
  const constraints = isConstrained
    ? createMethod("constraint", solver ?? autoSolver(), plan, ["constraints"])
    : undefined;
  acceptState(state, system, constraints);
  // A term may keep the start, while the caller's state moves on.
  const setup = { ...plan, start: cloneState(state), constraints, threads, target, firstStep: 0 };
  return { setup, planned: await planForces(forces, setup) };
}
