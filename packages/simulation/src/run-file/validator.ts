import type {
  ForceTerm,
  Method,
  MethodChoice,
  MethodKind,
  Model,
  NumberOption,
  Option,
  OptionSpec,
  OptionValues,
  Plan,
  Units,
  Warn,
} from "@rb/core";
import type { Registry } from "../registry.js";
import { Entry } from "./entry.js";
import { likelyUnit, parseQuantity } from "./quantity.js";
import { findName, suggest } from "./suggest.js";
import { UNITS_OF } from "./unit-table.js";

/** What an earlier release chose where a run file is silent, and this one chooses otherwise. */
export interface EarlierDefaults {
  readonly timestep: number;
  /** All the terms that a run file's `forces` stand for. */
  forces(shared: Entry, plan: Plan): Entry;
  /** The kinds of term that take the models' mixing rule. */
  readonly mixed: readonly string[];
  model(method: Method<"model">, made: Omit<Model, "name">): Omit<Model, "name">;
  chosen(method: Method<"force">, options: Readonly<Record<string, unknown>>, plan: Plan): ForceTerm["chosen"];
}

/** Checks entries against the options that describe them, and gives plain values in the run's units. */
export class Validator {
  constructor(
    readonly units: Units,
    readonly registry: Registry,
    readonly warn: Warn,
    readonly earlier?: EarlierDefaults,
  ) {}

  /** @param handledElsewhere Keys that may stand in the mapping and that the caller reads itself. */
  fields<const Spec extends OptionSpec>(entry: Entry, spec: Spec, handledElsewhere: string[] = []): OptionValues<Spec> {
    if (entry.value !== null && !(entry.value instanceof Map)) throw mismatch(entry, "a mapping of keys to values");
    const known = [...handledElsewhere, ...Object.keys(spec)];
    for (const [key, child] of entry.fields) {
      if (known.includes(key)) continue;
      throw child.error(`${entry.name} has no key "${key}".`, misspellingCure(key) ?? suggest(key, known));
    }
    const values: Record<string, unknown> = {};
    for (const [key, option] of Object.entries(spec)) {
      const child = entry.at(key);
      if (entry.fields.has(key)) values[key] = this.value(child, option);
      else if (option.default !== undefined) values[key] = this.defaultValue(child, option);
      else if (!option.optional) {
        throw child.error(`${entry.name} lacks "${key}".`, `Add it, as ${describe(option)}.`);
      }
    }
    return values as OptionValues<Spec>;
  }

  /** A method's name, or `{ method: name, ...options }`. `shared` are options of every method of the kind. */
  choice(entry: Entry, kind: MethodKind, shared: OptionSpec = {}, fallback?: string): MethodChoice {
    const isBare = typeof entry.value === "string";
    const method = this.named(isBare ? entry : entry.at("method"), this.registry.ofKind(kind), fallback);
    const options = this.fields(isBare ? entry.with(null) : entry, { ...shared, ...method.options }, ["method"]);
    return { method: method.name, ...options };
  }

  /** The method among `candidates` that an entry names. */
  named<Found extends Method>(entry: Entry, candidates: readonly Found[], fallback?: string): Found {
    const names = candidates.map(({ name }) => name);
    const given = entry.value ?? fallback;
    if (typeof given !== "string") {
      throw entry.error(`${entry.name} does not name a method.`, `Give one of: ${names.join(", ")}.`);
    }
    const name = findName(given, names);
    if (name === undefined)
      throw entry.error(`${entry.name} is "${given}", which is not known.`, suggest(given, names));
    return candidates[names.indexOf(name)];
  }

  private defaultValue(entry: Entry, option: Option): unknown {
    const quiet = new Validator(this.units, this.registry, () => undefined);
    return quiet.value(Entry.of(option.default, entry.path, entry.location), option);
  }

  value(entry: Entry, option: Option): unknown {
    const { value } = entry;
    if (!hasShape(entry, option)) throw mismatch(entry, describe(option));
    switch (option.type) {
      case "number":
        return this.number(entry, option);
      case "boolean":
        return value === true || value === "true";
      case "text":
        return textOf(entry);
      case "choice": {
        const choice = findName(textOf(entry), option.choices);
        if (choice !== undefined) return choice;
        throw entry.error(`${entry.name} cannot be "${textOf(entry)}".`, suggest(textOf(entry), option.choices));
      }
      case "list": {
        const items = value as Entry[];
        if (items.length !== (option.length ?? items.length)) throw mismatch(entry, describe(option));
        return items.map((item) => this.value(item, option.of));
      }
      case "map":
        return Object.fromEntries([...entry.fields].map(([key, item]) => [key, this.value(item, option.of)]));
      case "fields":
        return this.fields(entry, option.fields);
      case "either":
        return this.value(entry, bestForm(entry, option.forms));
      case "method":
        return this.choice(entry, option.kind as MethodKind);
    }
  }

  private number(entry: Entry, option: NumberOption): number {
    const { dimension = "none", min = -Infinity, max = Infinity, above = -Infinity, usual } = option;
    const { value, bare } =
      typeof entry.value === "number"
        ? { value: entry.value, bare: true }
        : entry.blame(() => parseQuantity(textOf(entry), dimension, this.units));
    const isValid = option.integer ? Number.isSafeInteger(value) : Number.isFinite(value);
    if (bare && dimension === "angle" && value > max && value <= (max * 180) / Math.PI) {
      throw entry.error(`${entry.name} is ${value} with no unit, which means radians.`, `Did you mean "${value} deg"?`);
    }
    if (!isValid || value < min || value > max || value <= above) throw mismatch(entry, describe(option));
    if (bare && usual && this.units.name === "md" && value !== 0 && (value < usual[0] || value > usual[1])) {
      const [own] = UNITS_OF[dimension];
      const likely = likelyUnit(value, dimension, usual);
      const ifMeant = own ? `write "${value} ${own}". For reduced units, add "units: reduced"` : "ignore this";
      entry.warner(this.warn)({
        reason: `${entry.name} is ${value}${own && ` with no unit, which means ${value} ${own}`}. That is unusual.`,
        cure: `${likely === undefined ? "" : `Did you mean "${value} ${likely}"? `}If it is meant, ${ifMeant}.`,
      });
    }
    return value;
  }
}

function textOf({ value }: Entry): string {
  return typeof value === "object" ? "" : String(value);
}

function hasShape(entry: Entry, option: Option): boolean {
  const { value } = entry;
  switch (option.type) {
    case "number":
    case "text":
    case "choice":
      return typeof value === "number" || typeof value === "string";
    case "boolean":
      return typeof value === "boolean" || value === "true" || value === "false";
    case "list":
      return Array.isArray(value);
    case "map":
    case "fields":
      return value === null || value instanceof Map;
    case "either":
      return option.forms.some((form) => hasShape(entry, form));
    case "method":
      return typeof value === "string" || value instanceof Map;
  }
}

/** Of the forms with the entry's shape, the one that it most plainly is, so that errors speak of that form. */
function bestForm(entry: Entry, forms: readonly Option[]): Option {
  const isPlainly = (candidate: Entry, form: Option): boolean => {
    if (!hasShape(candidate, form)) return false;
    if (form.type === "list") return isPlainly(candidate.at(0), form.of);
    if (form.type === "choice") return findName(textOf(candidate), form.choices) !== undefined;
    if (form.type !== "number" || typeof candidate.value === "number") return true;
    const text = textOf(candidate);
    return (form.dimension ?? "none") === "none" ? !Number.isNaN(Number(text)) : /^\s*[+-]?[\d.]/.test(text);
  };
  const possible = forms.filter((form) => hasShape(entry, form));
  const plain = possible.filter((form) => isPlainly(entry, form));
  const length = Array.isArray(entry.value) ? entry.value.length : NaN;
  return plain.find((form) => form.type === "list" && form.length === length) ?? plain.at(0) ?? possible[0];
}

/** What an option accepts, as a phrase. */
export function describe(option: Option): string {
  switch (option.type) {
    case "number": {
      const bounds = [
        option.above === undefined ? "" : ` above ${option.above}`,
        option.min === undefined ? "" : ` of at least ${option.min}`,
        option.max === undefined ? "" : ` up to ${option.max}`,
      ];
      return `${option.integer ? "a whole number" : "a number"}${bounds.join("")}`;
    }
    case "boolean":
      return "true or false";
    case "text":
      return "text";
    case "choice":
      return option.choices.length === 1 ? option.choices[0] : `one of ${option.choices.join(", ")}`;
    case "list":
      return `a list${option.length === undefined ? "" : ` of ${option.length}`} (each ${describe(option.of)})`;
    case "map":
      return `a mapping of names (each to ${describe(option.of)})`;
    case "fields":
      return `a mapping with ${Object.keys(option.fields).join(", ")}`;
    case "either":
      return [...new Set(option.forms.map(describe))].join(", or ");
    case "method":
      return `the name of a ${option.kind}, or a mapping with "method" and its options`;
  }
}

function mismatch(entry: Entry, wanted: string): Error {
  const { value } = entry;
  const found = Array.isArray(value) ? `a list of ${value.length}` : value instanceof Map ? "a mapping" : value;
  return entry.error(`${entry.name} is ${found === null ? "empty" : String(found)}.`, `It must be ${wanted}.`);
}

function misspellingCure(key: string): string | undefined {
  return key.includes(":") ? "Put a space after the colon." : undefined;
}
