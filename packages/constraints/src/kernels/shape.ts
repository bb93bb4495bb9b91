import type { Cluster } from "../clusters.js";
import { isDistance } from "../constraint.js";

/** A kernel is unrolled, so it grows with its cluster, and takes as long to compile as some thousand solves. */
const MOST_BONDS = 24;
const FEWEST_COPIES = 16;

/** The two ends of each distance, among a cluster's own points. */
export type Shape = readonly (readonly number[])[];

/** Clusters of one shape, whatever their masses and lengths. */
export interface Batch {
  readonly shape: Shape;
  readonly clusters: number[];
  /** Cluster by cluster, in the order of the shape. */
  readonly points: number[];
  readonly squaredLengths: number[];
}

/** The batches that are worth a kernel, and the other clusters. */
export function batchByShape(clusters: readonly Cluster[]): { batches: Batch[]; others: number[] } {
  const byShape = new Map<string, Batch>();
  const others: number[] = [];
  clusters.forEach(({ constraints }, index) => {
    if (constraints.length > MOST_BONDS || !constraints.every(isDistance)) return void others.push(index);
    // With the busier end first, all stars of a size have one shape.
    const degree = (point: number): number => constraints.filter(({ points }) => points.includes(point)).length;
    const points: number[] = [];
    const own = (point: number): number => (points.includes(point) ? points.indexOf(point) : points.push(point) - 1);
    const shape = constraints.map(({ points: [a, b] }) => (degree(a) < degree(b) ? [b, a] : [a, b]).map(own));
    const key = JSON.stringify(shape);
    const batch = byShape.get(key) ?? { shape, clusters: [], points: [], squaredLengths: [] };
    byShape.set(key, batch);
    batch.clusters.push(index);
    batch.points.push(...points);
    batch.squaredLengths.push(...constraints.map(({ length }) => length * length));
  });
  const all = [...byShape.values()];
  const rare = all.filter((batch) => batch.clusters.length < FEWEST_COPIES);
  return {
    batches: all.filter((batch) => batch.clusters.length >= FEWEST_COPIES),
    others: others.concat(rare.flatMap((batch) => batch.clusters)),
  };
}
