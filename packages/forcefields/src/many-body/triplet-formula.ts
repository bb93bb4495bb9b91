import { InputError, type ThreeBodyPart } from "@rb/core";
import { Algebra, differentiate, evaluate, parse, substitute, variablesOf, type Expression } from "@rb/simd";
import { EXCHANGED, type TripletTable } from "./triplet-table.js";

/** Each triplet of kinds is tried at these two shares of the cut-off and this cosine. */
const TRIED = [
  [0.53, 0.67, -0.41],
  [0.91, 0.59, 0.37],
  [0.71, 0.83, -0.87],
];
const ROUND_OFF = 1e-9;

/**
 * An energy in `cos`, the table's columns, and functions of one distance, which are worked out once for each neighbour.
 * For the function n and the neighbour 1 or 2, the variables are `value${n}_${side}` and `slope${n}_${side}`.
 */
export interface TripletFormula {
  /** In `r`: each function and then its slope. The first is `r` itself. */
  readonly radial: readonly Expression[];
  /** The energy, and its slopes in the two distances and the cosine. */
  readonly results: readonly Expression[];
}

export function tripletFormula({ energy: text }: ThreeBodyPart, { constants, columns }: TripletTable): TripletFormula {
  const algebra = new Algebra();
  const variable = (name: string): Expression => algebra.variable(name);
  const [r, r1, r2] = ["r", "value0_1", "value0_2"].map(variable);
  const { [EXCHANGED]: isExchanged, ...names } = {
    ...Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, algebra.constant(value)])),
    ...Object.fromEntries(columns.map((name, k) => [name, variable(`column${k}`)])),
  };
  const read = (a: Expression, b: Expression) => parse(algebra, text, { ...names, r1: a, r2: b, cos: variable("cos") });
  const functions = [r];
  const sideOf = (of: Expression): number => {
    const used = [...variablesOf([of])];
    return used.length === 1 ? ["value0_1", "value0_2"].indexOf(used[0]) + 1 : 0;
  };
  const hoist = (of: Expression, side: number): Expression => {
    const own = substitute(algebra, of, { [`value0_${side}`]: r });
    if (!functions.includes(own)) functions.push(own);
    return variable(`value${functions.indexOf(own)}_${side}`);
  };
  /** It stays out of branches, where a slope of NaN must have no effect. */
  const separate = (of: Expression): Expression => {
    if (sideOf(of) > 0) return hoist(of, sideOf(of));
    if (of.kind === "sum") {
      const terms = of.terms.map(([term, factor]) => algebra.scale(separate(term), factor));
      return algebra.add(algebra.constant(of.constant), ...terms);
    }
    if (of.kind !== "product") return of;
    const factors = [0, 1, 2].flatMap((side) => {
      const own = of.factors.filter(([base]) => sideOf(base) === side);
      const powers = own.map(([base, exponent]) => algebra.power(side > 0 ? base : separate(base), exponent));
      return side > 0 && own.length > 0 ? [hoist(algebra.multiply(...powers), side)] : powers;
    });
    return algebra.multiply(...factors);
  };
  const energy = separate(algebra.ifLess(algebra.constant(0), isExchanged, read(r2, r1), read(r1, r2)));
  const slopes = [1, 2].map((side) =>
    algebra.add(
      ...functions.map((_, n) => {
        const outer = differentiate(algebra, energy, `value${n}_${side}`);
        return n === 0 ? outer : algebra.multiply(outer, variable(`slope${n}_${side}`));
      }),
    ),
  );
  return {
    radial: functions.flatMap((each) => [each, differentiate(algebra, each, "r")]),
    results: [energy, ...slopes, differentiate(algebra, energy, "cos")],
  };
}

/** Refuses an energy that is NaN in the outer half of its range, or depends on which neighbour is called the first. */
export function tryTriplets({ energy: text, cutoff }: ThreeBodyPart, subject: string, table: TripletTable): void {
  const algebra = new Algebra();
  const names = [...Object.keys(table.constants), ...table.columns, "r1", "r2", "cos"];
  const energy = parse(algebra, text, Object.fromEntries(names.map((name) => [name, algebra.variable(name)])));
  for (const { name, forward, backward } of table.triplets) {
    for (const [a, b, cos] of forward ? TRIED : []) {
      const [r1, r2] = [a * cutoff, b * cutoff];
      const one = evaluate(energy, { ...forward, r1, r2, cos });
      if (Number.isNaN(one)) {
        throw new InputError({
          reason: `${subject} has an energy of NaN for the sites ${name}, at r1 = ${r1.toPrecision(3)}, r2 = ${r2.toPrecision(3)} and cos = ${cos}.`,
          cure: "Look for a root or a logarithm of a negative number.",
        });
      }
      const other = backward ? evaluate(energy, { ...backward, r1: r2, r2: r1, cos }) : one;
      if (!(Math.abs(one - other) > ROUND_OFF * (Math.abs(one) + Math.abs(other)))) continue;
      throw new InputError({
        reason: `${subject} gives the sites ${name} the energy ${one.toPrecision(6)}, but ${other.toPrecision(6)} with the two neighbours exchanged.`,
        cure: "Make the energy symmetric in r1 and r2, or give parameters for only one order of two unlike sites.",
      });
    }
  }
}
