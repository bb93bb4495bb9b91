import type { Cluster } from "../clusters.js";

export interface Convergence {
  /** The relative error at which an iteration stops. */
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** How a vector field relates to velocities: a factor for each point, 0 for an immovable one. */
export interface FieldKind {
  readonly toVelocity: Float64Array;
  /** The change in the field for a unit impulse. */
  readonly fromImpulse: Float64Array;
}

/** Solves all the clusters that it was made for. Equations are those of Zhang et al. (2019). */
export interface Solver {
  /** C₁, Eq. (28). */
  constrain(position: Float64Array, reference: Float64Array, momentum: Float64Array | undefined, dt: number): void;
  /** C₂, Eq. (35). It is exact for the gradients at `position`, which need not be on the constraints. */
  project(position: Float64Array, field: Float64Array, kind: FieldKind): void;
}

/** Can also solve only its clusters from `first` up to `end`. */
export interface RangeSolver {
  constrain(...args: [...Parameters<Solver["constrain"]>, first?: number, end?: number]): void;
  project(...args: [...Parameters<Solver["project"]>, first?: number, end?: number]): void;
}

export type SolverClass = new (
  clusters: readonly Cluster[],
  inverseMass: Float64Array,
  convergence: Convergence,
) => RangeSolver;
