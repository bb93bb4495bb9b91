import type { Jacobian } from "./jacobian.js";

/** A gradient that leaves the span of the others by less than this sine depends on them. */
const DEPENDENT = 1e-3;
/** Gradients this far apart at one point are independent, whatever the rest of the cluster does. */
const PLAINLY_INDEPENDENT = 0.1;

/** A well-conditioned basis of a cluster's rows as last evaluated: ascending indices into its constraints. */
export function independentRows(jacobian: Jacobian, cluster: number): number[] {
  const { firstRow, firstTerm, point, gradient, inverseMass } = jacobian;
  const gradientOf = (term: number): number[] => [gradient[3 * term], gradient[3 * term + 1], gradient[3 * term + 2]];
  // For each movable point, the term of each row that is still undecided.
  const termsAt = new Map<number, Map<number, number>>();
  const undecided = new Set<number>();
  for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) {
    undecided.add(row);
    for (let term = firstTerm[row]; term < firstTerm[row + 1]; term++) {
      if (inverseMass[point[term]] === 0) continue;
      termsAt.set(point[term], (termsAt.get(point[term]) ?? new Map<number, number>()).set(row, term));
    }
  }

  // Peeling off points held by up to three rows settles chains, trees and plain rings in linear time.
  const chosen: number[] = [];
  const queue = [...termsAt.values()];
  for (const terms of queue) {
    if (terms.size === 0 || terms.size > 3) continue;
    if (pivots([...terms.values()].map(gradientOf), PLAINLY_INDEPENDENT).length < terms.size) continue;
    for (const row of [...terms.keys()]) {
      chosen.push(row);
      undecided.delete(row);
      for (let term = firstTerm[row]; term < firstTerm[row + 1]; term++) {
        const neighbour = termsAt.get(point[term]);
        if (neighbour?.delete(row)) queue.push(neighbour);
      }
    }
  }

  const core = [...undecided];
  const columns = [...termsAt.values()].filter((terms) => terms.size > 0);
  const dense = core.map((row) =>
    columns.flatMap((terms) => {
      const term = terms.get(row);
      return term === undefined ? [0, 0, 0] : gradientOf(term);
    }),
  );
  return [...chosen, ...pivots(dense, DEPENDENT).map((index) => core[index])]
    .map((row) => row - firstRow[cluster])
    .sort((a, b) => a - b);
}

/** Gram–Schmidt that takes the longest remainder first, while it is longer than `least`. Overwrites the vectors. */
function pivots(vectors: number[][], least: number): number[] {
  const chosen: number[] = [];
  while (true) {
    const squares = vectors.map((vector) => inner(vector, vector));
    const best = squares.reduce((longest, square, i) => (square > squares[longest] ? i : longest), 0);
    if (!(squares[best] > least * least)) return chosen;
    chosen.push(best);
    const pivot = [...vectors[best]];
    for (const vector of vectors) {
      const along = inner(vector, pivot) / squares[best];
      if (along !== 0) for (let i = 0; i < pivot.length; i++) vector[i] -= along * pivot[i];
    }
  }
}

function inner(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
