import { RunError } from "@rb/core";
import { addScaled, dotArrays } from "@rb/math";
import { diagonalise } from "./tridiagonal.js";

const MAX_ITERATIONS = 600;
/** Convergence is tested after so many iterations, and again whenever their number has grown by a share. */
const TESTS = { first: 6, leastGap: 3, growth: 1.2 };
/** Relative to the largest eigenvalue: a smaller one, or a shorter new direction, is round-off. */
const ROUND_OFF = 1e-14;

/** A symmetric matrix, known by its products. */
export interface Operator {
  multiply(out: Float64Array, vector: Float64Array): void;
}

/** A function of a matrix's eigenvalues. */
export interface SpectralFunction {
  at(eigenvalue: number): number;
}

export function notPositiveDefinite(): RunError {
  return new RunError({
    reason: "The matrix of hydrodynamic coupling is not positive definite, so no noise can balance it.",
    cure: "Check that no two bodies have the same centre. In a matrix of your own, treat overlaps, and sum over periodic images instead of taking the nearest.",
  });
}

/**
 * f(A) v for a positive definite A, as |v| Q f(T) e₁, where Q spans the Krylov space and T = QᵀAQ is tridiagonal.
 * Ando, Chow, Saad & Skolnick, J. Chem. Phys. 137, 064106 (2012).
 */
export class Lanczos {
  private readonly basis: Float64Array[] = [];
  private readonly most: number;
  private readonly diagonal: Float64Array;
  private readonly beside: Float64Array;
  private readonly values: Float64Array;
  private readonly spoilt: Float64Array;
  private readonly vectors: Float64Array;
  /** f(T) e₁ at the last test, and at the one before. */
  private readonly weights: Float64Array;
  private readonly earlier: Float64Array;

  /** @param tolerance On the change of the result between two tests, relative to its length. */
  constructor(
    private readonly matrix: Operator,
    private readonly size: number,
    private readonly tolerance: number,
  ) {
    this.most = Math.min(size, MAX_ITERATIONS);
    [this.diagonal, this.beside, this.values, this.spoilt, this.weights, this.earlier] = Array.from(
      { length: 6 },
      () => new Float64Array(this.most),
    );
    this.vectors = new Float64Array(this.most * this.most);
  }

  /** Adds f(A) `vector` to `out`, which may be the same array. */
  add(out: Float64Array, f: SpectralFunction, vector: Float64Array): void {
    const length = Math.sqrt(dotArrays(vector, vector));
    if (length === 0) return;
    const first = this.direction(0);
    for (let k = 0; k < first.length; k++) first[k] = vector[k] / length;
    const count = this.converge(f);
    for (let j = 0; j < count; j++) addScaled(out, out, this.basis[j], length * this.weights[j]);
  }

  private converge(f: SpectralFunction): number {
    this.weights.fill(0);
    let largest = 0;
    for (let count = 1, nextTest = TESTS.first; count <= this.most; count++) {
      this.extend(count - 1);
      largest = Math.max(largest, Math.abs(this.diagonal[count - 1]));
      const isExact = count === this.size || !(this.beside[count - 1] > ROUND_OFF * largest);
      if (!isExact && count < nextTest) continue;
      if (this.weigh(f, count) || isExact) return count;
      nextTest = Math.max(count + TESTS.leastGap, Math.ceil(TESTS.growth * count));
    }
    throw new RunError({
      reason: `The hydrodynamic step has not converged in ${MAX_ITERATIONS} iterations: its relaxation times differ too widely.`,
      cure: "Keep bodies from overlapping deeply, or use a looser tolerance.",
    });
  }

  /** Finds row j of T, and direction j + 1. */
  private extend(j: number): void {
    const { basis, diagonal, beside } = this;
    const next = this.direction(j + 1);
    this.matrix.multiply(next, basis[j]);
    diagonal[j] = dotArrays(next, basis[j]);
    addScaled(next, next, basis[j], -diagonal[j]);
    if (j > 0) addScaled(next, next, basis[j - 1], -beside[j - 1]);
    // Round-off would bring back old directions. Removing them costs little beside a product with a full matrix.
    for (let old = 0; old <= j; old++) addScaled(next, next, basis[old], -dotArrays(next, basis[old]));
    beside[j] = Math.sqrt(dotArrays(next, next));
    for (let k = 0; k < next.length; k++) next[k] /= beside[j];
  }

  /** Sets the weights, and returns whether they have settled. */
  private weigh(f: SpectralFunction, count: number): boolean {
    const { values, vectors, weights, earlier } = this;
    values.set(this.diagonal);
    this.spoilt.set(this.beside);
    diagonalise(count, values, this.spoilt, vectors);
    earlier.set(weights);
    weights.fill(0);
    let largest = 0;
    for (let k = 0; k < count; k++) largest = Math.max(largest, values[k]);
    for (let k = 0; k < count; k++) {
      // The eigenvalues of T lie within those of A.
      if (!(values[k] > ROUND_OFF * largest)) throw notPositiveDefinite();
      const share = f.at(values[k]) * vectors[k * count];
      for (let j = 0; j < count; j++) weights[j] += share * vectors[k * count + j];
    }
    addScaled(earlier, earlier, weights, -1);
    return dotArrays(earlier, earlier) <= this.tolerance ** 2 * dotArrays(weights, weights);
  }

  private direction(index: number): Float64Array {
    return (this.basis[index] ??= new Float64Array(this.size));
  }
}
