import { dot, type Vec3 } from "@rb/math";
import type { Box } from "./box.js";

/** Finds the points near a place, for set-up code. It takes room only for the cells that hold a point. */
export class CellList {
  private readonly cells = new Map<number, number[]>();
  /** Along each cell vector of the box. */
  private readonly counts: readonly number[] | undefined;

  /** @param reach No cell is narrower, unless the box is. */
  constructor(
    private readonly reach: number,
    private readonly box: Box | null = null,
  ) {
    this.counts = box?.widths.map((width) => (width < Infinity ? Math.max(1, Math.floor(width / reach)) : 1));
  }

  add(point: number, position: Readonly<Vec3>): void {
    const key = this.keyOf(...this.cellOf(position));
    if (!this.cells.get(key)?.push(point)) this.cells.set(key, [point]);
  }

  /** The points in the cell of a place. */
  at(position: Readonly<Vec3>): readonly number[] {
    return this.cells.get(this.keyOf(...this.cellOf(position))) ?? [];
  }

  /** All points within reach of a place or its images, and some more. */
  near(position: Readonly<Vec3>): number[] {
    const [i, j, k] = this.cellOf(position);
    const found = new Set<readonly number[] | undefined>();
    for (let a = i - 1; a <= i + 1; a++) {
      for (let b = j - 1; b <= j + 1; b++) {
        for (let c = k - 1; c <= k + 1; c++) found.add(this.cells.get(this.keyOf(a, b, c)));
      }
    }
    const points: number[] = [];
    for (const cell of found) for (const point of cell ?? []) points.push(point);
    return points;
  }

  private cellOf(position: Readonly<Vec3>): Vec3 {
    const { box, counts, reach } = this;
    const along = (axis: number): number =>
      Math.floor(box && counts ? dot(position, box.reciprocal[axis]) * counts[axis] : position[axis] / reach);
    return [along(0), along(1), along(2)];
  }

  /** A hash. Two cells that share one only give more points to look at. */
  private keyOf(i: number, j: number, k: number): number {
    const { counts } = this;
    const mixed = (index: number, axis: number, factor: number): number =>
      Math.imul(counts ? index - counts[axis] * Math.floor(index / counts[axis]) : index, factor);
    return (mixed(i, 0, 73_856_093) + mixed(j, 1, 19_349_663) + mixed(k, 2, 83_492_791)) & 0x3fffffff;
  }
}
