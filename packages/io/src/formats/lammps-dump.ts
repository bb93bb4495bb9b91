import type { Frame } from "@rb/core";
import { elementsOf } from "../elements.js";
import { compact } from "../fields.js";
import { REAL } from "../file-units.js";
import type { Encoder, Format, WriteContext } from "../format.js";
import { labelsOf, moleculeNumbers } from "../names.js";
import { Rows } from "../table.js";
import { atomTypes } from "../types.js";
import { DUMP_COLUMNS, readDump, UNITS_COLUMN } from "./lammps-dump-read.js";
import { lammpsStyle } from "./lammps-units.js";

/** The text of LAMMPS's `dump atom` and `dump custom`. */
export const lammpsDump: Format = {
  name: "lammps-dump",
  extensions: ["lammpstrj", "dump", "lammpsdump"],
  prefix: "dump",
  keeps: ["velocities", "forces", "orientations", "angularMomenta", "dipoles", "images", "shapes"],
  units: REAL,
  timeless: true,
  assumes: "Å",
  hasOpenClock: () => true,
  statedUnits: ({ lines }) =>
    lammpsStyle(new RegExp(`ITEM:\\s*(?:UNITS\\s+|ATOMS.*\\s${UNITS_COLUMN})(\\w+)`, "i").exec(lines.join("\n"))?.[1]),
  anyCount: true,
  recognise: ({ lines }) =>
    /^\s*ITEM:\s*(TIME|UNITS)/i.test(lines.find((line) => line.trim() !== "") ?? "") && "certain",
  read: readDump,
  encoder,
};

function encoder(context: WriteContext): Encoder {
  /** A file that was begun without the column of units goes on without it. */
  let givesUnits = true;
  return {
    write(frame) {
      const dependsOnTime = frame.velocities ?? frame.forces ?? frame.angularMomenta;
      const units = context.reduced ? "lj" : dependsOnTime && "real";
      context.print(print(frame, frame.step ?? context.frames, givesUnits ? units : undefined));
    },
    save: () => givesUnits,
    restore(saved) {
      givesUnits = saved === true;
    },
  };
}

/** Has no item TIME or UNITS, which MDAnalysis cannot read, and no column of names, which ASE cannot. */
function print(frame: Frame, step: number, units: string | undefined): string {
  const labels = labelsOf(frame);
  const { names } = labels;
  const molecules = moleculeNumbers(labels);
  const types = atomTypes(labels).index;
  const elements = elementsOf(labels);
  const rows = new Rows(names.length);
  const addReals = (columns: readonly string[], values: ArrayLike<number> | undefined): void => {
    if (values) rows.addNumbers(columns.join(" "), values);
  };
  rows.add("id", (i) => i + 1);
  if (molecules) rows.add("mol", (i) => molecules[i] + 1);
  rows.add("type", (i) => types[i] + 1);
  addReals(frame.unwrapped ? ["xu", "yu", "zu"] : ["x", "y", "z"], frame.positions);
  for (const key of ["images", "velocities", "forces", "orientations", "angularMomenta", "dipoles"] as const) {
    addReals(DUMP_COLUMNS[key], frame[key]);
  }
  addReals(
    DUMP_COLUMNS.diameters,
    labels.shapes?.map((semiAxis) => 2 * semiAxis),
  );
  addReals(["mass"], labels.masses);
  addReals(["q"], labels.charges);
  if (units) rows.add(UNITS_COLUMN + units, () => 0);
  if (elements.some((element) => element !== "X")) rows.add("element", (i) => elements[i]);
  const head = `ITEM: TIMESTEP\n${step}\nITEM: NUMBER OF ATOMS\n${names.length}\n${printBounds(frame)}`;
  return `${head}ITEM: ATOMS ${rows.headings.join(" ")}\n${rows.text()}`;
}

function printBounds({ box, origin = [0, 0, 0], positions }: Frame): string {
  const item = (kind: string, rows: number[][]): string =>
    `ITEM: BOX BOUNDS ${kind}\n${rows.map((row) => `${row.map(compact).join(" ")}\n`).join("")}`;
  if (!box) {
    const extent = (k: number): number[] => {
      const along = positions.filter((_, at) => at % 3 === k);
      return [along.reduce((a, b) => Math.min(a, b)) - 1, along.reduce((a, b) => Math.max(a, b)) + 1];
    };
    return item("ff ff ff", [0, 1, 2].map(extent));
  }
  const [[x], [xy, y], [xz, yz, z]] = box.vectors;
  const rows = [
    [origin[0] + Math.min(0, xy, xz, xy + xz), origin[0] + x + Math.max(0, xy, xz, xy + xz), xy],
    [origin[1] + Math.min(0, yz), origin[1] + y + Math.max(0, yz), xz],
    [origin[2], origin[2] + z, yz],
  ];
  if (xy !== 0 || xz !== 0 || yz !== 0) return item("xy xz yz pp pp pp", rows);
  return item(
    "pp pp pp",
    rows.map((row) => row.slice(0, 2)),
  );
}
