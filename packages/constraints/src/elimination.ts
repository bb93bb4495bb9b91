import type { Cluster } from "./clusters.js";
import { offsets, type Jacobian } from "./jacobian.js";

/** With more multiplications than this for each constraint, as in a network, elimination costs more than iteration. */
const MOST_WORK = 200;

/** A cluster's row, and one of its points, counted through all rows. */
interface Term {
  readonly row: number;
  readonly term: number;
}

/** The rows in the order in which they are eliminated, and the later ones that each is coupled to by then. */
interface Ordering {
  readonly order: readonly number[];
  readonly later: readonly (readonly number[])[];
}

/** The terms on each movable point. Rows are coupled where they share one. */
function termsByPoint({ constraints }: Cluster, inverseMass: Float64Array): Term[][] {
  const termsAt = new Map<number, Term[]>();
  let term = 0;
  constraints.forEach(({ points }, row) => {
    for (const point of points) {
      if (inverseMass[point] > 0 && !termsAt.has(point)) termsAt.set(point, []);
      termsAt.get(point)?.push({ row, term });
      term++;
    }
  });
  return [...termsAt.values()];
}

/** Whether a cluster's matrix is cheap to eliminate, as that of a chain or a protein can. */
export function isSparse(cluster: Cluster, inverseMass: Float64Array): boolean {
  const size = cluster.constraints.length;
  const mostWork = MOST_WORK * size;
  const groups = termsByPoint(cluster, inverseMass);
  const entries = groups.reduce((sum, { length }) => sum + length * length, 0);
  return entries <= mostWork && leastCoupledFirst(size, groups, mostWork).order.length === size;
}

/** The minimum-degree order, which adds few entries. It ends early once it has come to `mostWork` multiplications. */
function leastCoupledFirst(size: number, groups: readonly Term[][], mostWork = Infinity): Ordering {
  const coupled = new Map(Array.from({ length: size }, (_, row) => [row, new Set<number>()]));
  const couple = (rows: readonly number[]): void => {
    for (const a of rows) for (const b of rows) if (a !== b) coupled.get(a)?.add(b);
  };
  for (const terms of groups) couple(terms.map(({ row }) => row));
  const [order, later]: [number[], number[][]] = [[], []];
  let work = 0;
  for (let degree = 0; coupled.size > 0; degree++) {
    const queue = [...coupled.keys()];
    for (const row of queue) {
      if ((coupled.get(row)?.size ?? Infinity) > degree) continue;
      const others = [...(coupled.get(row) ?? [])];
      work += others.length ** 2;
      if (work > mostWork) return { order, later };
      order.push(row);
      later.push(others);
      coupled.delete(row);
      for (const other of others) coupled.get(other)?.delete(row);
      couple(others);
      queue.push(...others);
    }
  }
  return { order, later };
}

/**
 * Gaussian elimination on the entries of a cluster's matrix that are not zero. It serves all clusters of one pattern.
 * The diagonal is stored first, and then for each coupling the entry right of a pivot and the one below it.
 */
export class Elimination {
  private readonly matrix: Float64Array;
  /** For each two terms on one movable point: the entry that they add to, and the two terms. */
  private readonly couplings: Int32Array;
  private readonly order: Int32Array;
  private readonly firstLater: Int32Array;
  private readonly later: Int32Array;
  /** For each pivot and each two of its later rows, the entry that changes. */
  private readonly changed: Int32Array;

  constructor(cluster: Cluster, inverseMass: Float64Array) {
    const size = cluster.constraints.length;
    const groups = termsByPoint(cluster, inverseMass);
    const { order, later } = leastCoupledFirst(size, groups);
    const turn = new Int32Array(size);
    order.forEach((row, k) => (turn[row] = k));
    this.order = new Int32Array(order);
    this.firstLater = offsets(later.map(({ length }) => length));
    this.later = new Int32Array(later.flat());
    const entry = (i: number, j: number): number => {
      if (turn[i] > turn[j]) return entry(j, i) + 1;
      return i === j ? i : size + 2 * (this.firstLater[turn[i]] + later[turn[i]].indexOf(j));
    };
    const [couplings, changed]: number[][] = [[], []];
    for (const terms of groups) {
      for (const a of terms) for (const b of terms) couplings.push(entry(a.row, b.row), a.term, b.term);
    }
    for (const rows of later) for (const i of rows) for (const j of rows) changed.push(entry(i, j));
    this.couplings = new Int32Array(couplings);
    this.changed = new Int32Array(changed);
    this.matrix = new Float64Array(size + 2 * this.later.length);
  }

  /** Takes a cluster's matrix A = gradient M⁻¹ direction, as last evaluated. */
  assemble(jacobian: Jacobian, cluster: number): void {
    const { matrix, couplings } = this;
    const { gradient, direction, point, inverseMass } = jacobian;
    const firstTerm = jacobian.firstTerm[jacobian.firstRow[cluster]];
    for (let entry = 0; entry < matrix.length; entry++) matrix[entry] = 0;
    for (let at = 0; at < couplings.length; at += 3) {
      const term = firstTerm + couplings[at + 1];
      const g = 3 * term;
      const d = 3 * (firstTerm + couplings[at + 2]);
      matrix[couplings[at]] +=
        inverseMass[point[term]] *
        (gradient[g] * direction[d] + gradient[g + 1] * direction[d + 1] + gradient[g + 2] * direction[d + 2]);
    }
  }

  /** Makes it A + damping × diag A. */
  damp(damping: number): void {
    for (let row = 0; row < this.order.length; row++) this.matrix[row] *= 1 + damping;
  }

  /**
   * Solves for the rows from `first` on, and spoils the matrix and `right`. The matrix is positive definite, or near
   * one that is, so no rows are exchanged. Returns false at a pivot that is not positive or a number that is not finite.
   */
  solve(solution: Float64Array, right: Float64Array, first: number): boolean {
    const { matrix, order, firstLater, later, changed } = this;
    const size = order.length;
    for (let k = 0, next = 0; k < size; k++) {
      const pivot = matrix[order[k]];
      if (!(pivot > 0)) return false;
      for (let start = firstLater[k], end = firstLater[k + 1], i = start; i < end; i++) {
        const factor = matrix[size + 2 * i + 1] / pivot;
        for (let j = start; j < end; j++) matrix[changed[next++]] -= factor * matrix[size + 2 * j];
        right[first + later[i]] -= factor * right[first + order[k]];
      }
    }
    for (let k = size - 1; k >= 0; k--) {
      let sum = right[first + order[k]];
      for (let j = firstLater[k]; j < firstLater[k + 1]; j++) sum -= matrix[size + 2 * j] * solution[first + later[j]];
      if (!Number.isFinite(sum)) return false;
      solution[first + order[k]] = sum / matrix[order[k]];
    }
    return true;
  }
}
