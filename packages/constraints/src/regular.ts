import { cross, dot, norm, Random, subtract, vectorAt, type Vec3 } from "@rb/math";
import type { Cluster } from "./clusters.js";
import { isDistance, type Constraint } from "./constraint.js";
import type { Jacobian } from "./jacobian.js";
import { independentRows } from "./rank.js";

/** Heights over a plane, relative to the molecule's size, whose squares are lost in the agreement of lengths. */
const FLAT = 3e-5;
/** One shake may land near another singular shape by chance. */
const SHAKES = 4;

/**
 * For each cluster, constraints that hold the same shape and whose gradients are independent.
 *
 * Rows that stay dependent when the points are shaken are redundant, and are dropped. If shaking raises the rank,
 * the set is singular: it forbids a motion only at second order, which no force along its gradients can resist.
 *
 * @param position On the constraints.
 */
export function regularClusters(jacobian: Jacobian, position: Float64Array): Cluster[] {
  const random = new Random("generic position");
  const shaken = position.slice();
  return jacobian.clusters.map((cluster, index) => {
    const { points, constraints } = cluster;
    if (isTree(cluster, jacobian.inverseMass)) return cluster;
    jacobian.evaluateCluster(index, position);
    const residual = jacobian.worstError(index);
    const rows = independentRows(jacobian, index);
    if (rows.length === constraints.length) return cluster;

    const shortest = constraints.filter(isDistance).reduce((least, { length }) => Math.min(least, length), Infinity);
    const amplitude = shortest < Infinity ? 0.3 * shortest : 0;
    const movable = points.filter((point) => jacobian.inverseMass[point] > 0);
    const free = movable.length === points.length && constraints.every(isDistance);
    const rigidMotions = !free ? 0 : points.length === 2 ? 5 : 6;
    const most = Math.min(constraints.length, 3 * movable.length - rigidMotions);
    random.seek(0, 0);
    let genericRank = rows.length;
    for (let trial = 0; trial < SHAKES && genericRank < most; trial++) {
      for (const point of movable)
        for (let axis = 0; axis < 3; axis++) shaken[3 * point + axis] += amplitude * random.normal();
      jacobian.evaluateCluster(index, shaken);
      genericRank = Math.max(genericRank, independentRows(jacobian, index).length);
    }
    if (genericRank === rows.length) return { points, constraints: rows.map((row) => constraints[row]) };

    const rigid = genericRank === 3 * points.length - 6 && rows.length === 2 * points.length - 3;
    const flat = rigid && free ? flatConstraints(points, position) : undefined;
    if (!flat) throw jacobian.fail("singular", index, residual);
    return { points, constraints: flat };
  });
}

/** Distances that join free points with no ring are independent in any shape. */
function isTree({ points, constraints }: Cluster, inverseMass: Float64Array): boolean {
  const isFree = points.every((point) => inverseMass[point] > 0);
  return isFree && constraints.length === points.length - 1 && constraints.every(isDistance);
}

/**
 * Holds a flat rigid molecule by one wide triangle, with each other point a fixed linear combination of its corners.
 * Ciccotti, Ferrario & Ryckaert, Mol. Phys. 47, 1253 (1982). Undefined if the points do not span a plane.
 */
function flatConstraints(points: readonly number[], position: Float64Array): Constraint[] | undefined {
  const between = (from: number, to: number): Vec3 => subtract(vectorAt(position, to), vectorAt(position, from));
  const farthest = (distance: (point: number) => number): number =>
    points.reduce((best, point) => (distance(point) > distance(best) ? point : best));
  const a = farthest((point) => norm(between(points[0], point)));
  const b = farthest((point) => norm(between(a, point)));
  const ab = between(a, b);
  const c = farthest((point) => norm(cross(ab, between(a, point))));
  const ac = between(a, c);
  const normal = cross(ab, ac);
  const isInPlane = (point: number): boolean =>
    Math.abs(dot(normal, between(a, point))) < FLAT * norm(normal) * norm(ab);
  if (!points.every(isInPlane)) return undefined;

  const side = (from: number, to: number): Constraint => ({ points: [from, to], length: norm(between(from, to)) });
  const combinations = points
    .filter((point) => point !== a && point !== b && point !== c)
    .flatMap((point) => {
      const u = dot(cross(between(a, point), ac), normal) / dot(normal, normal);
      const v = dot(cross(ab, between(a, point)), normal) / dot(normal, normal);
      return [0, 1, 2].map((axis) => ({
        points: [point, a, b, c],
        coefficients: [-1, 1 - u - v, u, v].map((weight) => {
          const coefficient: Vec3 = [0, 0, 0];
          coefficient[axis] = weight;
          return coefficient;
        }),
        value: 0,
      }));
    });
  return [side(a, b), side(a, c), side(b, c), ...combinations];
}
