import type { Claims, Method } from "../method.js";
import { reducedUnits } from "../units.js";
import { OptionChecker } from "./checker.js";
import { describeOption } from "./describe.js";
import type { Option } from "./option.js";
import { SHARED_OPTIONS } from "./shared.js";
import { suggest } from "./suggest.js";
import { UNITS_OF } from "./unit-table.js";

/** The properties of an object that a program made: options, and what no run file could hold. */
export type ObjectSpec = Readonly<
  Record<string, Option | { readonly type: "function" | "object" | "array"; readonly optional?: boolean }>
>;

const MAX_DEPTH = 16;

const TEXT = { type: "text" } as const;
const NUMBER = { type: "number", optional: true } as const;
const BOOLEAN = { type: "boolean", optional: true } as const;
const WORDS = { type: "list", of: TEXT, optional: true } as const;
const FUNCTION = { type: "function", optional: true } as const;
const OBJECT = { type: "object" } as const;
const KIND = { type: "choice", choices: Object.keys(SHARED_OPTIONS) } as const;

const METHOD = {
  kind: KIND,
  name: TEXT,
  term: { ...TEXT, optional: true },
  source: TEXT,
  citations: { type: "list", of: TEXT },
  summary: TEXT,
  options: OBJECT,
  uses: { type: "array", optional: true },
  serves: WORDS,
  takesOver: WORDS,
  hosts: { ...OBJECT, optional: true },
  claims: FUNCTION,
  refuse: FUNCTION,
  unused: FUNCTION,
  vibrations: FUNCTION,
  create: { type: "function" },
} as const satisfies ObjectSpec & Record<keyof Method, unknown>;

const CLAIMS = {
  order: NUMBER,
  reversible: BOOLEAN,
  symplectic: BOOLEAN,
  conserves: { ...WORDS, of: { type: "choice", choices: ["energy", "momentum", "angularMomentum"] } },
  rotation: { type: "choice", choices: ["scaled", "stirred"], optional: true },
  samples: { type: "choice", choices: ["canonical", "isokinetic", "isothermal-isobaric"], optional: true },
  rescalingTime: NUMBER,
  biasedByRestart: BOOLEAN,
  standsFor: { ...WORDS, of: { type: "choice", choices: ["epsilon", "charge", "dipole", "bonds"] } },
  mixes: BOOLEAN,
  followsOthers: BOOLEAN,
  permittivity: NUMBER,
} as const satisfies ObjectSpec & Record<keyof Claims, unknown>;

const BY_TYPE: Readonly<Record<Option["type"], ObjectSpec>> = {
  number: {
    dimension: { type: "choice", choices: Object.keys(UNITS_OF), optional: true },
    integer: BOOLEAN,
    min: NUMBER,
    max: NUMBER,
    above: NUMBER,
    usual: { type: "list", of: NUMBER, length: 2, optional: true },
  },
  boolean: {},
  text: {},
  choice: { choices: { type: "list", of: TEXT } },
  list: { of: OBJECT, length: { ...NUMBER, integer: true, min: 1 } },
  map: { of: OBJECT },
  fields: { fields: OBJECT },
  either: { forms: { type: "array" } },
  method: { kind: KIND },
};

const OPTION: ObjectSpec = {
  type: { type: "choice", choices: Object.keys(BY_TYPE) },
  summary: { ...TEXT, optional: true },
  optional: BOOLEAN,
};

type Inspect = (value: object, spec: ObjectSpec, name: string) => string | undefined;

/** The first property that is not as `spec` says, as a clause. Other properties are the object's own affair. */
export function objectFault(value: unknown, spec: ObjectSpec, name: string): string | undefined {
  if (!isObject(value)) return `${name} must be an object`;
  for (const [key, property] of Object.entries(spec)) {
    const item = value[key];
    const wanted = item === undefined && property.optional ? undefined : lack(item, property);
    if (wanted !== undefined) return `${name}.${key} must be ${wanted}`;
  }
  return undefined;
}

/** Why this is no `Method`, if so. A plug-in in JavaScript has had no compiler to tell. */
export function methodFault(method: unknown): string | undefined {
  const fault = objectFault(method, METHOD, "method");
  if (fault !== undefined) return fault;
  const { kind, name, term, options } = method as Method;
  // A model may have its owner before a slash.
  const own = kind === "model" ? name.slice(name.lastIndexOf("/") + 1) : name;
  if (![own, term ?? own].every((word) => /^[A-Za-z][\w-]*$/.test(word))) {
    return "its name and its term must be a letter followed by letters, digits, - or _";
  }
  if (term !== undefined && kind !== "force") return "only a force may have a term";
  const reserved = ["method", ...(kind === "force" ? ["kind"] : [])].find((key) => Object.hasOwn(options, key));
  if (reserved) return `the run file's own key "${reserved}" cannot be an option`;
  const inspect: Inspect = (option, spec, at) => objectFault(option, spec, at) ?? strayOfOption(option, spec, at);
  return optionsFault(options, "options", inspect);
}

/** Why this is not what a method's `claims` may return, if so. */
export function claimsFault(claims: unknown): string | undefined {
  return objectFault(claims, CLAIMS, "claims()") ?? strayOfClaims(claims as object);
}

/** Only the keys of a method and its options. That is quick enough for every method at every start of a program. */
export function strayOfMethod(method: Pick<Method, "options">): string | undefined {
  return stray(method, Object.keys(METHOD), "method") ?? optionsFault(method.options, "options", strayOfOption);
}

export function strayOfClaims(claims: object): string | undefined {
  return stray(claims, Object.keys(CLAIMS), "claims()");
}

/** A misspelt bound or dimension would let wrong values through. */
const strayOfOption: Inspect = (option, spec, name) => stray(option, [...Object.keys(spec), "default"], name);

function stray(value: object, known: readonly string[], name: string): string | undefined {
  const key = Object.keys({ ...value }).find((each) => !known.includes(each));
  return key && `${name} cannot have the key "${key}". ${suggest(key, known).slice(0, -1)}`;
}

function optionsFault(options: unknown, name: string, inspect: Inspect, depth = 0): string | undefined {
  if (depth > MAX_DEPTH) return `its options nest deeper than ${MAX_DEPTH} levels`;
  for (const [key, option] of Object.entries(options ?? {})) {
    const at = `${name}.${key}`;
    if (!isObject(option)) return `${at} must be an object`;
    const { type, of, fields, forms } = option;
    if (!Object.hasOwn(BY_TYPE, String(type))) return `${at}.type must be one of ${Object.keys(BY_TYPE).join(", ")}`;
    const fault =
      inspect(option, { ...OPTION, ...BY_TYPE[type as Option["type"]] }, at) ??
      optionsFault(of ? { of } : (fields ?? forms), at, inspect, depth + 1);
    if (fault !== undefined) return fault;
  }
  return undefined;
}

/** What the value would have to be, unless it is that. */
function lack(value: unknown, property: ObjectSpec[string]): string | undefined {
  if (property.type === "function") return typeof value === "function" ? undefined : "a function";
  if (property.type === "object") return isObject(value) ? undefined : "an object";
  if (property.type === "array") return Array.isArray(value) ? undefined : "a list";
  const option = property as Option;
  try {
    // A program's values are used as they stand, so the checker must find nothing to convert. They may be infinite.
    const given =
      typeof value === "number" && Math.abs(value) === Infinity ? Math.sign(value) * Number.MAX_VALUE : value;
    const checked = new OptionChecker({ units: reducedUnits }).value(given, option);
    if (JSON.stringify(checked) === JSON.stringify(given)) return undefined;
  } catch {
    // The caller's words are for the program's author.
  }
  return describeOption(option);
}

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return (typeof value === "object" || typeof value === "function") && value !== null && !Array.isArray(value);
}
