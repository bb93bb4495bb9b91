import { InputError } from "@rb/core";
import { quote } from "../fields.js";
import { ForceField } from "./gromacs-force-field.js";
import { MoleculeReader } from "./gromacs-molecule.js";
import { Preprocessor, type IncludeOptions, type TextFile } from "./gromacs-preprocessor.js";
import { groupSections, type MoleculeSections } from "./gromacs-sections.js";
import { combinations, type Contents } from "./molecule.js";
import type { Row } from "./row.js";
import type { AddedConstraints } from "./to-model.js";

const MOST_ATOMS = 10_000_000;
const MOST_TYPES = 2000;

/** The molecules that `[ molecules ]` names, or all if it is missing. */
export async function readGromacs(
  file: TextFile,
  options: IncludeOptions & { constraints?: AddedConstraints },
): Promise<Contents> {
  const text = new Preprocessor(options);
  const given = [...text.macros.keys()];
  await text.read(file);
  const location = { file: file.name };
  const idle = given.find((name) => !text.consulted.has(name));
  if (idle !== undefined) {
    const reason = `The topology makes no use of the define ${quote(idle)}.`;
    throw new InputError({ reason, cure: "Check its spelling, or remove it.", location });
  }
  const sections = groupSections(text.rows);
  const defined = [...sections.moleculeTypes.values()];
  if (defined.length === 0) {
    const cure = "Give a GROMACS .top with a [ moleculetype ], or an Amber prmtop with %FLAG sections.";
    throw new InputError({ reason: "The file defines no molecule.", cure, location });
  }
  const field = new ForceField(sections, defined[0].row);
  const readers = new Map<MoleculeSections, MoleculeReader>();
  const read = (type: MoleculeSections): MoleculeReader => {
    const reorders = text.macros.has("_FF_AMBER_LEAP_ATOM_REORDERING");
    const reader = readers.get(type) ?? new MoleculeReader(type, field, reorders, options.constraints ?? "none");
    readers.set(type, reader);
    return reader;
  };
  let atoms = 0;
  const molecules = (sections.shared.get("molecules") ?? []).map((row) => {
    row.expect([2], "a name and a count");
    const type = read(findType(row, sections.moleculeTypes)).molecule;
    const count = row.count(1, "a count");
    atoms += count * type.atoms.length;
    if (atoms > MOST_ATOMS) throw row.error(`The system has over ${MOST_ATOMS} atoms.`, "Check the counts.");
    return { type, count };
  });
  if (molecules.length === 0) defined.forEach(read);
  const used = new Set([...readers.values()].flatMap(({ types }) => types.map(({ name }) => name)));
  if (used.size > MOST_TYPES)
    throw defined[0].row.error(`Over ${MOST_TYPES} atom types are used.`, "Merge equal ones.");
  return {
    types: [...readers.values()].map(({ molecule }) => molecule),
    molecules: molecules.filter(({ count }) => count > 0),
    mixing: field.mixing,
    overrides: combinations([...used]).flatMap((types) => {
      const lj = field.override(...types);
      return lj ? [{ types, ...lj }] : [];
    }),
  };
}

function findType(row: Row, types: ReadonlyMap<string, MoleculeSections>): MoleculeSections {
  const [name] = row.fields;
  const alike = types.has(name) ? [] : [...types.keys()].filter((other) => other.toLowerCase() === name.toLowerCase());
  const found = types.get(alike.length === 1 ? alike[0] : name);
  if (found) return found;
  throw row.error(
    `There is no [ moleculetype ] ${quote(name)}.`,
    `Include its file, or use one of ${[...types.keys()].join(", ")}.`,
  );
}
