import { quote } from "../fields.js";
import type { Row } from "./row.js";

export interface Section {
  /** In lower case without `_` and `-`, as GROMACS compares them. */
  readonly name: string;
  readonly header: Row;
  readonly title: string;
  readonly rows: Row[];
}

export interface MoleculeSections {
  /** Its name and `nrexcl`. */
  readonly row: Row;
  readonly sections: Section[];
}

export interface Sections {
  /** Those that belong to no molecule, by name, with the rows of repeated ones joined. */
  readonly shared: ReadonlyMap<string, readonly Row[]>;
  readonly moleculeTypes: ReadonlyMap<string, MoleculeSections>;
}

/** `cmaptypes` and the implicit solvent's tables do nothing unless a molecule asks for them, and that is refused. */
const SHARED = `defaults atomtypes bondtypes constrainttypes pairtypes angletypes dihedraltypes nonbondparams cmaptypes
  implicitgenbornparams implicitsurfaceparams system molecules`.split(/\s+/);

export function groupSections(rows: readonly Row[]): Sections {
  const shared = new Map<string, Row[]>();
  const moleculeTypes = new Map<string, MoleculeSections>();
  let molecule: MoleculeSections | undefined;
  for (const section of splitSections(rows)) {
    const { name, header, title } = section;
    if (SHARED.includes(name)) shared.set(name, (shared.get(name) ?? []).concat(section.rows));
    else if (name === "moleculetype") {
      const [row = header] = section.rows;
      if (section.rows.length !== 1) throw header.error(`${title} needs one line.`, "Give a name and nrexcl.");
      row.expect([2], "a name and nrexcl");
      if (moleculeTypes.has(row.fields[0])) {
        throw row.error(`The molecule ${quote(row.fields[0])} is defined twice.`, "Remove or rename one.");
      }
      moleculeTypes.set(row.fields[0], (molecule = { row, sections: [] }));
    } else if (!molecule || shared.has("molecules") || !isOfMolecule(name)) throw unsupported(section);
    else molecule.sections.push(section);
  }
  return { shared, moleculeTypes };
}

/** A molecule that is not used may have any of GROMACS's sections, but a misspelt one might be meant for all. */
function isOfMolecule(name: string): boolean {
  const plain = /^(atoms|bonds|pairs|pairsnb|angles|dihedrals|constraints|settles|exclusions|cmap|virtualsites[1-4n])$/;
  return plain.test(name) || /(restraints|restraintsz|polarization)$/.test(name);
}

export function unsupported({ header, title }: Section): Error {
  return header.error(`${title} is not supported here.`, "Check its spelling and its place, or remove it.");
}

function splitSections(rows: readonly Row[]): Section[] {
  const sections: Section[] = [];
  for (const row of rows) {
    if (!row.fields[0].startsWith("[")) {
      // Force fields begin with a banner, and GROMACS passes over all that comes before the first section.
      sections.at(-1)?.rows.push(row);
      continue;
    }
    const written = /^\[([\w-]+)\]$/.exec(row.fields.join(""))?.[1];
    if (!written) throw row.error(`${quote(row.fields.join(" "))} is not a section.`, "Write it like [ atoms ].");
    const name = written.toLowerCase().replace(/[_-]/g, "").replace("dummies", "virtualsites");
    sections.push({ name, header: row, title: `The section [ ${written} ]`, rows: [] });
  }
  return sections;
}
