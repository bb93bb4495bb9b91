import { quote } from "../fields.js";
import type { Sections } from "./gromacs-sections.js";
import { fromCoefficients, mix, type LennardJones, type Mixing } from "./lennard-jones.js";
import type { Row } from "./row.js";

export interface AtomType {
  readonly name: string;
  /** What the tables of bonds, angles and dihedrals call it. */
  readonly bonded: string;
  readonly atomicNumber?: number;
  readonly mass: number;
  readonly charge: number;
  readonly lj: LennardJones;
}

/** The parameters of a line, from a column on. */
export interface Parameters {
  readonly row: Row;
  readonly first: number;
}

const WILDCARD = "X";
const TABLES = { bondtypes: 2, constrainttypes: 2, pairtypes: 2, nonbondparams: 2, angletypes: 3, dihedraltypes: 4 };
export type TableName = keyof typeof TABLES;

/** The tables of a GROMACS topology, as its reference manual gives them under "Topology file". */
export class ForceField {
  readonly mixing: Mixing;
  readonly scale14: { readonly lj: number; readonly coulomb: number };
  private readonly hasCoefficients: boolean;
  private readonly generatesPairs: boolean;
  private readonly atomRows: ReadonlyMap<string, Row>;
  private readonly entries = new Map<string, { order: number; terms: Parameters[] }>();
  private readonly found = new Map<string, readonly Parameters[] | undefined>();

  constructor({ shared }: Sections, user: Row) {
    const [defaults, second] = [0, 1].map((k) => shared.get("defaults")?.at(k));
    if (!defaults) {
      const cure = "Read it through a .top file that first includes its force field, like oplsaa.ff/forcefield.itp.";
      throw user.error("The topology has no [ defaults ] and so no force field.", cure);
    }
    if (second) throw second.error("[ defaults ] is given twice.", "Include one force field only.");
    defaults.expect([2, 3, 4, 5, 6], "nbfunc, comb-rule, gen-pairs, fudgeLJ and fudgeQQ");
    const [form, rule, generate = "no", , , power = "12"] = defaults.fields.map((field) => field.toLowerCase());
    if (!["1", "lj"].includes(form) || Number(power) !== 12) {
      throw defaults.error("Buckingham potentials, and powers other than 12, are not supported.", "Use nbfunc 1.");
    }
    const number = ["1", "2", "3", "geometric", "arithmetic", "geomsigeps"].indexOf(rule) % 3;
    if (number < 0) throw defaults.error(`There is no combination rule ${quote(rule)}.`, "Use 1, 2 or 3.");
    if (!/^[yn]/.test(generate)) throw defaults.error(`gen-pairs is ${quote(generate)}.`, "Write yes or no.");
    // The geometric means of C6 and C12 are those of σ and ε.
    this.mixing = number === 1 ? "lorentz-berthelot" : "geometric";
    this.hasCoefficients = number === 0;
    this.generatesPairs = generate.startsWith("y");
    const fudge = (column: number): number => (column < defaults.fields.length ? defaults.real(column, "a factor") : 1);
    this.scale14 = { lj: fudge(3), coulomb: fudge(4) };
    this.atomRows = new Map(shared.get("atomtypes")?.map((row) => [row.fields[0], row]));
    for (const table of Object.keys(TABLES) as TableName[]) this.enter(table, shared.get(table) ?? []);
  }

  atomType(name: string, user: Row): AtomType {
    const row = this.atomRows.get(name);
    if (!row)
      throw user.error(`There is no atom type ${quote(name)}.`, "Add it to [ atomtypes ], or include its force field.");
    row.expect([6, 7, 8], "name, bonded type and atomic number if any, mass, charge, particle type and two parameters");
    const at = row.fields.length - 3;
    if (!/^[AVD]$/i.test(row.fields[at])) {
      throw row.error(`The particle type ${quote(row.fields[at])} is not supported.`, "Use A, V or D: no shells.");
    }
    const hasNumber = at === 5 || (at === 4 && /^\d+$/.test(row.fields[1]));
    return {
      name,
      bonded: at === 5 || (at === 4 && !hasNumber) ? row.fields[1] : name,
      atomicNumber: hasNumber ? row.real(at - 3, "an atomic number") : undefined,
      mass: row.real(at - 2, "a mass"),
      charge: row.real(at - 1, "a charge"),
      lj: this.lennardJones({ row, first: at + 1 }),
    };
  }

  /** The entry with the fewest wildcards, and of those the first. It has several terms only for dihedrals of type 9. */
  find(table: TableName, form: number, types: readonly string[]): readonly Parameters[] | undefined {
    const key = `${table} ${form} ${types.join(" ")}`;
    if (!this.found.has(key)) this.found.set(key, this.search(table, form, types));
    return this.found.get(key);
  }

  private search(table: TableName, form: number, types: readonly string[]): readonly Parameters[] | undefined {
    let best: { rank: number; terms: Parameters[] } | undefined;
    for (let mask = 0; mask < (table === "dihedraltypes" ? 16 : 1); mask++) {
      const pattern = types.map((type, k) => (mask & (1 << k) ? WILDCARD : type));
      const entry = this.entries.get(keyOf(table, form, pattern));
      if (!entry) continue;
      const rank = pattern.filter((type) => type === WILDCARD).length * this.entries.size + entry.order;
      if (!best || rank < best.rank) best = { rank, terms: entry.terms };
    }
    return best?.terms;
  }

  lennardJones({ row, first }: Parameters): LennardJones {
    const [v, w] = stateA({ row, first }, 2);
    const lj = this.hasCoefficients ? fromCoefficients(v, w) : v >= 0 && w >= 0 && { sigma: v, epsilon: w };
    if (lj) return lj;
    throw row.error(
      `The Lennard-Jones parameters ${v} and ${w} are not supported: they have no σ and ε.`,
      "Give both a repulsion and an attraction, or neither.",
    );
  }

  override(a: string, b: string): LennardJones | undefined {
    const found = this.find("nonbondparams", 1, [a, b]);
    return found && this.lennardJones(found[0]);
  }

  /** Of a 1-4 pair that gives none itself. fudgeLJ is applied only to those that are generated. */
  pair(a: AtomType, b: AtomType): LennardJones | undefined {
    const listed = this.find("pairtypes", 1, [a.name, b.name]);
    if (listed || !this.generatesPairs) return listed && this.lennardJones(listed[0]);
    const { sigma, epsilon } = this.override(a.name, b.name) ?? mix(this.mixing, a.lj, b.lj);
    return { sigma, epsilon: epsilon * this.scale14.lj };
  }

  private enter(table: TableName, rows: readonly Row[]): void {
    /** Of each function, the types of the line that was entered last, as they were written. */
    const latest = new Map<string, string>();
    for (const row of rows) {
      const isShort = table === "dihedraltypes" && /^\d$/.test(row.fields.at(2) ?? "");
      const width = isShort ? 2 : TABLES[table];
      const form = row.count(width, "a function type");
      if (table === "nonbondparams" && form !== 1) throw row.error(`Function ${form} is not supported.`, "Use 1.");
      const [a, b] = row.fields;
      // Two names are the outer atoms of an improper, and the inner ones of any other dihedral.
      const short = form === 2 ? [a, WILDCARD, WILDCARD, b] : [WILDCARD, a, b, WILDCARD];
      const types = isShort ? short : row.fields.slice(0, width);
      const [key, family] = [keyOf(table, form, types), keyOf(table, form, [])];
      const term = { row, first: width + 1 };
      const { order = this.entries.size, terms = [] } = this.entries.get(key) ?? {};
      const before = latest.get(family) ?? "";
      if (terms.length > 0 && (table !== "dihedraltypes" || form !== 9)) {
        // grompp overwrites every term of a block.
        terms.fill(term);
        continue;
      }
      // Each line of a block counts, even one that is repeated. A second copy of the block does not.
      if (terms.length > 0 && before !== types.join(" ")) {
        if (terms.some((other) => numbersOf(other) === numbersOf(term))) continue;
        if (keyOf(table, form, before.split(" ")) !== key) {
          const cure = "Put all their terms on adjacent lines.";
          throw row.error("These atom types have a block of dihedrals already.", cure);
        }
      }
      terms.push(term);
      this.entries.set(key, { order, terms });
      latest.set(family, types.join(" "));
    }
  }
}

/** The first `count` parameters. Any more describe the other end of a free-energy path, and must be the same. */
export function stateA({ row, first }: Parameters, count: number): number[] {
  const values = row.reals(first);
  if (values.length < count || values.length > 2 * count) row.expect([first + count], `${count} parameters`);
  if (values.slice(count).some((value, k) => value !== values[k])) throw perturbed(row);
  return values.slice(0, count);
}

export function perturbed(row: Row): Error {
  return row.error("This line has a B state, and free-energy paths are not supported.", "Keep one state only.");
}

function numbersOf({ row, first }: Parameters): string {
  return row.reals(first).join();
}

/** The same in either direction. Dihedrals of types 1 and 9 share a table. */
function keyOf(table: TableName, form: number, types: readonly string[]): string {
  const [forward, backward] = [types.join(" "), types.toReversed().join(" ")];
  return `${table} ${table === "dihedraltypes" && form === 9 ? 1 : form} ${forward < backward ? forward : backward}`;
}
