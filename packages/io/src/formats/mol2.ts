import type { Box, Frame } from "@rb/core";
import { cellFromParameters, cosineOfDegrees } from "../cell.js";
import { completeElements, isUnlikely } from "../elements.js";
import { numberRuns, parseCount, parseReal, quote, splitFields } from "../fields.js";
import type { Reader } from "../format.js";
import { LineReader } from "../line-reader.js";
import type { ReadContext } from "../read-context.js";
import { ANGSTROM_PS } from "../rescale.js";
import { Table } from "../table.js";

const HEADING = /^\s*@<TRIPOS>(\w+)/i;

interface Row {
  readonly fields: string[];
  readonly line: number;
}

/** The lines of one molecule, by section. */
type Sections = Map<string, Row[]>;

/** Tripos MOL2: each molecule is a frame, with its atoms' types and charges. In Å. */
export const mol2: Reader = {
  name: "mol2",
  extensions: ["mol2"],
  numbersResidues: true,
  recognise: ({ lines }) => lines.some((line) => HEADING.test(line)) && "likely",
  read,
};

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  const reader = new LineReader(context);
  let sections: Sections | undefined;
  let rows: Row[] = [];
  for (let text; (text = await reader.next()) !== undefined;) {
    const heading = HEADING.exec(text)?.[1].toUpperCase();
    if (heading === "MOLECULE") {
      if (sections) yield frameOf(sections, reader, context);
      sections = new Map();
      // The name may be blank, or look like anything.
      await reader.next();
    }
    if (heading) sections?.set(heading, (rows = []));
    else if (!/^\s*(#|$)/.test(text)) rows.push({ fields: splitFields(text), line: reader.line });
  }
  if (sections) yield frameOf(sections, reader, context);
}

function frameOf(sections: Sections, reader: LineReader, context: ReadContext): Frame {
  const header = sections.get("MOLECULE") ?? [];
  const atoms = sections.get("ATOM") ?? [];
  const count = header.at(0)?.fields[0] ?? "";
  if (atoms.length === 0 || parseCount(count) !== atoms.length) {
    throw context.error(
      `The molecule counts ${quote(count)} atoms, and lists ${atoms.length}.`,
      "Give its name on the line after @<TRIPOS>MOLECULE, and its number of atoms on the next.",
      header.at(0)?.line ?? reader.line,
    );
  }
  const lines = Int32Array.from(atoms, ({ line }) => line);
  const table = new Table(
    reader,
    atoms.map(({ fields }) => fields),
    lines,
  );
  const isUncharged = header.some(({ fields }) => fields[0].toUpperCase() === "NO_CHARGES");
  const hasCharges = !isUncharged && atoms.some(({ fields }) => fields.length > 8);
  table.expectWidth(
    hasCharges ? 9 : 6,
    Infinity,
    `a number, a name, x, y, z and a type${hasCharges ? ", a residue's number and name, and a charge" : ""}`,
  );
  const [names, types] = [table.strings(1), table.strings(5)];
  const hasResidues = atoms.every(({ fields }) => fields.length > 7);
  const labels = {
    names,
    types,
    ...(hasResidues && {
      residueNames: table.strings(7),
      residueIndex: numberRuns(atoms.map(({ fields }) => `${fields[6]} ${fields[7]}`)),
    }),
    ...(hasCharges && { charges: table.reals([8], "charge") }),
  };
  const cell = sections.get("CRYSIN")?.at(0);
  const frame: Frame = {
    positions: table.reals([2, 3, 4], "position"),
    box: boxOf(cell, context),
    labels: {
      ...labels,
      ...completeElements(
        labels,
        types.map((type, i) => elementOfSybyl(type, names[i])),
      ),
    },
    lines,
  };
  const group = parseCount(cell?.fields.at(6));
  const converted = context.fromFile(frame, ANGSTROM_PS);
  return cell && group > 1 ? context.withoutCell(converted, `number ${group}`, cell.line) : converted;
}

function boxOf(row: Row | undefined, context: ReadContext): Box | null {
  if (!row) return null;
  const numbers = row.fields.map(parseReal);
  if (numbers.length < 6 || numbers.some(Number.isNaN)) {
    throw context.error(
      `${quote(row.fields.join(" "))} is not a cell.`,
      "Give three edges and three angles.",
      row.line,
    );
  }
  return context.box(cellFromParameters(numbers, numbers.slice(3, 6).map(cosineOfDegrees)), row.line);
}

/** SYBYL's types are a symbol, as in Cl or C.ar. Those of a force field only look like one: Os, Sm or Ca. */
function elementOfSybyl(type: string, name: string): string {
  const [, symbol = "", dot] = (/^([A-Z][a-z]?)(?:(\.)|$)/.exec(type) ?? []) as (string | undefined)[];
  if (/^(Du|LP)$/.test(type)) return "X";
  const isNamedSo = name.replace(/\d+$/, "").toUpperCase() === symbol.toUpperCase() && !isUnlikely(symbol);
  return dot || isNamedSo || /^([HCNOFPSKI]|Li|Mg|Al|Si|Cl|Mn|Fe|Cu|Zn|Se|Br|Mo|Sn)$/.test(symbol) ? symbol : "";
}
