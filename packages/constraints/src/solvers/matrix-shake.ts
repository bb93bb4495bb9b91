import type { Cluster } from "../clusters.js";
import { Elimination } from "../elimination.js";
import { Jacobian } from "../jacobian.js";
import type { Convergence, FieldKind, RangeSolver } from "./solver.js";

/** Newton's method takes about four steps. One that has taken this many has no root near it. */
const MAX_NEWTON_STEPS = 50;

/**
 * Newton's method on all of a cluster's multipliers, and a direct solve for velocities: Eqs. (29) and (36) of
 * Zhang et al. (2019).
 */
export class MatrixShakeSolver implements RangeSolver {
  private readonly jacobian: Jacobian;
  private readonly eliminations: readonly Elimination[];

  constructor(
    clusters: readonly Cluster[],
    inverseMass: Float64Array,
    private readonly convergence: Convergence,
  ) {
    this.jacobian = new Jacobian(clusters, inverseMass);
    const byPattern = new Map<string, Elimination>();
    this.eliminations = clusters.map((cluster) => {
      const own = (point: number): number => (inverseMass[point] > 0 ? point - cluster.points[0] : -1);
      const pattern = JSON.stringify(cluster.constraints.map(({ points }) => points.map(own)));
      const elimination = byPattern.get(pattern) ?? new Elimination(cluster, inverseMass);
      byPattern.set(pattern, elimination);
      return elimination;
    });
  }

  constrain(
    position: Float64Array,
    reference: Float64Array,
    momentum: Float64Array | undefined,
    dt: number,
    first = 0,
    end = this.jacobian.clusters.length,
  ): void {
    const { jacobian } = this;
    const { firstRow, error } = jacobian;
    const { tolerance, maxIterations } = this.convergence;
    for (let cluster = first; cluster < end; cluster++) {
      jacobian.aim(cluster, reference);
      for (let step = 0; ; step++) {
        let done = true;
        for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) {
          jacobian.evaluate(row, position);
          done &&= error[row] <= tolerance;
        }
        if (done) break;
        if (step === maxIterations) throw jacobian.fail("unconverged", cluster);
        if (step === MAX_NEWTON_STEPS || !this.cancelResiduals(cluster, jacobian.shift, jacobian.inverseMass))
          throw jacobian.fail("unsolved", cluster);
      }
      jacobian.commit(cluster, position, momentum, dt);
    }
  }

  project(
    position: Float64Array,
    field: Float64Array,
    { toVelocity, fromImpulse }: FieldKind,
    first = 0,
    end = this.jacobian.clusters.length,
  ): void {
    const { jacobian } = this;
    const { firstRow } = jacobian;
    for (let cluster = first; cluster < end; cluster++) {
      jacobian.aim(cluster, position);
      for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) jacobian.measure(row, field, toVelocity);
      if (!this.cancelResiduals(cluster, field, fromImpulse)) throw jacobian.fail("unsolved", cluster, NaN);
    }
  }

  /**
   * Solves (gradient M⁻¹ direction) λ = residual and pushes the field by λ. False means that a bond has turned too far,
   * or that the set has become singular.
   */
  private cancelResiduals(cluster: number, field: Float64Array, weight: Float64Array): boolean {
    const { jacobian } = this;
    const { firstRow, residual, multiplier } = jacobian;
    const elimination = this.eliminations[cluster];
    elimination.assemble(jacobian, cluster);
    if (!elimination.solve(multiplier, residual, firstRow[cluster])) return false;
    for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) jacobian.applyImpulse(row, field, weight);
    return true;
  }
}
