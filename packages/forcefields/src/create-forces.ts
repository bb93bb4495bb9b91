import { describeProblem, findMethod, type Forces, type ForceTerm, type Plan } from "@rb/core";
import { joinForces, type ForcesContext } from "./join-forces.js";
import { isMade, planForces, type Force } from "./planning/plan-forces.js";
import { createTerms } from "./planning/terms.js";

/**
 * One evaluation of some forces, keyed by their labels: `createForces({ lj: lj(), coulomb: pme() }, { system, start })`.
 * They are checked and completed as by `planForces`, unless all are terms that are made already.
 * `precision` is `mixed` by default, and warnings go to the console.
 */
export async function createForces(
  forces: Readonly<Record<string, Force>>,
  context: Omit<ForcesContext, "precision"> & Partial<Pick<Plan, "precision" | "surroundings">>,
): Promise<Forces> {
  const { precision = "mixed", warn = (problem) => console.warn(describeProblem(problem)) } = context;
  const plan = { ...context, precision, warn, find: findMethod };
  return joinForces(areMade(forces) ? forces : await createTerms(await planForces(forces, plan), plan), plan);
}

function areMade(forces: Readonly<Record<string, Force>>): forces is Readonly<Record<string, ForceTerm>> {
  return Object.values(forces).every(isMade);
}
