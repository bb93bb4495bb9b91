import type { AtomLabels, Frame } from "@rb/core";
import { identityQuaternions } from "@rb/math";
import { BONDED_KINDS, type Bonded } from "../bonded.js";
import { parseCount, quote, splitFields } from "../fields.js";
import { moleculesOfIds, residuesWithin } from "../molecules.js";
import { withoutAbsent } from "../objects.js";
import { checkOrientations } from "../orientations.js";
import type { ReadContext } from "../read-context.js";
import { columnsFrom, type Table } from "../table.js";
import { readDataFile, type DataFile, type Section } from "./lammps-data-sections.js";
import { fromLammpsUnits } from "./lammps-units.js";

/** The columns of Atoms in each atom style. Three image flags may follow. */
const STYLES: ReadonlyMap<string, string> = new Map([
  ["atomic", "id type x y z"],
  ["charge", "id type q x y z"],
  ["bond", "id molecule type x y z"],
  ["angle", "id molecule type x y z"],
  ["molecular", "id molecule type x y z"],
  ["full", "id molecule type q x y z"],
  ["dipole", "id type q x y z mux muy muz"],
  ["ellipsoid", "id type ellipsoidflag density x y z"],
]);

/** LAMMPS refuses a mass of zero, so by custom a massless site gets this. */
export const NO_MASS = 1e-100;

export function ellipsoidVolume(shapes: Float64Array, i: number): number {
  return (4 / 3) * Math.PI * shapes[3 * i] * shapes[3 * i + 1] * shapes[3 * i + 2];
}

export async function* readData(context: ReadContext): AsyncGenerator<Frame> {
  const file = await readDataFile(context);
  const section = file.sections.get("atoms");
  if (!section || section.table.rows.length === 0) return;
  const frame = { ...new Atoms(file, section, context).frame(), ...readBox(file, context) };
  const convert = fromLammpsUnits(context, ', or end its first line with "units = real" or "units = metal"');
  yield convert(frame, unitsInTitle(file.title));
}

export function unitsInTitle(title: string): string | undefined {
  return /\bunits\s*=\s*(\w+)/i.exec(title)?.[1];
}

function readBox({ header }: DataFile, context: ReadContext): Pick<Frame, "box" | "origin"> {
  const numbers = (keyword: string): readonly number[] => {
    const found = header.get(keyword);
    if (found && !(found.length === 2 && found[1] <= found[0])) return found;
    throw context.error(
      `The header has no sound line "${keyword}".`,
      "Give all three directions of the box, low bound first.",
    );
  };
  if (header.has("avec")) {
    const [x, y, z] = header.get("abc origin") ?? [0, 0, 0];
    return { box: context.box(["avec", "bvec", "cvec"].flatMap(numbers)), origin: [x, y, z] };
  }
  // Files of two-dimensional systems leave z to its default.
  const [x, y, z] = [numbers("xlo xhi"), numbers("ylo yhi"), header.has("zlo zhi") ? numbers("zlo zhi") : [-0.5, 0.5]];
  const [xy, xz, yz] = header.get("xy xz yz") ?? [0, 0, 0];
  return { box: context.box([x[1] - x[0], 0, 0, xy, y[1] - y[0], 0, xz, yz, z[1] - z[0]]), origin: [x[0], y[0], z[0]] };
}

/** The atoms in the order of their ids, with all that the other sections say of them. */
class Atoms {
  private readonly columns: readonly string[];
  private readonly table: Table;
  private readonly indexOfId: ReadonlyMap<number, number>;

  constructor(
    private readonly file: DataFile,
    private readonly section: Section,
    private readonly context: ReadContext,
  ) {
    const layout = this.layout();
    this.columns = layout.split(" ");
    const width = this.columns.length + (section.table.rows[0].length > this.columns.length ? 3 : 0);
    section.table.expectWidth(width, width, `${layout} (and image flags for all atoms or none)`);
    this.table = section.table.sortedById(0);
    this.indexOfId = new Map(Array.from(this.table.integers([0], "id"), (id, i) => [id, i]));
  }

  frame(): Omit<Frame, "box"> {
    const { table, columns } = this;
    const ellipsoids = columns.includes("density") ? this.ellipsoids() : undefined;
    const motion = this.file.sections.get("velocities")?.table.sortedById(0);
    if (motion) {
      motion.expectWidth(ellipsoids ? 7 : 4, ellipsoids ? 7 : 4, ellipsoids ? "id vx vy vz lx ly lz" : "id vx vy vz");
      this.atomsIn(motion, [0]);
    }
    const molecule = columns.indexOf("molecule");
    const named = this.namesAndMasses();
    const molecules = molecule < 0 ? undefined : moleculesOfIds(table.integers([molecule], "molecule"), named.names);
    return withoutAbsent({
      positions: table.reals(columnsFrom(columns.indexOf("x"), 3), "position"),
      velocities: motion?.reals([1, 2, 3], "velocity"),
      orientations: ellipsoids?.orientations,
      angularMomenta: ellipsoids && motion?.reals([4, 5, 6], "angular momentum"),
      dipoles: this.reals("mux", 3),
      images:
        table.rows[0].length > columns.length
          ? table.integers(columnsFrom(columns.length, 3), "image flag")
          : undefined,
      lines: table.lines,
      labels: withoutAbsent({
        ...named,
        ...ellipsoids?.labels,
        ...(molecules && residuesWithin(molecules, named)),
        charges: this.reals("q", 1),
        bonded: this.bonded(),
      }),
    });
  }

  /** The comment after "Atoms" names the style. Without one, the number of columns must leave no doubt. */
  private layout(): string {
    const { hint, table, line } = this.section;
    const has = (keyword: string): boolean => (this.file.header.get(keyword)?.[0] ?? 0) > 0;
    const width = table.rows[0].length;
    let style = /^[a-z]+/.exec(hint.toLowerCase())?.[0];
    if (style === "id" || style === "atom") style = undefined;
    if (width === 5 || width === 8) style ??= "atomic";
    if (width === 7 || width === 10) style ??= has("ellipsoids") ? "ellipsoid" : "full";
    if ((width === 6 || width === 9) && has("bonds")) style ??= "molecular";
    const layout = STYLES.get(style ?? "");
    if (layout !== undefined) return layout;
    throw this.context.error(
      style === undefined
        ? `Atoms has ${width} columns, which does not tell its style.`
        : `The atom style ${quote(hint)} cannot be read.`,
      `Write "Atoms # STYLE" with one of ${[...STYLES.keys()].join(", ")}.`,
      line,
    );
  }

  private reals(first: string, count: number): Float64Array | undefined {
    const column = this.columns.indexOf(first);
    return column < 0 ? undefined : this.table.reals(columnsFrom(column, count), first);
  }

  /** The indices of the atoms whose ids stand in these columns. */
  private atomsIn(table: Table, columns: readonly number[]): Int32Array {
    return table.integers(columns, "atom id").map((id, at) => {
      const index = this.indexOfId.get(id);
      if (index !== undefined) return index;
      throw this.context.error(
        `There is no atom ${id}.`,
        "Give an id from Atoms.",
        table.lines[Math.floor(at / columns.length)],
      );
    });
  }

  /** The type number and the name of each row. A row may give either, if the file has type labels. */
  private types(kind: string, table: Table, column: number): { numbers: number[]; names: string[] } {
    const labels = this.file.sections.get(`${kind} type labels`)?.table;
    labels?.expectWidth(2, 2, "a type and its label");
    const labelOf = new Map(labels?.rows.map(([type, label]) => [Number(type), label]));
    const numberOf = new Map([...labelOf].map(([type, label]) => [label, type]));
    const most = this.file.header.get(`${kind} types`)?.[0] ?? 0;
    const numbers = table.strings(column).map((text, i) => {
      const type = numberOf.get(text) ?? parseCount(text);
      if (type >= 1 && type <= most) return type;
      const reason = `${quote(text)} is not among the ${most} ${kind} types that the header counts.`;
      throw this.context.error(
        reason,
        'Correct the type or the count, and check the style in "Atoms # STYLE".',
        table.lines[i],
      );
    });
    return { numbers, names: numbers.map((type) => labelOf.get(type) ?? String(type)) };
  }

  private namesAndMasses(): AtomLabels {
    const types = this.types("atom", this.table, this.columns.indexOf("type"));
    // VMD and we end each atom's line with "# name residue".
    const commentAt = new Map(
      this.section.comments.map((comment, i) => [this.section.table.lines[i], splitFields(comment)]),
    );
    const words = Array.from(this.table.lines, (line) => commentAt.get(line) ?? []);
    const named = words.every(({ length }) => length === words[0].length) && [1, 2].includes(words[0].length);

    const listed = this.file.sections.get("masses")?.table;
    listed?.expectWidth(2, 2, "a type and its mass");
    const values = listed?.reals([1], "mass") ?? [];
    const massOf = new Map(listed && this.types("atom", listed, 0).numbers.map((type, i) => [type, values[i]]));
    if (listed && (massOf.size < values.length || values.some((mass) => mass < 0))) {
      throw this.context.error(
        "Masses repeats a type, or has a negative mass.",
        "Give each type one mass.",
        listed.lines[0],
      );
    }
    return {
      names: named ? words.map(([name]) => name) : types.names,
      residueNames: named && words[0].length === 2 ? words.map(([, residue]) => residue) : undefined,
      masses: listed && Float64Array.from(types.numbers, (type) => massOf.get(type) ?? 0).map(zeroIfMassless),
    };
  }

  private ellipsoids(): { orientations: Float64Array; labels: Pick<AtomLabels, "shapes" | "masses"> } {
    const { table, context } = this;
    const shapes = new Float64Array(3 * table.rows.length);
    const orientations = identityQuaternions(table.rows.length);
    const listed = this.file.sections.get("ellipsoids")?.table.sortedById(0);
    if (listed) {
      listed.expectWidth(8, 8, "an id, three diameters and a quaternion");
      const semiAxes = listed.reals([1, 2, 3], "diameter").map((diameter) => diameter / 2);
      const quaternions = checkOrientations(listed.reals([4, 5, 6, 7], "quaternion"), context, listed.lines);
      this.atomsIn(listed, [0]).forEach((atom, i) => {
        shapes.set(semiAxes.subarray(3 * i, 3 * i + 3), 3 * atom);
        orientations.set(quaternions.subarray(4 * i, 4 * i + 4), 4 * atom);
      });
    }
    const flags = table.integers([2], "ellipsoid flag");
    const masses = table.reals([3], "density").map((density, i) => {
      const volume = ellipsoidVolume(shapes, i);
      // The density of a point particle is its mass.
      if (flags[i] === (volume > 0 ? 1 : 0)) return zeroIfMassless(flags[i] === 1 ? density * volume : density);
      const cure = "Give flag 1 and a line in Ellipsoids with three diameters above zero, or flag 0 and no line.";
      throw context.error("The ellipsoid flag of this atom does not agree with Ellipsoids.", cure, table.lines[i]);
    });
    return { orientations, labels: { shapes, masses } };
  }

  private bonded(): Bonded | undefined {
    const entries = BONDED_KINDS.flatMap(([kind, size]) => {
      const table = this.file.sections.get(kind)?.table;
      if (!table || table.rows.length === 0) return [];
      table.expectWidth(2 + size, 2 + size, `an id, a type and ${size} atoms`);
      return [
        [
          kind,
          { types: this.types(kind.slice(0, -1), table, 1).names, atoms: this.atomsIn(table, columnsFrom(2, size)) },
        ] as const,
      ];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
}

function zeroIfMassless(mass: number): number {
  return mass < 10 * NO_MASS ? 0 : mass;
}
