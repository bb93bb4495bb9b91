import { attempt, InputError, type Plan } from "@rb/core";
import { claimsOf, DEFAULT_TERMS, missingTerms, unservedProperties } from "@rb/forcefields";
import { Entry } from "../run-file/entry.js";
import { Validator } from "../run-file/validator.js";
import { readTerm } from "./term.js";
import type { TermPlan } from "./types.js";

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
  const layers = [validator.earlier?.forces(shared, plan) ?? shared, ...(own ? [own] : [])];
  for (const layer of layers) validator.fields(layer, {}, [...layer.fields.keys()]);
  const labels = new Set(layers.flatMap((layer) => [...layer.fields.keys()]));
  const listed = [...labels].flatMap((label) => {
    const written = layers.flatMap((layer) => layer.fields.get(label) ?? []);
    const kept = written.slice(written.findLastIndex(isOff) + 1);
    return kept.length > 0 ? [readTerm(label, kept, validator, plan)] : [];
  });
  const settled = validator.earlier ? new Set([...labels, "lj", "coulomb", "dipole"]) : labels;
  let unserved = await unservedProperties(listed, settled, plan);
  const removed = [...shared.fields].filter(
    ([label, entry]) => !isOff(entry) && !listed.some((term) => term.label === label),
  );
  let missing = missingTerms(listed, settled, plan);
  if (unserved.length + missing.length > 0 && removed.length > 0) {
    const all = [...listed, ...removed.map(([label, entry]) => readTerm(label, [entry], validator, plan))];
    unserved = await unservedProperties(all, settled, plan);
    missing = missingTerms(all, settled, plan);
  }
  const added = unserved.map((property) => defaultTerm(shared, DEFAULT_TERMS[property], listed, validator, plan));
  const brought = missing.map((label) => defaultTerm(shared, label, [], validator, plan));
  // A stage that sets an option of a default term leaves the log's columns in their order.
  const defaults = [...Object.values(DEFAULT_TERMS), ...missing];
  const order =
    shared.value === null && !validator.earlier ? [...defaults, ...labels] : ["bonded", ...labels, ...defaults];
  return [...listed, ...added, ...brought].sort((a, b) => order.indexOf(a.label) - order.indexOf(b.label));
}

/** Tells stages with the same terms. */
export function termsKey(terms: readonly TermPlan[]): string {
  return JSON.stringify(terms.map(({ label, method, options }) => [label, method.term, method.name, options]));
}

function isOff({ value }: Entry): boolean {
  return value === false || value === "none";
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
  const cutoffs = listed.flatMap((term) =>
    typeof term.options.cutoff === "number" && claimsOf(term).standsFor?.length !== 0 ? [term.options.cutoff] : [],
  );
  const quiet = new Validator(validator.units, validator.registry, () => undefined);
  const tryAt = (cutoff?: number): TermPlan | InputError =>
    attempt(() => readTerm(label, [Entry.of({ cutoff }, absent.path, absent.location)], quiet, plan));
  const first = tryAt();
  const term = first instanceof InputError && cutoffs.length > 0 ? tryAt(Math.max(...cutoffs)) : first;
  if (!(term instanceof InputError)) {
    const { cutoff, ...options } = term.options;
    return typeof cutoff === "number" ? { ...term, options, implied: { cutoff } } : term;
  }
  if (shared.value === null) throw term;
  const cure = `${term.problem.cure} The term ${label} is there by default: "${label}: false" takes it away.`;
  throw new InputError({ ...term.problem, cure });
}
