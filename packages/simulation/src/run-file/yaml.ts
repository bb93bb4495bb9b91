import { InputError, type Location, type Path } from "@rb/core";
import { memoryLimits } from "@rb/simd";
import {
  Composer,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  type CST,
  type Alias,
  type Node,
  type YAMLError,
  type YAMLMap,
} from "yaml";
import { decimalCommaIn } from "./decimal-comma.js";
import { Entry, type Scalar } from "./entry.js";

const MAX_DEPTH = 32;
/** Aliases and variables may each repeat this many values; more is a document built to exhaust memory. */
export const MAX_REPEATED_VALUES = 250_000;
/** The parser takes up to a kilobyte for each, so they are counted first. */
const MAX_MARKS = 2_000_000;
const TOO_DEEP = {
  reason: `The file nests deeper than ${MAX_DEPTH} levels.`,
  cure: "Look for brackets that are not closed, or an alias that refers to itself.",
};

/** Parses YAML or JSON into entries that know their lines. */
export function parseYaml(text: string, file: string): Entry {
  checkLength(text, file);
  const source = text
    .replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n")
    // Text copied from a web page or a paper has these. YAML would read them as letters.
    .replace(/[\u00A0\u202F]/g, " ");
  if (/^\s*\/[/*]/.test(source)) {
    const location = { file, line: source.slice(0, source.indexOf("/")).split("\n").length };
    throw new InputError({ reason: "A comment does not start with a slash.", cure: "Start it with #.", location });
  }
  const lineCounter = new LineCounter();
  const locate = (offset: number): Location => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  // The parser's own checks of keys and aliases take a time that grows as the square of their number.
  const composer = new Composer({ uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(source, lineCounter, locate), true, source.length)];
  const [document, second] = [documents[0], documents.at(1)];
  if (second) {
    const location = locate(second.range[0]);
    throw new InputError({ reason: "A second YAML document starts here.", cure: "Keep one run in a file.", location });
  }
  const fault = document.errors.at(0);
  if (fault) {
    const location = locate(fault.pos[0]);
    const line = source.split("\n").at((location.line ?? 1) - 1) ?? "";
    throw new InputError({ reason: `This is not valid YAML: ${fault.message}.`, cure: cureFor(fault, line), location });
  }
  return new Converter(source, locate).convert(document.contents, [], document.contents, false);
}

/** Stops as soon as the nesting is too deep, before it fills the memory or the stack. */
function* tokensOf(source: string, lines: LineCounter, locate: (offset: number) => Location): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(source)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > 2 * MAX_DEPTH) throw new InputError({ ...TOO_DEEP, location: locate(parser.offset) });
  }
  yield* parser.end();
}

function checkLength(text: string, file: string): void {
  const most = Math.min(MAX_MARKS, Math.floor(memoryLimits().heap / 1000));
  const mark = /[,\n[{]|[:?-]\s/g;
  for (let marks = 0; mark.test(text); marks++) {
    if (marks < most) continue;
    throw new InputError({
      reason: `This has over ${most} lines, keys and items, too many for a run file.`,
      cure: "Check the path. A structure goes under system.file of a run file.",
      location: { file },
    });
  }
}

/** Turns the parser's nodes into entries, in the order in which they are written. */
class Converter {
  private readonly anchors = new Map<string, Node>();
  private readonly targets = new Map<Alias, Node>();
  private repeated = 0;

  constructor(
    private readonly source: string,
    private readonly locate: (offset: number) => Location,
  ) {}

  /** @param place The node whose line stands for this one in messages. */
  convert(node: unknown, path: Path, place: unknown, viaAlias: boolean): Entry {
    const entry = new Entry(null, path, this.locate(isNode(place) ? (place.range?.[0] ?? 0) : 0));
    if (path.length > MAX_DEPTH) throw entry.error(TOO_DEEP.reason, TOO_DEEP.cure);
    if (viaAlias && ++this.repeated > MAX_REPEATED_VALUES) {
      throw entry.error(`Aliases repeat over ${MAX_REPEATED_VALUES} values.`, "Look for aliases of other aliases.");
    }
    if (isAlias(node)) {
      const target = this.targets.get(node) ?? this.anchors.get(node.source);
      if (!target) throw entry.error(`The alias *${node.source} has no anchor.`, `Define &${node.source} above it.`);
      this.targets.set(node, target);
      return this.convert(target, path, place, true);
    }
    if (!viaAlias && isNode(node) && node.anchor) this.anchors.set(node.anchor, node);
    if (!isSeq(node) && !isMap(node)) return entry.with(isScalar(node) ? (node.value as Scalar) : null);
    const comma = decimalCommaIn(node, this.source);
    if (comma) throw new InputError({ ...comma.problem, location: this.locate(comma.offset) });
    if (isMap(node)) return entry.with(this.fieldsOf(node, path, viaAlias));
    return entry.with(node.items.map((item, i) => this.convert(item, [...path, i], item, viaAlias)));
  }

  private fieldsOf({ items }: YAMLMap, path: Path, viaAlias: boolean): Map<string, Entry> {
    const fields = new Map<string, Entry>();
    for (const { key, value } of items) {
      const written = this.convert(key, [...path, ""], key, viaAlias);
      if (typeof written.value === "object" && written.value !== null) {
        throw written.error("A key must be a name.", 'Check the braces here, and put a variable in quotes: "${NAME}".');
      }
      const name = String(written.value);
      if (fields.has(name)) throw written.error(`The key "${name}" is given twice.`, "Keep one of the two.");
      if (name === "<<") throw written.error("Run files have no merge keys.", "Write the keys out, or use variables.");
      fields.set(name, this.convert(value, [...path, name], key, viaAlias));
    }
    return fields;
  }
}

function cureFor({ code }: YAMLError, line: string): string {
  if (/[^"']\$\{/.test(line)) return 'Between braces or brackets, put a variable in quotes: "${NAME}".';
  if (line.startsWith("```")) return "Take out the lines of backticks, which belong to Markdown.";
  if (code === "TAB_AS_INDENT" || /^\s*\t/.test(line)) return "Indent with spaces, not tabs.";
  return "Check the indentation, brackets and quotes here, and that a space follows each colon.";
}
