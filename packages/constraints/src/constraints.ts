import { InputError } from "@rb/core";
import { splitIntoClusters, type Cluster } from "./clusters.js";
import { checkConstraint, checkLength, checkTimeStep, type Constraint } from "./constraint.js";
import { Jacobian } from "./jacobian.js";
import { solverFor } from "./kernels/team-solver.js";
import { AGREEMENT, Placement } from "./placement.js";
import { regularClusters } from "./regular.js";
import { chooseSolver, solverChoices, solverClasses, type SolverChoice, type SolverName } from "./solvers/choose.js";
import type { FieldKind, SolverClass } from "./solvers/solver.js";

const CLOSED_FORM = { tolerance: 2e-15, maxIterations: Infinity };

export interface ConstraintOptions {
  /** Default `auto`. */
  readonly solver?: SolverChoice;
  /** The relative error at which iterations stop, from 1e-15 to 0.01. Default 1e-14. */
  readonly tolerance?: number;
  /** Sweeps or Newton steps for one cluster in one call. Default 10,000. */
  readonly maxIterations?: number;
}

/** Its constraints are the independent ones that are solved, so their number is its rank. */
export interface SolvedCluster extends Cluster {
  readonly solver: SolverName;
}

/**
 * Holonomic constraints on points. Arrays hold three numbers a point, and are changed in place.
 * No call depends on an earlier one, so there is nothing to save in a checkpoint.
 *
 * C₁ and C₂ are the operators of Zhang, Liu, Yan, Tuckerman & Liu, J. Phys. Chem. A 123, 6056 (2019).
 */
export class Constraints {
  readonly clusters: readonly SolvedCluster[];
  /** How many degrees of freedom the constraints remove. */
  readonly independentCount: number;
  /** How many of the constraints given follow from the others, or act on immovable points alone. */
  readonly redundantCount: number;
  readonly inverseMass: Float64Array;
  readonly tolerance: number;
  readonly maxIterations: number;
  private readonly given: Jacobian;
  private readonly solvers: readonly ReturnType<typeof solverFor>[];
  private readonly momenta: FieldKind;
  private readonly velocities: FieldKind;

  /**
   * @param inverseMass One number a point; 0 makes it immovable.
   * @param position On the constraints or near them. It is used to find their rank, and is not changed.
   */
  constructor(
    constraints: readonly Constraint[],
    inverseMass: ArrayLike<number>,
    position: ArrayLike<number>,
    { solver = "auto", tolerance = 1e-14, maxIterations = 10_000 }: ConstraintOptions = {},
  ) {
    const weights = Float64Array.from(inverseMass);
    const placed = Float64Array.from(position);
    checkSettings(weights, { solver, tolerance, maxIterations });
    checkLength("position", placed, 3 * weights.length);
    constraints.forEach((constraint, index) => checkConstraint(constraint, index, weights.length));
    this.inverseMass = weights;
    this.tolerance = tolerance;
    this.maxIterations = maxIterations;

    this.given = new Jacobian(splitIntoClusters(constraints, weights), weights);
    // Whatever the tolerance: a singular set shows itself only when it is met closely.
    new Placement(this.given, 4 * Number.EPSILON).place(placed);
    this.clusters = regularClusters(this.given, placed).map((cluster) => ({
      ...cluster,
      solver: chooseSolver(solver, cluster, weights),
    }));
    this.independentCount = this.clusters.reduce((sum, cluster) => sum + cluster.constraints.length, 0);
    this.redundantCount = constraints.length - this.independentCount;

    this.solvers = Object.entries<SolverClass>(solverClasses).flatMap(([name, Class]) => {
      const share = this.clusters.filter((cluster) => cluster.solver === name);
      if (share.length === 0) return [];
      const plain = new Class(share, weights, { tolerance, maxIterations });
      // Sweeps are left as they were asked for, and a closed form is met to round-off.
      if (name === "shake") return [() => plain];
      return [solverFor(plain, share, weights, name === "matrix-shake" ? { tolerance, maxIterations } : CLOSED_FORM)];
    });
    const movable = weights.map(Math.sign);
    this.momenta = { toVelocity: weights, fromImpulse: movable };
    this.velocities = { toVelocity: movable, fromImpulse: weights };
  }

  /**
   * C₁: moves `position` onto the constraints along their gradients at `reference`, the positions before the drift.
   * Given `momentum`, adds mass × displacement / `dt` to it, where `dt` is the time drifted since `reference`.
   */
  constrainPositions(position: Float64Array, reference: Float64Array): void;
  constrainPositions(position: Float64Array, reference: Float64Array, momentum: Float64Array, dt: number): void;
  constrainPositions(position: Float64Array, reference: Float64Array, momentum?: Float64Array, dt?: number): void {
    this.check("position", position);
    this.check("reference", reference);
    if (momentum) {
      this.check("momentum", momentum);
      checkTimeStep(dt ?? NaN);
    }
    for (let i = 0; i < this.solvers.length; i++)
      this.solvers[i](position, reference, momentum).constrain(position, reference, momentum, dt ?? 1);
  }

  /** C₂: removes the part of the momenta that would change a constraint. It serves for forces and noise too. */
  projectMomenta(position: Float64Array, momentum: Float64Array): void {
    this.project(position, momentum, this.momenta);
  }

  /** The same projection, for velocities, accelerations and displacements. */
  projectVelocities(position: Float64Array, velocity: Float64Array): void {
    this.project(position, velocity, this.velocities);
  }

  /** Moves a start that is slightly off onto the constraints, by little and keeping each free cluster's centre of mass. */
  place(position: Float64Array): void {
    this.check("position", position);
    const { given } = this;
    new Placement(new Jacobian(this.clusters, this.inverseMass), this.tolerance).place(position);
    // From far away, the independent constraints may be met in a shape that breaks the redundant ones.
    for (let cluster = 0; cluster < given.clusters.length; cluster++) {
      given.evaluateCluster(cluster, position);
      if (given.worstError(cluster) > 100 * Math.max(AGREEMENT, this.tolerance))
        throw given.fail("impossible", cluster);
    }
  }

  /** The largest relative error of a constraint on a movable point, redundant ones included. */
  residual(position: Float64Array): number {
    this.check("position", position);
    let worst = 0;
    for (let cluster = 0; cluster < this.clusters.length; cluster++) {
      this.given.evaluateCluster(cluster, position);
      worst = Math.max(worst, this.given.worstError(cluster));
    }
    return worst;
  }

  private project(position: Float64Array, field: Float64Array, kind: FieldKind): void {
    this.check("position", position);
    this.check("projected", field);
    for (let i = 0; i < this.solvers.length; i++) this.solvers[i](position, field).project(position, field, kind);
  }

  private check(name: string, array: Float64Array): void {
    checkLength(name, array, 3 * this.inverseMass.length);
  }
}

function checkSettings(inverseMass: Float64Array, options: Required<ConstraintOptions>): void {
  const refuse = (key: keyof ConstraintOptions, cure: string): InputError =>
    new InputError({ reason: `The constraint option ${key} is ${options[key]}.`, cure, path: [key] });
  const { solver, tolerance, maxIterations } = options;
  if (!solverChoices.includes(solver)) throw refuse("solver", `Choose one of ${solverChoices.join(", ")}.`);
  if (!(tolerance >= 1e-15 && tolerance <= 0.01)) throw refuse("tolerance", "Give a number from 1e-15 to 0.01.");
  if (!Number.isInteger(maxIterations) || maxIterations < 1)
    throw refuse("maxIterations", "Give a whole number, 1 or more.");
  const point = inverseMass.findIndex((weight) => !(weight >= 0 && weight < Infinity));
  if (point >= 0) {
    throw new InputError({
      reason: `Point ${point} has inverse mass ${inverseMass[point]}.`,
      cure: "Give every point a positive mass, or an inverse mass of 0 to hold it still.",
    });
  }
}
