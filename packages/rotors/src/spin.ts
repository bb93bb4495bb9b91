import { ConvergenceError, rotorFromRange, type Rotor, type RotorFacts } from "./rotor.js";

/**
 * One body during one step. The free motion does not depend on the orientation, so a method needs only to update the
 * momentum and say how the body turned. Numbers travel in here because V8 allocates for a double passed in a call.
 */
export class Spin {
  readonly momentum = new Float64Array(3);
  readonly inertia = new Float64Array(3);
  /** The step takes q to q `turn`. It starts as the identity, and need not be left with unit length. */
  readonly turn = new Float64Array(4);
  dt = NaN;
}

/** Advances a spinning body whose three moments are positive. Returns false if it found no solution. */
export type SpinStep = (spin: Spin) => boolean;

/** The loop over bodies that all methods share. It serves atoms, resting bodies and linear ones itself, exactly. */
export function rotorFromStep(facts: RotorFacts, step: SpinStep): Rotor {
  const spin = new Spin();
  return rotorFromRange(facts, (orientation, angularMomentum, inertia, dt, first, end) => {
    const { momentum, inertia: moments, turn } = spin;
    spin.dt = dt;
    for (let body = first; body < end; body++) {
      const at = 3 * body;
      const ix = inertia[at];
      const iy = inertia[at + 1];
      const iz = inertia[at + 2];
      if (ix === 0 && iy === 0 && iz === 0) continue;
      const mx = angularMomentum[at];
      const my = angularMomentum[at + 1];
      const mz = angularMomentum[at + 2];
      if (mx === 0 && my === 0 && mz === 0) continue;
      moments[0] = ix;
      moments[1] = iy;
      moments[2] = iz;
      momentum[0] = ix === 0 ? 0 : mx;
      momentum[1] = iy === 0 ? 0 : my;
      momentum[2] = iz === 0 ? 0 : mz;
      turn[0] = 1;
      turn[1] = turn[2] = turn[3] = 0;
      if (ix === 0 || iy === 0 || iz === 0) turnSteadily(spin);
      else if (!step(spin)) throw new ConvergenceError(body);
      angularMomentum[at] = momentum[0];
      angularMomentum[at + 1] = momentum[1];
      angularMomentum[at + 2] = momentum[2];
      appendTurn(orientation, 4 * body, turn);
    }
  });
}

/** Sets the turn to that at the present angular velocity, held for the whole step. */
export function turnSteadily({ momentum, inertia, turn, dt }: Spin): void {
  for (let axis = 0; axis < 3; axis++) turn[axis + 1] = inertia[axis] === 0 ? 0 : (dt * momentum[axis]) / inertia[axis];
  exponentiate(turn);
}

/** Replaces a quaternion by the turn about its vector part, through the length of that vector. */
export function exponentiate(turn: Float64Array): void {
  const angle = Math.sqrt(turn[1] * turn[1] + turn[2] * turn[2] + turn[3] * turn[3]);
  const factor = angle === 0 ? 0.5 : Math.sin(angle / 2) / angle;
  turn[0] = Math.cos(angle / 2);
  turn[1] *= factor;
  turn[2] *= factor;
  turn[3] *= factor;
}

/** q ← q turn, normalised, for the quaternion that starts at `q[at]`. */
export function appendTurn(q: Float64Array, at: number, turn: Float64Array): void {
  const qw = q[at];
  const qx = q[at + 1];
  const qy = q[at + 2];
  const qz = q[at + 3];
  const tw = turn[0];
  const tx = turn[1];
  const ty = turn[2];
  const tz = turn[3];
  const w = qw * tw - (qx * tx + qy * ty + qz * tz);
  const x = qx * tw + (qw * tx + qy * tz - qz * ty);
  const y = qy * tw + (qw * ty + qz * tx - qx * tz);
  const z = qz * tw + (qw * tz + qx * ty - qy * tx);
  const scale = 1 / Math.sqrt(w * w + x * x + (y * y + z * z));
  q[at] = scale * w;
  q[at + 1] = scale * x;
  q[at + 2] = scale * y;
  q[at + 3] = scale * z;
}
