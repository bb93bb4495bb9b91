import { InputError, type Constraint } from "@rb/core";

export type { Constraint };

/** |x_i − x_j| = length. */
export type DistanceConstraint = Extract<Constraint, { length: number }>;

export function isDistance(constraint: Constraint): constraint is DistanceConstraint {
  return "length" in constraint;
}

export function checkConstraint(constraint: Constraint, index: number, pointCount: number): void {
  const refuse = (found: string, cure: string): InputError =>
    new InputError({ reason: `Constraint ${index} ${found}.`, cure, path: ["constraints", index] });
  const points: readonly number[] = constraint.points;
  for (const point of points) {
    if (!Number.isInteger(point) || point < 0 || point >= pointCount)
      throw refuse(`names point ${point}`, `Points are numbered from 0 to ${pointCount - 1}.`);
  }
  if (new Set(points).size < points.length) throw refuse("names a point twice", "Name each point once.");
  if (isDistance(constraint)) {
    if (points.length !== 2) throw refuse(`is a distance on ${points.length} points`, "Give two points.");
    if (!(constraint.length > 0 && constraint.length < Infinity))
      throw refuse(`has length ${constraint.length}`, "Give a positive length.");
    return;
  }
  const { coefficients, value } = constraint;
  const numbers = coefficients.flat();
  if (coefficients.length !== points.length || coefficients.some((vector: readonly number[]) => vector.length !== 3))
    throw refuse("has coefficients that do not match its points", "Give three coefficients for each point.");
  if (![value, ...numbers].every(Number.isFinite) || numbers.every((number) => number === 0))
    throw refuse("is not a linear equation", "Give a finite value and finite coefficients, not all zero.");
}

/** Guards against the NaN or the silent loss that reading or writing past an array's end would give. */
export function checkLength(name: string, array: Float64Array, length: number): void {
  if (array.length !== length)
    throw new InputError({ reason: `The ${name} array has ${array.length} numbers.`, cure: `Give ${length}.` });
}

export function checkTimeStep(dt: number): void {
  if (dt === 0 || !Number.isFinite(dt))
    throw new InputError({ reason: `The time step is ${dt}.`, cure: "Give a finite time other than zero." });
}
