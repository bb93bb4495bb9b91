import type { Cluster } from "./clusters.js";
import { ConstraintError, type ConstraintFailure } from "./constraint-error.js";
import { isDistance } from "./constraint.js";

/**
 * The constraints σ of some clusters as sparse rows, with a term for each point of a row. A distance is
 * σ = (r² − L²)/(2L) and a linear constraint has unit norm, so every σ is a length and every gradient near 1.
 *
 * Rows are evaluated at `position + shift`. Keeping the small shift apart lets an iteration reach round-off
 * relative to the bond, however far from the origin the molecule has diffused.
 * Results go to arrays because V8 allocates a number that it returns from a call.
 */
export class Jacobian {
  readonly firstRow: Int32Array;
  readonly firstTerm: Int32Array;
  /** Of each row; 0 marks a linear one. */
  readonly length: Float64Array;
  readonly residual: Float64Array;
  /** The relative size of each residual. */
  readonly error: Float64Array;
  readonly multiplier: Float64Array;
  /** Of each term. */
  readonly point: Int32Array;
  /** Three numbers a term, as last evaluated. */
  readonly gradient: Float64Array;
  /** The gradients along which points are moved. */
  readonly direction: Float64Array;
  /** Three numbers a point; zero between solves. */
  readonly shift: Float64Array;
  private readonly value: Float64Array;

  constructor(
    readonly clusters: readonly Cluster[],
    readonly inverseMass: Float64Array,
  ) {
    const rows = clusters.flatMap(({ constraints }) => constraints);
    this.firstRow = offsets(clusters.map(({ constraints }) => constraints.length));
    this.firstTerm = offsets(rows.map(({ points }) => points.length));
    this.point = new Int32Array(this.firstTerm[rows.length]);
    this.length = new Float64Array(rows.length);
    this.value = new Float64Array(rows.length);
    this.residual = new Float64Array(rows.length);
    this.error = new Float64Array(rows.length);
    this.multiplier = new Float64Array(rows.length);
    this.gradient = new Float64Array(3 * this.point.length);
    this.shift = new Float64Array(3 * inverseMass.length);
    rows.forEach((row, k) => {
      this.point.set(row.points, this.firstTerm[k]);
      if (isDistance(row)) return void (this.length[k] = row.length);
      const numbers = row.coefficients.flat();
      const norm = Math.sqrt(numbers.reduce((sum, number) => sum + number * number, 0));
      numbers.forEach((number, i) => (this.gradient[3 * this.firstTerm[k] + i] = number / norm));
      this.value[k] = row.value / norm;
    });
    this.direction = this.gradient.slice();
  }

  /** Sets the residual, error and gradient of a row. */
  evaluate(row: number, position: Float64Array): void {
    const { point, gradient, shift } = this;
    const first = this.firstTerm[row];
    const length = this.length[row];
    if (length === 0) {
      this.evaluateLinear(row, position);
      return;
    }
    const i = 3 * point[first];
    const j = 3 * point[first + 1];
    const x = position[i] - position[j] + (shift[i] - shift[j]);
    const y = position[i + 1] - position[j + 1] + (shift[i + 1] - shift[j + 1]);
    const z = position[i + 2] - position[j + 2] + (shift[i + 2] - shift[j + 2]);
    const inverse = 1 / length;
    const residual = 0.5 * inverse * (x * x + y * y + z * z - length * length);
    this.residual[row] = residual;
    this.error[row] = Math.abs(residual) * inverse;
    const at = 3 * first;
    gradient[at + 3] = -(gradient[at] = x * inverse);
    gradient[at + 4] = -(gradient[at + 1] = y * inverse);
    gradient[at + 5] = -(gradient[at + 2] = z * inverse);
  }

  private evaluateLinear(row: number, position: Float64Array): void {
    const { point, gradient, shift } = this;
    let sum = -this.value[row];
    let size = Math.abs(sum);
    for (let term = this.firstTerm[row]; term < this.firstTerm[row + 1]; term++) {
      for (let axis = 0; axis < 3; axis++) {
        const at = 3 * point[term] + axis;
        sum += gradient[3 * term + axis] * (position[at] + shift[at]);
        size += Math.abs(position[at]) + Math.abs(shift[at]);
      }
    }
    this.residual[row] = sum;
    this.error[row] = size === 0 ? 0 : Math.abs(sum) / size;
  }

  evaluateCluster(cluster: number, position: Float64Array): void {
    for (let row = this.firstRow[cluster]; row < this.firstRow[cluster + 1]; row++) this.evaluate(row, position);
  }

  /** Evaluates a cluster, and keeps its gradients as the directions to move along. */
  aim(cluster: number, position: Float64Array): void {
    this.evaluateCluster(cluster, position);
    const { direction, gradient, firstTerm, firstRow } = this;
    const end = 3 * firstTerm[firstRow[cluster + 1]];
    for (let at = 3 * firstTerm[firstRow[cluster]]; at < end; at++) direction[at] = gradient[at];
  }

  /** residual = gradient · (weight × field), with a weight for each point. */
  measure(row: number, field: Float64Array, weight: Float64Array): void {
    const { point, gradient } = this;
    let sum = 0;
    for (let term = this.firstTerm[row], end = this.firstTerm[row + 1]; term < end; term++) {
      const at = 3 * point[term];
      const g = 3 * term;
      sum +=
        weight[point[term]] *
        (gradient[g] * field[at] + gradient[g + 1] * field[at + 1] + gradient[g + 2] * field[at + 2]);
    }
    this.residual[row] = sum;
  }

  /** field −= multiplier × weight × direction. */
  applyImpulse(row: number, field: Float64Array, weight: Float64Array): void {
    const { point, direction } = this;
    const multiplier = this.multiplier[row];
    for (let term = this.firstTerm[row], end = this.firstTerm[row + 1]; term < end; term++) {
      const at = 3 * point[term];
      const factor = multiplier * weight[point[term]];
      field[at] -= factor * direction[3 * term];
      field[at + 1] -= factor * direction[3 * term + 1];
      field[at + 2] -= factor * direction[3 * term + 2];
    }
  }

  /** out[row] = gradient · M⁻¹ direction: how far a row's own multiplier moves its residual. */
  response(row: number, out: Float64Array): void {
    const { point, gradient, direction, inverseMass } = this;
    let sum = 0;
    for (let term = this.firstTerm[row], end = this.firstTerm[row + 1]; term < end; term++) {
      const g = 3 * term;
      sum +=
        inverseMass[point[term]] *
        (gradient[g] * direction[g] + gradient[g + 1] * direction[g + 1] + gradient[g + 2] * direction[g + 2]);
    }
    out[row] = sum;
  }

  /** Moves a cluster's shift into its positions, and M shift / dt into the momenta if there are any. */
  commit(cluster: number, position: Float64Array, momentum: Float64Array | undefined, dt: number): void {
    const { shift, inverseMass } = this;
    const { points } = this.clusters[cluster];
    for (let n = 0; n < points.length; n++) {
      const point = points[n];
      if (inverseMass[point] === 0) continue;
      const rate = 1 / (inverseMass[point] * dt);
      for (let at = 3 * point; at < 3 * point + 3; at++) {
        position[at] += shift[at];
        if (momentum) momentum[at] += rate * shift[at];
        shift[at] = 0;
      }
    }
  }

  /** The largest of a cluster's errors as last evaluated, or NaN. */
  worstError(cluster: number): number {
    let worst = 0;
    for (let row = this.firstRow[cluster]; row < this.firstRow[cluster + 1]; row++)
      worst = Math.max(worst, this.error[row]);
    return worst;
  }

  /** Abandons a solve. */
  fail(failure: ConstraintFailure, cluster: number, residual = this.worstError(cluster)): ConstraintError {
    this.shift.fill(0);
    return new ConstraintError(failure, this.clusters[cluster].points, residual);
  }
}

/** Where each of some consecutive runs starts, and last where they end. */
export function offsets(sizes: readonly number[]): Int32Array {
  const starts = new Int32Array(sizes.length + 1);
  sizes.forEach((size, i) => (starts[i + 1] = starts[i] + size));
  return starts;
}
