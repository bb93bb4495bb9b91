import { findMethod, InputError, requireServes, withProblems } from "@rb/core";
import type { ForceClaims, ForceTerm, Method, Plan, Problem, Surroundings } from "@rb/core";
import { pairPartsOf } from "./pair-values.js";
import { prescribedMixing } from "./prescribed-mixing.js";

/** A force method with all its options. */
export interface PlannedTerm {
  readonly label: string;
  readonly method: Method<"force">;
  readonly options: Readonly<Record<string, unknown>>;
  /** Options that follow from the start. Like those that the term chooses itself, a resumed run keeps them. */
  readonly implied?: ForceTerm["chosen"];
  /** Gives a problem of this term its place in the user's input. */
  readonly locate: (problem: Problem) => Problem;
}

/** What every method of these terms claims, unless it says otherwise. */
const CLAIMS_BY_TERM = new Map<string | undefined, ForceClaims>([
  ["coulomb", { standsFor: ["charge"], followsOthers: true }],
  ["dipole", { standsFor: ["dipole"], followsOthers: true }],
]);

export function claimsOf({ method, options }: Pick<PlannedTerm, "method" | "options">): ForceClaims {
  return { ...CLAIMS_BY_TERM.get(method.term), ...method.claims?.(options, findMethod) };
}

/**
 * Adds what the models prescribe to a term's checked options, and refuses a term that cannot serve the system.
 * @param hasOwnRule Whether the user chose the option `mixing`, which then goes before the models' rule.
 */
export function planTerm<Term extends PlannedTerm>(term: Term, plan: Plan, hasOwnRule: boolean): Term {
  const { label, method, options: given, implied } = term;
  return withProblems(() => {
    if (plan.system.dimensions === 2) requireServes("plane", method);
    const own = hasOwnRule ? given : { ...given, mixing: undefined };
    const options = claimsOf(term).mixes ? { ...given, ...prescribedMixing(plan.system, label, own) } : given;
    const refusal = method.refuse?.({ ...implied, ...options }, plan);
    if (refusal) throw new InputError(refusal);
    return { ...term, options };
  }, term.locate);
}

/**
 * Makes the terms, with those last whose defaults follow the others.
 * @param chosen What each term chose before, when a run is resumed.
 */
export async function createTerms(
  terms: readonly PlannedTerm[],
  plan: Plan,
  chosen: Readonly<Record<string, ForceTerm["chosen"]>> = {},
): Promise<Record<string, ForceTerm>> {
  const made = new Map<string, ForceTerm>();
  const create = async (term: PlannedTerm, others: Surroundings = {}): Promise<void> => {
    const { label, method, options, implied } = term;
    const before = chosen[label];
    // What a term's record leaves out, it went without.
    const surroundings = { ...plan.surroundings, ...(before ? {} : others) };
    const context: Plan = { ...plan, surroundings, warn: (problem) => plan.warn(term.locate(problem)) };
    const retune = before &&
      "retune" in method.options && {
        retune: Object.keys(before).filter((key) => !(key in { ...implied, ...options })),
      };
    const created = await createTerm({ ...term, options: { ...implied, ...retune, ...options, ...before } }, context);
    made.set(label, { ...created, chosen: before ?? created.chosen });
  };
  const followers = terms.filter((term) => claimsOf(term).followsOthers);
  for (const term of terms.filter((each) => !followers.includes(each))) await create(term);
  const cutoffs = [...made.values()].flatMap(pairPartsOf).map(({ cutoff }) => cutoff);
  const walls = [...made.values()].flatMap(({ wall }) => wall ?? []);
  const reach = cutoffs.length > 0 ? Math.max(...cutoffs) : undefined;
  for (const term of followers) await create(term, { walls, reach });
  const order = terms.map(({ label }) => label);
  return Object.fromEntries([...made].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b)));
}

export async function createTerm({ method, options, locate }: PlannedTerm, plan: Plan): Promise<ForceTerm> {
  return withProblems(() => method.create(options, plan), locate);
}

/** The options that each term chose itself, from which `createTerms` makes the same terms again. */
export function chosenBy(terms: Readonly<Record<string, ForceTerm>>): Record<string, ForceTerm["chosen"]> {
  return Object.fromEntries(Object.entries(terms).map(([label, { chosen }]) => [label, chosen]));
}
