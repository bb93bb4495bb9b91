const MAX_SWEEPS = 60;

/**
 * Ascending eigenvalues of a small symmetric matrix, and a unit eigenvector for each, by Jacobi rotations.
 * They keep tiny eigenvalues accurate, which the inertia of a nearly straight molecule needs.
 */
export function symmetricEigen(matrix: readonly (readonly number[])[]): { values: number[]; vectors: number[][] } {
  const size = matrix.length;
  const a = matrix.map((row) => [...row]);
  const vectors = a.map((row, i) => row.map((_, j): number => (i === j ? 1 : 0)));
  for (let sweep = 0, turned = true; turned && sweep < MAX_SWEEPS; sweep++) {
    turned = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        if (Math.abs(a[p][q]) <= 1e-18 * Math.sqrt(Math.abs(a[p][p])) * Math.sqrt(Math.abs(a[q][q]))) continue;
        annihilate(a, vectors, p, q);
        turned = true;
      }
    }
  }
  const order = a.map((_, i) => i).sort((i, j) => a[i][i] - a[j][j]);
  return { values: order.map((i) => a[i][i]), vectors: order.map((i) => vectors[i]) };
}

/** The plane rotation that zeroes a[p][q]. */
function annihilate(a: number[][], vectors: number[][], p: number, q: number): void {
  const theta = (a[q][q] - a[p][p]) / (2 * a[p][q]);
  const tangent = (theta < 0 ? -1 : 1) / (Math.abs(theta) + Math.sqrt(theta * theta + 1));
  const cosine = 1 / Math.sqrt(tangent * tangent + 1);
  const sine = tangent * cosine;
  a[p][p] -= tangent * a[p][q];
  a[q][q] += tangent * a[p][q];
  a[p][q] = a[q][p] = 0;
  for (let k = 0; k < a.length; k++) {
    const along = vectors[p][k];
    vectors[p][k] = cosine * along - sine * vectors[q][k];
    vectors[q][k] = sine * along + cosine * vectors[q][k];
    if (k === p || k === q) continue;
    const entry = a[k][p];
    a[k][p] = a[p][k] = cosine * entry - sine * a[k][q];
    a[k][q] = a[q][k] = sine * entry + cosine * a[k][q];
  }
}
