import type { Claims } from "@rb/core";
import { normalizeAt, toBodyAt } from "@rb/math";
import { defineWholeStep } from "../define.js";
import { MAX_SWEEPS, settled } from "../settled.js";
import { leapfrogWith, type Spin, type TurnRule } from "./leapfrog.js";

export const OMELYAN_1999 = "Omelyan, Mol. Simul. 22, 213 (1999)";

const CLAIMS: Claims = { order: 2, reversible: true, conserves: ["momentum", "angularMomentum"] };

/** Eqs. 19, 20 and 23, iterated for the mid-step angular velocity. */
class QuaternionTurn implements TurnRule {
  private readonly halfTurn = new Float64Array(4);
  private readonly seen = new Float64Array(3);

  constructor(private readonly normalizeMidpoint: boolean) {}

  solve(turn: Float64Array, { dt, momentum, inverseInertia }: Spin): boolean {
    const { halfTurn, seen } = this;
    // With u = hΩ/4 in the vector part of `turn`, the mean of the two quaternions is [1, u]/(1 + u²).
    turn.fill(0);
    let squared = 0;
    let previous = Infinity;
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      halfTurn[0] = 1;
      for (let a = 1; a < 4; a++) halfTurn[a] = turn[a];
      normalizeAt(halfTurn, 0);
      toBodyAt(seen, 0, halfTurn, 0, momentum, 0);
      const factor = this.normalizeMidpoint ? dt / 4 : dt / (4 * (1 + squared));
      let change = 0;
      squared = 0;
      for (let a = 0; a < 3; a++) {
        const next = factor * inverseInertia[a] * seen[a];
        change += Math.abs(next - turn[a + 1]);
        squared += next * next;
        turn[a + 1] = next;
      }
      if (settled(change, previous, Math.sqrt(squared))) {
        turn[0] = (1 - squared) / 2;
        return true;
      }
      previous = change;
    }
    return false;
  }
}

/**
 * Eqs. 24 and 28. The matrix D of Eq. 24 is the turn by the quaternion [1, hΩ/2], which is how we apply it.
 * Eq. 29 leaves one equation, for the axis of the largest moment. Its closed form, Eqs. 34 and 35, loses digits at
 * short steps and is 0/0 for a symmetric body, so we take Newton steps from the guess of Eq. 32.
 * The paper's ϱZ = −(ϱX + ϱY) does not hold: ϱZ is (JX − JY)/(2 JZ), like the other two.
 */
class MatrixTurn implements TurnRule {
  solve(turn: Float64Array, { dt, momentum, inertia, inverseInertia }: Spin): boolean {
    const z = inertia[0] >= inertia[1] && inertia[0] >= inertia[2] ? 0 : inertia[1] >= inertia[2] ? 1 : 2;
    const x = (z + 1) % 3;
    const y = (z + 2) % 3;
    // Angular velocities are in units of 1/h.
    const thetaX = dt * momentum[x] * inverseInertia[x];
    const thetaY = dt * momentum[y] * inverseInertia[y];
    const thetaZ = dt * momentum[z] * inverseInertia[z];
    const rhoX = ((inertia[y] - inertia[z]) * inverseInertia[x]) / 2;
    const rhoY = ((inertia[z] - inertia[x]) * inverseInertia[y]) / 2;
    const rhoZ = ((inertia[x] - inertia[y]) * inverseInertia[z]) / 2;
    const nuSquared = -rhoX * rhoY;
    const size = Math.abs(thetaX) + Math.abs(thetaY) + Math.abs(thetaZ);
    let omegaZ = thetaZ + rhoZ * thetaX * thetaY;
    let previous = Infinity;
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      const divisor = 1 + nuSquared * omegaZ * omegaZ;
      const omegaX = (thetaX + rhoX * thetaY * omegaZ) / divisor;
      const omegaY = (thetaY + rhoY * thetaX * omegaZ) / divisor;
      const productSlope =
        (rhoX * thetaY * omegaY + rhoY * thetaX * omegaX - 4 * nuSquared * omegaZ * omegaX * omegaY) / divisor;
      const correction = (omegaZ - thetaZ - rhoZ * omegaX * omegaY) / (1 - rhoZ * productSlope);
      if (settled(Math.abs(correction), previous, size)) {
        turn[0] = 2;
        turn[x + 1] = omegaX;
        turn[y + 1] = omegaY;
        turn[z + 1] = omegaZ;
        return true;
      }
      omegaZ -= correction;
      previous = Math.abs(correction);
    }
    return false;
  }
}

/** The revised angular-momentum leapfrog, with the mean of the two quaternions at the middle of the step. */
export const leapfrogQuaternion = defineWholeStep({
  name: "leapfrog-quaternion",
  source: "Omelyan 1999",
  citations: [OMELYAN_1999],
  summary: "The revised angular-momentum leapfrog, with the mean of the two quaternions at the middle of the step.",
  options: {
    normalizeMidpoint: {
      type: "boolean",
      default: true,
      summary: "Whether the mean quaternion is normalised before it gives the angular velocity.",
    },
  },
  claims: () => CLAIMS,
  ...leapfrogWith((options: { normalizeMidpoint: boolean }) => new QuaternionTurn(options.normalizeMidpoint)),
});

/** The revised angular-momentum leapfrog, with the mean of the two rotation matrices at the middle of the step. */
export const leapfrogMatrix = defineWholeStep({
  name: "leapfrog-matrix",
  source: "Omelyan 1999",
  citations: [OMELYAN_1999],
  summary:
    "The revised angular-momentum leapfrog, with the mean of the two rotation matrices at the middle of the step.",
  options: {},
  claims: () => CLAIMS,
  ...leapfrogWith(() => new MatrixTurn()),
});
