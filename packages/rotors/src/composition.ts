import { rotorFromRange, type Rotor, type RotorFacts } from "./rotor.js";
import { checkChoice } from "./settings.js";

/**
 * Lifts a reversible rotor to order 4 or 6, by substeps whose errors cancel. It keeps what that rotor keeps.
 * There are 3 or 7 substeps: Yoshida, Phys. Lett. A 150, 262 (1990). With `extraStages` there are 5 or 9, which err far
 * less: Suzuki, Phys. Lett. A 146, 319 (1990), and Kahan & Li, Math. Comp. 66, 1089 (1997).
 */
export function composedRotor(
  base: RotorFacts & Pick<Rotor, "advanceRange">,
  { order = 4, extraStages = false }: { order?: 4 | 6; extraStages?: boolean } = {},
): Rotor {
  checkChoice("order", order, [4, 6]);
  if (!base.reversible) {
    throw new RangeError("Only a reversible rotor gains order by composition. Choose one, such as dlmRotor().");
  }
  const outer = outerWeights(order, extraStages);
  const weights = [...outer, 1 - 2 * outer.reduce((sum, weight) => sum + weight), ...outer.toReversed()];
  // Starting with no numbers in it, this array holds them boxed, so that passing one on allocates nothing.
  const substeps = weights.map((): number | undefined => undefined);
  const facts = {
    order: Math.max(order, base.order),
    momentumOrder: Math.max(order, base.momentumOrder),
    reversible: true,
    symplectic: base.symplectic,
    conserves: base.conserves,
  };
  return rotorFromRange(facts, (orientation, angularMomentum, inertia, dt, first, end) => {
    for (let stage = 0; stage < weights.length; stage++) {
      if (substeps[stage] !== weights[stage] * dt) substeps[stage] = weights[stage] * dt;
      base.advanceRange(orientation, angularMomentum, inertia, substeps[stage] ?? 0, first, end);
    }
  });
}

/** The weights before the middle one. */
function outerWeights(order: 4 | 6, extraStages: boolean): number[] {
  if (order === 4) return extraStages ? Array<number>(2).fill(1 / (4 - Math.cbrt(4))) : [1 / (2 - Math.cbrt(2))];
  return extraStages
    ? [0.3921614440073141, 0.33259913678935943, -0.7062461725576393, 0.0822135962935508]
    : [0.7845136104775573, 0.23557321335935813, -1.177679984178871];
}
