import type { Cluster } from "../clusters.js";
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
  /** For each two terms on one movable point: the matrix entry that they add to, and the two terms. */
  private readonly couplings: Int32Array;
  private readonly firstCoupling: Int32Array;
  private readonly matrix: Float64Array;

  constructor(
    clusters: readonly Cluster[],
    inverseMass: Float64Array,
    private readonly convergence: Convergence,
  ) {
    this.jacobian = new Jacobian(clusters, inverseMass);
    const couplings: number[] = [];
    this.firstCoupling = new Int32Array(clusters.length + 1);
    clusters.forEach((_, cluster) => {
      addCouplings(couplings, this.jacobian, cluster);
      this.firstCoupling[cluster + 1] = couplings.length;
    });
    this.couplings = new Int32Array(couplings);
    const largest = clusters.reduce((most, { constraints }) => Math.max(most, constraints.length), 0);
    this.matrix = new Float64Array(largest * largest);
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
   * Solves (gradient M⁻¹ direction) λ = residual and pushes the field by λ. The matrix is positive definite, or near
   * one that is, so elimination needs no exchange of rows; a pivot that is not positive means that a bond has turned
   * too far or that the set has become singular, and gives false.
   */
  private cancelResiduals(cluster: number, field: Float64Array, weight: Float64Array): boolean {
    const { jacobian, matrix, couplings } = this;
    const { gradient, direction, point, inverseMass, residual, multiplier } = jacobian;
    const first = jacobian.firstRow[cluster];
    const size = jacobian.firstRow[cluster + 1] - first;
    for (let entry = 0; entry < size * size; entry++) matrix[entry] = 0;
    for (let at = this.firstCoupling[cluster], end = this.firstCoupling[cluster + 1]; at < end; at += 3) {
      const g = 3 * couplings[at + 1];
      const d = 3 * couplings[at + 2];
      matrix[couplings[at]] +=
        inverseMass[point[couplings[at + 1]]] *
        (gradient[g] * direction[d] + gradient[g + 1] * direction[d + 1] + gradient[g + 2] * direction[d + 2]);
    }
    for (let k = 0; k < size; k++) {
      const pivot = matrix[k * size + k];
      if (!(pivot > 0)) return false;
      for (let i = k + 1; i < size; i++) {
        if (matrix[i * size + k] === 0) continue;
        const factor = matrix[i * size + k] / pivot;
        for (let j = k + 1; j < size; j++) matrix[i * size + j] -= factor * matrix[k * size + j];
        residual[first + i] -= factor * residual[first + k];
      }
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = residual[first + i];
      for (let j = i + 1; j < size; j++) sum -= matrix[i * size + j] * multiplier[first + j];
      if (!Number.isFinite(sum)) return false;
      multiplier[first + i] = sum / matrix[i * size + i];
      jacobian.push(first + i, field, weight);
    }
    return true;
  }
}

function addCouplings(out: number[], { firstRow, firstTerm, point, inverseMass }: Jacobian, cluster: number): void {
  const size = firstRow[cluster + 1] - firstRow[cluster];
  const termsAt = new Map<number, { row: number; term: number }[]>();
  for (let row = 0; row < size; row++) {
    for (let term = firstTerm[firstRow[cluster] + row]; term < firstTerm[firstRow[cluster] + row + 1]; term++) {
      if (inverseMass[point[term]] > 0) termsAt.set(point[term], [...(termsAt.get(point[term]) ?? []), { row, term }]);
    }
  }
  for (const terms of termsAt.values()) {
    for (const a of terms) for (const b of terms) out.push(a.row * size + b.row, a.term, b.term);
  }
}
