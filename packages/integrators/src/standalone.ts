import {
  checkMethod,
  createMethod,
  findMethod,
  OptionChecker,
  warnOnce,
  type Choice,
  type Configuration,
  type ConstraintSolver,
  type FreeRotation,
  type MethodChoice,
  type MethodKinds,
  type Plan,
  type System,
} from "@rb/core";

/** What a rotor or a solver is made for. */
export interface Bodies {
  readonly system: System;
  readonly state: Readonly<Configuration>;
}

/** Makes a rotor for `drift` and `rotate`. An integrator gives its option and its context. */
export function createRotor(rotor: MethodChoice, of: Bodies | Plan): FreeRotation {
  return "find" in of ? of.find("rotor", rotor).create(rotor, of) : createAlone("rotor", rotor, of);
}

/** Makes the solver of a system's constraints, for a loop of your own. */
export function createSolver(solver: Choice<"constraint">, of: Bodies): ConstraintSolver {
  return createAlone("constraint", solver, of);
}

function createAlone<Kind extends "rotor" | "constraint">(
  kind: Kind,
  given: unknown,
  { system, state }: Bodies,
): MethodKinds[Kind]["made"] {
  const plan: Plan = { system, start: state, precision: "double", warn: warnOnce(), find: findMethod };
  const choice = new OptionChecker({ units: system.units, warn: plan.warn }).choice(given, kind, [kind]);
  checkMethod(kind, choice, plan);
  return createMethod(kind, choice, plan);
}
