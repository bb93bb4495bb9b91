import { DEGREE } from "../cell.js";
import { elementOf } from "../elements.js";
import { quote } from "../fields.js";
import { ConstantTerms } from "./gromacs-constant-terms.js";
import {
  perturbed,
  stateA,
  type AtomType,
  type ForceField,
  type Parameters,
  type TableName,
} from "./gromacs-force-field.js";
import { unsupported, type MoleculeSections, type Section } from "./gromacs-sections.js";
import { emptyMolecule, neighboursOf, type Molecule, type Pair } from "./molecule.js";
import type { Row } from "./row.js";
import { bondsToHold, type AddedConstraints } from "./to-model.js";
import { readCentre, readVirtualSite } from "./virtual-sites.js";

const MOST_EXCLUSIONS = 2_000_000;

/** One `[ moleculetype ]`, with the function types of GROMACS's reference manual under "Topology file". */
export class MoleculeReader {
  readonly molecule: Molecule;
  readonly types: AtomType[] = [];
  /** The bonds that `nrexcl` counts. */
  private readonly links: Pair[] = [];
  private readonly constant: ConstantTerms;
  /** The number and name of the latest atom's residue. */
  private residue = "";

  constructor(
    { row, sections }: MoleculeSections,
    private readonly field: ForceField,
    private readonly reordersImpropers: boolean,
    added: AddedConstraints,
  ) {
    const molecule = (this.molecule = emptyMolecule(row.fields[0], row.location));
    const readAll = (some: readonly Section[]): void => {
      for (const section of some) for (const line of section.rows) this.read(section, line);
    };
    // Which angles and dihedrals count depends on the virtual sites and the constraints.
    const isLate = ({ name }: Section): boolean => name === "angles" || name === "dihedrals";
    readAll(sections.filter((section) => !isLate(section)));
    if (this.types.length === 0) throw row.error("This molecule has no atoms.", "List them under [ atoms ].");
    const held = new Set(bondsToHold(molecule, added));
    const constant = (this.constant = new ConstantTerms(molecule.virtualSites, [...molecule.constraints, ...held]));
    molecule.bonds = molecule.bonds.filter(
      (bond) => !(bond.isChemical && constant.hasBond(bond.sites, held.has(bond))),
    );
    molecule.constraints = molecule.constraints.filter(({ sites }) => !constant.hasBond(sites, true));
    readAll(sections.filter(isLate));
    this.excludeNeighbours(row);
  }

  private read(section: Section, row: Row): void {
    const { name } = section;
    const { molecule } = this;
    const atom = (column: number): number => this.atom(row, column);
    if (name === "atoms") this.readAtom(row);
    else if (name === "bonds") this.readBond(row);
    else if (name === "constraints") this.readConstraint(row);
    else if (name === "settles") this.readSettle(row);
    else if (name === "pairs") this.readPair(row);
    else if (name === "angles") this.readAngle(row);
    else if (name === "dihedrals") this.readDihedral(row);
    else if (name === "exclusions") row.fields.forEach((_, k) => molecule.exclusions.push([atom(0), atom(k)]));
    else if (name === "virtualsitesn") molecule.virtualSites.push(readCentre(row, molecule, atom));
    else if (name.startsWith("virtualsites"))
      molecule.virtualSites.push(readVirtualSite(row, Number(name.at(-1)), atom));
    else throw unsupported(section);
  }

  private readAtom(row: Row): void {
    const { fields } = row;
    row.expect([6, 7, 8, 9, 10, 11], "number, type, residue number, residue, name, charge group, charge and mass");
    if (row.count(0, "an atom's number") !== this.types.length + 1) {
      throw row.error(
        `Atom ${fields[0]} should be atom ${this.types.length + 1}.`,
        "Number the atoms from 1, in order.",
      );
    }
    const type = this.field.atomType(fields[1], row);
    const [charge, mass] = [type.charge, type.mass].map((own, k) =>
      6 + k < fields.length ? row.real(6 + k, "a number") : own,
    );
    const [chargeB = type.charge, massB = type.mass] = row.reals(9);
    if (fields.length > 8 && (fields[8] !== type.name || chargeB !== charge || massB !== mass)) throw perturbed(row);
    if (mass < 0) throw row.error(`The mass is ${mass}.`, "Give 0 or more.");
    const element = elementOf(type.atomicNumber, mass, fields[4]);
    const residue = `${fields[2]} ${fields[3]}`;
    const residueIndex = (this.molecule.atoms.at(-1)?.residueIndex ?? -1) + Number(residue !== this.residue);
    this.residue = residue;
    this.types.push(type);
    this.molecule.atoms.push({
      name: fields[4],
      type: type.name,
      ...(element && { element }),
      residue: fields[3],
      residueIndex,
      mass,
      charge,
      ...type.lj,
    });
  }

  private readBond(row: Row): void {
    const sites = this.sites(row, 2) as Pair;
    const form = this.form(row, 2, "bonds", [1, 2, 3, 5, 6]);
    if (form !== 6) this.links.push(sites);
    if (form === 5) return;
    const [length, k, beta] = stateA(this.parameters(row, sites, "bondtypes", form)[0], form === 3 ? 3 : 2);
    const quartic = { energy: "k / 4 * (r^2 - r0^2)^2", parameters: { k, r0: length } };
    const morse = { energy: "D * (1 - exp(-beta * (r - r0)))^2", parameters: { D: k, beta, r0: length } };
    const potential = form === 2 ? quartic : form === 3 ? morse : { k };
    this.molecule.bonds.push({ sites, ...potential, length, isChemical: form !== 6 });
  }

  private readConstraint(row: Row): void {
    const sites = this.sites(row, 2) as Pair;
    const form = this.form(row, 2, "constraints", [1, 2]);
    if (form === 1) this.links.push(sites);
    const [length] = stateA(this.parameters(row, sites, "constrainttypes", form)[0], 1);
    this.molecule.constraints.push({ sites, length });
  }

  private readSettle(row: Row): void {
    row.expect([4], "the oxygen, 1, and the distances O-H and H-H");
    this.form(row, 1, "settles", [1]);
    const o = this.atom(row, 0);
    if (o + 2 >= this.types.length) throw row.error("Two atoms must follow the oxygen.", "Put the hydrogens after it.");
    const [bond, across] = row.reals(2);
    this.molecule.constraints.push(
      { sites: [o, o + 1], length: bond },
      { sites: [o, o + 2], length: bond },
      { sites: [o + 1, o + 2], length: across },
    );
  }

  private readPair(row: Row): void {
    const sites = this.sites(row, 2) as Pair;
    this.form(row, 2, "pairs", [1]);
    const [a, b] = sites.map((site) => this.types[site]);
    const lj = row.fields.length > 3 ? this.field.lennardJones({ row, first: 3 }) : this.field.pair(a, b);
    if (!lj) throw this.missing(row, "pairtypes", [a.name, b.name]);
    this.molecule.pairs.push({
      sites,
      sigma: lj.sigma,
      epsilon: lj.epsilon,
      coulomb: this.field.scale14.coulomb,
      location: row.location,
    });
  }

  private readAngle(row: Row): void {
    const [a, b, c] = this.sites(row, 3);
    const form = this.form(row, 3, "angles", [1, 2, 5]);
    if (this.constant.hasAngle([a, b, c])) return;
    const [degrees, k, length, across] = stateA(
      this.parameters(row, [a, b, c], "angletypes", form)[0],
      form === 5 ? 4 : 2,
    );
    const angle = degrees * DEGREE;
    const inCosine = { energy: "k / 2 * (cos(theta) - cos0)^2", parameters: { k, cos0: Math.cos(angle) } };
    this.molecule.angles.push({ sites: [a, b, c], ...(form === 2 ? inCosine : { k }), angle });
    if (across) this.molecule.bonds.push({ sites: [a, c], k: across, length, isChemical: false });
  }

  private readDihedral(row: Row): void {
    const sites = this.sites(row, 4);
    const form = this.form(row, 4, "dihedrals", [1, 2, 3, 4, 5, 9]);
    if ([1, 2, 9].includes(form) && this.constant.hasDihedral(sites)) return;
    const { torsions, impropers } = this.molecule;
    if (form === 4 && this.reordersImpropers) {
      throw row.error(
        "The force field asks, by _FF_AMBER_LEAP_ATOM_REORDERING, for the atoms of impropers to be reordered.",
        "Use LEaP's own prmtop, or #undef that name to take the atoms in the order written.",
      );
    }
    for (const parameters of this.parameters(row, sites, "dihedraltypes", form)) {
      if (form === 2) {
        const [degrees, k] = stateA(parameters, 2);
        impropers.push({ sites, k, angle: degrees * DEGREE });
      } else if (form === 3) {
        torsions.push({ sites, c: stateA(parameters, 6) });
      } else if (form === 5) {
        stateA(parameters, 4).forEach((c, m) => torsions.push({ sites, k: c / 2, n: m + 1, phase: (m % 2) * Math.PI }));
      } else {
        const [degrees, k, n] = stateA(parameters, 3);
        if (!Number.isInteger(n) || n < 0)
          throw parameters.row.error(`The multiplicity is ${n}.`, "Give a whole number.");
        (form === 4 ? impropers : torsions).push({ sites, k, n, phase: degrees * DEGREE });
      }
    }
  }

  private excludeNeighbours(row: Row): void {
    const { exclusions } = this.molecule;
    const reach = row.count(1, "nrexcl");
    const neighbours = neighboursOf(this.types.length, this.links);
    neighbours.forEach((_, atom) => {
      const depths = new Map([[atom, 0]]);
      for (const [other, depth] of depths) {
        if (other > atom) exclusions.push([atom, other]);
        if (depth < reach) for (const next of neighbours[other]) if (!depths.has(next)) depths.set(next, depth + 1);
      }
      if (exclusions.length > MOST_EXCLUSIONS)
        throw row.error(`Over ${MOST_EXCLUSIONS} pairs are excluded.`, "Lower nrexcl.");
    });
  }

  private atom(row: Row, column: number): number {
    const number = row.count(column, "an atom's number");
    if (number >= 1 && number <= this.types.length) return number - 1;
    throw row.error(`There is no atom ${number} in ${quote(this.molecule.name)}.`, `Use 1 to ${this.types.length}.`);
  }

  private sites(row: Row, count: number): number[] {
    const sites = new Array<number>(count).fill(0).map((_, column) => this.atom(row, column));
    if (sites.some((site, k) => sites.indexOf(site) < k))
      throw row.error("This line names an atom twice.", "Name different atoms.");
    return sites;
  }

  private form(row: Row, column: number, section: string, supported: readonly number[]): number {
    const form = column < row.fields.length ? row.count(column, "a function type") : 1;
    if (supported.includes(form)) return form;
    throw row.error(`Function ${form} of [ ${section} ] is not supported.`, `Use one of ${supported.join(", ")}.`);
  }

  private parameters(row: Row, sites: readonly number[], table: TableName, form: number): readonly Parameters[] {
    if (row.fields.length > sites.length + 1) return [{ row, first: sites.length + 1 }];
    const types = sites.map((site) => this.types[site].bonded);
    const found = this.field.find(table, form, types);
    if (!found) throw this.missing(row, table, types);
    return found;
  }

  private missing(row: Row, table: TableName, types: readonly string[]): Error {
    return row.error(`[ ${table} ] has no entry for ${types.join(" ")}.`, "Add one, or give parameters on this line.");
  }
}
