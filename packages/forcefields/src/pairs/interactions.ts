import { InputError, type MoleculeType, type PairPart, type Site, type System } from "@rb/core";
import { isCutByMolecule, reading, usesAxes } from "./pair-energy.js";
import { checkSymmetry } from "./symmetry.js";
import { traitsOf } from "./traits.js";

/** The table has an entry for every two classes. */
const MAX_CLASSES = 2048;
/** In every column of a part, this says that two classes do not interact by it. */
export const INACTIVE = -Infinity;
/** A parameter of parts with cosines: 1 where the part holds with the two sites exchanged. No expression can name it. */
export const EXCHANGED = "(exchanged)";

/** A pair part with the label of its term, for messages. */
export interface LabelledPart {
  readonly term: string;
  readonly part: PairPart;
}

/** The pair parts, tabulated over classes: sites that interact alike with all others. */
export class Interactions {
  /** For each molecule type, the class of each site. A site that interacts with nothing has `emptyClass`. */
  readonly siteClasses: readonly (readonly number[])[];
  /** The last class, which interacts with nothing. */
  readonly emptyClass: number;
  readonly columnCount: number;
  /** By class i, class j and column. Each part has a column for its squared cut-off, then one for each parameter. */
  readonly table: Float64Array;
  /** For each class, its cut-off with itself or, if it has none, the shortest that it has with another. */
  readonly reach: readonly number[];
  readonly largestCutoff: number;
  readonly hasMolecularCutoff: boolean;
  /** For each part: its first column, its parameters, and whether it has cosines. */
  readonly layout: readonly { readonly first: number; readonly names: readonly string[]; readonly hasAxes: boolean }[];

  constructor(
    readonly parts: readonly LabelledPart[],
    system: System,
  ) {
    const { kinds, indices, fixed } = classify(system, parts);
    let columnCount = 0;
    this.layout = parts.map(({ term, part }) => {
      const hasAxes = usesAxes(part);
      const subject = `The energy of the term "${term}"`;
      if (hasAxes) reading(subject, [term], () => checkSymmetry(part, kinds, subject, [term]));
      const names = [...parameterNames(part, kinds), ...(hasAxes ? [EXCHANGED] : [])];
      columnCount += 1 + names.length;
      return { first: columnCount - 1 - names.length, names, hasAxes };
    });
    this.columnCount = columnCount;
    const rows = kinds.map(() => new Float64Array(kinds.length * columnCount).fill(INACTIVE));
    for (let a = 0; a < kinds.length; a++) {
      for (let b = a; b < kinds.length; b++) if (!(fixed.has(a) && fixed.has(b))) this.tabulate(kinds, rows, a, b);
    }
    const { classes, classOf } = mergeAlike(rows);
    this.emptyClass = classes.length;
    this.siteClasses = indices.map((sites) => sites.map((kind) => classOf[kind] ?? this.emptyClass));
    this.table = new Float64Array((classes.length + 1) ** 2 * columnCount).fill(INACTIVE);
    classes.forEach((own, a) =>
      classes.forEach((other, b) => {
        for (let k = 0; k < columnCount; k++) this.table[this.entry(a, b) + k] = rows[own][other * columnCount + k];
      }),
    );
    const cutoffOf = (a: number, b: number): number =>
      Math.sqrt(this.layout.reduce((most, { first }) => Math.max(most, this.table[this.entry(a, b) + first]), 0));
    const shortest = (a: number): number =>
      classes.reduce((least, _, b) => Math.min(least, cutoffOf(a, b) || least), Infinity);
    this.reach = [...classes.map((_, a) => cutoffOf(a, a) || shortest(a)), 0];
    this.largestCutoff = Math.max(0, ...parts.map(({ part }) => part.cutoff));
    this.hasMolecularCutoff = parts.some(({ part }) => isCutByMolecule(part));
  }

  /** Where the columns of two classes start in the table. */
  entry(a: number, b: number): number {
    return (a * (this.emptyClass + 1) + b) * this.columnCount;
  }

  /** Fills the entries of two kinds of site. */
  private tabulate(kinds: readonly Site[], rows: readonly Float64Array[], a: number, b: number): void {
    this.parts.forEach(({ term, part }, p) => {
      const { first, names, hasAxes } = this.layout[p];
      const forward = part.parameters(kinds[a], kinds[b]);
      const backward = hasAxes ? part.parameters(kinds[b], kinds[a]) : forward;
      const parameters = forward ?? backward;
      if (!parameters) return;
      const bad = names.find((name) => name !== EXCHANGED && !Number.isFinite(parameters[name]));
      if (bad !== undefined) {
        throw new InputError({
          reason: `The term "${term}" has ${bad} = ${parameters[bad]} for the sites ${kinds[a].type} and ${kinds[b].type}.`,
          cure: "Give every parameter a finite value for each pair of sites that interact.",
          path: [term],
        });
      }
      const cutoff = Math.min(part.cutoff, part.reach?.(parameters) ?? Infinity);
      const fill = (row: Float64Array, at: number, own: typeof forward): void => {
        row[at] = cutoff ** 2;
        names.forEach((name, k) => (row[at + 1 + k] = name === EXCHANGED ? Number(!own) : (own ?? parameters)[name]));
      };
      fill(rows[a], b * this.columnCount + first, forward);
      fill(rows[b], a * this.columnCount + first, backward);
    });
  }
}

/**
 * A class for each set of kinds with the same row, given by the first of them. Kinds that interact with nothing have none.
 * An entry fixes its mirror entry's energy, so the rows alone decide.
 */
function mergeAlike(rows: readonly Float64Array[]): { classes: number[]; classOf: (number | undefined)[] } {
  const classes: number[] = [];
  const classOf = rows.map((row, kind) => {
    if (row.every((value) => value === INACTIVE)) return undefined;
    const found = classes.findIndex((other) => rows[other].every((value, k) => value === row[k]));
    return found >= 0 ? found : classes.push(kind) - 1;
  });
  return { classes, classOf };
}

/**
 * Sites are of one kind if they have the traits that the parts declare. Where one declares none, they must be of one
 * model, and alike in all but position, axis and residue.
 */
function classify(
  system: System,
  parts: readonly LabelledPart[],
): { kinds: Site[]; indices: number[][]; fixed: Set<number> } {
  const kinds: Site[] = [];
  const known = new Map<string, number>();
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const declared = parts.flatMap(({ part }) => traitsOf(part.parameters) ?? []);
  const indices = system.moleculeTypes.map((type) =>
    type.sites.map((site) => {
      const traits = declared.length === parts.length ? declared.map((of) => of(site)) : allTraits(type, site);
      const key = JSON.stringify([type.fixed, traits]);
      const index = known.get(key) ?? kinds.push(site) - 1;
      known.set(key, index);
      return index;
    }),
  );
  if (kinds.length > MAX_CLASSES) {
    throw new InputError({
      reason: `The system has ${kinds.length} different sites, and pair terms serve at most ${MAX_CLASSES}.`,
      cure: "Give sites that are alike the same name, type and parameters.",
    });
  }
  return { kinds, indices, fixed: new Set(indices.filter((_, t) => system.moleculeTypes[t].fixed).flat()) };
}

export function allTraits({ name, fixed }: MoleculeType, site: Site): unknown {
  const place = { position: undefined, axis: undefined, residue: undefined, residueIndex: undefined };
  // A crystal's file gives each of its thousands of atoms a name of its own.
  return [name, { ...site, ...place, ...(fixed && { name: undefined }) }];
}

function parameterNames(part: PairPart, kinds: readonly Site[]): string[] {
  for (const a of kinds) {
    for (const b of kinds) {
      const parameters = part.parameters(a, b);
      if (parameters) return Object.keys(parameters);
    }
  }
  return [];
}
