import { InputError, type ForceTerm, type Method, type Plan, type System } from "@rb/core";
import { STANDARD_COLUMNS } from "../output/sample.js";
import { Entry } from "../run-file/entry.js";
import { suggest } from "../run-file/suggest.js";
import type { Validator } from "../run-file/validator.js";
import { prescribedMixing } from "./mixing.js";
import { requireServes } from "./pairing.js";

/** One key under `forces`, checked. */
export interface TermPlan {
  readonly label: string;
  readonly method: Method<"force">;
  readonly options: Readonly<Record<string, unknown>>;
  readonly entry: Entry;
}

/** The kinds of term that use each property of a site. */
const USERS = {
  charge: ["coulomb", "electricField"],
  epsilon: ["lj", "softSphere", "wca", "gayBerne"],
  dipole: ["dipole", "electricField"],
} as const;

export function kindOf(method: Method): string {
  return method.term ?? method.name;
}

/** The run file's terms, with a stage's own laid over them key by key. `false` takes a term away. */
export function planTerms(shared: Entry, own: Entry | undefined, validator: Validator, plan: Plan): TermPlan[] {
  const given = [shared.value === null ? defaultForces(shared, plan.system) : shared, ...(own ? [own] : [])];
  const layers = [impliedForces(given, plan.system), ...given];
  for (const layer of layers) validator.fields(layer, {}, [...layer.fields.keys()]);
  const labels = new Set(layers.flatMap((layer) => [...layer.fields.keys()]));
  const terms = [...labels].flatMap((label) => {
    const written = layers.flatMap((layer) => layer.fields.get(label) ?? []);
    const kept = written.slice(written.findLastIndex(({ value }) => value === false || value === "none") + 1);
    return kept.length > 0 ? [planTerm(label, kept.map(asMapping), validator, plan)] : [];
  });
  for (const [property, kinds] of Object.entries(USERS)) {
    const isUsed = terms.some(({ method }) => (kinds as readonly string[]).includes(kindOf(method)));
    if (isUsed || labels.has(kinds[0]) || !anySiteHas(plan.system, property as keyof typeof USERS)) continue;
    shared.warner(plan.warn)({
      reason: `Some sites have ${property === "epsilon" ? "a sigma and an epsilon" : `a ${property}`}, which no force term uses.`,
      cure: `Add "${kinds[0]}: {}" under forces, or "${kinds[0]}: false" if that is meant.`,
    });
  }
  return terms;
}

/** @param chosen What each term chose before, when a run is resumed. */
export async function createTerms(
  terms: readonly TermPlan[],
  plan: Plan,
  chosen: Readonly<Record<string, ForceTerm["chosen"]>> = {},
): Promise<Record<string, ForceTerm>> {
  const made: [string, ForceTerm][] = [];
  for (const { label, method, options, entry } of terms) {
    const context = { ...plan, warn: entry.warner(plan.warn) };
    const term = await entry.blame(() => method.create({ ...options, ...chosen[label] }, context));
    made.push([label, { ...term, chosen: chosen[label] ?? term.chosen }]);
  }
  return Object.fromEntries(made);
}

function planTerm(label: string, layers: readonly Entry[], validator: Validator, plan: Plan): TermPlan {
  const last = layers[layers.length - 1];
  const merged = last.with(new Map(layers.flatMap((layer) => [...layer.fields])));
  const all = validator.registry.ofKind("force");
  const kindEntry = merged.fields.get("kind");
  const kind = kindEntry ? (validator.value(kindEntry, { type: "text" }) as string) : label;
  const candidates = all.filter((method) => kindOf(method) === kind);
  if (candidates.length === 0) {
    throw (kindEntry ?? last).error(`There is no force term "${kind}".`, suggest(kind, [...new Set(all.map(kindOf))]));
  }
  if (!/^[A-Za-z][\w-]*$/.test(label) || STANDARD_COLUMNS.includes(label)) {
    const cure = "Use letters, digits, - and _, start with a letter, and avoid the log's own column names.";
    throw last.error(`"${label}" cannot label a force term.`, cure);
  }
  const defaultFor = plan.start.box ? undefined : candidates.find(({ name }) => name === "direct");
  const fallback = (defaultFor ?? candidates[0]).name;
  const method = validator.named(merged.at("method"), candidates, fallback);
  if (plan.system.dimensions === 2) requireServes("plane", method, candidates, merged);
  // When a stage changes the method, the run file's options that belong to the other method stay behind.
  const inherited = validator.named(layers[0].at("method"), candidates, fallback);
  const isLeft = (key: string): boolean =>
    !last.fields.has(key) && key in inherited.options && !(key in method.options);
  const entry = merged.without(...[...merged.fields.keys()].filter(isLeft));
  const given = validator.fields(entry, method.options, ["kind", "method"]);
  const options = kind === "lj" ? { ...given, ...prescribedMixing(plan.system, given, entry) } : given;
  const refusal = entry.blame(() => method.refuse?.(options, plan));
  if (refusal) throw new InputError(entry.locate(refusal));
  return { label, method, options, entry };
}

/** `coulomb: pme` is short for `coulomb: { method: pme }`, and `lj: true` for `lj: {}`. */
function asMapping(entry: Entry): Entry {
  if (entry.value === null || entry.value === true || entry.value instanceof Map) return entry;
  if (typeof entry.value === "string") return entry.with(new Map([["method", entry]]));
  throw entry.error(`${entry.name} is not a mapping.`, "Write its options between braces, like { cutoff: 0.9 nm }.");
}

/** Molecules would fall apart without their bonded terms, so only `bonded: false` takes those away. */
function impliedForces(given: readonly Entry[], system: System): Entry {
  const isRelabelled = given.some(({ fields }) =>
    [...fields].some(([label, term]) => label !== "bonded" && term.at("kind").value === "bonded"),
  );
  const isNeeded = !isRelabelled && system.moleculeTypes.some(({ bonded }) => bonded?.length);
  return Entry.of({ bonded: isNeeded ? {} : undefined }, given[0].path, given[0].location);
}

function defaultForces(absent: Entry, system: System): Entry {
  const [lj, coulomb, dipole] = (["epsilon", "charge", "dipole"] as const).map((property) =>
    anySiteHas(system, property) ? {} : undefined,
  );
  return Entry.of({ lj, coulomb, dipole }, absent.path, absent.location);
}

function anySiteHas(system: System, property: keyof typeof USERS): boolean {
  return system.moleculeTypes.some(({ sites }) => sites.some((site) => (site[property] ?? 0) !== 0));
}
