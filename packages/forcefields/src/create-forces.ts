import { findMethod, OptionChecker, warnOnce, type Forces, type ForceTerm, type Plan } from "@rb/core";
import { joinForces, type ForcesContext } from "./join-forces.js";
import { isMade, planForces, type Force } from "./planning/plan-forces.js";
import { createTerms } from "./planning/terms.js";

const PRECISION = { type: "choice", choices: ["mixed", "double"], default: "mixed" } as const;

/**
 * One evaluation of some forces, keyed by their labels: `createForces({ lj: lj(), coulomb: pme() }, { system, state })`.
 * They are checked and completed as by `planForces`, unless all are terms that are made already. A method's `Plan`
 * serves as the context too. `precision` is `mixed` by default, and warnings go to the console.
 */
export async function createForces(
  forces: Readonly<Record<string, Force>>,
  context: Omit<ForcesContext, "start" | "precision"> &
    Partial<Pick<Plan, "precision" | "surroundings">> &
    ({ readonly state: Plan["start"] } | Pick<Plan, "start">),
): Promise<Forces> {
  const { system } = context;
  const { precision } = new OptionChecker({ units: system.units }).fields(
    { precision: context.precision },
    { precision: PRECISION },
  );
  const plan = {
    ...context,
    start: "start" in context ? context.start : context.state,
    precision,
    warn: warnOnce(context.warn),
    find: findMethod,
  };
  return joinForces(areMade(forces) ? forces : await createTerms(await planForces(forces, plan), plan), plan);
}

function areMade(forces: Readonly<Record<string, Force>>): forces is Readonly<Record<string, ForceTerm>> {
  return Object.entries(forces).every(([label, force]) => isMade(force, label));
}
