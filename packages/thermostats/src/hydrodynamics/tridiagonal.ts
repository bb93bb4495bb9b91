/** An eigenvalue takes two or three. Only a NaN uses them all. */
const MAX_SWEEPS = 60;

/**
 * Diagonalises a symmetric tridiagonal matrix in place by the QL method with implicit shifts, and allocates nothing.
 * Dubrulle, Martin & Wilkinson, Numer. Math. 12, 377 (1968).
 *
 * @param diagonal Becomes the eigenvalues, in no order.
 * @param beside Entry k joins k and k + 1. It is spoilt.
 * @param vectors Receives the unit eigenvectors, one after the other.
 */
export function diagonalise(size: number, diagonal: Float64Array, beside: Float64Array, vectors: Float64Array): void {
  vectors.fill(0, 0, size * size);
  for (let k = 0; k < size; k++) vectors[k * size + k] = 1;
  beside[size - 1] = 0;
  for (let first = 0; first < size; first++) {
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      let last = first;
      while (last < size - 1 && !isSplit(diagonal, beside, last)) last++;
      if (last === first) break;
      chase(size, diagonal, beside, vectors, first, last);
    }
  }
}

function isSplit(diagonal: Float64Array, beside: Float64Array, k: number): boolean {
  return Math.abs(beside[k]) <= Number.EPSILON * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1]));
}

/** One sweep of plane rotations from `last` up to `first`, with Wilkinson's shift. */
function chase(
  size: number,
  d: Float64Array,
  e: Float64Array,
  vectors: Float64Array,
  first: number,
  last: number,
): void {
  const gap = (d[first + 1] - d[first]) / (2 * e[first]);
  let pivot = d[last] - d[first] + e[first] / (gap + (gap < 0 ? -1 : 1) * Math.sqrt(gap * gap + 1));
  let sine = 1;
  let cosine = 1;
  let moved = 0;
  for (let k = last - 1; k >= first; k--) {
    const bulge = sine * e[k];
    const kept = cosine * e[k];
    const length = Math.sqrt(bulge * bulge + pivot * pivot);
    e[k + 1] = length;
    sine = length === 0 ? 0 : bulge / length;
    cosine = length === 0 ? 1 : pivot / length;
    const lower = d[k + 1] - moved;
    const mixed = (d[k] - lower) * sine + 2 * cosine * kept;
    moved = sine * mixed;
    d[k + 1] = lower + moved;
    pivot = cosine * mixed - kept;
    for (let at = k * size; at < (k + 1) * size; at++) {
      const next = vectors[at + size];
      vectors[at + size] = sine * vectors[at] + cosine * next;
      vectors[at] = cosine * vectors[at] - sine * next;
    }
  }
  d[first] -= moved;
  e[first] = pivot;
  e[last] = 0;
}
