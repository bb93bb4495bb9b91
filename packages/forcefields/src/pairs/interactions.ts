import { InputError, type PairPart, type Site, type System } from "@rb/core";
import { Algebra, differentiate, ExpressionError, parse, type Expression } from "@rb/simd";

/** The table has an entry for every two classes. */
const MAX_CLASSES = 2048;
/** As the squared cut-off of two classes, this says that they do not interact. */
const INACTIVE = -1;

/** A pair part with the label of its term, for messages. */
export interface LabelledPart {
  readonly term: string;
  readonly part: PairPart;
}

/** All parts together, for one pair of sites, in the variable `r2` and those of `columns` and `cutoffs`. */
export interface PairFormula {
  /** The force on site i is this times (x_i - x_j). */
  readonly force: Expression;
  /** One for each part. */
  readonly energies: readonly Expression[];
  /** Variables that differ from pair to pair, with their column in the table. */
  readonly columns: ReadonlyMap<string, number>;
  /** The variables that are squared cut-offs, with their value unless they are in `columns`. */
  readonly cutoffs: ReadonlyMap<string, number>;
  readonly largestCutoff: number;
}

/** The pair parts, tabulated over classes of sites that are alike in all but their position. */
export class Interactions {
  /** For each molecule type, the class of each site. A site that interacts with nothing has `emptyClass`. */
  readonly siteClasses: readonly (readonly number[])[];
  /** The last class, which interacts with nothing. */
  readonly emptyClass: number;
  readonly columnCount: number;
  /** By class i, class j and column. Each part has a column for its squared cut-off, then one for each parameter. */
  readonly table: Float64Array;
  readonly largestCutoff: number;
  private readonly layout: readonly { readonly first: number; readonly names: readonly string[] }[];

  constructor(
    readonly parts: readonly LabelledPart[],
    system: System,
  ) {
    const { classes, indices } = classify(system, parts.length);
    this.emptyClass = classes.length;
    let columnCount = 0;
    this.layout = parts.map(({ part }) => {
      const names = parameterNames(part, classes);
      columnCount += 1 + names.length;
      return { first: columnCount - 1 - names.length, names };
    });
    this.columnCount = columnCount;
    this.table = new Float64Array((classes.length + 1) ** 2 * columnCount).fill(INACTIVE);
    const interacts = new Set<number>();
    for (let a = 0; a < classes.length; a++) {
      for (let b = a; b < classes.length; b++) if (this.tabulate(classes, a, b)) interacts.add(a).add(b);
    }
    this.siteClasses = indices.map((sites) => sites.map((index) => (interacts.has(index) ? index : this.emptyClass)));
    this.largestCutoff = Math.max(0, ...parts.map(({ part }) => part.cutoff));
  }

  /** The formula for a site of one of these classes with a site of one of those, if any of them interact. */
  formula(these: readonly number[], those: readonly number[]): PairFormula | undefined {
    const { table } = this;
    const algebra = new Algebra();
    const [r2, zero] = [algebra.variable("r2"), algebra.constant(0)];
    const entries = these.flatMap((a) => those.map((b) => this.entry(a, b)));
    const columns = new Map<string, number>();
    const cutoffs = new Map<string, number>();
    const slopes = new Map<Expression, Expression>();
    let largestCutoff = 0;
    const tabulated = (column: number): string => {
      columns.set(`column${column}`, column);
      return `column${column}`;
    };

    const energies = this.parts.map((labelled, p) => {
      const { first, names } = this.layout[p];
      const active = entries.filter((entry) => table[entry + first] !== INACTIVE);
      if (active.length === 0) return zero;
      const parameters = names.map((name, k): [string, Expression] => {
        const value = table[active[0] + first + 1 + k];
        const isUniform = active.every((entry) => table[entry + first + 1 + k] === value);
        return [name, isUniform ? algebra.constant(value) : algebra.variable(tabulated(first + 1 + k))];
      });
      const energy = parsePart(algebra, labelled, { ...Object.fromEntries(parameters), r: algebra.power(r2, 0.5) });
      const { cutoff } = labelled.part;
      const name = active.length === entries.length ? `cutoff${cutoff}` : tabulated(first);
      const limit = algebra.variable(name);
      cutoffs.set(name, cutoff ** 2);
      largestCutoff = Math.max(largestCutoff, cutoff);
      slopes.set(limit, algebra.add(slopes.get(limit) ?? zero, differentiate(algebra, energy, "r2")));
      return algebra.ifLess(r2, limit, energy, zero);
    });
    if (slopes.size === 0) return undefined;
    const forces = [...slopes].map(([limit, slope]) => algebra.ifLess(r2, limit, algebra.scale(slope, -2), zero));
    return { force: algebra.add(...forces), energies, columns, cutoffs, largestCutoff };
  }

  private entry(a: number, b: number): number {
    return (a * (this.emptyClass + 1) + b) * this.columnCount;
  }

  /** Fills the entries of two classes, and says whether they interact. */
  private tabulate(classes: readonly Site[], a: number, b: number): boolean {
    let interacts = false;
    this.parts.forEach(({ term, part }, p) => {
      const parameters = part.parameters(classes[a], classes[b]);
      if (!parameters) return;
      const { first, names } = this.layout[p];
      const bad = names.find((name) => !Number.isFinite(parameters[name]));
      if (bad !== undefined) {
        throw new InputError({
          reason: `The term "${term}" has ${bad} = ${parameters[bad]} for the sites ${classes[a].type} and ${classes[b].type}.`,
          cure: "Give every parameter a finite value for each pair of sites that interact.",
          path: [term],
        });
      }
      const row = [part.cutoff ** 2, ...names.map((name) => parameters[name])];
      this.table.set(row, this.entry(a, b) + first);
      this.table.set(row, this.entry(b, a) + first);
      interacts = true;
    });
    return interacts;
  }
}

function classify(system: System, partCount: number): { classes: Site[]; indices: number[][] } {
  const classes: Site[] = [];
  const known = new Map<string, number>();
  const indices = system.moleculeTypes.map((type) =>
    type.sites.map((site) => {
      const key = partCount === 0 ? "" : JSON.stringify({ ...site, position: undefined });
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
  return { classes, indices };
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

function parsePart(algebra: Algebra, { term, part }: LabelledPart, names: Record<string, Expression>): Expression {
  try {
    return parse(algebra, part.energy, names);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const reason = `The energy of the term "${term}" cannot be read. ${error.reason}`;
    throw new InputError({ reason, cure: `${error.cure}\n${error.excerpt}`, path: [term] });
  }
}
