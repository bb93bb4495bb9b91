import type { AtomLabels, Frame } from "@rb/core";
import { cellComponents } from "../cell.js";
import { clockInTitle, numberRuns, parseCount, parseReal, quote, splitFields, titleWithClock } from "../fields.js";
import type { Format, WriteContext } from "../format.js";
import { LineReader, type Block } from "../line-reader.js";
import { JOINED, labelsOf, narrowLabels, widenLabels } from "../names.js";
import type { ReadContext } from "../read-context.js";
import { isSigned } from "../signature.js";

/** Where each number of the box line goes among the nine components of a, b and c. */
const BOX_ORDER = [0, 4, 8, 1, 2, 3, 5, 6, 7];

/** What follows this in our title is the legend of the names. */
const LEGEND = " names: ";

/** GROMACS's coordinate file, as its reference manual gives it under "File formats". In nm and ps. */
export const gro: Format = {
  name: "gro",
  extensions: ["gro"],
  keeps: ["velocities"],
  numbersResidues: true,
  recognise({ lines }) {
    const filled = lines.filter((line) => line.trim() !== "").slice(0, 3);
    // The title may be blank.
    return [0, 1].some((k) => parseCount(filled[k]) > 0 && parseAtom(filled.at(k + 1) ?? "")) && "likely";
  },
  read,
  encoder: (context) => ({ write: (frame) => context.print(print(frame, context)) }),
};

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  const reader = new LineReader(context);
  let boxNumbersBefore = 0;
  for (let title; (title = await reader.nextFilled()) !== undefined;) {
    let countText = await reader.nextFilled();
    if (countText === undefined) throw context.cutShort("after a title", reader.line);
    if (parseCount(title) > 0 && Number.isNaN(parseCount(countText))) {
      // The title was blank, so what we took for it is the count.
      reader.back();
      [title, countText] = ["", title];
    }
    const count = parseCount(countText);
    if (!(count > 0)) {
      throw reader.damaged(
        `${quote(countText)} is not a number of atoms.`,
        "Give a title line, then the number of atoms.",
      );
    }
    const atoms = parseAtoms(await reader.block(count, "atoms"), reader);
    const numbers = await readBoxLine(reader, context, count);
    if (reader.unterminated && numbers.length < boxNumbersBefore)
      throw context.cutShort("within the box line", reader.line);
    boxNumbersBefore = numbers.length;
    const components = cellComponents(null);
    numbers.forEach((value, k) => (components[BOX_ORDER[k]] = value));
    context.isOurs = isSigned(title);
    const legend = context.isOurs ? splitFields(title.split(LEGEND.trim()).at(1) ?? "") : [];
    context.hasJoinedResidues = legend.includes(JOINED);
    const labels = widenLabels(atoms.labels, legend);
    yield { ...atoms, labels, box: context.box(components, reader.line), ...clockInTitle(title) };
  }
}

async function readBoxLine(reader: LineReader, context: ReadContext, count: number): Promise<number[]> {
  const text = await reader.nextFilled();
  if (text === undefined) throw context.cutShort("before the box line", reader.line);
  const fields = splitFields(text);
  const numbers = fields.map(parseReal);
  if (![3, 9].includes(numbers.length) || numbers.some((value, k) => Number.isNaN(value) || (k < 3 && value < 0))) {
    throw reader.damaged(
      `After ${count} atoms comes ${quote(text)}, which is not a box.`,
      "Give 3 edges or 9 numbers there, and check the number of atoms.",
    );
  }
  reader.checkLastNumber(text, fields.slice(0, -1));
  return numbers;
}

function parseAtoms({ texts, lines }: Block, reader: LineReader): Omit<Frame, "box"> & { labels: AtomLabels } {
  const positions = new Float64Array(3 * texts.length);
  const velocities = parseAtom(texts[0])?.numbers.length === 6 ? new Float64Array(positions.length) : undefined;
  const [names, residueNames, residues]: string[][] = [[], [], []];
  texts.forEach((text, i) => {
    const atom = parseAtom(text, i + 1);
    if (!atom) {
      throw reader.damaged(
        `Atom ${i + 1} of ${texts.length} should be here, but the line is ${quote(text)}.`,
        "Give residue number, residue name, atom name and number in 5 columns each, then 3 or 6 numbers; and check the number of atoms.",
        lines[i],
      );
    }
    if (atom.numbers.length !== (velocities ? 6 : 3)) {
      throw reader.damaged("Only some atoms have a velocity.", "Give one to every atom or to none.", lines[i]);
    }
    for (let k = 0; k < 3; k++) {
      positions[3 * i + k] = atom.numbers[k];
      if (velocities) velocities[3 * i + k] = atom.numbers[3 + k];
    }
    names.push(atom.name);
    residueNames.push(atom.residueName);
    residues.push(`${atom.residue} ${atom.residueName}`);
  });
  const labels = { names, residueNames, residueIndex: numberRuns(residues) };
  return { positions, ...(velocities && { velocities }), labels, lines };
}

interface Atom {
  readonly residue: string;
  readonly residueName: string;
  readonly name: string;
  readonly numbers: readonly number[];
}

function parseAtom(text: string, serial = 1): Atom | undefined {
  const atom = byColumns(text.trimEnd()) ?? byBlanks(text, serial);
  return atom?.numbers.length === 3 || atom?.numbers.length === 6 ? atom : undefined;
}

/** Past 99,999 a residue's or an atom's number may wrap, or be stars, hexadecimal or hybrid-36. */
const NUMBERS_IN_PLACE = /^(?=[ \d-]{4}\d|\*{5}|[\da-z]{5})[^\t]{15}(?:[^\t]{4}\d|\*{5}|[\da-z]{5})/i;

/** The width of the numbers is the distance between the first two decimal points. */
function byColumns(text: string): Atom | undefined {
  const firstPoint = text.indexOf(".", 20);
  const width = text.indexOf(".", firstPoint + 1) - firstPoint;
  if (width < 4 || (text.length - 20) % width !== 0 || !NUMBERS_IN_PLACE.test(text)) return undefined;
  const numbers: number[] = [];
  for (let at = 20; at < text.length; at += width) numbers.push(parseReal(text.slice(at, at + width)));
  if (numbers.some(Number.isNaN)) return undefined;
  const [residue, residueName, name] = [0, 5, 10].map((at) => text.slice(at, at + 5).trim());
  return { residue, residueName, name, numbers };
}

/** For lines whose columns an editor or a script has moved. */
function byBlanks(text: string, serial: number): Atom | undefined {
  // A writer that does not wrap its numbers lets the sixth digit push the rest of the line along.
  const line = splitFields(serial < 100_000 ? text : text.replace(new RegExp(`(?<=\\S)${serial}\\s`), " $&")).join(" ");
  const match = /^(-?\d+) ?([^\d ]\S*) (?:(\S+) \d+|(\S+)\d{5}) (.*)$/.exec(line.slice(0, 400));
  const numbers = match?.[5].split(" ").map(parseReal);
  if (!match || !numbers || numbers.some(Number.isNaN)) return undefined;
  return { residue: match[1], residueName: match[2], name: match[3] || match[4], numbers };
}

function print(frame: Frame, context: WriteContext): string {
  const { positions, velocities } = frame;
  const { names, residueNames, residueIndex, legend } = narrowLabels(labelsOf(frame), 5, context);
  const [x, v] = [Array.from(positions, (r) => r.toFixed(3)), Array.from(velocities ?? [], (u) => u.toFixed(4))];
  // Readers take the width from the file, so a number that is too long widens all columns.
  const width = x.concat(v).reduce((widest, text) => Math.max(widest, text.length), 8);
  const triple = (texts: string[], i: number): string =>
    texts[3 * i].padStart(width) + texts[3 * i + 1].padStart(width) + texts[3 * i + 2].padStart(width);
  const serial = (index: number): string => String((index + 1) % 100_000).padStart(5);
  const atoms = names.map(
    (name, i) =>
      serial(residueIndex?.[i] ?? 0) +
      residueNames[i].padEnd(5) +
      name.padStart(5) +
      `${serial(i)}${triple(x, i)}${velocities ? triple(v, i) : ""}\n`,
  );
  const components = cellComponents(frame.box);
  const numbers = BOX_ORDER.map((k) => components[k]);
  const shown = numbers.slice(3).some((value) => value !== 0) ? numbers : numbers.slice(0, 3);
  const box = shown.map((value) => ` ${value.toFixed(5).padStart(9)}`).join("");
  const title = titleWithClock(frame, context.reduced) + (legend.length > 0 ? LEGEND + legend.join(" ") : "");
  return `${title}\n${String(names.length).padStart(5)}\n${atoms.join("")}${box}\n`;
}
