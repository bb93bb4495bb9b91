import { ConvergenceError, rotorFromRange, type Rotor, type RotorFacts } from "./rotor.js";
import { Turn } from "./turn.js";

/**
 * One body during one step. The free motion does not depend on the orientation, so a method needs only to update the
 * momentum and say how the body turned. Numbers travel in here because V8 allocates for a double passed in a call.
 */
export class Spin {
  dt = NaN;
  /** The principal moments. */
  ix = NaN;
  iy = NaN;
  iz = NaN;
  /** The body-frame angular momentum. */
  mx = NaN;
  my = NaN;
  mz = NaN;
  /** The step takes q to q `turn`. It need not have unit length. */
  readonly turn = new Turn();
}

/** Advances a spinning body whose three moments are positive, and sets its turn. False if it found no solution. */
export type SpinStep = (spin: Spin) => boolean;

/** The loop over bodies that the methods share. It serves atoms, resting bodies and linear ones itself, exactly. */
export function rotorFromStep(facts: RotorFacts, step: SpinStep): Rotor {
  const spin = new Spin();
  return rotorFromRange(facts, (orientation, angularMomentum, inertia, dt, first, end) => {
    spin.dt = dt;
    for (let body = first; body < end; body++) {
      const at = 3 * body;
      const ix = inertia[at];
      const iy = inertia[at + 1];
      const iz = inertia[at + 2];
      if (ix === 0 || iy === 0 || iz === 0) {
        if (ix + iy + iz !== 0) advanceLinear(spin, orientation, angularMomentum, inertia, body);
        continue;
      }
      const mx = angularMomentum[at];
      const my = angularMomentum[at + 1];
      const mz = angularMomentum[at + 2];
      if (mx === 0 && my === 0 && mz === 0) continue;
      spin.ix = ix;
      spin.iy = iy;
      spin.iz = iz;
      spin.mx = mx;
      spin.my = my;
      spin.mz = mz;
      if (!step(spin)) {
        // A NaN comes from a fault elsewhere, which a shorter step here would not cure: pass it on.
        if (Number.isNaN(mx + my + mz)) continue;
        throw new ConvergenceError(body);
      }
      angularMomentum[at] = spin.mx;
      angularMomentum[at + 1] = spin.my;
      angularMomentum[at + 2] = spin.mz;
      spin.turn.applyTo(orientation, 4 * body);
    }
  });
}

/** The exact step of `spin.dt` for a body with a zero moment, whose angular velocity is constant. */
export function advanceLinear(
  { turn, dt }: Spin,
  orientation: Float64Array,
  angularMomentum: Float64Array,
  inertia: Float64Array,
  body: number,
): void {
  const at = 3 * body;
  for (let i = at; i < at + 3; i++) if (inertia[i] === 0) angularMomentum[i] = 0;
  turn.x = inertia[at] === 0 ? 0 : (dt * angularMomentum[at]) / inertia[at];
  turn.y = inertia[at + 1] === 0 ? 0 : (dt * angularMomentum[at + 1]) / inertia[at + 1];
  turn.z = inertia[at + 2] === 0 ? 0 : (dt * angularMomentum[at + 2]) / inertia[at + 2];
  if (turn.x === 0 && turn.y === 0 && turn.z === 0) return;
  turn.exponentiate();
  turn.applyTo(orientation, 4 * body);
}

/** The momentum is fixed in the lab, so seen from a body that makes this turn it turns the other way. */
export function turnMomentumBack(spin: Spin, { w, x, y, z }: Turn): void {
  const { mx, my, mz } = spin;
  const scale = 2 / (w * w + x * x + (y * y + z * z));
  const cx = my * z - mz * y;
  const cy = mz * x - mx * z;
  const cz = mx * y - my * x;
  // Added as a change, so that the rounding of the turn, which may repeat step after step, hardly touches |m|.
  spin.mx = mx + scale * (w * cx + (cy * z - cz * y));
  spin.my = my + scale * (w * cy + (cz * x - cx * z));
  spin.mz = mz + scale * (w * cz + (cx * y - cy * x));
}
