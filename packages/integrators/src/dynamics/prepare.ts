import {
  blame,
  copyState,
  createState,
  describePath,
  warnOnConsole,
  findMethod,
  InputError,
  OptionChecker,
  type Choice,
  type OptionSpec,
  type OptionValues,
  type Precision,
  type Problem,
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
const SHARED = { precision: DYNAMICS_OPTIONS.precision, threads: DYNAMICS_OPTIONS.threads };

/**
 * Checks a caller's options.
 * @param others The keys beside `spec` and those of `CommonOptions`, which the caller checks itself.
 */
export function checkOptions<const Spec extends OptionSpec>(
  caller: string,
  options: CommonOptions,
  spec: Spec,
  others: readonly string[] = [],
): { checker: OptionChecker; warn: Warn; values: OptionValues<Spec> & OptionValues<typeof SHARED> } {
  const lacking = (["system", "state", "forces"] as const).find((key) => typeof options[key] !== "object");
  if (lacking) {
    const cure = "Give system, state and forces. With no forces, give forces: {}.";
    throw new InputError({ reason: `${caller} lacks "${lacking}".`, cure, path: [lacking] });
  }
  const heard = new Set<string>();
  const warn = (problem: Problem): void => {
    if (heard.has(problem.reason)) return;
    heard.add(problem.reason);
    if (options.warn) options.warn(problem);
    else warnOnConsole(problem);
  };
  const checker = new OptionChecker({
    units: options.system.units,
    warn,
    nameOf: (path) => describePath(path) || caller,
  });
  const known = ["system", "state", "forces", "constraints", "target", "warn", ...others];
  const given = Object.fromEntries(Object.entries(options).filter(([key]) => !OF_A_START.includes(key)));
  const own = checker.fields(given, spec, [], [...known, ...Object.keys(SHARED)]);
  const { precision, threads } = options;
  return { checker, warn, values: { ...own, ...checker.fields({ precision, threads }, SHARED) } };
}

/** Makes the constraint solver, puts the state on the constraints, and checks the forces. */
export async function prepare(
  { system, state, forces, constraints: solver, target }: CommonOptions,
  { checker, warn, values }: { checker: OptionChecker; warn: Warn; values: OptionValues<typeof SHARED> },
  surroundings?: Surroundings,
): Promise<{ setup: Omit<Setup, "terms" | "degreesOfFreedom">; planned: PlannedTerm[] }> {
  const clash = Object.keys(forces).find((label) => STANDARD_COLUMNS.includes(label));
  if (clash) {
    const reason = `"${clash}" cannot label a force, as it names another measured value.`;
    throw new InputError({ reason, cure: "Use another label.", path: ["forces", clash] });
  }
  checkState(state, system);
  const { precision, threads = defaultThreads(system) } = values;
  const plan = { system, start: state, precision, warn, find: findMethod, surroundings };
  const choice = checker.choice(solver ?? autoSolver(), "constraint", ["constraints"]);
  const isConstrained = system.constraints.length > 0;
  if (solver && !isConstrained) {
    const reason = "No molecule has constraints, so this solver is not used.";
    warn({ reason, cure: "Give a model treatment: constrained, or remove it.", path: ["constraints"] });
  }
  const create = () => findMethod("constraint", choice).create(choice, plan);
  const constraints = isConstrained ? blame(["constraints"], create) : undefined;
  acceptState(state, system, constraints);
  // A term may keep the start, while the caller's state moves on.
  const start = createState(system, null);
  copyState(start, state);
  const setup = { ...plan, start, constraints, threads, target, firstStep: 0 };
  return { setup, planned: await planForces(forces, setup) };
}
