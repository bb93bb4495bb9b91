import { symmetricEigen } from "@rb/math";

type Rows = readonly (readonly number[])[];

/** The coefficients of a partitioned Runge–Kutta method with constraints: Xu et al. 2019, Eqs. A.1 to A.7. */
export interface Tableau {
  /** A, for the positions at each stage. Its last row, b, gives the end of the step. */
  readonly position: Rows;
  /** Â and b, likewise for the momenta. */
  readonly momentum: Rows;
  /** Ã and b̃: how each multiplier enters the momenta. */
  readonly multiplier: Rows;
  /** Rows of Ā: the quaternion along which each multiplier acts. */
  readonly actsAt: Rows;
  /** Rows of Ā: the quaternions that are held to unit length, one for each multiplier. */
  readonly heldAt: Rows;
  /** Whether one more multiplier makes q·p zero at the end of the step. */
  readonly projects: boolean;
  /** Whether the first and last stage are the ends of the step, where the forces are plain kicks. */
  readonly kicksAtEnds: boolean;
}

/** Eq. 53. */
export const MIDPOINT: Tableau = {
  position: [[0.5], [1]],
  momentum: [[0.5], [1]],
  multiplier: [[0.5], [1]],
  actsAt: [[0.5]],
  heldAt: [[1]],
  projects: false,
  kicksAtEnds: false,
};

export function gaussLobattoTableau(stages: number): Tableau {
  return { ...spark(gaussRule(stages).nodes, lobattoNodes(stages + 1)), kicksAtEnds: false };
}

export function lobattoTableau(stages: number): Tableau {
  return { ...spark(lobattoNodes(stages), lobattoNodes(stages)), kicksAtEnds: true };
}

/** Collocation for the positions; symplecticity, â_ij = b_j (1 − a_ji/b_i), then fixes the rest. */
function spark(nodes: readonly number[], constraintNodes: readonly number[]): Omit<Tableau, "kicksAtEnds"> {
  const weights = integrals(nodes, 1);
  const rowsAt = (ends: readonly number[]): Rows => ends.map((end) => integrals(nodes, end));
  const partner = (rows: Rows, own: readonly number[]): Rows => [
    ...weights.map((weight, i) => own.map((ownWeight, j) => ownWeight * (1 - rows[j][i] / weight))),
    own,
  ];
  const constraints = rowsAt(constraintNodes);
  return {
    position: [...rowsAt(nodes), weights],
    momentum: partner(rowsAt(nodes), weights),
    multiplier: partner(constraints, integrals(constraintNodes, 1).slice(0, -1)),
    actsAt: constraints.slice(0, -1),
    heldAt: constraints.slice(1),
    projects: true,
  };
}

/** Of each Lagrange polynomial of the nodes, from 0 to `end`. */
function integrals(nodes: readonly number[], end: number): number[] {
  const rule = gaussRule(nodes.length);
  const lagrange = (j: number, t: number): number =>
    nodes.reduce((product, node, k) => (k === j ? product : (product * (t - node)) / (nodes[j] - node)), 1);
  const total = rule.weights.reduce((sum, weight) => sum + weight);
  return nodes.map((_, j) =>
    rule.nodes.reduce((sum, node, k) => sum + ((end * rule.weights[k]) / total) * lagrange(j, end * node), 0),
  );
}

function gaussRule(count: number): { nodes: number[]; weights: number[] } {
  return golubWelsch(count, (k) => k / Math.sqrt(4 * k * k - 1));
}

/** The inner ones are the zeros of the Jacobi polynomial with the weight 1 − x². */
function lobattoNodes(count: number): number[] {
  if (count === 2) return [0, 1];
  return [0, ...golubWelsch(count - 2, (k) => Math.sqrt((k * (k + 2)) / ((2 * k + 1) * (2 * k + 3)))).nodes, 1];
}

/** A quadrature on [0, 1] from the recurrence of its polynomials: Golub and Welsch, Math. Comp. 23, 221 (1969). */
function golubWelsch(count: number, coupling: (k: number) => number): { nodes: number[]; weights: number[] } {
  const indices = Array.from({ length: count }, (_, k) => k);
  const { values, vectors } = symmetricEigen(
    indices.map((i) => indices.map((j) => (Math.abs(i - j) === 1 ? coupling(Math.max(i, j)) : 0))),
  );
  return {
    nodes: indices.map((k) => 0.5 + (values[k] - values[count - 1 - k]) / 4),
    weights: indices.map((k) => vectors[k][0] ** 2),
  };
}
