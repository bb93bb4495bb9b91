import { totalMass, type Configuration, type System } from "@rb/core";
import { conjugate, dot, multiplyQuaternions, quaternionAt, subtract, vectorAt } from "@rb/math";

/**
 * The root-mean-square distance of all the mass between two configurations. A turn counts by its moment of inertia,
 * so a top with a single site has a distance, and a linear body's spin about its own axis has none.
 */
export function distanceBetween(system: System, a: Readonly<Configuration>, b: Readonly<Configuration>): number {
  const { count, mass, inertia } = system.bodies;
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const shift = subtract(vectorAt(a.position, i), vectorAt(b.position, i));
    const [, ...turn] = multiplyQuaternions(conjugate(quaternionAt(a.orientation, i)), quaternionAt(b.orientation, i));
    sum += mass[i] * dot(shift, shift) + 4 * turn.reduce((total, part, k) => total + inertia[3 * i + k] * part ** 2, 0);
  }
  return Math.sqrt(sum / totalMass(system));
}
