import type { Frame } from "@rb/core";
import { elementsOf, symbolsIn } from "../elements.js";
import { parseCount, parseReal, quote, splitFields } from "../fields.js";
import { LineReader } from "../line-reader.js";
import { moleculesOfIds } from "../molecules.js";
import { withoutAbsent } from "../objects.js";
import { checkOrientations } from "../orientations.js";
import type { ReadContext } from "../read-context.js";
import { Table } from "../table.js";
import { looksWrapped } from "../wrapping.js";
import { fromLammpsUnits } from "./lammps-units.js";

/** The columns that hold each per-atom quantity, in the order of a frame's numbers. */
export const DUMP_COLUMNS = {
  velocities: ["vx", "vy", "vz"],
  forces: ["fx", "fy", "fz"],
  orientations: ["quatw", "quati", "quatj", "quatk"],
  angularMomenta: ["angmomx", "angmomy", "angmomz"],
  dipoles: ["mux", "muy", "muz"],
  images: ["ix", "iy", "iz"],
  diameters: ["shapex", "shapey", "shapez"],
} as const;

/** With the name of a style, the heading of a column of zeros by which our dumps give their units. */
export const UNITS_COLUMN = "units_";

/** The box as the file gives it, which scaled positions need even if it is not periodic. */
interface Bounds {
  readonly cell: readonly number[];
  readonly origin: readonly [number, number, number];
  readonly periodic: boolean;
}

export async function* readDump(context: ReadContext): AsyncGenerator<Frame> {
  const reader = new LineReader(context);
  const value = async (item: string, parse: (text: string) => number): Promise<number> => {
    const [text] = (await reader.block(1, `lines of ${item}`)).texts;
    if (!Number.isNaN(parse(text))) return parse(text);
    throw reader.damaged(`${item} is ${quote(text)}.`, "Give one number on the line after the item.");
  };
  const convert = fromLammpsUnits(context, ", or write it with dump_modify units yes");
  let units: string | undefined;
  let before: Frame | undefined;
  // Converters call positions xu whether they were wrapped or not.
  let wasWrapped = false;
  let head: { step?: number; time?: number; count?: number; bounds?: Bounds } = {};
  for (let text; (text = await reader.nextFilled()) !== undefined;) {
    const item = /^item: ?(.*)$/.exec(splitFields(text.toLowerCase()).join(" "))?.[1] ?? "";
    if (item === "units") units = (await reader.block(1, "lines of UNITS")).texts[0].trim();
    else if (item === "time") head.time = await value("TIME", parseReal);
    else if (item === "timestep") head.step = await value("TIMESTEP", parseCount);
    else if (item === "number of atoms") head.count = await value("NUMBER OF ATOMS", parseCount);
    else if (item.startsWith("box bounds")) head.bounds = await readBounds(item, reader, context);
    else if (item.startsWith("atoms ") && head.count !== undefined && head.bounds) {
      const { step, time, count, bounds } = head;
      const atoms = await readAtoms(item.split(" ").slice(1), count, bounds, reader, context);
      const box = bounds.periodic ? context.box(bounds.cell, reader.line) : null;
      const stored = { ...atoms, box, origin: box ? bounds.origin : undefined, step, time };
      if (stored.unwrapped) {
        wasWrapped ||= before !== undefined && looksWrapped(before, stored);
        before = { positions: stored.positions.slice(), box };
      }
      const frame = withoutAbsent({ ...stored, unwrapped: wasWrapped ? undefined : stored.unwrapped });
      head = {};
      await reader.checkNoMoreAtoms(count, (next) => /^\s*[-\d]/.test(next));
      if (count === 0)
        context.warn("Frames that hold no atoms are left out.", "Check the group of the dump.", reader.line);
      else yield convert(frame, units);
    } else {
      throw reader.damaged(
        `An item of a dump should be here, but the line is ${quote(text)}.`,
        "Give ITEM: TIMESTEP, NUMBER OF ATOMS, BOX BOUNDS, and ATOMS with its column names; and check the number of atoms.",
      );
    }
  }
  if (Object.keys(head).length > 0) throw context.cutShort("before the atoms of a frame", reader.line);
}

async function readBounds(item: string, reader: LineReader, context: ReadContext): Promise<Bounds> {
  const itemLine = reader.line;
  const width = item.includes("abc origin") ? 4 : item.includes("xy xz yz") ? 3 : 2;
  const { texts, lines } = await reader.block(3, "lines of the box");
  const table = new Table(reader, texts.map(splitFields), lines);
  table.expectWidth(width, width, `${width} numbers for the box`);
  const column = (k: number): [number, number, number] => {
    const [x, y, z] = k < width ? table.reals([k], "box") : [0, 0, 0];
    return [x, y, z];
  };
  const flags = item.split(" ").filter((word) => /^[pfsm]{2}$/.test(word));
  const periodic =
    flags.length === 0 ||
    context.periodic(
      flags.map((flag) => flag === "pp"),
      flags.join(" "),
      itemLine,
    );
  if (width === 4) return { cell: Array.from(table.reals([0, 1, 2], "box")), origin: column(3), periodic };

  // A tilted box is given by the bounds of the upright one that encloses it.
  const [low, high, [xy, xz, yz]] = [column(0), column(1), column(2)];
  const origin = [low[0] - Math.min(0, xy, xz, xy + xz), low[1] - Math.min(0, yz), low[2]] as const;
  const x = high[0] - Math.max(0, xy, xz, xy + xz) - origin[0];
  const y = high[1] - Math.max(0, yz) - origin[1];
  const z = high[2] - origin[2];
  if (x < 0 || y < 0 || z < 0)
    throw context.error("The box ends below where it starts.", "Give the low bound first.", itemLine);
  return { cell: [x, 0, 0, xy, y, 0, xz, yz, z], origin, periodic };
}

async function readAtoms(
  columns: readonly string[],
  count: number,
  bounds: Bounds,
  reader: LineReader,
  context: ReadContext,
): Promise<Omit<Frame, "box">> {
  const itemLine = reader.line;
  const { texts, lines } = await reader.block(count, "atoms");
  let table = new Table(reader, texts.map(splitFields), lines);
  table.expectWidth(columns.length, columns.length, `the ${columns.length} columns that ITEM: ATOMS names`);
  if (count > 0 && reader.unterminated && /[\d.]$/.test(texts[count - 1])) {
    reader.checkLastNumber(texts[count - 1], texts.slice(0, -1));
    // With LAMMPS's %g, a number that was cut looks like any other.
    context.warn(
      "The last line has no end, so its last number may be incomplete.",
      "If it is whole, add a line break.",
      reader.line,
    );
  }
  // LAMMPS writes atoms in whatever order its processes hold them.
  if (columns.includes("id")) table = table.sortedById(columns.indexOf("id"));
  else
    context.warn(
      "The dump has no id column, so the order of its atoms may change between frames.",
      "Add id to the dump.",
      itemLine,
    );

  const unused = new Set(
    columns.filter((name) => !/^(id|type|mu|[xyz]s?u?|i[xyz])$/.test(name) && !name.startsWith(UNITS_COLUMN)),
  );
  const strings = (name: string): string[] | undefined => {
    unused.delete(name);
    return columns.includes(name) ? table.strings(columns.indexOf(name)) : undefined;
  };
  const has = (name: string): boolean => columns.includes(name);
  const suffix = ["u", "su", "", "s"].find((each) => has(`x${each}`) && has(`y${each}`)) ?? "";
  const flat = !columns.some((name) => /^zs?u?$/.test(name));
  const reals = (names: readonly string[]): Float64Array | undefined => {
    const given = flat && names.length === 3 && !has(names[2]) ? names.slice(0, 2) : names;
    if (!given.every(has)) return undefined;
    for (const name of given) unused.delete(name);
    const values = table.reals(
      given.map((name) => columns.indexOf(name)),
      given.join(" "),
    );
    if (given === names) return values;
    return new Float64Array(3 * count).map((_, at) => (at % 3 === 2 ? 0 : values[at - Math.floor(at / 3)]));
  };

  const positions = reals(["x", "y", "z"].map((axis) => axis + suffix));
  if (!positions)
    throw context.error("The dump holds no positions.", "Add x y z or xu yu zu to its columns.", itemLine);
  if (suffix.startsWith("s")) unscale(positions, bounds, flat ? 2 : 3);
  const [types, masses, molecules] = [strings("type"), reals(["mass"]), strings("mol")];
  const species = unlessDefault(strings("element"), types, masses);
  const [orientations, images] = [reals(DUMP_COLUMNS.orientations), reals(DUMP_COLUMNS.images)];
  const atoms = withoutAbsent({
    positions,
    velocities: reals(DUMP_COLUMNS.velocities),
    forces: reals(DUMP_COLUMNS.forces),
    orientations: orientations && checkOrientations(orientations, context, table.lines),
    angularMomenta: reals(DUMP_COLUMNS.angularMomenta),
    dipoles: reals(DUMP_COLUMNS.dipoles),
    images: images && !suffix.endsWith("u") ? Int32Array.from(images) : undefined,
    unwrapped: suffix.endsWith("u") || undefined,
    dimensions: flat ? (2 as const) : undefined,
    lines: table.lines,
    labels: withoutAbsent({
      names: strings("typelabel") ?? species ?? types ?? texts.map(() => "X"),
      elements: species && symbolsIn(species),
      residueIndex: molecules && moleculesOfIds(Int32Array.from(molecules, Number), types ?? []),
      masses,
      charges: reals(["q"]),
      shapes: reals(DUMP_COLUMNS.diameters)?.map((diameter) => diameter / 2),
    }),
  });
  context.warnOfUnreadColumns(unused, itemLine);
  return atoms;
}

/** LAMMPS calls every atom C until `dump_modify element` names them. Only masses, or a single type, bear that out. */
function unlessDefault(species?: string[], types: string[] = [], masses?: Float64Array): string[] | undefined {
  if (!species?.every((symbol) => symbol === "C")) return species;
  const areCarbon = masses
    ? elementsOf({ names: species, masses }).every((element) => element === "C")
    : new Set(types).size <= 1;
  return areCarbon ? species : undefined;
}

/** Turns fractions of the cell vectors into positions, in place. */
function unscale(positions: Float64Array, { cell, origin }: Bounds, dimensions: number): void {
  for (let at = 0; at < positions.length; at += 3) {
    const [a, b, c] = [positions[at], positions[at + 1], positions[at + 2]];
    for (let k = 0; k < dimensions; k++)
      positions[at + k] = origin[k] + a * cell[k] + b * cell[3 + k] + c * cell[6 + k];
  }
}
