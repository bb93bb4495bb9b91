/** Gaussian elimination, for small systems in hot loops. A singular matrix gives no finite result. */
export class DenseSolver {
  /** Row by row. Factoring overwrites it. */
  readonly matrix: Float64Array;
  private readonly pivots: Int32Array;

  constructor(private readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.pivots = new Int32Array(size);
  }

  /** Factors any matrix, exchanging rows. */
  factor(): void {
    const { matrix, size } = this;
    for (let k = 0; k < size; k++) {
      let pivot = k;
      for (let row = k + 1; row < size; row++) {
        if (Math.abs(matrix[row * size + k]) > Math.abs(matrix[pivot * size + k])) pivot = row;
      }
      this.pivots[k] = pivot;
      for (let column = 0; pivot !== k && column < size; column++) {
        const entry = matrix[k * size + column];
        matrix[k * size + column] = matrix[pivot * size + column];
        matrix[pivot * size + column] = entry;
      }
      for (let row = k + 1; row < size; row++) {
        const share = (matrix[row * size + k] /= matrix[k * size + k]);
        if (share === 0) continue;
        for (let column = k + 1; column < size; column++) {
          matrix[row * size + column] -= share * matrix[k * size + column];
        }
      }
    }
  }

  /**
   * Factors a symmetric matrix from its upper half, as L D Lᵀ. Returns the least pivot, which is above zero if and only
   * if the matrix is positive definite.
   * @param floor Smaller pivots are raised to this.
   */
  factorSymmetric(floor = -Infinity): number {
    const { matrix, size } = this;
    let least = Infinity;
    for (let k = 0; k < size; k++) {
      least = Math.min(least, matrix[k * size + k]);
      const pivot = (matrix[k * size + k] = Math.max(matrix[k * size + k], floor));
      this.pivots[k] = k;
      for (let row = k + 1; row < size; row++) {
        const share = (matrix[row * size + k] = matrix[k * size + row] / pivot);
        for (let column = row; column < size; column++)
          matrix[row * size + column] -= share * matrix[k * size + column];
      }
    }
    return least;
  }

  /** Replaces a right-hand side by the solution. */
  solve(vector: Float64Array): void {
    const { matrix, size, pivots } = this;
    for (let row = 0; row < size; row++) {
      let sum = vector[pivots[row]];
      vector[pivots[row]] = vector[row];
      for (let column = 0; column < row; column++) sum -= matrix[row * size + column] * vector[column];
      vector[row] = sum;
    }
    for (let row = size - 1; row >= 0; row--) {
      let sum = vector[row];
      for (let column = row + 1; column < size; column++) sum -= matrix[row * size + column] * vector[column];
      vector[row] = sum / matrix[row * size + row];
    }
  }
}
