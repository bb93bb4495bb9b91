import { InputError, type Location } from "@rb/core";
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from "yaml";
import { Entry, type Path, type Scalar } from "./entry.js";

const MAX_DEPTH = 32;
/** Aliases may repeat this many values; more is a document built to exhaust memory. */
const MAX_ALIASED_VALUES = 1_000_000;

/** Parses YAML or JSON into entries that know their lines. */
export function parseYaml(text: string, file: string): Entry {
  const source = text
    .replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n")
    // Text copied from a web page or a paper has these. YAML would read them as letters.
    .replace(/[\u00A0\u202F]/g, " ");
  const lineCounter = new LineCounter();
  const document = parseDocument(source, { lineCounter, prettyErrors: false });
  const locate = (offset: number): Location => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  const fault = document.errors.at(0);
  if (fault) {
    const location = locate(fault.pos[0]);
    const line = source.split("\n").at((location.line ?? 1) - 1) ?? "";
    throw new InputError({ reason: `This is not valid YAML: ${fault.message}.`, cure: cureFor(fault, line), location });
  }
  let aliased = 0;
  const convert = (node: unknown, path: Path, place: unknown, viaAlias: boolean): Entry => {
    const location = locate(isNode(place) ? (place.range?.[0] ?? 0) : 0);
    const entry = new Entry(null, path, location);
    if (path.length > MAX_DEPTH || (viaAlias && ++aliased > MAX_ALIASED_VALUES)) {
      throw entry.error(
        `The file nests deeper than ${MAX_DEPTH} levels, or its aliases repeat over ${MAX_ALIASED_VALUES} values.`,
        "Look for an alias that refers to itself or to other aliases.",
      );
    }
    if (isAlias(node)) {
      const target = node.resolve(document);
      if (!target) throw entry.error(`The alias *${node.source} has no anchor.`, `Define &${node.source} above it.`);
      return convert(target, path, place, true);
    }
    if (isSeq(node)) return entry.with(node.items.map((item, i) => convert(item, [...path, i], item, viaAlias)));
    if (!isMap(node)) return entry.with(isScalar(node) ? (node.value as Scalar) : null);
    const fields = new Map<string, Entry>();
    for (const { key, value } of node.items) {
      const name = String(key);
      fields.set(name, convert(value, [...path, name], key, viaAlias));
    }
    return entry.with(fields);
  };
  return convert(document.contents, [], document.contents, false);
}

function cureFor({ code }: YAMLError, line: string): string {
  if (/[^"']\$\{/.test(line)) return 'Between braces or brackets, put a variable in quotes: "${NAME}".';
  if (code === "TAB_AS_INDENT" || /^\s*\t/.test(line)) return "Indent with spaces, not tabs.";
  if (code === "DUPLICATE_KEY") return "Keep one of the two.";
  return "Check the indentation, brackets and quotes here, and that a space follows each colon.";
}
