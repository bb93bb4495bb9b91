import { BONDED_KINDS } from "../bonded.js";
import { parseReal, quote, splitFields } from "../fields.js";
import { LineReader } from "../line-reader.js";
import type { ReadContext } from "../read-context.js";
import { Table } from "../table.js";

export interface Section {
  readonly table: Table;
  /** The comment after the section's name, and that after each row. */
  readonly hint: string;
  readonly comments: readonly string[];
  readonly line: number;
}

/** A data file, split up. Keywords and names of sections are in lower case. */
export interface DataFile {
  readonly title: string;
  readonly header: ReadonlyMap<string, readonly number[]>;
  readonly sections: ReadonlyMap<string, Section>;
}

/** Keywords of the header, after so many numbers. */
const KEYWORDS: readonly (readonly [number, RegExp])[] = [
  [1, /^(atoms|bonds|angles|dihedrals|impropers|ellipsoids|lines|triangles|bodies|crossterms)$/],
  [1, /^((atom|bond|angle|dihedral|improper) types|extra \w+ per atom)$/],
  [2, /^(xlo xhi|ylo yhi|zlo zhi)$/],
  [3, /^(xy xz yz|[abc]vec|abc origin)$/],
];

/** The keyword that gives the number of rows of a section; "" for one that we pass over; undefined for no section. */
function counterOf(name: string): string | undefined {
  if (name === "velocities") return "atoms";
  if (name === "masses") return "atom types";
  if (name === "atoms" || name === "ellipsoids" || BONDED_KINDS.some(([kind]) => kind === name)) return name;
  const labelled = /^(atom|bond|angle|dihedral|improper) type labels$/.exec(name);
  return labelled ? `${labelled[1]} types` : /^\w+ coeffs$/.test(name) ? "" : undefined;
}

function splitComment(text: string): [fields: string[], comment: string] {
  const at = text.indexOf("#");
  return at < 0 ? [splitFields(text), ""] : [splitFields(text.slice(0, at)), text.slice(at + 1).trim()];
}

function parseHeaderLine(fields: readonly string[]): [string, number[]] | undefined {
  for (const [count, pattern] of KEYWORDS) {
    const keyword = fields.slice(count).join(" ").toLowerCase();
    const numbers = fields.slice(0, count).map(parseReal);
    const sound = count > 1 ? !numbers.some(Number.isNaN) : Number.isInteger(numbers[0]) && numbers[0] >= 0;
    if (sound && pattern.test(keyword)) return [keyword, numbers];
  }
  return undefined;
}

export async function readDataFile(context: ReadContext): Promise<DataFile> {
  const reader = new LineReader(context);
  const title = (await reader.nextFilled()) ?? "";
  // The title is often blank, and then this is the first line of the header.
  if (parseHeaderLine(splitComment(title)[0])) reader.back();
  const header = new Map<string, number[]>();
  const sections = new Map<string, Section>();
  const passedOver: string[] = [];
  let previous: string | undefined;

  for (let text; (text = await reader.nextFilled()) !== undefined;) {
    const [fields, hint] = splitComment(text);
    if (fields.length === 0) continue;
    const entry = previous === undefined ? parseHeaderLine(fields) : undefined;
    const name = fields.join(" ").toLowerCase();
    const counter = counterOf(name);
    if (entry) header.set(...entry);
    else if (counter === "") passedOver.push((previous = fields.join(" ")));
    else if (counter !== undefined) {
      const count = header.get(counter)?.[0];
      if (sections.has(name) || count === undefined) {
        const reason =
          count === undefined ? `The header does not count the ${counter}.` : `${fields.join(" ")} comes twice.`;
        throw context.error(reason, `Give a line "N ${counter}" in the header, and the section once.`, reader.line);
      }
      previous = fields.join(" ");
      sections.set(name, { hint, line: reader.line, ...(await readRows(reader, count, previous)) });
    } else if (previous === undefined) {
      throw reader.damaged(
        `${quote(text)} is not a line of the header.`,
        'Give lines such as "300 atoms" and "0 20 xlo xhi", then the sections.',
      );
    } else if (!/\d/.test(name)) {
      throw reader.damaged(
        `The section ${quote(text)} cannot be read.`,
        "Remove it, if the atoms make sense without it.",
      );
    } else if (passedOver.at(-1) !== previous) {
      throw reader.damaged(
        `${previous} has more lines than the header counts.`,
        "Correct the count, or remove the lines.",
      );
    }
  }
  for (const name of ["atoms", "ellipsoids", "lines", "triangles", "bodies", ...BONDED_KINDS.map(([kind]) => kind)]) {
    const count = header.get(name)?.[0] ?? 0;
    if (count > 0 && !sections.has(name))
      throw context.cutShort(`without the ${count} ${name} that its header counts`, reader.line);
  }
  if (passedOver.length > 0) {
    context.warn(`The force field is not read (${passedOver.join(", ")}).`, "Give its parameters in the models.");
  }
  return { title, header, sections };
}

async function readRows(reader: LineReader, count: number, name: string): Promise<Pick<Section, "table" | "comments">> {
  const { texts, lines } = await reader.block(count, `lines of ${name}`, /^\s*#/);
  const rows = texts.map(splitComment);
  const early = rows.findIndex(([fields]) => counterOf(fields.join(" ").toLowerCase()) !== undefined);
  if (early >= 0) {
    throw reader.damaged(
      `${name} has ${early} lines, but the header counts ${count}.`,
      "Correct the count, or add the lines.",
      lines[early],
    );
  }
  if (count > 0) reader.checkLastNumber(texts[count - 1], texts.slice(0, -1));
  return {
    table: new Table(
      reader,
      rows.map(([fields]) => fields),
      lines,
    ),
    comments: rows.map(([, comment]) => comment),
  };
}
