import {
  describeBody,
  InputError,
  refuseShift,
  STATE_ARRAYS,
  type ConstraintSolver,
  type State,
  type System,
} from "@rb/core";

/** Numbers a body. */
const WIDTHS = { position: 3, orientation: 4, momentum: 3, angularMomentum: 3 };

/** What a state may be off by and keep its bits. The solvers leave 1e-14. */
const ROUND_OFF = 1e-10;

/** Refuses a state that the system cannot have, and puts one that is slightly off onto the constraints, in place. */
export function acceptState(state: State, system: System, constraints?: ConstraintSolver): void {
  checkState(state, system);
  const { position, orientation, momentum } = state;
  const placed = position.slice();
  constraints?.place(placed);
  const worst = furthestApart(placed, position);
  refuseShift(worst.gap, describeBody(system, Math.floor(worst.at / 3)), system);
  if (worst.gap > ROUND_OFF) position.set(placed);
  const projected = momentum.slice();
  constraints?.projectMomenta(position, projected);
  if (furthestApart(projected, momentum).gap > ROUND_OFF) momentum.set(projected);
  for (let at = 0; at < orientation.length; at += 4) {
    const length = Math.hypot(orientation[at], orientation[at + 1], orientation[at + 2], orientation[at + 3]);
    if (Math.abs(length - 1) > ROUND_OFF) for (let k = at; k < at + 4; k++) orientation[k] /= length;
  }
}

export function checkState(state: Readonly<State>, system: System): void {
  const { count, inverseMass, inertia } = system.bodies;
  const isPlanar = system.dimensions === 2;
  const isHeld = {
    position: (k: number) => isPlanar && k % 3 === 2,
    orientation: (k: number) => isPlanar && (k % 4 === 1 || k % 4 === 2) && inertia[3 * (k >> 2) + 2] > 0,
    momentum: (k: number) => (isPlanar && k % 3 === 2) || inverseMass[Math.floor(k / 3)] === 0,
    angularMomentum: (k: number) => inertia[k] === 0,
  };
  for (const key of STATE_ARRAYS) {
    const [numbers, width] = [state[key], WIDTHS[key]];
    const refuse = (fault: string, cure: string): never => {
      throw new InputError({ reason: `state.${key}${fault}.`, cure, path: ["state", key] });
    };
    if (!(numbers instanceof Float64Array) || numbers.length !== width * count) {
      refuse(` is not a Float64Array of ${width * count} numbers`, "Give the state that belongs to this system.");
    }
    for (let k = 0; k < numbers.length; k++) {
      const isFinite = Number.isFinite(numbers[k]);
      if (isFinite && (Math.abs(numbers[k]) <= ROUND_OFF || !isHeld[key](k))) continue;
      const cure = isFinite ? "That body cannot move in this way, so it must be 0." : "Give a finite number.";
      refuse(`[${k}], of ${describeBody(system, Math.floor(k / width))}, is ${numbers[k]}`, cure);
    }
    for (let at = 0; key === "orientation" && at < numbers.length; at += 4) {
      if (numbers[at] || numbers[at + 1] || numbers[at + 2] || numbers[at + 3]) continue;
      refuse(` of ${describeBody(system, at / 4)} is zero`, "Give a quaternion [w, x, y, z].");
    }
  }
}

function furthestApart(a: Float64Array, b: Float64Array): { at: number; gap: number } {
  let at = 0;
  for (let k = 1; k < a.length; k++) if (Math.abs(a[k] - b[k]) > Math.abs(a[at] - b[at])) at = k;
  return { at, gap: Math.abs(a[at] - b[at]) };
}
