import { DenseSolver } from "@rb/math";
import { defineWholeStep } from "../define.js";
import { leapfrogWith, type Spin, type TurnRule } from "./leapfrog.js";

const MAX_NEWTON_STEPS = 30;
/** Newton's method squares the error, so a correction of this size leaves only round-off. */
const LAST_CORRECTION = 1e-9;
/** The six entries of a symmetric matrix. */
const ROW = [0, 1, 2, 1, 2, 0];
const COLUMN = [0, 1, 2, 2, 0, 1];

/**
 * Kol, Laird and Leimkuhler 1997, Eqs. 28 to 30 and A1 to A5, in the frame where Q_n is the identity: Newton's method
 * finds the symmetric multipliers λ that make Q = 1 + h skew(ω) + 2h² λ J⁻¹ orthogonal. J is the second moment of mass.
 *
 * Our unknowns are s_ab = 2h² λ_ab (1/J_a + 1/J_b), so that entry (a, b) of Q gains s_ab J_a/(J_a + J_b). This stays
 * finite as J becomes singular, where it is Appendix B: the columns with mass follow the 3 × 2 equations of a planar
 * molecule or the 3 × 1 equations of a linear one, and the others only complete the frame.
 */
class ConstrainedMatrixTurn implements TurnRule {
  private readonly matrix = new Float64Array(9);
  private readonly share = new Float64Array(9).fill(0.5);
  private readonly defect = new Float64Array(6);
  private readonly newton = new DenseSolver(6);

  solve(turn: Float64Array, spin: Spin): boolean {
    const { matrix, share, defect } = this;
    this.moveFreely(spin);
    for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
      this.linearize();
      this.newton.factor();
      this.newton.solve(defect);
      let change = 0;
      for (let k = 0; k < 6; k++) {
        matrix[3 * ROW[k] + COLUMN[k]] -= share[3 * ROW[k] + COLUMN[k]] * defect[k];
        matrix[3 * COLUMN[k] + ROW[k]] -= share[3 * COLUMN[k] + ROW[k]] * defect[k];
        change += Math.abs(defect[k]);
      }
      if (!(change <= LAST_CORRECTION)) continue;
      turn[0] = 1 + matrix[0] + matrix[4] + matrix[8];
      turn[1] = matrix[7] - matrix[5];
      turn[2] = matrix[2] - matrix[6];
      turn[3] = matrix[3] - matrix[1];
      // A reflection, or a turn past a right angle, is another root and not the motion.
      return turn[0] > 2;
    }
    return false;
  }

  /** Eq. A2. */
  private moveFreely({ dt, momentum, inertia, inverseInertia }: Spin): void {
    const { matrix, share } = this;
    for (let c = 0; c < 3; c++) {
      const a = (c + 1) % 3;
      const b = (c + 2) % 3;
      const angle = dt * momentum[c] * inverseInertia[c];
      matrix[4 * c] = 1;
      matrix[3 * a + b] = -angle;
      matrix[3 * b + a] = angle;
      // By Eq. 21, J_a + J_b = I_c and J_a − J_b = I_b − I_a.
      const bias = ((inertia[b] - inertia[a]) * inverseInertia[c]) / 2;
      share[3 * a + b] = 0.5 + bias;
      share[3 * b + a] = 0.5 - bias;
    }
  }

  /** QᵀQ − 1 and its derivatives by the multipliers. */
  private linearize(): void {
    const { matrix, share, defect } = this;
    const jacobian = this.newton.matrix;
    for (let k = 0; k < 6; k++) {
      const a = ROW[k];
      const b = COLUMN[k];
      defect[k] = matrix[a] * matrix[b] + matrix[3 + a] * matrix[3 + b] + matrix[6 + a] * matrix[6 + b];
      if (a === b) defect[k] -= 1;
      for (let l = 0; l < 6; l++) {
        const c = ROW[l];
        const d = COLUMN[l];
        jacobian[6 * k + l] =
          share[3 * c + d] * ((d === a ? matrix[3 * c + b] : 0) + (d === b ? matrix[3 * c + a] : 0)) +
          share[3 * d + c] * ((c === a ? matrix[3 * d + b] : 0) + (c === b ? matrix[3 * d + a] : 0));
      }
    }
  }
}

/** SHAKE on the rotation matrix, held orthogonal by Lagrange multipliers; for general, planar and linear bodies. */
export const rshake = defineWholeStep({
  name: "rshake",
  source: "Kol 1997",
  citations: ["Kol, Laird & Leimkuhler, J. Chem. Phys. 107, 2580 (1997)"],
  summary:
    "SHAKE on the rotation matrix, held orthogonal by Lagrange multipliers; for general, planar and linear bodies.",
  options: {},
  claims: () => ({ order: 2, reversible: true, symplectic: true, conserves: ["momentum", "angularMomentum"] }),
  ...leapfrogWith(() => new ConstrainedMatrixTurn()),
});
