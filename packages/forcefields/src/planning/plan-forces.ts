import { describePath, InputError, OptionChecker, originOf, findMethod } from "@rb/core";
import type { Choice, ForceTerm, Method, Plan, Problem } from "@rb/core";
import { functionMethod, type ForceFunction } from "../external/force-function.js";
import { bonded } from "../listed/bonded.js";
import { DEFAULT_TERMS, missingTerms, unservedProperties } from "./default-terms.js";
import { termFault } from "./term-shape.js";
import { planTerm, type PlannedTerm } from "./terms.js";

/** What a factory such as `lj()` returns, a term that is made already, a plain function, or `false` for no such term. */
export type Force = Choice<"force"> | ForceTerm | ForceFunction | false;

/** For each property of the models: what to call it, and its factory in a box and in open space. */
const ADVICE = {
  bonds: ["bonded terms", "bonded", "bonded"],
  epsilon: ["Lennard-Jones wells", "lj", "lj"],
  charge: ["charges", "pme", "directCoulomb"],
  dipole: ["point dipoles", "dipolePme", "directDipole"],
};

/**
 * Checks forces as a run file's are checked, and adds `bonded` if the models have bonds. A run file also adds `lj`,
 * `coulomb` and `dipole`. Here their lack is refused, so that a bundle holds only the terms that it names.
 */
export async function planForces(
  forces: Readonly<Record<string, Force | undefined>>,
  plan: Plan,
): Promise<PlannedTerm[]> {
  const given = Object.entries(forces).filter(([, force]) => force !== undefined);
  const terms = given.flatMap(([label, force]) => (force === false ? [] : [planForce(label, force, plan)]));
  // A function or a made term stands for what its label names, and a method for what it claims.
  const settled = new Set(given.flatMap(([label, force]) => (originOf(force) ? [] : [label])));
  for (const label of missingTerms(terms, settled, plan)) {
    throw new InputError({
      reason: `The models need the term ${label}, and the forces lack it.`,
      cure: `Add "${label}: ${label}()" to the forces, or "${label}: false" to go without that term.`,
      path: ["forces", label],
    });
  }
  for (const property of await unservedProperties(terms, settled, plan)) {
    const label = DEFAULT_TERMS[property];
    if (property === "bonds" && forces[label] === undefined) {
      terms.unshift(planForce(label, bonded(), plan));
      continue;
    }
    const [name, inBox, inOpenSpace] = ADVICE[property];
    throw new InputError({
      reason: `The models have ${name}, and none of the forces stands for them.`,
      cure: `Add "${label}: ${plan.start.box ? inBox : inOpenSpace}()" to the forces, or "${label}: false" to go without that term.`,
      path: ["forces", label],
    });
  }
  return terms;
}

/** Whether a force is a term that is made already. One that is malformed is refused. */
export function isMade(force: unknown, label: string): force is ForceTerm {
  if (typeof force !== "object" || force === null || !("parts" in force) || originOf(force)) return false;
  const fault = termFault(force as ForceTerm, `forces.${label}`);
  if (fault === undefined) return true;
  throw new InputError({ reason: `${fault}.`, cure: "Correct the term.", path: ["forces", label] });
}

function planForce(label: string, force: unknown, plan: Plan): PlannedTerm {
  const locate = ({ reason, path = [], ...problem }: Problem): Problem => {
    const whole = ["forces", label, ...path];
    return { ...problem, reason: `${describePath(whole)}: ${reason}`, path: whole };
  };
  if (isMade(force, label)) {
    const about = { source: "", citations: [], summary: "", options: {} };
    const method: Method<"force"> = { kind: "force", name: label, ...about, serves: ["plane"], create: () => force };
    return { label, method, options: {}, locate };
  }
  // A factory that was not called is a function too.
  if (typeof force === "function" && !("kind" in force)) {
    return { label, method: functionMethod(label, force as ForceFunction), options: {}, locate };
  }
  const choice = new OptionChecker({ units: plan.system.units, warn: plan.warn }).choice(force, "force", [
    "forces",
    label,
  ]);
  const method = findMethod("force", choice);
  const options = Object.fromEntries(Object.entries(choice).filter(([key]) => key !== "method"));
  const term = planTerm(
    { label, method, options, locate },
    plan,
    (originOf(force)?.given ?? options).mixing !== undefined,
  );
  const unused = method.unused?.(term.options, plan);
  if (unused) throw new InputError(locate(unused));
  return term;
}
