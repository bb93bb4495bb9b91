import type { OptionInputs } from "@rb/core";
import { createTerms } from "@rb/forcefields";
import { freedomOf, lacksRotation } from "./freedom.js";
import { measure, type Measured } from "./measure.js";
import { limitsOf, Minimization } from "./minimization.js";
import { DYNAMICS_OPTIONS } from "./options.js";
import { checkOptions, prepare, type CommonOptions } from "./prepare.js";

export type MinimizeOptions<Label extends string = string> = CommonOptions<Label> &
  OptionInputs<typeof DYNAMICS_OPTIONS.minimize.fields, never>;

export interface Minimum<Label extends string = string> {
  /** Whether no force above the tolerance is left. */
  readonly converged: boolean;
  readonly steps: number;
  readonly forceEvaluations: number;
  readonly largestForce: number;
  /** The energies and the pressure at the end. */
  readonly values: Measured<Label>;
}

/**
 * Lowers the energy of `state` in place, as a run file's `minimize` stage does. It stops when no body feels a force above
 * `tolerance`, by default 10 kJ/mol/nm or 1e-3 in reduced units, or after `steps` iterations, by default 1000.
 */
export async function minimize<Label extends string>(options: MinimizeOptions<Label>): Promise<Minimum<Label>> {
  const { system, state } = options;
  const checked = checkOptions("minimize", options, DYNAMICS_OPTIONS.minimize.fields);
  const { setup, planned } = await prepare(options, checked);
  const terms = await createTerms(planned, setup);
  const freedom = freedomOf(setup, { forces: terms, solver: setup.constraints }, lacksRotation(system, state));
  const limits = limitsOf(checked, system);
  const minimization = new Minimization({ ...setup, terms, degreesOfFreedom: freedom }, state, limits);
  let end = minimization.advance();
  while (!end) end = minimization.advance();
  const { steps, forces, minimizer } = minimization;
  forces.release?.();
  const { largestForce, evaluations: forceEvaluations } = minimizer;
  const values = measure(system, forces, freedom, end) as Measured<Label>;
  return { converged: largestForce <= limits.tolerance, steps, forceEvaluations, largestForce, values };
}
