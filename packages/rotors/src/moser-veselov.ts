import { ModifiedInertia } from "./modified-inertia.js";
import { solveByIteration, solveExplicitly } from "./moser-veselov-solvers.js";
import type { Rotor, RotorFacts } from "./rotor.js";
import { checkChoice } from "./settings.js";
import { rotorFromStep, turnMomentumBack } from "./spin.js";

/**
 * The discrete Moser–Veselov map, which above order 2 is preprocessed: it runs with modified moments of inertia.
 * Hairer & Vilmart, J. Phys. A 39, 13225 (2006), Algorithm 2.2.
 */
export function dmvRotor({ order = 2 }: { order?: 2 | 4 | 6 | 8 } = {}): Rotor {
  checkChoice("order", order, [2, 4, 6, 8]);
  const facts = { order, momentumOrder: order, symplectic: order === 2 };
  return rationalRotor(facts, new ModifiedInertia(order, false), "iteration");
}

/**
 * The same map without iteration, and with its time rescaled to raise the order of the momentum. The orientation
 * stays of order 2. McLachlan & Zanna, Found. Comput. Math. 5, 87 (2005).
 */
export function explicitDmvRotor({ momentumOrder = 2 }: { momentumOrder?: 2 | 4 | 6 } = {}): Rotor {
  checkChoice("momentumOrder", momentumOrder, [2, 4, 6]);
  const facts = { order: 2, momentumOrder, symplectic: momentumOrder === 2 };
  return rationalRotor(facts, new ModifiedInertia(momentumOrder, true), "explicit");
}

/** The implicit midpoint rule for the momentum and the rotation matrix. Hairer & Vilmart (2006), end of Sec. 5. */
export function implicitMidpointRotor(): Rotor {
  return rationalRotor({ order: 2, momentumOrder: 2, symplectic: false }, new ModifiedInertia(2, false), "midpoint");
}

/** A step that is one turn [1, e]. */
function rationalRotor(
  facts: Omit<RotorFacts, "reversible" | "conserves">,
  body: ModifiedInertia,
  solver: "iteration" | "midpoint" | "explicit",
): Rotor {
  return rotorFromStep({ ...facts, reversible: true, conserves: ["energy", "angularMomentum"] }, (spin) => {
    const { turn } = spin;
    if (!body.update(spin)) return false;
    const solved =
      solver === "explicit" ? solveExplicitly(turn, body) : solveByIteration(turn, body, solver === "midpoint");
    if (!solved) return false;
    turn.w = 1;
    turnMomentumBack(spin, turn);
    return true;
  });
}
