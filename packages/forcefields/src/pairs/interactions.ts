import { InputError, type PairPart, type Site, type System } from "@rb/core";
import { isCutByMolecule, reading, usesAxes } from "./pair-energy.js";
import { checkSymmetry } from "./symmetry.js";

/** The table has an entry for every two classes. */
const MAX_CLASSES = 2048;
/** As the squared cut-off of two classes, this says that they do not interact. */
export const INACTIVE = -1;
/** A parameter of parts with cosines: 1 where the part holds with the two sites exchanged. No expression can name it. */
export const EXCHANGED = "(exchanged)";

/** A pair part with the label of its term, for messages. */
export interface LabelledPart {
  readonly term: string;
  readonly part: PairPart;
}

/** The pair parts, tabulated over classes: sites of one model that are alike in all but position, axis and residue. */
export class Interactions {
  /** For each molecule type, the class of each site. A site that interacts with nothing has `emptyClass`. */
  readonly siteClasses: readonly (readonly number[])[];
  /** The last class, which interacts with nothing. */
  readonly emptyClass: number;
  readonly columnCount: number;
  /** By class i, class j and column. Each part has a column for its squared cut-off, then one for each parameter. */
  readonly table: Float64Array;
  readonly largestCutoff: number;
  readonly hasMolecularCutoff: boolean;
  /** For each part: its first column, its parameters, and whether it has cosines. */
  readonly layout: readonly { readonly first: number; readonly names: readonly string[]; readonly hasAxes: boolean }[];

  constructor(
    readonly parts: readonly LabelledPart[],
    system: System,
  ) {
    const { classes, indices, fixed } = classify(system, parts.length);
    this.emptyClass = classes.length;
    let columnCount = 0;
    this.layout = parts.map(({ term, part }) => {
      const hasAxes = usesAxes(part);
      const subject = `The energy of the term "${term}"`;
      if (hasAxes) reading(subject, [term], () => checkSymmetry(part, classes, subject, [term]));
      const names = [...parameterNames(part, classes), ...(hasAxes ? [EXCHANGED] : [])];
      columnCount += 1 + names.length;
      return { first: columnCount - 1 - names.length, names, hasAxes };
    });
    this.columnCount = columnCount;
    this.table = new Float64Array((classes.length + 1) ** 2 * columnCount).fill(INACTIVE);
    const interacts = new Set<number>();
    for (let a = 0; a < classes.length; a++) {
      for (let b = a; b < classes.length; b++) {
        if (!(fixed.has(a) && fixed.has(b)) && this.tabulate(classes, a, b)) interacts.add(a).add(b);
      }
    }
    this.siteClasses = indices.map((sites) => sites.map((index) => (interacts.has(index) ? index : this.emptyClass)));
    this.largestCutoff = Math.max(0, ...parts.map(({ part }) => part.cutoff));
    this.hasMolecularCutoff = parts.some(({ part }) => isCutByMolecule(part));
  }

  /** Where the columns of two classes start in the table. */
  entry(a: number, b: number): number {
    return (a * (this.emptyClass + 1) + b) * this.columnCount;
  }

  /** Fills the entries of two classes, and says whether they interact. */
  private tabulate(classes: readonly Site[], a: number, b: number): boolean {
    let interacts = false;
    this.parts.forEach(({ term, part }, p) => {
      const { first, names, hasAxes } = this.layout[p];
      const forward = part.parameters(classes[a], classes[b]);
      const backward = hasAxes ? part.parameters(classes[b], classes[a]) : forward;
      const parameters = forward ?? backward;
      if (!parameters) return;
      const bad = names.find((name) => name !== EXCHANGED && !Number.isFinite(parameters[name]));
      if (bad !== undefined) {
        throw new InputError({
          reason: `The term "${term}" has ${bad} = ${parameters[bad]} for the sites ${classes[a].type} and ${classes[b].type}.`,
          cure: "Give every parameter a finite value for each pair of sites that interact.",
          path: [term],
        });
      }
      const row = (own: typeof forward): number[] => [
        part.cutoff ** 2,
        ...names.map((name) => (name === EXCHANGED ? Number(!own) : (own ?? parameters)[name])),
      ];
      this.table.set(row(forward), this.entry(a, b) + first);
      this.table.set(row(backward), this.entry(b, a) + first);
      interacts = true;
    });
    return interacts;
  }
}

function classify(system: System, partCount: number): { classes: Site[]; indices: number[][]; fixed: Set<number> } {
  const classes: Site[] = [];
  const known = new Map<string, number>();
  const indices = system.moleculeTypes.map((type) =>
    type.sites.map((site) => {
      const place = { position: undefined, axis: undefined, residue: undefined, residueIndex: undefined };
      // A crystal's file gives each of its thousands of atoms a name of its own.
      const traits = { ...site, ...place, ...(type.fixed && { name: undefined }) };
      const key = partCount === 0 ? "" : JSON.stringify([type.name, type.fixed, traits]);
      const index = known.get(key) ?? classes.push(site) - 1;
      known.set(key, index);
      return index;
    }),
  );
  if (classes.length > MAX_CLASSES) {
    throw new InputError({
      reason: `The system has ${classes.length} different sites, and pair terms serve at most ${MAX_CLASSES}.`,
      cure: "Give sites that are alike the same name, type and parameters.",
    });
  }
  return { classes, indices, fixed: new Set(indices.filter((_, t) => system.moleculeTypes[t].fixed).flat()) };
}

function parameterNames(part: PairPart, classes: readonly Site[]): string[] {
  for (const a of classes) {
    for (const b of classes) {
      const parameters = part.parameters(a, b);
      if (parameters) return Object.keys(parameters);
    }
  }
  return [];
}
