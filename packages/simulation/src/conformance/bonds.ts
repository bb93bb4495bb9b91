import type { Constraint, State, System } from "@rb/core";
import { dot, scale, subtract, vectorAt, type Vec3 } from "@rb/math";

/** Each sweep gains about a digit on the suite's molecules. */
const SWEEPS = 30;

/** Adds the forces under which no distance accelerates, by Gauss's principle. It uses no solver of ours. */
export function addConstraintForces(force: Float64Array, system: System, state: Readonly<State>): void {
  const { inverseMass } = system.bodies;
  const bonds = bondsOf(system, state);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const { a, b, apart, parting } of bonds) {
      let excess = dot(parting, parting);
      for (let k = 0; k < 3; k++) {
        excess += apart[k] * (inverseMass[a] * force[3 * a + k] - inverseMass[b] * force[3 * b + k]);
      }
      const pull = excess / ((inverseMass[a] + inverseMass[b]) * dot(apart, apart));
      for (let k = 0; k < 3; k++) {
        force[3 * a + k] -= pull * apart[k];
        force[3 * b + k] += pull * apart[k];
      }
    }
  }
}

export function bondsOf(
  { constraints, bodies }: System,
  { position, momentum }: Readonly<State>,
): { a: number; b: number; length: number; apart: Vec3; parting: Vec3 }[] {
  const velocity = (i: number): Vec3 => scale(vectorAt(momentum, i), bodies.inverseMass[i]);
  return constraints
    .filter((each): each is Extract<Constraint, { length: number }> => "length" in each)
    .map(({ points: [a, b], length }) => {
      const apart = subtract(vectorAt(position, a), vectorAt(position, b));
      return { a, b, length, apart, parting: subtract(velocity(a), velocity(b)) };
    });
}
