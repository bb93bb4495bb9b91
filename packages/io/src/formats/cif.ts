import type { AtomLabels, Box, Frame } from "@rb/core";
import { dot, type Vec3 } from "@rb/math";
import { cellFromParameters, cosineOfDegrees } from "../cell.js";
import { completeElements, isUnlikely, statedElement } from "../elements.js";
import { numberRuns, parseReal, quote } from "../fields.js";
import type { Reader } from "../format.js";
import { LineReader } from "../line-reader.js";
import { NO_RESIDUE } from "../names.js";
import type { ReadContext } from "../read-context.js";
import { ANGSTROM_PS } from "../rescale.js";
import { applyOperation, parseOperation, Places, toCartesian, type Operation } from "./cif-symmetry.js";
import { cifBlocks, type CifBlock, type CifValue } from "./cif-syntax.js";

const MOST_IMAGES = 2_000_000;
/** Refinements leave a full site a little short of 1. */
const FULL_OCCUPANCY = 0.99;

const TAGS = {
  operations: ["_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz"],
  group: [
    ...["_space_group_name_h-m_alt", "_symmetry_space_group_name_h-m", "_space_group_it_number"],
    ...["_symmetry_int_tables_number", "_space_group_name_hall", "_symmetry_space_group_name_hall"],
  ],
  label: ["_atom_site_label", "_atom_site_label_atom_id", "_atom_site_auth_atom_id"],
  residueName: ["_atom_site_label_comp_id", "_atom_site_auth_comp_id"],
  /** Water has only the author's number. */
  residue: ["label_asym_id", "label_seq_id", "auth_seq_id", "pdbx_pdb_ins_code"].map((tag) => `_atom_site_${tag}`),
  model: "_atom_site_pdbx_pdb_model_num",
  charge: ["_atom_site_charge", "_atom_site_partial_charge", "_atom_type_partial_charge"],
};

/** A crystal structure: each data block that has atoms, or each model of one, is a frame of one whole cell. In Å. */
export const cif: Reader = {
  name: "cif",
  extensions: ["cif", "mmcif", "pdbx"],
  numbersResidues: true,
  recognise: ({ lines }) => /^\s*data_/i.test(lines.find((line) => !/^\s*(#|$)/.test(line)) ?? "") && "likely",
  async *read(context) {
    for await (const items of cifBlocks(new LineReader(context), context)) {
      for (const model of modelsOf(items)) {
        const frame = new Structure(model, context).frame();
        if (frame) yield context.fromFile(frame, ANGSTROM_PS);
      }
    }
  },
};

/** mmCIF lists the atoms of all its models in one loop. */
function* modelsOf(items: CifBlock): Generator<CifBlock> {
  const numbers = items.get(TAGS.model) ?? [];
  const rowsOf = new Map<string | undefined, number[]>();
  numbers.forEach(({ text }, row) => rowsOf.get(text)?.push(row) ?? rowsOf.set(text, [row]));
  if (rowsOf.size === 0) yield items;
  for (const rows of rowsOf.values()) {
    const own = (tag: string, values: CifValue[]): CifValue[] =>
      tag.startsWith("_atom_site_") && values.length === numbers.length ? rows.map((row) => values[row]) : values;
    yield new Map([...items].map(([tag, values]) => [tag, own(tag, values)]));
  }
}

class Structure {
  private readonly isFractional: boolean;
  private readonly coordinateTags: string[];
  /** The first coordinate of each listed atom. */
  private readonly rows: readonly CifValue[];

  constructor(
    private readonly items: CifBlock,
    private readonly context: ReadContext,
  ) {
    this.isFractional = items.has("_atom_site_fract_x");
    this.coordinateTags = ["x", "y", "z"].map((axis) => `_atom_site_${this.isFractional ? "fract" : "cartn"}_${axis}`);
    this.rows = items.get(this.coordinateTags[0]) ?? [];
  }

  frame(): Frame | undefined {
    const { rows } = this;
    if (rows.length === 0) return undefined;
    const [labels, symbols] = [TAGS.label, ["_atom_site_type_symbol"]].map((tags) => this.column(tags));
    const names = rows.map((_, row) => labels?.[row].text ?? symbols?.[row].text ?? "X");
    const types = names.map((name, row) => symbols?.[row].text ?? name);
    const formula =
      this.items
        .get("_chemical_formula_sum")
        ?.at(0)
        ?.text?.match(/[A-Z][a-z]?/g) ?? undefined;
    const stated = names.map((name, row) => elementOfSite(symbols?.[row].text, name, formula));
    const residues = this.residues();
    const { elements, hasGuessedElements } = completeElements({ names, types, ...residues }, stated);
    const charges = this.column(TAGS.charge)?.map((value) => this.number(value, "charge"));
    const occupancies = this.column(["_atom_site_occupancy"]) ?? [];
    // OpenMM writes every occupancy as 0.
    const areUnset = occupancies.every(({ text }) => parseReal(text) === 0);
    (areUnset ? [] : occupancies).forEach((value, row) => {
      if (value.text === undefined || this.number(value, "occupancy") >= FULL_OCCUPANCY) return;
      const reason = `The atom ${quote(names[row])} has the occupancy ${value.text}.`;
      const cure = "Choose one arrangement of the disordered atoms: remove each, or give it the occupancy 1.";
      throw this.context.error(reason, cure, value.line);
    });
    const box = this.box();
    const group = box && this.unlistedGroup();
    if (group && !this.isPolymer) {
      const reason = `The space group is ${quote(group.text ?? "")}, but its symmetry operations are not listed.`;
      const cure = `List them under ${TAGS.operations[0]}, or save the file in P1. If the listed atoms are all you want, delete the cell.`;
      throw this.context.error(reason, cure, group.line);
    }
    const atoms = this.atoms(box, names, elements);
    const pick = <Value>(values: readonly Value[]): Value[] => atoms.map(({ row }) => values[row]);
    const frame = {
      positions: Float64Array.from(atoms.flatMap(({ position }) => position)),
      box,
      labels: {
        names: pick(names),
        types: pick(types),
        elements: pick(elements),
        ...(hasGuessedElements && { hasGuessedElements }),
        ...(atoms.length === rows.length && residues),
        ...(charges && { charges: Float64Array.from(pick(charges)) }),
      },
      lines: Int32Array.from(pick(rows), ({ line }) => line),
    };
    return group ? this.context.withoutCell(frame, group.text ?? "", group.line) : frame;
  }

  /** An entry of the Protein Data Bank, which is mostly wanted without its crystal. */
  private get isPolymer(): boolean {
    return !this.isFractional && (this.column(["_atom_site_label_seq_id"]) ?? []).some(({ text }) => text);
  }

  /** The space group, unless it is P 1 or its operations are listed. */
  private unlistedGroup(): CifValue | undefined {
    const group = TAGS.group.flatMap((tag) => this.items.get(tag) ?? []).find(({ text }) => text !== undefined);
    return this.find(TAGS.operations)?.length || /^\s*(p\s*)?1\s*$/i.test(group?.text ?? "") ? undefined : group;
  }

  private residues(): Pick<AtomLabels, "residueNames" | "residueIndex"> {
    const residueNames = this.column(TAGS.residueName)?.map(({ text }) => text ?? NO_RESIDUE);
    if (!residueNames) return {};
    const columns = TAGS.residue.map((tag) => this.column([tag]));
    const keys = residueNames.map((name, row) => [name, ...columns.map((column) => column?.[row].text)].join(" "));
    return { residueNames, residueIndex: numberRuns(keys) };
  }

  /** Each listed atom, followed by its distinct images. */
  private atoms(box: Box | null, names: string[], elements: readonly string[]): { row: number; position: Vec3 }[] {
    const { context, rows } = this;
    const columns = this.coordinateTags.map((tag) => this.column([tag]) ?? this.lack(tag));
    const points = rows.map((_, row) => columns.map((column) => this.number(column[row], "coordinate")) as Vec3);
    const operations = this.operations();
    if (!this.isFractional && operations.length < 2) return points.map((position, row) => ({ row, position }));
    const cell = box ?? this.lack("_cell_length_a");
    if (rows.length * operations.length > MOST_IMAGES) {
      const reason = `${rows.length} atoms under ${operations.length} symmetry operations are too many.`;
      throw context.error(reason, "List only the asymmetric unit, or only the operation x,y,z.", rows[0].line);
    }
    const places = new Places(cell);
    return points.flatMap((given, row) => {
      const point = this.isFractional ? given : (cell.reciprocal.map((dual) => dot(dual, given)) as Vec3);
      const images = operations.length < 2 ? [point] : operations.map((operation) => applyOperation(operation, point));
      return images.flatMap((image) => {
        const position = toCartesian(cell, image);
        const owner = places.claim(position, row);
        if (owner === undefined) return [{ row, position }];
        if (elements[owner] !== elements[row]) {
          const reason = `The atoms ${quote(names[owner])} and ${quote(names[row])} are in the same place.`;
          throw context.error(reason, "Remove one.", rows[row].line);
        }
        const reason = "Some atoms are listed again where they or their images are already, and count once.";
        if (owner !== row) context.warn(reason, "List only the asymmetric unit.", rows[row].line);
        return [];
      });
    });
  }

  private operations(): Operation[] {
    const listed = this.find(TAGS.operations) ?? [];
    return listed.map(({ text = "?", line }) => {
      const operation = parseOperation(text);
      if (operation) return operation;
      throw this.context.error(`${quote(text)} is not a symmetry operation.`, "Write it like '-y, x-y, z+1/3'.", line);
    });
  }

  private box(): Box | null {
    const first = this.items.get("_cell_length_a")?.at(0);
    if (!first || (first.text === undefined && !this.isFractional)) return null;
    const parameter = (tag: string, limit: number, fallback?: number): number => {
      const given = this.items.get(tag)?.at(0);
      const value = given ? this.number(given, "cell parameter") : (fallback ?? this.lack(tag));
      if (value > 0 && value < limit) return value;
      throw this.context.error(`${tag} is ${value}.`, `Give a value between 0 and ${limit}.`, given?.line);
    };
    const lengths = ["a", "b", "c"].map((edge) => parameter(`_cell_length_${edge}`, 1e9));
    const angles = ["alpha", "beta", "gamma"].map((angle) => parameter(`_cell_angle_${angle}`, 180, 90));
    // A cube of 1 Å stands for no cell, whatever group is named beside it.
    if (!this.isFractional && lengths.every((length) => length === 1)) return null;
    return this.context.box(cellFromParameters(lengths, angles.map(cosineOfDegrees)), first.line);
  }

  private find(tags: readonly string[]): CifValue[] | undefined {
    return tags.map((tag) => this.items.get(tag)).find(Boolean);
  }

  /** The first of some tags that the block has, with a value for each listed atom. */
  private column(tags: readonly string[]): CifValue[] | undefined {
    const values = this.find(tags);
    if (!values || values.length === this.rows.length) return values;
    const reason = `${tags.find((tag) => this.items.has(tag)) ?? ""} has ${values.length} values for ${this.rows.length} atoms.`;
    throw this.context.error(reason, "Put it in the loop of the atoms.", values.at(0)?.line);
  }

  /** A number may end in its uncertainty, as in 25.832(4). */
  private number({ text = "?", line }: CifValue, what: string): number {
    const value = parseReal(text.replace(/\(\d+\)$/, ""));
    if (Number.isNaN(value)) throw this.context.error(`The ${what} ${quote(text)} is no number.`, "Give one.", line);
    return value;
  }

  private lack(tag: string): never {
    throw this.context.error(`The file has atoms, but no ${tag}.`, "Add it.", this.rows[0].line);
  }
}

/**
 * A type's symbol starts with its element: Zn2+, CL or C_co2. So should a label, but Ho1 is as often a hydroxyl's
 * hydrogen, so the formula must bear it out. Empty where the element is left to the rules for names.
 */
function elementOfSite(symbol: string | undefined, label: string, formula: readonly string[] | undefined): string {
  const letters = /^[a-z]*/i.exec(symbol ?? label)?.[0] ?? "";
  const element = statedElement(letters) ?? "";
  if (formula && element !== "" && !formula.includes(element) && !formula.includes(letters)) return "";
  if (symbol !== undefined || formula) return element;
  return letters !== element ? "" : isUnlikely(element) ? "X" : element;
}
