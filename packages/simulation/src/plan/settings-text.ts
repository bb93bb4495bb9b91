import { stringify } from "yaml";

type Collection = Iterable<unknown> | Readonly<Record<string, unknown>>;

const HEADING = "# Every value that this run used, in the run's units. It is a run file itself.";
/** Mappings this deep, such as a site or a force term, take one line unless they hold a mapping. */
const ONE_LINE_DEPTH = 3;

/** The library quotes the words. Its own tree of a document would take seconds and 100 MB for a protein's topology. */
export function settingsAsYaml(settings: object): string {
  const words = new Map<string, string>();
  const quoted = (word: string): string => {
    const known = words.get(word);
    if (known) return known;
    const text = /\p{Cc}/u.test(word) ? JSON.stringify(word) : inBrackets(word);
    words.set(word, text);
    return text;
  };
  const inLine = (value: unknown): string => {
    if (typeof value === "string") return quoted(value);
    if (!isCollection(value)) return Number.isFinite(value) && value !== 0 ? String(value) : scalar(value);
    const items = isList(value)
      ? listOf(value).map(inLine)
      : keysOf(value).map((key) => `${quoted(key)}: ${inLine(value[key])}`);
    if (items.length === 0) return isList(value) ? "[]" : "{}";
    return isList(value) ? `[ ${items.join(", ")} ]` : `{ ${items.join(", ")} }`;
  };
  /** The text of a block goes on from its first line's indent. */
  const block = (value: Collection, depth: number, indent: string): string => {
    const inner = `${indent}  `;
    const lines = isList(value)
      ? listOf(value).map((item) => `- ${isBlock(item, depth + 1) ? block(item, depth + 1, inner) : inLine(item)}`)
      : keysOf(value).map((key) => {
          const item = value[key];
          return `${quoted(key)}:${isBlock(item, depth + 1) ? `\n${inner}${block(item, depth + 1, inner)}` : ` ${inLine(item)}`}`;
        });
    return lines.join(`\n${indent}`);
  };
  return `${HEADING}\n\n${block({ ...settings }, 0, "")}\n`;
}

function isBlock(value: unknown, depth: number): value is Collection {
  if (!isCollection(value)) return false;
  if (isList(value)) return listOf(value).some(isCollection);
  return Object.values(value).some(
    (item) => item !== undefined && (depth < ONE_LINE_DEPTH || (isCollection(item) && !isList(item))),
  );
}

function inBrackets(word: string): string {
  return stringify([word], { collectionStyle: "flow", lineWidth: 0 }).trim().slice(2, -2);
}

function scalar(value: unknown): string {
  return Object.is(value, 0) ? "0" : stringify(value ?? null).trim();
}

function keysOf(mapping: Readonly<Record<string, unknown>>): string[] {
  return Object.keys(mapping).filter((key) => mapping[key] !== undefined);
}

function listOf(list: Iterable<unknown>): unknown[] {
  return Array.isArray(list) ? list : [...list];
}

function isCollection(value: unknown): value is Collection {
  return typeof value === "object" && value !== null;
}

function isList(value: Collection): value is Iterable<unknown> {
  return Symbol.iterator in value;
}
