const MAX_SWEEPS = 60;

/**
 * Ascending eigenvalues of a small symmetric matrix, and a unit eigenvector for each, by Jacobi rotations.
 * They keep tiny eigenvalues accurate, which the inertia of a nearly straight molecule needs.
 */
export function symmetricEigen(matrix: readonly (readonly number[])[]): { values: number[]; vectors: number[][] } {
  const size = matrix.length;
  // The matrix, then the vectors, row by row.
  const a = new Float64Array(2 * size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) a[i * size + j] = matrix[i][j];
    a[(size + i) * size + i] = 1;
  }
  for (let sweep = 0, turned = true; turned && sweep < MAX_SWEEPS; sweep++) {
    turned = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const scale = Math.sqrt(Math.abs(a[p * size + p]));
        if (Math.abs(a[p * size + q]) <= 1e-18 * scale * Math.sqrt(Math.abs(a[q * size + q]))) continue;
        annihilate(a, size, p, q);
        turned = true;
      }
    }
  }
  const order = matrix.map((_, i) => i).sort((i, j) => a[i * size + i] - a[j * size + j]);
  return {
    values: order.map((i) => a[i * size + i]),
    vectors: order.map((i) => order.map((_, k) => a[(size + i) * size + k])),
  };
}

/** The plane rotation that zeroes the entry (p, q). */
function annihilate(a: Float64Array, size: number, p: number, q: number): void {
  const rowP = p * size;
  const rowQ = q * size;
  const theta = (a[rowQ + q] - a[rowP + p]) / (2 * a[rowP + q]);
  const tangent = (theta < 0 ? -1 : 1) / (Math.abs(theta) + Math.sqrt(theta * theta + 1));
  const cosine = 1 / Math.sqrt(tangent * tangent + 1);
  const sine = tangent * cosine;
  a[rowP + p] -= tangent * a[rowP + q];
  a[rowQ + q] += tangent * a[rowP + q];
  a[rowP + q] = a[rowQ + p] = 0;
  for (let k = 0, vector = size * size; k < size; k++, vector++) {
    const along = a[vector + rowP];
    a[vector + rowP] = cosine * along - sine * a[vector + rowQ];
    a[vector + rowQ] = sine * along + cosine * a[vector + rowQ];
    if (k === p || k === q) continue;
    const entry = a[k * size + p];
    a[k * size + p] = a[rowP + k] = cosine * entry - sine * a[k * size + q];
    a[k * size + q] = a[rowQ + k] = sine * entry + cosine * a[k * size + q];
  }
}
