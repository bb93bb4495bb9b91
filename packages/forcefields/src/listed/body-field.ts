import { range, Triple, type Code, type Formals, type Team } from "@rb/simd";
import { boysFunctions } from "./boys-kernel.js";

/** Up to so many charges are summed pair by pair, which takes a few milliseconds. */
const MOST_SUMMED_PLAINLY = 1000;
/** Clusters meet through their grids if the gap between them is this many times their longest side. */
const GAP = 0.75;
/** Each further node along an edge then divides the error by this. */
const GAIN_PER_NODE = 6;
const MOST_NODES = 16;
/** A cluster's columns: x, y, z, the charge, and then the gradient and the value of the potential. */
const [CHARGE, FIELD, COLUMNS] = [3, 4, 8];

/** Charges in a box. They are a body's own, or stand on a grid for those of the two halves. */
interface Cluster {
  readonly centre: readonly number[];
  readonly half: readonly number[];
  /** The length of a column. It is filled up to whole vectors with points that have no charge. */
  readonly count: number;
  readonly columns: Float64Array;
  readonly halves: readonly Cluster[];
  /** Of a body's own charges, their indices. */
  readonly members?: Int32Array;
}

/**
 * A function that finds the potential Σ q F₀(α²r²) of all others at each charge, in time that grows as their number.
 * It is given x, y, z and the charge of each, and returns the gradient and the value at each. Distant clusters meet
 * through charges on Chebyshev grids, as in the barycentric Lagrange dual tree traversal of Wilson, Vaughn & Krasny.
 *
 * @param accuracy The RMS error that the gradients may have, over their size if the charges had random signs.
 */
export function bodyField(team: Team, alpha: number, accuracy: number): (points: Float64Array) => Float64Array {
  const order = Math.min(MOST_NODES, Math.max(3, Math.ceil(-Math.log(accuracy) / Math.log(GAIN_PER_NODE))));
  const nodes = range(order).map((k) => Math.cos((Math.PI * (k + 0.5)) / order));
  const kernel = team.kernel({ parameters: PARAMETERS, key: "field of clusters" }, writePairs);
  const lanes = team.lanes("f64");

  function columnsOf(length: number, entry: (point: number, column: number) => number) {
    const count = lanes * Math.ceil(length / lanes);
    const columns = team.allocate(Float64Array, COLUMNS * count);
    for (let k = 0; k < count; k++) {
      for (let a = 0; a < (k < length ? FIELD : CHARGE); a++)
        columns[a * count + k] = entry(Math.min(k, length - 1), a);
    }
    return { count, columns };
  }

  function divide(points: Float64Array, members: Int32Array): Cluster {
    const [low, high] = [Math.min, Math.max].map((pick) =>
      range(3).map((a) => members.reduce((end, s) => pick(end, points[4 * s + a]), points[4 * members[0] + a])),
    );
    const [centre, half] = [1, -1].map((sign) => range(3).map((a) => (high[a] + sign * low[a]) / 2));
    const axis = half.indexOf(Math.max(...half));
    const sides = [true, false].map((side) => members.filter((s) => points[4 * s + axis] < centre[axis] === side));
    if (points.length <= 4 * MOST_SUMMED_PLAINLY || members.length <= order ** 3 || sides[0].length === 0) {
      return { centre, half, halves: [], members, ...columnsOf(members.length, (k, a) => points[4 * members[k] + a]) };
    }
    const node = (k: number, a: number): number => nodes[Math.floor(k / order ** (2 - a)) % order];
    const grid = columnsOf(order ** 3, (k, a) => (a === CHARGE ? 0 : centre[a] + half[a] * node(k, a)));
    const cluster = { centre, half, halves: sides.map((side) => divide(points, side)), ...grid };
    for (const child of cluster.halves) interpolate(cluster, child, nodes, "up");
    return cluster;
  }

  function meet(a: Cluster, b: Cluster, far: number): void {
    const [sizeA, sizeB] = [a, b].map(({ members, half }) => (members ? 0 : 2 * Math.max(...half)));
    const gaps = range(3).map((k) => Math.max(0, Math.abs(a.centre[k] - b.centre[k]) - a.half[k] - b.half[k]));
    if (Math.hypot(...gaps) >= GAP * Math.max(sizeA, sizeB)) {
      return team.post(0, kernel, 0, a.count, a.columns, b.columns, b.count, a === b ? 0.5 : 1, alpha * alpha, far);
    }
    if (a === b) meet(a.halves[0], a.halves[1], far);
    const [larger, other] = sizeA >= sizeB ? [a, b] : [b, a];
    for (const child of larger.halves) meet(child, a === b ? child : other, far);
  }

  function handDown(cluster: Cluster, result: Float64Array): void {
    const { members, columns, count, halves } = cluster;
    members?.forEach((s, k) => {
      for (let a = 0; a < 4; a++) result[4 * s + a] = columns[(FIELD + a) * count + k];
      // The charge has met itself too.
      result[4 * s + 3] -= columns[CHARGE * count + k];
    });
    for (const child of halves) {
      interpolate(cluster, child, nodes, "down");
      handDown(child, result);
    }
  }

  return (points) => {
    const root = divide(points, Int32Array.from(range(points.length / 4)));
    // Where exp(-α²r²) is well below what counts, erf(αr) is 1.
    meet(root, root, 6 - Math.log(root.members ? Number.EPSILON : accuracy));
    team.finish();
    const result = new Float64Array(points.length);
    handDown(root, result);
    return result;
  };
}

/** By Lagrange's polynomials: a child's charges up to the grid, or the grid's field down to them. */
function interpolate(grid: Cluster, child: Cluster, nodes: readonly number[], way: "up" | "down"): void {
  const order = nodes.length;
  const scales = nodes.map((node) => nodes.reduce((all, other) => (other === node ? all : all / (node - other)), 1));
  const [along, weights] = [new Float64Array(3 * order), new Float64Array(order ** 3)];
  const { columns: coarse, count } = grid;
  const { columns: fine } = child;
  for (let point = 0; point < child.count; point++) {
    for (let a = 0; a < 3; a++) {
      const t = grid.half[a] > 0 ? (fine[a * child.count + point] - grid.centre[a]) / grid.half[a] : 0;
      for (let k = 0; k < order; k++) {
        let weight = scales[k];
        for (let other = 0; other < order; other++) if (other !== k) weight *= t - nodes[other];
        along[a * order + k] = weight;
      }
    }
    for (let i = 0, node = 0; i < order; i++) {
      for (let j = 0; j < order; j++) {
        for (let k = 0; k < order; k++) weights[node++] = along[i] * along[order + j] * along[2 * order + k];
      }
    }
    const charge = fine[CHARGE * child.count + point];
    for (let node = 0; way === "up" && node < weights.length; node++)
      coarse[CHARGE * count + node] += charge * weights[node];
    for (let column = FIELD; way === "down" && column < COLUMNS; column++) {
      let sum = 0;
      for (let node = 0; node < weights.length; node++) sum += weights[node] * coarse[column * count + node];
      fine[column * child.count + point] += sum;
    }
  }
}

/** The columns of two clusters, the second's length, a weight, α², and the α²r² past which F₀ is √(π/4u). */
const PARAMETERS = ["f64[]", "f64[]", "i32", "f64", "f64", "f64"] as const;

/** The items are all points of the first cluster. Each meets all of the second, and both get their share. */
function writePairs(code: Code, ...[own, other, count, weight, alphaSquared, far]: Formals<typeof PARAMETERS>): void {
  const lanes = code.lanes("f64");
  code.for(code.first, code.end, 1, (i) => {
    const mine = range(COLUMNS).map((column) => own.at(code.end.mul(column).add(i)));
    const [x, y, z, charge] = mine.slice(0, FIELD).map((place) => place.broadcast(lanes));
    const [f0, fall, ...sums] = range(6).map(() => code.variable(code.zero("f64", lanes)));
    code.walk(other, other.at(count), lanes, (place) => {
      const column = (k: number) => place.at(count.mul(k));
      const d = new Triple([x, y, z].map((part, a) => column(a).load(lanes).sub(part)));
      const u = d.dot(d).mul(alphaSquared);
      code.if(
        u.gt(far).all(),
        () => {
          f0.set(
            u
              .inverse()
              .mul(Math.PI / 4)
              .sqrt(),
          );
          fall.set(f0.get().mul(u.inverse()));
        },
        () => {
          const near = boysFunctions(code, u);
          f0.set(near.f0());
          fall.set(near.f1.mul(2));
        },
      );
      const [itsCharge, value] = [column(CHARGE).load(lanes), f0.get()];
      [...d.scale(fall.get()).parts, value].forEach((part, k) => {
        sums[k].accumulate(part.mul(itsCharge));
        column(FIELD + k).accumulate(part.mul(charge.mul(k < 3 ? weight.mul(alphaSquared).neg() : weight)));
      });
    });
    sums.forEach((sum, k) =>
      mine[FIELD + k].accumulate(
        sum
          .get()
          .sum()
          .mul(k < 3 ? weight.mul(alphaSquared) : weight),
      ),
    );
  });
}
