import { multiplyAt, normalizeAt, toBodyAt } from "@rb/math";
import { defineWholeStep } from "../define.js";
import { MAX_SWEEPS, settled } from "../settled.js";
import { leapfrogWith, type Spin, type TurnRule } from "./leapfrog.js";
import { OMELYAN_1999 } from "./omelyan.js";

/** The trapezoidal rule with an extrapolated angular momentum and rescaled quaternions: Omelyan 1999, Eqs. 11 to 16. */
class FinchamTurn implements TurnRule {
  private readonly explicitHalf = new Float64Array(4);
  private readonly finalMomentum = new Float64Array(3);
  private readonly next = new Float64Array(4);

  solve(turn: Float64Array, spin: Spin, torque: Float64Array): boolean {
    const { explicitHalf, finalMomentum, next } = this;
    const { body, dt, momentum, inverseInertia } = spin;
    toBodyAt(finalMomentum, 0, spin.orientation, 4 * body, torque, 3 * body);
    explicitHalf[0] = turn[0] = 1;
    let size = 0;
    for (let a = 0; a < 3; a++) {
      const impulse = (dt / 2) * finalMomentum[a];
      explicitHalf[a + 1] = (dt / 4) * inverseInertia[a] * (momentum[a] - impulse);
      turn[a + 1] = 2 * explicitHalf[a + 1];
      finalMomentum[a] = momentum[a] + impulse;
      size += Math.abs(dt * inverseInertia[a]) * (Math.abs(momentum[a]) + Math.abs(impulse));
    }
    normalizeAt(turn, 0);
    let previous = Infinity;
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      next[0] = 0;
      toBodyAt(next, 1, turn, 0, finalMomentum, 0);
      for (let a = 0; a < 3; a++) next[a + 1] *= (dt / 4) * inverseInertia[a];
      multiplyAt(next, 0, turn, 0, next, 0);
      for (let k = 0; k < 4; k++) next[k] += explicitHalf[k];
      normalizeAt(next, 0);
      const change = Math.abs(next[1] - turn[1]) + Math.abs(next[2] - turn[2]) + Math.abs(next[3] - turn[3]);
      for (let k = 0; k < 4; k++) turn[k] = next[k];
      if (settled(change, previous, size)) return true;
      previous = change;
    }
    return false;
  }
}

/** The implicit quaternion leapfrog. It extrapolates, so it is not reversible and its energy drifts. */
export const fincham = defineWholeStep({
  name: "fincham",
  source: "Fincham 1992",
  citations: ["Fincham, Mol. Simul. 8, 165 (1992)", OMELYAN_1999],
  summary: "The implicit quaternion leapfrog. It extrapolates, so it is not reversible and its energy drifts.",
  options: {},
  // The turn tips a linear body's axis towards its angular momentum, and that part of the momentum is lost.
  claims: () => ({ order: 2, conserves: ["momentum"] }),
  ...leapfrogWith(() => new FinchamTurn()),
});
