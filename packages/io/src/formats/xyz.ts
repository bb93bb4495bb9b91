import { asElement, elementOfNumber, type AtomLabels, type Frame } from "@rb/core";
import { cellComponents } from "../cell.js";
import { elementsOf, symbolsIn } from "../elements.js";
import { compact, numberDistinct, numberRuns, parseCount, parseReal, quote, splitFields } from "../fields.js";
import { METAL, OpenClock } from "../file-units.js";
import type { Format } from "../format.js";
import { LineReader } from "../line-reader.js";
import { asField, labelsOf, moleculeNumbers } from "../names.js";
import { withoutAbsent } from "../objects.js";
import { checkOrientations } from "../orientations.js";
import type { ReadContext } from "../read-context.js";
import type { FileUnits } from "../rescale.js";
import { Rows, Table } from "../table.js";
import { entriesOf, FRAME_COLUMNS, LABEL_COLUMNS } from "./xyz-columns.js";
import { parseComment, unitsInComment, type Comment } from "./xyz-comment.js";

const COUNT_LINE = /^\s*(\d+)(?:\s+[a-z#!].*)?\s*$/i;

/** Plain XYZ, and extended XYZ as libAtoms specifies it, with OVITO's names for columns. In Å. */
export const xyz: Format = {
  name: "xyz",
  extensions: ["xyz", "extxyz", "exyz"],
  keeps: ["velocities", "forces", "orientations", "angularMomenta", "dipoles", "shapes"],
  units: METAL,
  assumes: "Å",
  numbersResidues: true,
  hasOpenClock: () => true,
  statedUnits: ({ lines }) => unitsInComment(lines.at(lines.findIndex((line) => line.trim() !== "") + 1) ?? ""),
  anyCell: true,
  anyCount: true,
  recognise({ lines }) {
    const [count, comment = "", atom = ""] = lines.slice(lines.findIndex((line) => line.trim() !== ""));
    const plain = !Number.isNaN(parseReal(splitFields(atom).at(3)));
    return parseCount(count) > 0 && (plain || /properties=/i.test(comment)) && "likely";
  },
  read,
  encoder: (context) => ({ write: (frame) => context.print(print(frame, context.reduced)) }),
};

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  const reader = new LineReader(context);
  const clock = new OpenClock(context, METAL, ", or put time_unit=fs or time_unit=ps on the comment lines");
  for (let countText; (countText = await reader.nextFilled()) !== undefined;) {
    const count = parseCount(COUNT_LINE.exec(countText)?.[1]);
    if (!(count > 0)) {
      throw reader.damaged(
        `A frame should start here, but ${quote(countText)} is not a number of atoms.`,
        "Give the number of atoms, a comment line, and then as many atoms as that number says.",
      );
    }
    const comment = parseComment((await reader.next()) ?? "", reader, context);
    const { texts, lines } = await reader.block(count, "atoms");
    const split = (text: string): string[] => (text.includes('"') ? splitQuoted(text) : splitFields(text));
    const table = new Table(reader, texts.map(split), lines);
    const atoms = comment.properties ? extendedAtoms(table, comment, context) : plainAtoms(table, comment);
    reader.checkLastNumber(texts[count - 1], texts.slice(0, -1));
    await reader.checkNoMoreAtoms(count, (text) => split(text).length >= 4 && !COUNT_LINE.test(text));
    const frame = { ...atoms, ...comment.header, lines };
    yield comment.timeUnit === undefined ? clock.convert(frame) : context.fromFile(frame, unitsOf(comment, context));
  }
}

function splitQuoted(text: string): string[] {
  return (text.match(/"[^"]*"|\S+/g) ?? []).map((field) => field.replace(/^"(.*)"$/, "$1"));
}

/** Whole numbers are atomic numbers, unless they count from 0 or 1 without a gap, as types and serial numbers do. */
function isNumbering(column: readonly string[]): boolean {
  const numbers = [...new Set(column)].map(parseCount);
  return numbers.includes(0) || numbers.every((number) => number <= numbers.length);
}

function ofAtomicNumbers(column: readonly string[]): string[] | undefined {
  const symbols = column.map((text) => elementOfNumber(parseCount(text)));
  return symbols.every((symbol) => symbol !== undefined) ? symbols : undefined;
}

function plainAtoms(table: Table, { isByLammps }: Comment): Omit<Frame, "box"> {
  table.expectWidth(4, Infinity, "a name and x, y and z");
  const column = table.strings(0);
  const names = (isByLammps || isNumbering(column) ? undefined : ofAtomicNumbers(column)) ?? column;
  const elements = symbolsIn(names);
  return { positions: table.reals([1, 2, 3], "position"), labels: { names, ...(elements && { elements }) } };
}

function extendedAtoms(
  table: Table,
  { properties = new Map(), line }: Comment,
  context: ReadContext,
): Omit<Frame, "box"> {
  const total = [...properties.values()].reduce((sum, { width }) => sum + width, 0);
  table.expectWidth(total, total, `the ${total} fields that Properties lists`);
  const unused = new Set(properties.keys());
  const find = (names: readonly string[], width: number): number | undefined => {
    const name = names.find((each) => properties.has(each)) ?? "";
    const found = properties.get(name);
    if (found && found.width !== width) {
      throw context.error(`The property ${name} has ${found.width} columns.`, `Give it ${width}.`, line);
    }
    unused.delete(name);
    return found?.first;
  };
  const strings = (...names: string[]): string[] | undefined => {
    const first = find(names, 1);
    return first === undefined ? undefined : table.strings(first);
  };
  const reals = <Key extends string>(
    columns: Parameters<typeof entriesOf<Key>>[0],
  ): { [key in Key]?: Float64Array } => {
    const found: { [key in Key]?: Float64Array } = {};
    for (const [key, { names, order }] of entriesOf(columns)) {
      const first = find(names, order.length);
      if (first !== undefined)
        found[key] = table.reals(
          order.map((_, k) => first + order.indexOf(k)),
          names[0],
        );
    }
    return found;
  };

  const { positions, ...vectors } = reals(FRAME_COLUMNS);
  if (!positions) throw context.error("Properties lists no positions.", "Add pos:R:3.", line);
  if (vectors.orientations) checkOrientations(vectors.orientations, context, table.lines);
  const [given, numbers] = [strings("species", "element"), strings("z", "numbers")];
  const species = given ?? (numbers && (ofAtomicNumbers(numbers) ?? numbers));
  const elements =
    species && (symbolsIn(species) ?? (species.every(asElement) ? elementsOf({ names: species }) : undefined));
  const residueNames = strings("resname", "residuenames");
  const [molecules, residues] = [strings("molecule"), strings("resid", "residuenumbers")];
  const moleculeIndex = molecules && numberDistinct(molecules);
  // Molecules that the file numbers are neither split nor joined.
  if (molecules) context.isOurs = true;
  const runs = residues && numberRuns(residues.map((number, i) => `${number} ${residueNames?.[i]} ${molecules?.[i]}`));
  const labels: AtomLabels = withoutAbsent({
    names: strings("name", "atomtypes") ?? species ?? strings("type") ?? table.rows.map(() => "X"),
    elements,
    residueNames,
    residueIndex: runs ?? moleculeIndex,
    moleculeIndex: runs && moleculeIndex,
    moleculeNames: strings("molname"),
    ...reals(LABEL_COLUMNS),
  });
  context.warnOfUnreadColumns(unused, line);
  return { positions, ...vectors, labels };
}

function unitsOf({ timeUnit = "", line }: Comment, context: ReadContext): FileUnits {
  if (/^[pf]s$/i.test(timeUnit)) return timeUnit.toLowerCase() === "fs" ? { ...METAL, time: 1000 } : METAL;
  throw context.error(
    `time_unit is ${quote(timeUnit)}.`,
    "Put time_unit=ps or time_unit=fs on the comment lines.",
    line,
  );
}

function print(frame: Frame, reduced: boolean): string {
  const labels = labelsOf(frame);
  const elements = elementsOf(labels);
  const rows = new Rows(elements.length);
  rows.add("species:S:1", (i) => elements[i]);
  const addReals = (name: string, order: readonly number[], values: Float64Array, text: (x: number) => string): void =>
    rows.add(`${name}:R:${order.length}`, (i) => order.map((k) => text(values[order.length * i + k])).join(" "));

  for (const [key, { names, order }] of entriesOf(FRAME_COLUMNS)) {
    if (frame[key]) addReals(names[0], order, frame[key], (value) => value.toFixed(10));
  }
  for (const [key, { names, order }] of entriesOf(LABEL_COLUMNS)) {
    if (labels[key]) addReals(names[0], order, labels[key], compact);
  }
  const { names, residueNames, residueIndex, moleculeIndex, moleculeNames } = labels;
  const molecules = moleculeNumbers(labels);
  if (molecules) rows.add("molecule:I:1", (i) => String(molecules[i] + 1));
  if (moleculeNames?.some((name, i) => name !== residueNames?.[i]))
    rows.add("molname:S:1", (i) => asField(moleculeNames[i]));
  if (moleculeIndex && residueIndex) rows.add("resid:I:1", (i) => String(residueIndex[i] + 1));
  if (residueNames) rows.add("resname:S:1", (i) => asField(residueNames[i]));
  rows.add("name:S:1", (i) => asField(names[i]));

  const { box, origin, time, step } = frame;
  const comment = [
    box && `Lattice="${cellComponents(box).map(compact).join(" ")}"`,
    box && origin && `Origin="${origin.map(compact).join(" ")}"`,
    `Properties=${rows.headings.join(":")}`,
    `pbc="${box ? "T T T" : "F F F"}"`,
    frame.dimensions === 2 && "dimensions=2",
    time !== undefined && `time=${compact(time)}`,
    step !== undefined && `step=${step}`,
    reduced ? "units=reduced" : "time_unit=ps",
  ];
  return `${elements.length}\n${comment.filter(Boolean).join(" ")}\n${rows.text()}`;
}
