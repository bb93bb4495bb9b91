import type { MutableNumbers } from "@rb/math";

/** What holds for a rotor on every body. */
export interface RotorFacts {
  /** Of the whole trajectory, orientation included. Infinity if it is exact. */
  readonly order: number;
  /** Of the body-frame angular momentum alone. Never below `order`. */
  readonly momentumOrder: number;
  /** A step of −dt undoes a step of dt. */
  readonly reversible: boolean;
  readonly symplectic: boolean;
  /** What it keeps to round-off. The angular momentum is the vector in the lab frame. */
  readonly conserves: readonly ("energy" | "angularMomentum")[];
}

/**
 * The motion of a rigid body under no torque. An orientation is a unit quaternion [w, x, y, z] that turns body to lab.
 * The angular momentum is in the body frame, and `inertia` lists the principal moments along its axes, in any order.
 * A body does not rotate about an axis whose moment is zero, and holds no momentum on it.
 */
export interface Rotor extends RotorFacts {
  /** Advances one body in place, after checking the arguments. */
  advance(orientation: MutableNumbers, angularMomentum: MutableNumbers, inertia: ArrayLike<number>, dt: number): void;
  /** Advances the bodies from `first` up to `end` in place. Checks the range, but not the values in the arrays. */
  advanceRange(
    orientation: Float64Array,
    angularMomentum: Float64Array,
    inertia: Float64Array,
    dt: number,
    first: number,
    end: number,
  ): void;
}

/** A rotor's equations had no solution that it could find. A range is then left partly advanced. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";

  constructor(readonly body: number) {
    super(
      `The rotor did not converge for body ${body}, which turns too far in one step. ` +
        "Shorten the time step, or use the exact rotor.",
    );
  }
}

/** Adds the checks and the one-body form to a loop over bodies. */
export function rotorFromRange(facts: RotorFacts, loop: Rotor["advanceRange"]): Rotor {
  const q = new Float64Array(4);
  const m = new Float64Array(3);
  const moments = new Float64Array(3);
  return {
    ...facts,
    advance(orientation, angularMomentum, inertia, dt) {
      copyChecked(q, orientation, "orientation");
      copyChecked(m, angularMomentum, "angular momentum");
      copyChecked(moments, inertia, "inertia");
      checkOrientation(q);
      checkTimeStep(dt);
      if (moments[0] < 0 || moments[1] < 0 || moments[2] < 0) {
        throw new RangeError(`Moments of inertia cannot be negative, but they are [${moments.join(", ")}].`);
      }
      if (dt !== 0) loop(q, m, moments, dt, 0, 1);
      for (let i = 0; i < 4; i++) orientation[i] = q[i];
      for (let i = 0; i < 3; i++) angularMomentum[i] = m[i];
    },
    advanceRange(orientation, angularMomentum, inertia, dt, first, end) {
      const fits = 4 * end <= orientation.length && 3 * end <= angularMomentum.length && 3 * end <= inertia.length;
      if (!(fits && Number.isInteger(first) && Number.isInteger(end) && first >= 0 && first <= end)) {
        throw new RangeError(`Bodies ${first} up to ${end} are not a range of arrays with 4, 3 and 3 numbers a body.`);
      }
      if (dt !== 0) loop(orientation, angularMomentum, inertia, dt, first, end);
    },
  };
}

export function copyChecked(out: Float64Array, values: ArrayLike<number>, name: string): void {
  if (values.length !== out.length) {
    throw new RangeError(`The ${name} must be an array of ${out.length} numbers, but has length ${values.length}.`);
  }
  for (let i = 0; i < out.length; i++) {
    out[i] = values[i];
    if (!Number.isFinite(out[i])) throw new RangeError(`The ${name} must be finite, but is [${out.join(", ")}].`);
  }
}

export function checkTimeStep(dt: number): void {
  if (!Number.isFinite(dt)) throw new RangeError(`The time step must be a finite number, but is ${dt}.`);
}

export function checkOrientation(q: Float64Array): void {
  // Loose enough for a quaternion typed with two decimals. The step normalises it.
  if (Math.abs(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3] - 1) > 0.03) {
    throw new RangeError(`The orientation must be a unit quaternion [w, x, y, z], but is [${q.join(", ")}].`);
  }
}
