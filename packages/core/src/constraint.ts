import type { Vec3 } from "@rb/math";

/** A fixed distance between two points, or a fixed value of Σ coefficient · position. */
export type Constraint =
  | { readonly points: readonly [number, number]; readonly length: number }
  | { readonly points: readonly number[]; readonly coefficients: readonly Readonly<Vec3>[]; readonly value: number };

/**
 * Keeps a system's constraints. Arrays hold three numbers a body, and change in place. It keeps nothing between
 * calls, and throws a `RunError` that names the molecule where it fails.
 */
export interface ConstraintSolver {
  /** How many degrees of freedom the constraints remove: redundant ones do not count. */
  readonly independentCount: number;
  /**
   * Moves `position` onto the constraints along their gradients at `reference`, the positions before a drift of `dt`.
   * Given `momentum`, adds mass × displacement / `dt` to it.
   */
  constrainPositions(position: Float64Array, reference: Float64Array, momentum?: Float64Array, dt?: number): void;
  /** Removes the part of the momenta, or of forces, that would change a constraint. */
  projectMomenta(position: Float64Array, momentum: Float64Array): void;
  /** The same projection, for velocities and displacements. */
  projectVelocities(position: Float64Array, velocity: Float64Array): void;
  /** Moves a configuration that is slightly off onto the constraints. */
  place(position: Float64Array): void;
  freeModes(): FreeModes;
}

/** Mass-weighted coordinates of the translations that the constraints leave free. Each has variance kT. */
export interface FreeModes {
  readonly count: number;
  /** For each mode, the first body of its cluster. */
  readonly owner: Int32Array;
  /** Finds the modes at these positions. */
  align(position: Float64Array): void;
  read(modes: Float64Array, momentum: Float64Array): void;
  /** Leaves the constrained modes of `momentum` as they are. */
  write(momentum: Float64Array, modes: Float64Array): void;
}
