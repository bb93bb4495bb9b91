import {
  RigidRotation,
  scaleMomenta,
  totalKineticEnergy,
  type ConstraintSolver,
  type State,
  type System,
} from "@rb/core";

/**
 * Fits momenta to the constraints after the atoms have been moved without them. Like a rigid body that is turned, each
 * molecule keeps its momentum and its kinetic energy, of which projection alone would lose up to two thirds.
 */
export function carryMomenta(system: System, state: State, constraints: ConstraintSolver): void {
  const { mass, inverseMass } = system.bodies;
  const { count, firstBody } = system.molecules;
  const { momentum } = state;
  const before = momentum.slice();
  constraints.projectMomenta(state.position, momentum);
  for (let m = 0; m < count; m++) {
    const bodies = Array.from({ length: firstBody[m + 1] - firstBody[m] }, (_, k) => firstBody[m] + k);
    if (bodies.length === 1) continue;
    const sum = (term: (body: number) => number): number => bodies.reduce((total, i) => total + term(i), 0);
    const velocity = [0, 1, 2].map((axis) => sum((i) => before[3 * i + axis]) / sum((i) => mass[i]));
    const aboutCentre = (of: Float64Array): number =>
      sum(
        (i) => velocity.reduce((total, v, axis) => total + (of[3 * i + axis] - mass[i] * v) ** 2, 0) * inverseMass[i],
      );
    const left = aboutCentre(momentum);
    // What round-off leaves of no motion must not be magnified.
    if (left <= 1e-12 * aboutCentre(before)) continue;
    const factor = Math.sqrt(aboutCentre(before) / left);
    for (const i of bodies) {
      velocity.forEach((v, axis) => {
        momentum[3 * i + axis] = mass[i] * v + factor * (momentum[3 * i + axis] - mass[i] * v);
      });
    }
  }
}

/** The same momenta at other positions have another angular momentum. This takes it away, and keeps the kinetic energy. */
export function stopTurning(system: System, state: State): void {
  const removed = new RigidRotation(system).remove(state);
  const factor = removed > 0 ? Math.sqrt(1 + removed / totalKineticEnergy(system, state)) : 1;
  if (Number.isFinite(factor)) scaleMomenta(system, state, factor, factor);
}
