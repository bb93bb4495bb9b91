import { requireServes, suggest, type Method, type Plan } from "@rb/core";
import { planTerm } from "@rb/forcefields";
import { STANDARD_COLUMNS } from "@rb/integrators";
import type { Entry } from "../run-file/entry.js";
import type { Validator } from "../run-file/validator.js";
import type { TermPlan } from "./types.js";

export function kindOf(method: Method): string {
  return method.term ?? method.name;
}

/** @param written What the run file and then the stage say under this label. */
export function readTerm(label: string, written: readonly Entry[], validator: Validator, plan: Plan): TermPlan {
  const layers = written.map(asMapping);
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
  // Dipoles are summed wave by wave under the first set of defaults, and where the options speak of waves.
  const isByWaves = kind === "dipole" && (validator.earlier !== undefined || speaksOfWaves(merged));
  const preferred = plan.start.box ? isByWaves && "ewald" : "direct";
  const defaultFor = candidates.find(({ name }) => name === preferred);
  const fallback = (defaultFor ?? candidates[0]).name;
  const method = validator.named(merged.at("method"), candidates, fallback);
  if (plan.system.dimensions === 2) merged.blame(() => requireServes("plane", method, candidates));
  // When a stage changes the method, the run file's options that belong to the other method stay behind.
  const inherited = validator.named(layers[0].at("method"), candidates, fallback);
  const isLeft = (key: string): boolean =>
    !last.fields.has(key) && key in inherited.options && !(key in method.options);
  const entry = merged.without(...[...merged.fields.keys()].filter(isLeft));
  const options = validator.fields(entry, method.options, ["kind", "method"]);
  const implied = validator.earlier?.chosen(method, options, plan);
  const term = { label, method, options, implied, entry, locate: entry.locate.bind(entry) };
  const isAsGiven = validator.earlier?.mixed.includes(kind) === false;
  const planned = planTerm(term, plan, isAsGiven || entry.fields.has("mixing"));
  return isAsGiven ? term : planned;
}

function speaksOfWaves({ fields }: Entry): boolean {
  return fields.has("kMax") || fields.has("kCutoff");
}

/** `coulomb: pme` is short for `coulomb: { method: pme }`, and `lj: true` for `lj: {}`. */
function asMapping(entry: Entry): Entry {
  if (entry.value === null || entry.value === true || entry.value instanceof Map) return entry;
  if (typeof entry.value === "string") return entry.with(new Map([["method", entry]]));
  throw entry.error(`${entry.name} is not a mapping.`, "Write its options between braces, like { cutoff: 0.9 nm }.");
}
