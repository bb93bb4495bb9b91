import type { PairPart } from "@rb/core";
import { withTraits } from "../pairs/traits.js";

/** The part whose energy is `coulombConstant` q q times `potential`, an expression in `r`. */
export function chargePairs(name: string, potential: string, cutoff: number, coulombConstant: number): PairPart {
  return {
    kind: "pair",
    scale14: "coulomb",
    name,
    energy: `qq * (${potential})`,
    cutoff,
    parameters: withTraits(
      (a, b) => (a.charge * b.charge === 0 ? undefined : { qq: coulombConstant * (a.charge * b.charge) }),
      ({ charge }) => charge,
    ),
  };
}
