import { describePath, InputError, type Path, type Warn } from "../errors.js";
import type { Method, MethodKind } from "../method.js";
import type { Units } from "../units.js";
import { createChoice, originOf, type Choice } from "./choice.js";
import { describeOption } from "./describe.js";
import type { Dimension, NumberOption, Option, OptionSpec, OptionValues } from "./option.js";
import { likelyUnit, parseQuantity } from "./quantity.js";
import { SHARED_OPTIONS } from "./shared.js";
import { findName, suggest } from "./suggest.js";
import { UNITS_OF } from "./unit-table.js";

export interface CheckerContext {
  readonly units: Units;
  readonly warn?: Warn;
  /** Those that may be given by name. */
  readonly methods?: readonly Method[];
  /** What messages call the value at a path. */
  readonly nameOf?: (path: Path) => string;
  /** What they call the whole, such as the function whose options these are. */
  readonly caller?: string;
  /** The values are a run file's: messages then come with a line, and their cures are in YAML. */
  readonly isRunFile?: boolean;
}

type Mapping = Readonly<Record<string, unknown>>;

/** Checks plain values against the options that describe them, fills in defaults, and converts to the run's units. */
export class OptionChecker {
  /** @param uses The methods that defaults may name, although a user may not. */
  constructor(
    private readonly context: CheckerContext,
    private readonly uses: readonly Method[] = [],
  ) {}

  /** @param handledElsewhere Keys that may stand in the mapping and that the caller reads itself. */
  fields<const Spec extends OptionSpec>(
    given: unknown,
    spec: Spec,
    path: Path = [],
    handledElsewhere: readonly string[] = [],
  ): OptionValues<Spec> {
    const mapping = given ?? {};
    if (!isMapping(mapping)) throw this.mismatch(given, path, "a mapping of keys to values");
    const present = new Map(entriesOf(mapping));
    const known = [...handledElsewhere, ...Object.keys(spec)];
    for (const key of present.keys()) {
      if (known.includes(key)) continue;
      const cure = this.context.isRunFile && key.includes(":") ? "Put a space after the colon." : suggest(key, known);
      throw new InputError({ reason: `${this.name(path)} has no key "${key}".`, cure, path: [...path, key] });
    }
    const values: Record<string, unknown> = {};
    for (const [key, option] of Object.entries(spec)) {
      const at = [...path, key];
      if (present.has(key)) values[key] = this.value(present.get(key), option, at);
      else if (option.default !== undefined) values[key] = this.ofDefaults().value(option.default, option, at);
      else if (!option.optional) {
        const cure = `Add it, as ${this.describe(option)}.`;
        throw new InputError({ reason: `${this.name(path)} lacks "${key}".`, cure, path: at });
      }
    }
    return values as OptionValues<Spec>;
  }

  /** What a factory returns, a method's name, or `{ method: name, ...options }`. */
  choice<Kind extends MethodKind>(given: unknown, kind: Kind, path: Path = [], fallback?: string): Choice<Kind> {
    const origin = originOf(given);
    if (origin) {
      if (origin.method.kind !== kind) {
        const reason = `${this.name(path)} is ${origin.method.name}, which is a method of the kind ${origin.method.kind}.`;
        throw new InputError({ reason, cure: `Give one of the kind ${kind}.`, path });
      }
      return origin.given ? this.options(origin.method as Method<Kind>, origin.given, path) : (given as Choice<Kind>);
    }
    const candidates = (this.context.methods ?? []).filter((method): method is Method<Kind> => method.kind === kind);
    if (typeof given === "function" || candidates.length === 0) {
      const call = typeof given === "function" ? "Call it" : `Import the ${kind}'s factory and call it`;
      const cure = `${call}, with the options as its argument, and pass the result on uncopied.`;
      throw new InputError({ reason: `${this.name(path)} is ${shown(given)}.`, cure, path });
    }
    if (typeof given === "string") return this.options(this.named(given, candidates, path), {}, path);
    const name = isMapping(given) ? given.method : undefined;
    return this.options(this.named(name ?? fallback, candidates, [...path, "method"]), given, path, ["method"]);
  }

  /** A method with its own options and those of its kind. */
  options<Kind extends MethodKind>(
    method: Method<Kind>,
    given: unknown,
    path: Path = [],
    handledElsewhere?: readonly string[],
  ): Choice<Kind> {
    const spec = { ...SHARED_OPTIONS[method.kind], ...method.options };
    const options = new OptionChecker(this.context, method.uses).fields(given, spec, path, handledElsewhere);
    return createChoice({ method }, options);
  }

  /** The method among `candidates` that has a name. */
  named<Found extends Method>(given: unknown, candidates: readonly Found[], path: Path = []): Found {
    const names = candidates.map(({ name }) => name);
    if (typeof given !== "string") {
      const cure = `Give one of: ${names.join(", ")}.`;
      throw new InputError({ reason: `${this.name(path)} does not name a method.`, cure, path });
    }
    const name = findName(given, names);
    if (name !== undefined) return candidates[names.indexOf(name)];
    const reason = `${this.name(path)} is "${given}", which is not known.`;
    throw new InputError({ reason, cure: suggest(given, names), path });
  }

  value(given: unknown, option: Option, path: Path = []): unknown {
    if (!hasShape(given, option)) throw this.mismatch(given, path, this.describe(option));
    switch (option.type) {
      case "number":
        return this.number(given, option, path);
      case "boolean":
        return given === true || given === "true";
      case "text":
        return String(given);
      case "choice": {
        const choice = findName(String(given), option.choices);
        if (choice !== undefined) return choice;
        const reason = `${this.name(path)} cannot be "${String(given)}".`;
        throw new InputError({ reason, cure: suggest(String(given), option.choices), path });
      }
      case "list": {
        const items = given as ArrayLike<unknown>;
        if (items.length !== (option.length ?? items.length)) throw this.mismatch(given, path, this.describe(option));
        return Array.from(items, (item, k) => this.value(item, option.of, [...path, k]));
      }
      case "map": {
        const entries = entriesOf((given ?? {}) as Mapping);
        return Object.fromEntries(entries.map(([key, item]) => [key, this.value(item, option.of, [...path, key])]));
      }
      case "fields":
        return this.fields(given, option.fields, path);
      case "either": {
        const form = bestForm(given, option.forms);
        if (form.type !== "choice" || findName(String(given), form.choices)) return this.value(given, form, path);
        // The words are not all that is accepted.
        throw this.mismatch(given, path, this.describe(option));
      }
      case "method":
        return this.choice(given, option.kind as MethodKind, path);
    }
  }

  private number(given: unknown, option: NumberOption, path: Path): number {
    const { dimension = "none", min = -Infinity, max = Infinity, above = -Infinity, usual } = option;
    const { units, warn, isRunFile } = this.context;
    const { value, bare } =
      typeof given === "number" ? { value: given, bare: true } : this.quantity(String(given), dimension, path);
    const isValid = option.integer ? Number.isSafeInteger(value) : Number.isFinite(value);
    if (bare && dimension === "angle" && value > max && value <= (max * 180) / Math.PI) {
      const reason = `${this.name(path)} is ${value} with no unit, which means radians.`;
      throw new InputError({ reason, cure: `Did you mean "${value} deg"?`, path });
    }
    if (!isValid || value < min || value > max || value <= above) {
      throw this.mismatch(given, path, this.describe(option));
    }
    if (bare && usual && units.name === "md" && value !== 0 && (value < usual[0] || value > usual[1])) {
      const [own] = UNITS_OF[dimension];
      const likely = likelyUnit(value, dimension, usual);
      const reduced = isRunFile ? 'add "units: reduced"' : "build the system in those";
      const ifMeant = own ? `write "${value} ${own}". For reduced units, ${reduced}` : "ignore this";
      warn?.({
        reason: `${this.name(path)} is ${value}${own && ` with no unit, which means ${value} ${own}`}. That is unusual.`,
        cure: `${likely === undefined ? "" : `Did you mean "${value} ${likely}"? `}If it is meant, ${ifMeant}.`,
        path,
      });
    }
    return value;
  }

  private quantity(text: string, dimension: Dimension, path: Path): ReturnType<typeof parseQuantity> {
    try {
      return parseQuantity(text, dimension, this.context.units, path);
    } catch (error) {
      if (this.context.isRunFile || !(error instanceof InputError)) throw error;
      throw new InputError({ ...error.problem, reason: `${this.name(path)}: ${error.problem.reason}` });
    }
  }

  private ofDefaults(): OptionChecker {
    const methods = [...(this.context.methods ?? []), ...this.uses];
    return new OptionChecker({ ...this.context, methods, warn: undefined });
  }

  private describe(option: Option): string {
    const isByFactory = option.type === "method" && !this.context.methods;
    return isByFactory ? `what the factory of any ${option.kind} returns` : describeOption(option);
  }

  private name(path: Path): string {
    const { nameOf = describePath, caller = "The argument" } = this.context;
    return nameOf(path) || caller;
  }

  private mismatch(given: unknown, path: Path, wanted: string): InputError {
    return new InputError({ reason: `${this.name(path)} is ${shown(given)}.`, cure: `It must be ${wanted}.`, path });
  }
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function isMapping(value: unknown): value is Mapping {
  return Object.prototype.toString.call(value) === "[object Object]";
}

function entriesOf(mapping: Mapping): [string, unknown][] {
  return Object.entries(mapping).filter(([, item]) => item !== undefined);
}

function shown(value: unknown): string {
  if (value === null || value === undefined) return "empty";
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return String(value);
  if (isList(value)) return `a list of ${value.length}`;
  return isMapping(value) ? "a mapping" : `a ${Object.prototype.toString.call(value).slice(8, -1).toLowerCase()}`;
}

function hasShape(value: unknown, option: Option): boolean {
  switch (option.type) {
    case "number":
    case "text":
    case "choice":
      return typeof value === "number" || typeof value === "string";
    case "boolean":
      return typeof value === "boolean" || value === "true" || value === "false";
    case "list":
      return isList(value);
    case "map":
    case "fields":
      return value === null || isMapping(value);
    case "either":
      return option.forms.some((form) => hasShape(value, form));
    case "method":
      return typeof value === "string" || typeof value === "function" || isMapping(value);
  }
}

/** Of the forms with the value's shape, the one that it most plainly is, so that errors speak of that form. */
function bestForm(given: unknown, forms: readonly Option[]): Option {
  const isPlainly = (value: unknown, form: Option): boolean => {
    if (!hasShape(value, form)) return false;
    if (form.type === "list") return isPlainly((value as ArrayLike<unknown>)[0] ?? null, form.of);
    if (form.type === "choice") return findName(String(value), form.choices) !== undefined;
    if (form.type !== "number" || typeof value === "number") return true;
    const text = String(value);
    return (form.dimension ?? "none") === "none" ? !Number.isNaN(Number(text)) : /^\s*[+-]?[\d.]/.test(text);
  };
  const possible = forms.filter((form) => hasShape(given, form));
  const plain = possible.filter((form) => isPlainly(given, form));
  const length = isList(given) ? given.length : NaN;
  return plain.find((form) => form.type === "list" && form.length === length) ?? plain.at(0) ?? possible[0];
}
