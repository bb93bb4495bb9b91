import { InputError, type ForceTerm, type Plan, type Surroundings, type System } from "@rb/core";
import { Entry } from "../run-file/entry.js";
import { Validator } from "../run-file/validator.js";
import { DEFAULT_TERMS, hasProperty, isStoodFor, warnOfUnselected } from "./default-terms.js";
import { pairPartsOf } from "./own-terms.js";
import { kindOf, planTerm } from "./term.js";
import type { TermPlan } from "./types.js";

export { kindOf };

/** The kinds of term whose defaults follow the stage's other terms. */
const FOLLOWERS = ["lj", "softSphere", "coulomb", "dipole"];

/**
 * The run file's terms, with a stage's own laid over them key by key, and the default term of each property that none
 * of them stands for. `false` takes a term away, and nothing comes in its place.
 */
export async function planTerms(
  shared: Entry,
  own: Entry | undefined,
  validator: Validator,
  plan: Plan,
): Promise<TermPlan[]> {
  const given = [validator.earlier?.forces(shared, plan) ?? shared, ...(own ? [own] : [])];
  const layers = [impliedForces(given, plan.system), ...given];
  for (const layer of layers) validator.fields(layer, {}, [...layer.fields.keys()]);
  const labels = new Set(layers.flatMap((layer) => [...layer.fields.keys()]));
  const listed = [...labels].flatMap((label) => {
    const written = layers.flatMap((layer) => layer.fields.get(label) ?? []);
    const kept = written.slice(written.findLastIndex(isOff) + 1);
    return kept.length > 0 ? [planTerm(label, kept, validator, plan)] : [];
  });
  if (validator.earlier) return listed;
  const removed = (): TermPlan[] =>
    [...shared.fields]
      .filter(([label, entry]) => !isOff(entry) && !listed.some((term) => term.label === label))
      .map(([label, entry]) => planTerm(label, [entry], validator, plan));
  const added: TermPlan[] = [];
  for (const property of ["epsilon", "charge", "dipole"] as const) {
    const label = DEFAULT_TERMS[property];
    warnOfUnselected(property, listed, plan);
    if (labels.has(label) || !plan.system.moleculeTypes.some((type) => hasProperty(property, type))) continue;
    if (await isStoodFor(property, [...listed, ...removed()], plan)) continue;
    added.push(defaultTerm(shared, label, listed, validator, plan));
  }
  if (shared.value !== null) return [...listed, ...added];
  // A stage that sets an option of a default term leaves the log's columns in their order.
  const order = ["bonded", ...Object.values(DEFAULT_TERMS), ...labels];
  return [...listed, ...added].sort((a, b) => order.indexOf(a.label) - order.indexOf(b.label));
}

/** @param chosen What each term chose before, when a run is resumed. */
export async function createTerms(
  terms: readonly TermPlan[],
  plan: Plan,
  chosen: Readonly<Record<string, ForceTerm["chosen"]>> = {},
): Promise<Record<string, ForceTerm>> {
  const made = new Map<string, ForceTerm>();
  const create = async (term: TermPlan, others: Surroundings = {}): Promise<void> => {
    const { label, method, options, entry, implied } = term;
    const before = chosen[label];
    // What a term's record leaves out, it went without.
    const surroundings = { ...plan.surroundings, ...(before ? {} : others) };
    const context = { ...plan, surroundings, warn: entry.warner(plan.warn) };
    const retune = before &&
      "retune" in method.options && {
        retune: Object.keys(before).filter((key) => !(key in { ...implied, ...options })),
      };
    const given = { ...implied, ...retune, ...options, ...before };
    const created = await entry.blame(() => method.create(given, context));
    made.set(label, { ...created, chosen: before ?? created.chosen });
  };
  const follows = ({ method }: TermPlan): boolean => FOLLOWERS.includes(kindOf(method));
  for (const term of terms.filter((each) => !follows(each))) await create(term);
  const cutoffs = [...made.values()].flatMap(pairPartsOf).map(({ cutoff }) => cutoff);
  const walls = [...made.values()].flatMap(({ wall }) => wall ?? []);
  const reach = cutoffs.length > 0 ? Math.max(...cutoffs) : undefined;
  for (const term of terms.filter(follows)) await create(term, { walls, reach });
  const order = terms.map(({ label }) => label);
  return Object.fromEntries([...made].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b)));
}

export function chosenBy(terms: Readonly<Record<string, ForceTerm>>): Record<string, ForceTerm["chosen"]> {
  return Object.fromEntries(Object.entries(terms).map(([label, { chosen }]) => [label, chosen]));
}

/** Tells stages with the same terms. */
export function termsKey(terms: readonly TermPlan[]): string {
  return JSON.stringify(terms.map(({ label, method, options }) => [label, method.term, method.name, options]));
}

function isOff({ value }: Entry): boolean {
  return value === false || value === "none";
}

/** Molecules would fall apart without their bonded terms, so only `bonded: false` takes those away. */
function impliedForces(given: readonly Entry[], system: System): Entry {
  const isRelabelled = given.some(({ fields }) =>
    [...fields].some(([label, term]) => label !== "bonded" && term.at("kind").value === "bonded"),
  );
  const isNeeded = !isRelabelled && system.moleculeTypes.some(({ bonded }) => bonded?.length);
  return Entry.of({ bonded: isNeeded ? {} : undefined }, given[0].path, given[0].location);
}

/** The term as `{}` gives it. Where its default cut-off is refused, as in a small box, it takes that of the listed terms. */
function defaultTerm(
  shared: Entry,
  label: string,
  listed: readonly TermPlan[],
  validator: Validator,
  plan: Plan,
): TermPlan {
  const absent = shared.at(label);
  const cutoffs = listed.flatMap(({ method, options: { cutoff } }) =>
    typeof cutoff === "number" && kindOf(method) !== "wall" ? [cutoff] : [],
  );
  const quiet = new Validator(validator.units, validator.registry, () => undefined);
  const attempt = (cutoff?: number): TermPlan | InputError => {
    try {
      return planTerm(label, [Entry.of({ cutoff }, absent.path, absent.location)], quiet, plan);
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  };
  const first = attempt();
  const term = first instanceof InputError && cutoffs.length > 0 ? attempt(Math.max(...cutoffs)) : first;
  if (!(term instanceof InputError)) {
    const { cutoff, ...options } = term.options;
    return typeof cutoff === "number" ? { ...term, options, implied: { cutoff } } : term;
  }
  if (shared.value === null) throw term;
  const cure = `${term.problem.cure} The term ${label} is there by default: "${label}: false" takes it away.`;
  throw new InputError({ ...term.problem, cure });
}
