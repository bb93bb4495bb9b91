import type { MoleculeType, Site } from "@rb/core";

type Charge = Pick<Site, "charge" | "position">;
type Add = (distance: number, product: number) => void;

/** The table is even in log k, from 0.01 to 1,600 over the cut-off. */
const TABLE = { first: 0.01, step: 0.04, length: 300 };
/** Distances are binned, in so many bins a cut-off up to two cut-offs, and from there in bins that widen with them. */
const BINS = 2000;
const EVEN_BINS = 2 * BINS;
const BINS_AN_E_FOLD = 500;
/** However long the cut-off, a molecule spans this many bins. */
const LEAST_BINS = 50;
/** Up to this many charges, every pair is summed. */
const PIECE = 128;

/**
 * Debye's Σ q q sin(kr)/kr over the pairs of a molecule's charges, as a function of k.
 * @param shares The weight of each type in the mean.
 */
export function tabulateFormFactor(
  types: readonly MoleculeType[],
  shares: readonly number[],
  cutoff: number,
): (k: number) => number {
  const charged = types.map(({ sites }) => sites.filter((site) => site.charge !== 0));
  const smallest = charged.reduce((least, charges) => Math.min(least, extentOf(charges)[0] || Infinity), Infinity);
  const bin = Math.min(cutoff / BINS, smallest / LEAST_BINS);
  const products = new Map<number, number>();
  types.forEach((type, t) => {
    const add: Add = (distance, product) => {
      const bins = distance / bin;
      const key = Math.round(bins < EVEN_BINS ? bins : EVEN_BINS + BINS_AN_E_FOLD * Math.log(bins / EVEN_BINS));
      products.set(key, (products.get(key) ?? 0) + shares[t] * product);
    };
    for (const { charge } of charged[t]) add(0, charge * charge);
    // The charges of a fixed body count as if they were scattered at random.
    if (!type.fixed) for (const { distance, product } of pairsOf(type, charged[t])) add(distance, product);
  });
  const distances = Float64Array.from(
    products.keys(),
    (key) => bin * (key < EVEN_BINS ? key : EVEN_BINS * Math.exp((key - EVEN_BINS) / BINS_AN_E_FOLD)),
  );
  const weights = Float64Array.from(products.values());
  const table = new Float64Array(TABLE.length).fill(NaN);
  const entry = (i: number): number => {
    if (!Number.isNaN(table[i])) return table[i];
    const k = (TABLE.first / cutoff) * Math.exp(i * TABLE.step);
    let sum = 0;
    for (let n = 0; n < weights.length; n++) {
      const phase = k * distances[n];
      sum += phase === 0 ? weights[n] : (weights[n] * Math.sin(phase)) / phase;
    }
    return (table[i] = Math.max(sum, 0));
  };
  return (k) => {
    const place = Math.min(Math.max(Math.log((k * cutoff) / TABLE.first) / TABLE.step, 0), TABLE.length - 2);
    const below = Math.floor(place);
    return entry(below) + (place - below) * (entry(below + 1) - entry(below));
  };
}

/** A gas is tried at a dozen cut-offs. */
const pairsByType = new WeakMap<MoleculeType, readonly { distance: number; product: number }[]>();

/** The products of a molecule's charges, added up for distances that agree to a thousandth. */
function pairsOf(type: MoleculeType, charges: readonly Charge[]) {
  const known = pairsByType.get(type);
  if (known) return known;
  const merged = new Map<number, { distance: number; product: number }>();
  addPairs(charges, (distance, product) => {
    const key = Math.round(1000 * Math.log(distance));
    const pair = merged.get(key);
    if (pair) pair.product += product;
    else merged.set(key, { distance, product });
  });
  const pairs = [...merged.values()];
  pairsByType.set(type, pairs);
  return pairs;
}

/**
 * Adds each pair of different charges in both orders, and returns their sum at their middle. Many charges are halved
 * across their longest extent, and the halves meet as two points. That keeps the net charge, which long waves see, and
 * all but a surface's share of the close pairs, which short waves see.
 */
function addPairs(charges: readonly Charge[], add: Add): Charge {
  let points = charges;
  if (charges.length > PIECE) {
    const [, axis] = extentOf(charges);
    const sorted = charges.toSorted((a, b) => a.position[axis] - b.position[axis]);
    const half = sorted.length >> 1;
    points = [addPairs(sorted.slice(0, half), add), addPairs(sorted.slice(half), add)];
  }
  for (let a = 1; a < points.length; a++) {
    const { charge, position } = points[a];
    for (let b = 0; b < a; b++) {
      const other = points[b].position;
      const squared = (position[0] - other[0]) ** 2 + (position[1] - other[1]) ** 2 + (position[2] - other[2]) ** 2;
      add(Math.sqrt(squared), 2 * charge * points[b].charge);
    }
  }
  const mean = (k: number): number => points.reduce((sum, { position }) => sum + position[k], 0) / points.length;
  return { charge: points.reduce((sum, { charge }) => sum + charge, 0), position: [mean(0), mean(1), mean(2)] };
}

/** The longest extent along an axis, and that axis. */
function extentOf(charges: readonly Charge[]): number[] {
  const along = (k: number): number =>
    charges.reduce((most, { position }) => Math.max(most, position[k]), -Infinity) -
    charges.reduce((least, { position }) => Math.min(least, position[k]), Infinity);
  return [0, 1, 2].reduce((best, k) => (along(k) > best[0] ? [along(k), k] : best), [0, 0]);
}
