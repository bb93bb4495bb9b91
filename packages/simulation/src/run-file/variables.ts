import { InputError, suggest } from "@rb/core";
import { Entry, type Scalar } from "./entry.js";
import { MAX_REPEATED_VALUES } from "./yaml.js";

/** Long text counts as several values. */
const LETTERS_PER_VALUE = 100;
const REFERENCE = /\$\{([^{}]*)\}/g;

/**
 * Replaces each `${NAME}` in the run file's values by its variable, and drops `variables`.
 * @param isResumed A run that has begun goes on, even if it was set a variable that it does not use.
 */
export function substituteVariables(
  root: Entry,
  overrides: Readonly<Record<string, Scalar>>,
  isResumed = false,
): Entry {
  const declared = root.at("variables");
  if (declared.value !== null && !(declared.value instanceof Map)) {
    throw declared.error("variables is not a mapping.", "Write it like variables: { T: 298 K }.");
  }
  const names = [...declared.fields.keys()];
  const variables = new Map(declared.fields);
  for (const [name, value] of Object.entries(overrides)) {
    if (!variables.has(name)) {
      throw new InputError({
        reason: `"${name}" is set, but the run file has no such variable.`,
        cure: names.length > 0 ? suggest(name, names) : "Declare it under variables.",
        location: declared.location,
      });
    }
    variables.set(name, declared.at(name).with(value));
  }

  const used = new Set<string>();
  let repeated = 0;
  const substitute = (entry: Entry, within: readonly string[]): Entry => {
    const { value } = entry;
    if (within.length > 0) repeated += typeof value === "string" ? Math.ceil(value.length / LETTERS_PER_VALUE) : 1;
    if (repeated > MAX_REPEATED_VALUES) {
      throw entry.error(`Variables repeat over ${MAX_REPEATED_VALUES} values.`, "Use a long one less often.");
    }
    if (Array.isArray(value)) return entry.with(value.map((item) => substitute(item, within)));
    if (value instanceof Map) return entry.with(new Map([...value].map(([k, item]) => [k, substitute(item, within)])));
    if (typeof value !== "string") return entry;
    const lookUp = (name: string): Entry["value"] => {
      const variable = variables.get(name);
      if (!variable) {
        const cure = names.length > 0 ? suggest(name, names) : "Declare it under variables.";
        throw entry.error(`The variable "${name}" is not declared.`, cure);
      }
      if (within.length > 0) throw variable.error("A variable refers to a variable.", "Write its value out.");
      used.add(name);
      return substitute(variable, [name]).value;
    };
    if (/^\$\{[^{}]*\}$/.test(value)) return entry.with(lookUp(value.slice(2, -1)));
    return entry.with(
      value.replace(REFERENCE, (_, name: string) => {
        const found = lookUp(name);
        if (typeof found !== "object") return String(found);
        throw entry.error(`The variable "${name}" is not a number or a word.`, "Use it alone, not inside text.");
      }),
    );
  };
  const substituted = substitute(root.without("variables"), []);
  const idle = isResumed ? undefined : Object.keys(overrides).find((name) => !used.has(name));
  if (idle === undefined) return substituted;
  const cure = `Write \${${idle}} where its value belongs. For independent runs, vary the seed or use replicas.`;
  throw declared.at(idle).error(`"${idle}" is set, but nothing in the run file uses it.`, cure);
}
