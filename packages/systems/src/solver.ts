import { findMethod, type ConstraintSolver, type Plan, type State, type System } from "@rb/core";
import { autoSolver, createSolver } from "@rb/integrators";

/** What a method is told while a start is being made. */
export function planOf(system: System, start: Plan["start"], warn: Plan["warn"] = () => undefined): Plan {
  return { system, start, precision: "mixed", warn, find: findMethod };
}

/** None for a system without constraints. */
export function solverOf(system: System, state: State): ConstraintSolver | undefined {
  return system.constraints.length > 0 ? createSolver(autoSolver(), { system, state }) : undefined;
}
