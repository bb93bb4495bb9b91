import type { ForceTerm, PairPart, Site, System } from "@rb/core";
import { Algebra, evaluate, ExpressionError, parse } from "@rb/simd";

type Values = Readonly<Record<string, number>>;

/** A potential that depends on orientation is tried side by side. */
const SIDE_BY_SIDE = { cosI: 0, cosJ: 0, cosIJ: 1 };

/** Each atom of a framework may have a charge of its own, and a few show what a term does with them. */
const MOST_CHARGES = 8;

export function pairPartsOf({ parts }: ForceTerm): PairPart[] {
  return parts.filter((part) => part.kind === "pair");
}

/** Every two kinds of site, in both orders. A large model has few kinds. */
export function pairsOfKinds(system: System): [Site, Site][] {
  const kinds = kindsOf(system);
  return kinds.flatMap((a) => kinds.map((b): [Site, Site] => [a, b]));
}

export function kindsOf({ moleculeTypes }: System): Site[] {
  const kinds = new Map<string, Map<string, Site>>();
  for (const { name, sites } of moleculeTypes) {
    for (const site of sites) {
      const key = [name, site.type, site.sigma, site.epsilon].join();
      const byCharge = kinds.get(key) ?? new Map<string, Site>();
      if (byCharge.size < MOST_CHARGES) kinds.set(key, byCharge.set([site.charge, site.dipole].join(), site));
    }
  }
  return [...kinds.values()].flatMap((byCharge) => [...byCharge.values()]);
}

/** A part's energy before its modifier, at `distance` or, with a table, at the first row from there on. */
export function sampleEnergy(part: PairPart, parameters: Values, distance: number): { r: number; energy: number } {
  const [r, table] = part.table?.find(([at]) => at >= distance) ?? part.table?.at(-1) ?? [distance, 0];
  const values = { ...SIDE_BY_SIDE, ...(part.table && { table }), ...parameters, r };
  const algebra = new Algebra();
  const names = Object.fromEntries(Object.keys(values).map((name) => [name, algebra.variable(name)]));
  try {
    return { r, energy: evaluate(parse(algebra, part.energy, names), values) };
  } catch (error) {
    // The kernels' compiler reports a bad expression, with its place.
    if (error instanceof ExpressionError) return { r, energy: NaN };
    throw error;
  }
}
