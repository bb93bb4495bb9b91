import { UNITS_OF, type MethodKind, type Option } from "@rb/core";
import leven from "leven";

const MAX_OPTION_DEPTH = 16;
const KINDS = Object.keys({
  model: true,
  force: true,
  rotor: true,
  integrator: true,
  constraint: true,
  thermostat: true,
  barostat: true,
} satisfies Record<MethodKind, true>);

/** What a property must be, as a phrase and as a test. */
export type Rule = readonly [wanted: string, test: (value: unknown) => boolean];
export type Rules = Readonly<Record<string, Rule>>;

export const isRecord = (value: unknown): value is Readonly<Record<string, unknown>> =>
  (typeof value === "object" || typeof value === "function") && value !== null && !Array.isArray(value);

export const TEXT: Rule = ["text", (value) => typeof value === "string"];
export const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
export const BOOLEAN: Rule = ["true or false", (value) => typeof value === "boolean"];
export const NUMBER: Rule = ["a number", (value) => typeof value === "number" && !Number.isNaN(value)];
export const OBJECT: Rule = ["an object", isRecord];
export const COUNT: Rule = ["a whole number above 0", (value) => Number.isInteger(value) && (value as number) > 0];
export const NAME: Rule = [
  "a letter followed by letters, digits, - or _",
  (value) => typeof value === "string" && /^[A-Za-z][\w-]*$/.test(value),
];

export const optional = ([wanted, test]: Rule): Rule => [wanted, (value) => value === undefined || test(value)];
export const oneOf = (choices: readonly string[]): Rule => [
  `one of ${choices.join(", ")}`,
  (value) => choices.includes(value as string),
];
export const listOf = ([wanted, test]: Rule, least = 0): Rule => [
  `a list${least > 0 ? ` of at least ${least}` : ""} (each ${wanted})`,
  (value) => Array.isArray(value) && value.length >= least && Array.from(value).every(test),
];

const METHOD: Rules = {
  kind: oneOf(KINDS),
  name: NAME,
  term: optional(NAME),
  source: TEXT,
  citations: listOf(TEXT),
  summary: TEXT,
  options: OBJECT,
  serves: optional(listOf(TEXT)),
  takesOver: optional(listOf(TEXT)),
  claims: optional(FUNCTION),
  refuse: optional(FUNCTION),
  create: FUNCTION,
};

const OPTIONS: Readonly<Record<Option["type"], Rules>> = {
  number: {
    dimension: optional(oneOf(Object.keys(UNITS_OF))),
    integer: optional(BOOLEAN),
    min: optional(NUMBER),
    max: optional(NUMBER),
    above: optional(NUMBER),
    usual: optional(listOf(NUMBER, 2)),
  },
  boolean: {},
  text: {},
  choice: { choices: listOf(TEXT, 1) },
  list: { of: OBJECT, length: optional(COUNT) },
  map: { of: OBJECT },
  fields: { fields: OBJECT },
  either: { forms: listOf(OBJECT, 1) },
  method: { kind: oneOf(KINDS) },
};
const EVERY_OPTION: Rules = {
  type: oneOf(Object.keys(OPTIONS)),
  summary: optional(TEXT),
  optional: optional(BOOLEAN),
};

/** The first rule that `value` breaks, as a clause. */
export function ruleFault(value: unknown, rules: Rules, name: string): string | undefined {
  if (!isRecord(value)) return `${name} must be an object`;
  const broken = Object.entries(rules).find(([key, [, test]]) => !test(value[key]));
  return broken && `${name}.${broken[0]} must be ${broken[1][0]}`;
}

/** A key that looks like one that is left out, which would take its default in silence. Other keys are the plug-in's own. */
export function misspelling(value: object, rules: Rules, name: string): string | undefined {
  const strays = Object.keys(value).filter((key) => !Object.hasOwn(rules, key));
  for (const meant of Object.keys(rules).filter((key) => !(key in value))) {
    const stray = strays.find((key) => leven(key.toLowerCase(), meant.toLowerCase()) <= meant.length / 4);
    if (stray !== undefined) return `${name} has the key "${stray}", where "${meant}" seems meant`;
  }
  return undefined;
}

/** Why this is no `Method`, if so. A plug-in in JavaScript has had no compiler to tell. */
export function methodFault(method: unknown): string | undefined {
  const fault = ruleFault(method, METHOD, "method");
  if (fault !== undefined) return fault;
  const { kind, term, options } = method as { kind: MethodKind; term?: string; options: object };
  if (term !== undefined && kind !== "force") return "only a force may have a term";
  const reserved = ["method", ...(kind === "force" ? ["kind"] : [])].find((key) => Object.hasOwn(options, key));
  if (reserved) return `the run file's own key "${reserved}" cannot be an option`;
  return firstFault(options, "options", 0);
}

function firstFault(options: object, name: string, depth: number): string | undefined {
  for (const [key, option] of Object.entries(options)) {
    const fault = optionFault(option, `${name}.${key}`, depth + 1);
    if (fault !== undefined) return fault;
  }
  return undefined;
}

function optionFault(given: unknown, name: string, depth: number): string | undefined {
  if (depth > MAX_OPTION_DEPTH) return `its options nest deeper than ${MAX_OPTION_DEPTH} levels`;
  const option = given as Option;
  const fault = ruleFault(given, EVERY_OPTION, name) ?? ruleFault(given, OPTIONS[option.type], name);
  if (fault !== undefined) return fault;
  // A misspelt bound or dimension would otherwise let wrong values through.
  const known = ["default", ...Object.keys({ ...EVERY_OPTION, ...OPTIONS[option.type] })];
  const stray = Object.keys(option).find((key) => !known.includes(key));
  if (stray !== undefined) return `${name} has the key "${stray}", which is none of ${known.join(", ")}`;
  if ("of" in option) return optionFault(option.of, `${name}.of`, depth + 1);
  if ("fields" in option) return firstFault(option.fields, `${name}.fields`, depth);
  return "forms" in option ? firstFault(option.forms, `${name}.forms`, depth) : undefined;
}

/** Whether a checkpoint can hold this and give it back unchanged. */
export function isSaved(value: unknown, depth = 0): boolean {
  if (typeof value !== "object") return ["number", "string", "boolean"].includes(typeof value);
  if (value === null || value instanceof Float64Array || value instanceof Int32Array) return true;
  const isPlain = Array.isArray(value) || Object.prototype.toString.call(value) === "[object Object]";
  const items = Array.isArray(value) ? Array.from(value) : Object.values(value).filter((item) => item !== undefined);
  return isPlain && depth < 64 && items.every((item) => isSaved(item, depth + 1));
}
