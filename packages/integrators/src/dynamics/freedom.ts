import {
  countDegreesOfFreedom,
  createState,
  RigidRotation,
  totalAngularMomentum,
  totalKineticEnergy,
  type ConstraintSolver,
  type DegreesOfFreedom,
  type MethodChoice,
  type Plan,
  type State,
  type System,
} from "@rb/core";
import { norm, subtract } from "@rb/math";
import type { Terms } from "./setup.js";

/** Of one degree of freedom's energy. Rounded velocities leave far less, and thermal ones as little once in 100,000. */
const NO_ROTATION = 1e-3;

/** What acts in a stage. */
export interface Agents {
  /** The force terms, of which only the external parts count. */
  readonly forces: Terms;
  readonly solver?: ConstraintSolver;
  readonly thermostat?: MethodChoice;
}

/** @param lacksRotation Whether the system enters the stage with no angular momentum. */
export function freedomOf(
  plan: Plan,
  { forces, solver, thermostat }: Agents,
  lacksRotation: boolean,
): DegreesOfFreedom {
  const { system, start, find } = plan;
  const isIsolated = Object.values(forces).every(({ parts }) =>
    parts.every((part) => part.kind === "pair" || !part.external),
  );
  const bath = thermostat && (find("thermostat", thermostat).claims?.(thermostat, find) ?? {});
  const keepsMomentum = isIsolated && (!bath || bath.conserves?.includes("momentum") === true);
  const isTurned =
    bath?.rotation !== undefined &&
    !system.moleculeTypes.every(isAtom) &&
    (bath.rotation === "stirred" || system.molecules.count > 1);
  const keepsNone = lacksRotation && !start.box && !isTurned && (!solver || isIsotropic(plan, solver));
  return countDegreesOfFreedom(system, keepsMomentum, solver?.independentCount, keepsNone);
}

/** Whether a state is one of a cluster that does not turn as a whole. */
export function lacksRotation(system: System, state: Readonly<State>): boolean {
  if (state.box) return false;
  const all = countDegreesOfFreedom(system, false);
  const share = totalKineticEnergy(system, state) / Math.max(1, all.translational + all.rotational);
  return new RigidRotation(system).energy(state) <= NO_ROTATION * share;
}

function isAtom({ bodies }: System["moleculeTypes"][number]): boolean {
  return bodies.length === 1 && bodies[0].inertia.every((moment) => moment === 0);
}

/** A linear constraint may single out a direction, and its impulses then have a torque. */
function isIsotropic({ system, start }: Plan, solver: ConstraintSolver): boolean {
  if (system.constraints.every((constraint) => "length" in constraint)) return true;
  const state = { ...createState(system, null), position: start.position };
  state.momentum.forEach((_, k) => (state.momentum[k] = Math.sin(k * k + 1)));
  const before = totalAngularMomentum(state);
  solver.projectMomenta(state.position, state.momentum);
  return norm(subtract(totalAngularMomentum(state), before)) <= 1e-6 * norm(before);
}
