import { range } from "@rb/simd";
import { boys } from "../terms/boys.js";

/** Past this α²r², erf(αr) is 1 to round-off. */
const TABLE_END = 40;
const NODES_PER_UNIT = 32;
/** Half a node away, the first Taylor term left out is below 2e-15. */
const TERMS = 6;
/** Up to so many charges are summed pair by pair, which takes a few milliseconds. */
const MOST_SUMMED_PLAINLY = 1000;
/** Clusters meet through their grids if the gap between them is this many times their longest side. */
const GAP = 0.75;
/** Each further node along an edge then divides the error by this. */
const GAIN_PER_NODE = 6;
const MOST_NODES = 16;

/** Charges in a box. They are a body's own, or stand on a grid for those of the two halves. */
interface Cluster {
  readonly centre: readonly number[];
  readonly half: readonly number[];
  /** x, y, z and the charge of each. */
  readonly points: Float64Array;
  /** The gradient and the value of the potential at each. */
  readonly field: Float64Array;
  readonly halves: readonly Cluster[];
  /** Of a body's own charges, their indices. */
  readonly members?: Int32Array;
}

/**
 * The potential Σ q F₀(α²r²) of all others at each charge, in time that grows as their number. Distant clusters meet
 * through charges on Chebyshev grids: Wilson, Vaughn & Krasny, Comput. Phys. Commun. 265, 108017 (2021).
 *
 * @param points x, y, z and the charge of each.
 * @param accuracy The relative RMS error that the gradients may have.
 * @returns The gradient and the value at each.
 */
export function bodyField(points: Float64Array, alpha: number, accuracy: number): Float64Array {
  const count = points.length / 4;
  const order = Math.min(MOST_NODES, Math.max(3, Math.ceil(-Math.log(accuracy) / Math.log(GAIN_PER_NODE))));
  const nodes = range(order).map((k) => Math.cos((Math.PI * (k + 0.5)) / order));
  const mostInLeaf = count > MOST_SUMMED_PLAINLY ? order ** 3 : count;
  const result = new Float64Array(points.length);

  function gather(members: Int32Array): Cluster {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      range(3).map((a) => members.reduce((end, s) => pick(end, points[4 * s + a]), points[4 * members[0] + a])),
    );
    const [centre, half] = [1, -1].map((sign) => range(3).map((a) => (high[a] + sign * low[a]) / 2));
    const axis = half.indexOf(Math.max(...half));
    const sides = [true, false].map((side) => members.filter((s) => points[4 * s + axis] < centre[axis] === side));
    if (members.length <= mostInLeaf || sides[0].length === 0) {
      const own = new Float64Array(4 * members.length).map((_, k) => points[4 * members[k >> 2] + (k & 3)]);
      return { centre, half, points: own, field: new Float64Array(own.length), halves: [], members };
    }
    const grid = new Float64Array(4 * order ** 3).map((_, k) => {
      const a = k & 3;
      return a === 3 ? 0 : centre[a] + half[a] * nodes[Math.floor((k >> 2) / order ** (2 - a)) % order];
    });
    const cluster = { centre, half, points: grid, field: new Float64Array(grid.length), halves: sides.map(gather) };
    for (const child of cluster.halves) interpolate(cluster, child, nodes, "up");
    return cluster;
  }

  function meet(a: Cluster, b: Cluster): void {
    const [sizeA, sizeB] = [a, b].map(({ members, half }) => (members ? 0 : 2 * Math.max(...half)));
    const gaps = range(3).map((k) => Math.max(0, Math.abs(a.centre[k] - b.centre[k]) - a.half[k] - b.half[k]));
    if (Math.hypot(...gaps) >= GAP * Math.max(sizeA, sizeB)) return addPairs(a, b, alpha * alpha);
    if (a === b) meet(a.halves[0], a.halves[1]);
    for (const child of (sizeA >= sizeB ? a : b).halves) meet(child, a === b ? child : sizeA >= sizeB ? b : a);
  }

  function handDown(cluster: Cluster): void {
    cluster.members?.forEach((s, k) => result.set(cluster.field.subarray(4 * k, 4 * k + 4), 4 * s));
    for (const child of cluster.halves) {
      interpolate(cluster, child, nodes, "down");
      handDown(child);
    }
  }

  const root = gather(new Int32Array(count).map((_, s) => s));
  meet(root, root);
  handDown(root);
  return result;
}

/** By Lagrange's polynomials: a child's charges up to the grid, or the grid's field down to them. */
function interpolate(grid: Cluster, child: Cluster, nodes: readonly number[], way: "up" | "down"): void {
  const order = nodes.length;
  const weights = new Float64Array(3 * order);
  const [charges, from, to] = [grid.points, grid.field, child.field];
  for (let at = 0; at < to.length; at += 4) {
    for (let a = 0; a < 3; a++) {
      const t = grid.half[a] > 0 ? (child.points[at + a] - grid.centre[a]) / grid.half[a] : 0;
      for (let k = 0; k < order; k++) {
        let weight = 1;
        for (let other = 0; other < order; other++) {
          if (other !== k) weight *= (t - nodes[other]) / (nodes[k] - nodes[other]);
        }
        weights[a * order + k] = weight;
      }
    }
    for (let i = 0, node = 0; i < order; i++) {
      for (let j = 0; j < order; j++) {
        for (let k = 0; k < order; k++, node += 4) {
          const weight = weights[i] * weights[order + j] * weights[2 * order + k];
          if (way === "up") charges[node + 3] += weight * child.points[at + 3];
          else for (let c = 0; c < 4; c++) to[at + c] += weight * from[node + c];
        }
      }
    }
  }
}

function addPairs(a: Cluster, b: Cluster, alphaSquared: number): void {
  const { points, field } = b;
  for (let i = 0; i < a.points.length; i += 4) {
    const x = a.points[i];
    const y = a.points[i + 1];
    const z = a.points[i + 2];
    const charge = a.points[i + 3];
    let sumX = 0;
    let sumY = 0;
    let sumZ = 0;
    let sum = 0;
    for (let j = a === b ? i + 4 : 0; j < points.length; j += 4) {
      const dx = points[j] - x;
      const dy = points[j + 1] - y;
      const dz = points[j + 2] - z;
      const u = alphaSquared * (dx * dx + dy * dy + dz * dz);
      const inverse = 1 / u;
      const value = u < TABLE_END ? lookUp(0, u) : Math.sqrt((Math.PI / 4) * inverse);
      const fall = alphaSquared * (u < TABLE_END ? 2 * lookUp(1, u) : value * inverse);
      const here = fall * points[j + 3];
      const there = fall * charge;
      sumX += here * dx;
      sumY += here * dy;
      sumZ += here * dz;
      sum += value * points[j + 3];
      field[j] -= there * dx;
      field[j + 1] -= there * dy;
      field[j + 2] -= there * dz;
      field[j + 3] += value * charge;
    }
    a.field[i] += sumX;
    a.field[i + 1] += sumY;
    a.field[i + 2] += sumZ;
    a.field[i + 3] += sum;
  }
}

/** F₀ to F₆ at each node, from when it is first needed. */
const table = new Float64Array((TABLE_END * NODES_PER_UNIT + 1) * (TERMS + 1));

/** Fₙ(u) for n = 0 or 1, by Taylor's series about the nearest node: dFₙ/du = -Fₙ₊₁. */
function lookUp(n: number, u: number): number {
  const node = (u * NODES_PER_UNIT + 0.5) | 0;
  const d = node / NODES_PER_UNIT - u;
  const at = node * (TERMS + 1) + n;
  if (table[at] === 0) for (let k = 0; k <= TERMS; k++) table[at - n + k] = boys(k, node / NODES_PER_UNIT);
  const high = table[at + 3] * (1 / 6) + d * (table[at + 4] * (1 / 24) + d * table[at + 5] * (1 / 120));
  return table[at] + d * (table[at + 1] + d * (table[at + 2] * 0.5 + d * high));
}
