import { DisjointSets } from "@rb/core";
import type { Constraint } from "./constraint.js";

/** Constraints that are coupled through movable points, and so must be solved together. */
export interface Cluster {
  /** Ascending. An immovable point may belong to several clusters. */
  readonly points: readonly number[];
  readonly constraints: readonly Constraint[];
}

/** Leaves out constraints on immovable points alone: nothing can act on them. */
export function splitIntoClusters(constraints: readonly Constraint[], inverseMass: Float64Array): Cluster[] {
  const coupled = new DisjointSets(inverseMass.length);
  const movable = constraints.map(({ points }) => points.filter((point) => inverseMass[point] > 0));
  for (const points of movable) for (const point of points) coupled.join(point, points[0]);

  const byRoot = new Map<number, Constraint[]>();
  constraints.forEach((constraint, index) => {
    if (movable[index].length === 0) return;
    const root = coupled.root(movable[index][0]);
    const members = byRoot.get(root) ?? [];
    members.push(constraint);
    byRoot.set(root, members);
  });
  return [...byRoot.values()].map((members) => ({
    points: [...new Set(members.flatMap(({ points }) => points))].sort((a, b) => a - b),
    constraints: members,
  }));
}
