import type { Forces, OptionValues, Snapshot, State, System } from "@rb/core";
import { Minimizer } from "../minimizer.js";
import { carryMomenta, stopTurning } from "./carry-momenta.js";
import { requireFinite } from "./guard.js";
import type { DYNAMICS_OPTIONS } from "./options.js";
import { forcesOf, type Setup } from "./setup.js";

const DEFAULT_TOLERANCE = { md: 10, reduced: 1e-3 };

/** When a minimisation stops. */
export interface Limits {
  readonly tolerance: number;
  readonly steps: number;
}

export function limitsOf(given: OptionValues<typeof DYNAMICS_OPTIONS.minimize.fields>, { units }: System): Limits {
  return { ...given, tolerance: given.tolerance ?? DEFAULT_TOLERANCE[units.name] };
}

/** Lowers the energy of a state in place, one iteration at a time. It keeps the momenta. */
export class Minimization {
  steps = 0;
  readonly forces: Forces;
  readonly minimizer: Minimizer;

  constructor(
    private readonly setup: Setup,
    private readonly state: State,
    private readonly limits: Limits,
  ) {
    const { system, constraints } = setup;
    this.forces = forcesOf(setup.terms, setup);
    this.minimizer = new Minimizer(system, this.forces, state, { maxMove: lengthScale(system) / 10, constraints });
    requireFinite(system, this.minimizer.buffer, setup.firstStep);
  }

  /** One iteration. If none is left to take, it returns the result. */
  advance(): Snapshot | undefined {
    const { minimizer, state, limits } = this;
    const { system, constraints, degreesOfFreedom } = this.setup;
    if (this.steps < limits.steps && minimizer.largestForce > limits.tolerance && minimizer.iterate()) {
      this.steps++;
      return undefined;
    }
    if (constraints) carryMomenta(system, state, constraints);
    if (degreesOfFreedom.excludedRotations) stopTurning(system, state);
    this.forces.probe(state, minimizer.buffer, "all");
    return { state, forces: minimizer.buffer, bathEnergy: 0 };
  }
}

function lengthScale({ moleculeTypes, units }: System): number {
  const sizes = moleculeTypes.flatMap(({ sites }) => sites.map(({ sigma }) => sigma)).filter((sigma) => sigma > 0);
  return sizes.length > 0 ? sizes.reduce((a, b) => Math.max(a, b)) : { md: 0.3, reduced: 1 }[units.name];
}
