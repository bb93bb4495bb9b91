import { Algebra, differentiate, range, variablesOf, type Expression } from "@rb/simd";
import { EXCHANGED, INACTIVE, type Interactions } from "./interactions.js";
import { exchanged, isCutByMolecule, pairEnergy, reading } from "./pair-energy.js";
import { PIECE_LENGTH } from "./spline.js";

/**
 * What an energy depends on, each the dot product of two vectors: d = x_i - x_j, the sites' axes u and v, and the
 * separation R of their molecules' centres. So any energy's gradients are sums of these vectors, and need no cosines.
 */
export const PRODUCTS = {
  r2: ["d", "d"],
  alongI: ["u", "d"],
  alongJ: ["v", "d"],
  cosIJ: ["u", "v"],
  centres2: ["R", "R"],
} as const;

export type Product = keyof typeof PRODUCTS;
export type Vector = (typeof PRODUCTS)[Product][number];

/** All parts together, for one pair of sites, in the `PRODUCTS` and the variables of `columns`, `cutoffs` and `pieces`. */
export interface PairFormula {
  /** For each product in use, `r2` first: minus the energy's gradient in either vector is this times the other. */
  readonly pulls: ReadonlyMap<Product, Expression>;
  readonly vectors: ReadonlySet<Vector>;
  /** One for each part. */
  readonly energies: readonly Expression[];
  /** Variables that differ from pair to pair, with their column in the table. */
  readonly columns: ReadonlyMap<string, number>;
  /** The variables that are squared cut-offs, with their value unless they are in `columns`. */
  readonly cutoffs: ReadonlyMap<string, number>;
  /** For each part with a table, by its index: the variables that are the piece of its spline at r. */
  readonly pieces: ReadonlyMap<number, readonly string[]>;
  readonly largestCutoff: number;
}

/** The formula for a site of one of these classes with a site of one of those, if any of them interact. */
export function pairFormula(
  interactions: Interactions,
  these: readonly number[],
  those: readonly number[],
): PairFormula | undefined {
  const { table } = interactions;
  const algebra = new Algebra();
  const [r2, zero] = [algebra.variable("r2"), algebra.constant(0)];
  const entries = these.flatMap((a) => those.map((b) => interactions.entry(a, b)));
  const columns = new Map<string, number>();
  const cutoffs = new Map<string, number>();
  const pieces = new Map<number, string[]>();
  /** Parts with one cut-off share one mask. */
  const masks = new Map<string, { within(value: Expression): Expression; energies: Expression[] }>();
  let largestCutoff = 0;
  const tabulated = (column: number): string => {
    columns.set(`column${column}`, column);
    return `column${column}`;
  };

  const energies = interactions.parts.map(({ term, part }, p) => {
    const { first, names, hasAxes } = interactions.layout[p];
    const active = entries.filter((entry) => table[entry + first] !== INACTIVE);
    if (active.length === 0) return zero;
    const parameters = names.map((name, k): [string, Expression] => {
      const value = table[active[0] + first + 1 + k];
      const isUniform = active.every((entry) => table[entry + first + 1 + k] === value);
      return [name, isUniform ? algebra.constant(value) : algebra.variable(tabulated(first + 1 + k))];
    });
    const { [EXCHANGED]: isExchanged, ...own } = Object.fromEntries(parameters);
    const known = { ...own, r: algebra.power(r2, 0.5), ...(hasAxes && cosines(algebra)) };
    if (part.table)
      pieces.set(
        p,
        range(PIECE_LENGTH).map((k) => `piece${p}_${k}`),
      );
    const isMolecular = isCutByMolecule(part);
    const distance2 = isMolecular ? algebra.variable("centres2") : r2;
    const given = {
      centres: algebra.power(distance2, 0.5),
      piece: pieces.get(p)?.map((name) => algebra.variable(name)),
    };
    const read = (seen: Readonly<Record<string, Expression>>): Expression =>
      reading(`The energy of the term "${term}"`, [term], () => pairEnergy(algebra, part, seen, given));
    const whole = hasAxes
      ? algebra.ifLess(zero, isExchanged, read(exchanged(algebra, known)), read(known))
      : read(known);

    const cutoff2 = active.reduce((largest, entry) => Math.max(largest, table[entry + first]), 0);
    // A parameter that is looked up anyway shows which pairs interact, and spares the cut-off a column.
    const witness = active.length < entries.length && Object.values(own).find(({ kind }) => kind === "variable");
    const isShared = (witness ? active : entries).every((entry) => table[entry + first] === cutoff2);
    const energy = witness && isShared ? algebra.ifLess(algebra.constant(INACTIVE), witness, whole, zero) : whole;
    const name = isShared ? `cutoff${cutoff2}_${isMolecular}` : tabulated(first);
    const limit = algebra.variable(name);
    const mask = masks.get(name) ?? { within: (value) => algebra.ifLess(distance2, limit, value, zero), energies: [] };
    masks.set(name, mask);
    mask.energies.push(energy);
    cutoffs.set(name, cutoff2);
    largestCutoff = Math.max(largestCutoff, Math.sqrt(cutoff2));
    return mask.within(energy);
  });
  if (masks.size === 0) return undefined;

  const used = variablesOf(energies);
  const products = (Object.keys(PRODUCTS) as Product[]).filter((product) => product === "r2" || used.has(product));
  const pull = (product: Product): Expression => {
    const factor = PRODUCTS[product][0] === PRODUCTS[product][1] ? -2 : -1;
    const shares = [...masks.values()].map((mask) => {
      const slopes = mask.energies.map((energy) => differentiate(algebra, energy, product));
      return mask.within(algebra.scale(algebra.add(...slopes), factor));
    });
    return algebra.add(...shares);
  };
  const pulls = new Map(products.map((product) => [product, pull(product)]));
  const vectors = new Set(products.flatMap((product) => PRODUCTS[product]));
  return { pulls, vectors, energies, columns, cutoffs, pieces, largestCutoff };
}

/** The unit vector from i to j is -d/r. */
function cosines(algebra: Algebra): Record<string, Expression> {
  const minusInverse = algebra.scale(algebra.power(algebra.variable("r2"), -0.5), -1);
  const [cosI, cosJ] = ["alongI", "alongJ"].map((name) => algebra.multiply(algebra.variable(name), minusInverse));
  return { cosI, cosJ, cosIJ: algebra.variable("cosIJ") };
}
