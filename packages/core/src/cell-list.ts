import { dot, type Vec3 } from "@rb/math";
import type { Box } from "./box.js";

const PRIMES = [73_856_093, 19_349_663, 83_492_791];
/** Keeps a key among the small integers of V8. */
const MASK = 0x3fffffff;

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
    const key = this.keyAt(position);
    if (!this.cells.get(key)?.push(point)) this.cells.set(key, [point]);
  }

  /** The points in the cell of a place. */
  at(position: Readonly<Vec3>): readonly number[] {
    return this.cells.get(this.keyAt(position)) ?? [];
  }

  /** All points within reach of a place or its images, or within a `share` of it, and some more. Each comes once. */
  near(position: Readonly<Vec3>, share = 1): number[] {
    const found: (readonly number[])[] = [];
    const u = this.along(position, 0);
    const v = this.along(position, 1);
    const w = this.along(position, 2);
    // Counted in steps, so that the loops end however far away the place is.
    const [i, j, k] = [Math.floor(u - share), Math.floor(v - share), Math.floor(w - share)];
    for (let a = 0; a < 3 && i + a <= u + share; a++) {
      for (let b = 0; b < 3 && j + b <= v + share; b++) {
        const row = this.hash(i + a, 0) + this.hash(j + b, 1);
        for (let c = 0; c < 3 && k + c <= w + share; c++) {
          const cell = this.cells.get((row + this.hash(k + c, 2)) & MASK);
          if (cell && !found.includes(cell)) found.push(cell);
        }
      }
    }
    const points: number[] = [];
    for (const cell of found) for (const point of cell) points.push(point);
    return points;
  }

  /** In cells. */
  private along(position: Readonly<Vec3>, axis: number): number {
    const { box, counts, reach } = this;
    return box && counts ? dot(position, box.reciprocal[axis]) * counts[axis] : position[axis] / reach;
  }

  private keyAt(position: Readonly<Vec3>): number {
    let key = 0;
    for (let axis = 0; axis < 3; axis++) key += this.hash(Math.floor(this.along(position, axis)), axis);
    return key & MASK;
  }

  /** One axis's part of a cell's key. Two cells that share a key only give more points to look at. */
  private hash(index: number, axis: number): number {
    const count = this.counts?.[axis];
    return Math.imul(count ? index - count * Math.floor(index / count) : index, PRIMES[axis]) & MASK;
  }
}
