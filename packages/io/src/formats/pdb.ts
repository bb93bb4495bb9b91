import type { Box, Frame } from "@rb/core";
import { cellFromParameters, cellParameters, cosineOfDegrees, DEGREE } from "../cell.js";
import { completeElements, elementsOf, statedElement } from "../elements.js";
import { clockInTitle, numberRuns, parseReal, quote, splitFields, titleWithClock } from "../fields.js";
import type { Encoder, Format, WriteContext } from "../format.js";
import { LineReader } from "../line-reader.js";
import { JOINED, labelsOf, narrowLabels, widenLabels } from "../names.js";
import type { ReadContext } from "../read-context.js";
import { ANGSTROM_PS } from "../rescale.js";
import { isSigned } from "../signature.js";

/** HETATM fills its columns, so a number past 99,999 in hybrid-36 or hexadecimal touches it: HETATMA0000. */
const RECORD = /^\s*(HETATM|(?:ATOM|CRYST1|MODEL|ENDMDL|END|TER|TITLE)(?![A-Z_]))/i;
/** Starts each entry of the legend of our names. */
const LEGEND = "REMARK 999 RB NAMES ";

/** The records with which a frame can start. */
const OPENERS = ["TITLE", "CRYST1", "MODEL", "ATOM", "HETATM"];

/** The coordinate records of the Protein Data Bank's format, version 3.3. In Å. */
export const pdb: Format = {
  name: "pdb",
  extensions: ["pdb", "ent"],
  keeps: [],
  units: ANGSTROM_PS,
  numbersResidues: true,
  recognise: ({ lines }) =>
    lines.some((line) => /^\s*(ATOM\s+\d|HETATM|CRYST1|HEADER {4}|REMARK )/i.test(line)) && "likely",
  read,
  encoder,
};

interface Atom {
  readonly name: string;
  readonly alternate: string;
  readonly residueName: string;
  /** Chain, number and insertion code. */
  readonly residue: string;
  readonly position: readonly number[];
  readonly element: string;
}

/** The atoms of one model, as they are read. */
class Model {
  readonly atoms: Atom[] = [];
  private readonly lines: number[] = [];
  private readonly residues: string[] = [];
  private keptAlternate = { residue: "", letter: "" };
  chains = 0;

  /** False for a second location of an atom, which is left out. */
  add(atom: Atom, line: number): boolean {
    if (atom.alternate !== "") {
      if (this.keptAlternate.residue !== atom.residue)
        this.keptAlternate = { residue: atom.residue, letter: atom.alternate };
      if (this.keptAlternate.letter !== atom.alternate) return false;
    }
    this.atoms.push(atom);
    this.lines.push(line);
    this.residues.push(`${this.chains} ${atom.residue} ${atom.residueName}`);
    return true;
  }

  frame(box: Box | null, legend: readonly string[]): Frame {
    const stated = this.atoms.map((atom) => statedElement(atom.element) ?? "");
    const positions = new Float64Array(3 * this.atoms.length);
    this.atoms.forEach((atom, i) => positions.set(atom.position, 3 * i));
    const narrow = {
      names: this.atoms.map((atom) => atom.name),
      residueNames: this.atoms.map((atom) => atom.residueName),
      residueIndex: numberRuns(this.residues),
    };
    const labels = widenLabels(narrow, legend);
    const elements = stated.some(Boolean) && completeElements(labels, stated);
    return { positions, box, labels: { ...labels, ...elements }, lines: Int32Array.from(this.lines) };
  }
}

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  const reader = new LineReader(context);
  let model = new Model();
  let cell: Cell = { box: null, line: 0 };
  let legend: string[] = [];
  let clock = {};
  let awaitsEnd = false;
  let atomsBefore = 0;
  let begun = false;
  const finish = (): Frame => {
    const frame = context.fromFile({ ...model.frame(cell.box, legend), ...clock }, ANGSTROM_PS);
    context.hasJoinedResidues = legend.includes(JOINED);
    [atomsBefore, model, clock, awaitsEnd, begun] = [model.atoms.length, new Model(), {}, false, false];
    return cell.group === undefined ? frame : context.withoutCell(frame, cell.group, cell.line);
  };

  for (let text = await reader.next(); text !== undefined; text = await reader.next()) {
    const record = RECORD.exec(text)?.[1].toUpperCase();
    begun ||= OPENERS.some(
      (opener) => opener === record || (reader.unterminated && text !== "" && opener.startsWith(text)),
    );
    if (record === "ATOM" || record === "HETATM") {
      if (!model.add(parseAtom(text.trimStart(), reader), reader.line)) {
        context.warn(
          "Some atoms have alternate locations; the first of each is used.",
          "To use another, delete the rest.",
          reader.line,
        );
      }
    } else if (record === "CRYST1") cell = parseCell(text.trimStart(), reader, context);
    else if (record === "TITLE") {
      clock = { ...clock, ...clockInTitle(text) };
      if (isSigned(text) && model.atoms.length === 0) [context.isOurs, legend] = [true, []];
    } else if (text.startsWith(LEGEND)) legend.push(text.slice(LEGEND.length).trim());
    else if (record === "TER") model.chains++;
    else if (record !== undefined) {
      if (model.atoms.length > 0) yield finish();
      awaitsEnd = record === "MODEL";
    } else if (/(?:\s-?\d+\.\d{3}\s*){3}/.test(text) && !/^\s*(REMARK|HEADER|COMPND|SIGATM|#)/i.test(text)) {
      throw reader.damaged(`The line ${quote(text)} has coordinates but is no atom.`, "Start it with ATOM or HETATM.");
    }
  }
  const count = model.atoms.length;
  if (begun && count === 0 && atomsBefore > 0) throw context.cutShort("before the atoms of a frame", reader.line);
  if (awaitsEnd && (count === 0 || count !== atomsBefore)) throw context.cutShort("before ENDMDL", reader.line);
  if (count > 0 && count < atomsBefore) throw context.cutShort(`after ${count} of ${atomsBefore} atoms`, reader.line);
  if (count > 0) yield finish();
}

function parseAtom(text: string, reader: LineReader): Atom {
  const position = [30, 38, 46].map((at) => parseReal(text.slice(at, at + 8)));
  // A digit in column 55 or a blank in column 54 means that the columns have moved.
  const aligned = /^[^\t]{37}\S[^\t]{7}\S[^\t]{7}\S(?:$|\s|\d{3}\.\d|-\d)/.test(text);
  if (aligned && !position.some(Number.isNaN)) {
    const field = (from: number, to: number): string => text.slice(from, to).trim();
    const [name, alternate, residueName, element] = [field(12, 16), field(16, 17), field(17, 21), field(76, 78)];
    return { name, alternate, residueName, residue: text.slice(21, 27), position, element };
  }
  const fields = splitFields(text.replace(/^(HETATM|ATOM)/i, "$1 "));
  const first = fields.findIndex((field) => field.includes("."));
  const numbers = fields.slice(first, first + 3).map((field) => (field.includes(".") ? parseReal(field) : NaN));
  const whole = fields.length > first + 3 || !reader.unterminated;
  // Anything but a chain and a residue number before the first decimal point could be a damaged x.
  const residue = fields.slice(4, Math.max(first, 0)).join(" ");
  if (
    /^([A-Z] ?)?(-?\d+[A-Z]?|[\dA-Z]{4}|\*+)$/i.test(residue) &&
    numbers.length === 3 &&
    !numbers.some(Number.isNaN) &&
    whole
  ) {
    const element = fields[fields.length - 1];
    return { name: fields[2], alternate: "", residueName: fields[3], residue, position: numbers, element };
  }
  throw reader.damaged(
    `The atom ${quote(text)} has no position.`,
    "Give x, y and z in columns 31 to 54, 8 columns each.",
  );
}

interface Cell {
  readonly box: Box | null;
  /** Its space group, unless that is P 1. */
  readonly group?: string;
  readonly line: number;
}

function parseCell(text: string, reader: LineReader, context: ReadContext): Cell {
  const { line } = reader;
  const edges = [6, 15, 24, 33, 40, 47, 54];
  let numbers = splitFields(text.slice(6)).slice(0, 6).map(parseReal);
  if (numbers.length < 6 || numbers.some(Number.isNaN)) {
    numbers = edges.slice(1).map((end, k) => parseReal(text.slice(edges[k], end)));
  }
  if (!numbers.every((value, k) => value >= 0 && (k < 3 || value < 180)) || reader.unterminated) {
    throw reader.damaged(
      `${quote(text)} is not a cell.`,
      "Give three edges in Å and three angles in degrees, before the atoms.",
    );
  }
  // In this format the cube of 1 stands for no cell in reduced units too.
  if (numbers.every((value, k) => value === (k < 3 ? 1 : 90))) return { box: null, line };
  const group = text.slice(55, 66).trim();
  const box = context.box(cellFromParameters(numbers.slice(0, 3), numbers.slice(3).map(cosineOfDegrees)), line);
  const hasSymmetry = /^[PCIFRHAB] ?[-\dA-Za-z]/.test(group) && !/^P ?1(?: {2}|$| 1$| 1 1$)/.test(group);
  return { box, line, ...(box && hasSymmetry && { group }) };
}

function encoder(context: WriteContext): Encoder {
  let hadBox = false;
  /** Gives up decimals before it gives up the columns. */
  const fixed = (value: number, width: number, decimals: number): string => {
    const text = value.toFixed(decimals);
    if (text.length <= width) return text.padStart(width);
    if (decimals > 1) return fixed(value, width, decimals - 1);
    throw context.error(`${value} does not fit the columns of a pdb file.`, "Wrap the positions, or write xyz.");
  };
  const cell = (box: Box | null): string => {
    const { lengths, cosines } = box ? cellParameters(box) : { lengths: [1, 1, 1], cosines: [0, 0, 0] };
    const angles = cosines.map((cosine) => fixed(Math.acos(cosine) / DEGREE, 7, 2));
    return `CRYST1${lengths.map((edge) => fixed(edge, 9, 3)).join("")}${angles.join("")} P 1           1\n`;
  };
  return {
    write(frame) {
      const labels = labelsOf(frame);
      const elements = elementsOf(labels);
      const { names, residueNames, residueIndex, legend } = narrowLabels(labels, 4, context);
      const atoms = names.map((label, i) => {
        // A one-letter element starts in the second column of the name.
        const name = label.length < 4 && elements[i].length === 1 ? ` ${label}` : label;
        const residueName = residueNames[i].padStart(3);
        const residue = String(((residueIndex?.[i] ?? 0) + 1) % 10_000).padStart(4);
        const position = [0, 1, 2].map((k) => fixed(frame.positions[3 * i + k], 8, 3)).join("");
        return (
          `ATOM  ${String((i + 1) % 100_000).padStart(5)} ${name.padEnd(4)} ${residueName.padEnd(4)} ${residue}    ` +
          `${position}  1.00  0.00          ${elements[i].toUpperCase().padStart(2)}\n`
        );
      });
      // A cell holds until the next, so once there was one its absence must be said.
      hadBox ||= frame.box !== null;
      const remarks = legend.map((entry) => `${LEGEND}${entry}\n`).join("");
      const head = `TITLE     ${titleWithClock(frame, context.reduced)}\n${remarks}${hadBox ? cell(frame.box) : ""}`;
      context.print(`${head}MODEL ${String(context.frames + 1).padStart(8)}\n${atoms.join("")}ENDMDL\n`);
    },
    save: () => hadBox,
    restore(saved) {
      hadBox = saved === true;
    },
  };
}
