import type { AtomLabels, Frame } from "@rb/core";
import { identityQuaternions, quaternionAt, vectorAt } from "@rb/math";
import { BONDED_KINDS } from "../bonded.js";
import { cellComponents } from "../cell.js";
import { compact } from "../fields.js";
import { REAL } from "../file-units.js";
import type { Format, WriteContext } from "../format.js";
import { asField, labelsOf, moleculeNumbers } from "../names.js";
import { Rows } from "../table.js";
import { atomTypes, numberedTypes } from "../types.js";
import { ellipsoidVolume, NO_MASS, readData, unitsInTitle } from "./lammps-data-read.js";
import { lammpsStyle } from "./lammps-units.js";

/** The file of LAMMPS's `read_data`. */
export const lammpsData: Format = {
  name: "lammps-data",
  extensions: ["data", "lmp"],
  prefix: "data",
  keeps: ["velocities", "orientations", "angularMomenta", "dipoles", "images", "shapes", "bonded"],
  units: REAL,
  timeless: true,
  assumes: "Å",
  hasOpenClock: () => true,
  statedUnits: ({ lines }) => lammpsStyle(unitsInTitle(lines.find((line) => line.trim() !== "") ?? "")),
  singleFrame: true,
  needsBox: true,
  recognise: ({ lines }) => lines.some((line) => /\d\s+(xlo\s+xhi|avec)\b/i.test(line)) && "likely",
  read: readData,
  encoder: (context) => ({ write: (frame) => context.print(print(frame, context)) }),
};

type Style = "atomic" | "full" | "dipole" | "ellipsoid";

/** The plainest style that holds the frame. None holds everything, so we say what is lost. */
function chooseStyle(frame: Frame, labels: AtomLabels, context: WriteContext): Style {
  const { shapes, charges, bonded } = labels;
  const molecules = moleculeNumbers(labels);
  const style = shapes ? "ellipsoid" : frame.dipoles ? "dipole" : (charges ?? molecules ?? bonded) ? "full" : "atomic";
  const lost = {
    orientations: !shapes && frame.orientations,
    "angular momenta": !shapes && frame.angularMomenta,
    dipoles: shapes && frame.dipoles,
    charges: shapes && charges?.some((charge) => charge !== 0),
    molecules: style !== "full" && molecules && new Set(molecules).size < molecules.length,
    bonds: style !== "full" && bonded,
  };
  const names = Object.entries(lost).flatMap(([name, present]) => (present ? [name] : []));
  if (names.length > 0) {
    context.warn(
      `The atom style ${style} does not hold ${names.join(" or ")}, so they are left out.`,
      "To keep more, write xyz or gsd.",
    );
  }
  return style;
}

function print(frame: Frame, context: WriteContext): string {
  const labels = labelsOf(frame);
  const { names, masses, shapes } = labels;
  const style = chooseStyle(frame, labels, context);
  const types = atomTypes(labels);
  const counts = [`${names.length} atoms`, `${types.examples.length} atom types`];
  const sections: string[] = [];
  const addSection = (name: string, count: number, fill: (rows: Rows) => void, id = (i: number) => i + 1): void => {
    const rows = new Rows(count);
    rows.add("id", id);
    fill(rows);
    if (count > 0) sections.push(`\n${name}\n\n${rows.text()}`);
  };

  if (masses && !shapes) {
    const listed = types.examples.map((i) => (i < 0 ? 1 : masses[i] || NO_MASS));
    addSection("Masses", listed.length, (rows) => rows.addNumbers("mass", listed));
  }
  addSection(`Atoms # ${style}`, names.length, (rows) => fillAtoms(rows, frame, labels, style, types.index));
  if (shapes) {
    const orientations = frame.orientations ?? identityQuaternions(names.length);
    const solid = names.flatMap((_, i) => (ellipsoidVolume(shapes, i) > 0 ? [i] : []));
    const numbers = solid.flatMap((i) => [
      ...vectorAt(shapes, i).map((axis) => 2 * axis),
      ...quaternionAt(orientations, i),
    ]);
    counts.push(`${solid.length} ellipsoids`);
    addSection(
      "Ellipsoids",
      solid.length,
      (rows) => rows.addNumbers("shape", numbers),
      (i) => solid[i] + 1,
    );
  }
  if (frame.velocities ?? (shapes && frame.angularMomenta)) {
    const zeros = new Float64Array(3 * names.length);
    addSection("Velocities", names.length, (rows) => {
      rows.addNumbers("v", frame.velocities ?? zeros);
      if (shapes) rows.addNumbers("l", frame.angularMomenta ?? zeros);
    });
  }
  for (const [kind] of BONDED_KINDS) {
    const groups = style === "full" ? labels.bonded?.[kind] : undefined;
    if (!groups) continue;
    const { index, examples } = numberedTypes(groups.types);
    counts.push(`${index.length} ${kind}`, `${examples.length} ${kind.slice(0, -1)} types`);
    addSection(kind[0].toUpperCase() + kind.slice(1), index.length, (rows) => {
      rows.add("type", (i) => index[i] + 1);
      rows.addNumbers(
        "atoms",
        groups.atoms.map((atom) => atom + 1),
      );
    });
  }
  const title = `LAMMPS data file written by rb, units = ${context.reduced ? "lj" : "real"}`;
  return `${title}\n\n${counts.join("\n")}\n\n${printBox(frame)}\n${sections.join("")}`;
}

function fillAtoms(rows: Rows, frame: Frame, labels: AtomLabels, style: Style, types: Int32Array): void {
  const { names, residueNames, masses, charges, shapes } = labels;
  const molecules = moleculeNumbers(labels);
  if (style === "full") rows.add("molecule", (i) => (molecules?.[i] ?? -1) + 1);
  rows.add("type", (i) => types[i] + 1);
  if (shapes) {
    rows.add("flag", (i) => (ellipsoidVolume(shapes, i) > 0 ? 1 : 0));
    rows.add("density", (i) => compact(((masses?.[i] ?? 1) || NO_MASS) / (ellipsoidVolume(shapes, i) || 1)));
  } else if (style !== "atomic") rows.add("q", (i) => compact(charges?.[i] ?? 0));
  rows.addNumbers("position", frame.positions);
  if (style === "dipole" && frame.dipoles) rows.addNumbers("dipole", frame.dipoles);
  if (frame.images) rows.addNumbers("image", frame.images);
  if (residueNames ?? names.some((name, i) => name !== String(types[i] + 1)))
    rows.add("name", (i) => `# ${asField(names[i])}`);
  if (residueNames) rows.add("residue", (i) => asField(residueNames[i]));
}

function printBox({ box, origin, dimensions }: Frame): string {
  const [x, , , xy, y, , xz, yz, z] = cellComponents(box);
  // In two dimensions LAMMPS wants z = 0 inside the box.
  const low = origin ?? [0, 0, dimensions === 2 ? -z / 2 : 0];
  const lines = [x, y, z].map((edge, k) => `${compact(low[k])} ${compact(low[k] + edge)} ${"xyz"[k]}lo ${"xyz"[k]}hi`);
  if (xy !== 0 || xz !== 0 || yz !== 0) lines.push(`${[xy, xz, yz].map(compact).join(" ")} xy xz yz`);
  return lines.join("\n");
}
