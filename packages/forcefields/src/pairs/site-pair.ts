import type { Want } from "@rb/core";
import { lower, type Code, type Mask, type Triple, type Value } from "@rb/simd";
import { PRODUCTS, type PairFormula, type Vector } from "./formula.js";
import type { Tables } from "./look-up.js";

type Vectors = Partial<Record<Vector, Triple>>;

interface Given {
  readonly vectors: Vectors & { readonly d: Triple };
  /** For each of the formula's columns. */
  readonly parameters: readonly Value[];
  readonly isLive: Mask;
  /** The square of the unit that the vectors are in, if that is not 1. */
  readonly unit2: Value | undefined;
  readonly tables: Tables;
}

/**
 * One site of group i with one site of each lane's neighbour: minus the energy's gradient in each vector and, with `all`,
 * each part's energy.
 */
export function sitePair(
  code: Code,
  formula: PairFormula,
  { vectors, parameters, isLive, unit2, tables }: Given,
  want: Want,
): { on: Vectors; energies: (Value | undefined)[] } {
  const { d } = vectors;
  const products = [...formula.pulls.keys()];
  const factors = products.map((product) => PRODUCTS[product].map((name) => ({ name, vector: vectors[name] ?? d })));
  const inputs: Record<string, Value> = {};
  factors.forEach(([a, b], k) => (inputs[products[k]] = a.vector.dot(b.vector).mul(unit2 ?? 1)));
  [...formula.columns.keys()].forEach((name, k) => (inputs[name] = parameters[k]));
  // No distance is under a cut-off of zero, so this silences the lanes that are not live.
  for (const [name, value] of formula.cutoffs) {
    inputs[name] = (formula.columns.has(name) ? inputs[name] : inputs.r2.like(value)).where(isLive);
  }
  for (const [part, names] of formula.pieces) {
    tables.piece(code, part, inputs.r2).forEach((value, k) => (inputs[names[k]] = value));
  }
  const results = lower([...formula.pulls.values(), ...(want === "all" ? formula.energies : [])], inputs);

  const on: Vectors = {};
  factors.forEach(([a, b], k) => {
    for (const [own, other] of a.name === b.name
      ? [[a, b]]
      : [
          [a, b],
          [b, a],
        ]) {
      const share = other.vector.scale(results[k]);
      on[own.name] = on[own.name]?.add(share) ?? share;
    }
  });
  const energies = want === "all" ? formula.energies : [];
  return {
    on,
    energies: energies.map(({ kind }, p) => (kind === "constant" ? undefined : results[products.length + p])),
  };
}
