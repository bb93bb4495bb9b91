import { RunError, type Restorable, type Saved } from "@rb/core";
import type { Arena, Kernel } from "@rb/simd";
import { planGrid, type Grid } from "./grid.js";
import { ZONES, type Images } from "./images.js";
import { Reference } from "./reference.js";

/** In entries. Lists live in a chain of chunks, so growing copies nothing and wastes nothing. */
const MIN_CHUNK = 1 << 18;
/** A collapsed system would list all its pairs. These bounds stop it long before the memory runs out. */
const MAX_ENTRIES_PER_GROUP = 1000;
const ENTRY_LIMITS = [2 ** 27, 2 ** 29] as const;
/** Room at the end of a chunk for the whole vectors that the search stores. */
const CHUNK_MARGIN_BYTES = 64;

/** Two shapes that interact: each group of `i` in the box has a row of images of `j`. */
export interface ShapePair {
  readonly i: Images;
  readonly j: Images;
  readonly cutoff: number;
  /** As the pair kernels read them. */
  readonly rows: Int32Array;
}

export interface PairLists extends Restorable {
  /** Makes the rows hold every pair in reach `now`, and returns the unit of fixed-point positions. */
  update(now: Reference, isProbe: boolean): number;
}

/** Verlet lists of groups, rebuilt when the groups have moved far enough for an unlisted pair to come in reach. */
export class NeighbourLists implements PairLists {
  /** What the run's lists come from, if `keptGrid` is set. */
  private readonly kept: Reference;
  private keptGrid: Grid | undefined;
  /** Whether the rows are those of `kept`, which a probe elsewhere overwrites. */
  private holdsKept = false;
  private readonly chunks: Int32Array[] = [];
  private readonly cutoff: number;

  constructor(
    private readonly arena: Arena,
    private readonly search: Kernel,
    private readonly shapes: readonly Images[],
    private readonly pairs: readonly ShapePair[],
  ) {
    this.kept = new Reference(shapes.map(({ shape }) => shape));
    this.cutoff = Math.max(...pairs.map((pair) => pair.cutoff));
  }

  update(now: Reference, isProbe: boolean): number {
    let grid = this.keptGrid;
    if (!grid || this.kept.closing(now, grid.reach) > grid.skin) {
      grid = planGrid(now, this.cutoff);
      this.holdsKept = false;
      if (isProbe) {
        this.build(now, grid);
        return grid.unit;
      }
      this.kept.copy(now);
      this.keptGrid = grid;
    }
    if (!this.holdsKept) this.build(this.kept, grid);
    this.holdsKept = true;
    return grid.unit;
  }

  save(): Saved {
    return this.keptGrid ? this.kept.save() : null;
  }

  restore(saved: Saved): void {
    if (saved !== null) this.kept.restore(saved);
    this.keptGrid = saved === null ? undefined : planGrid(this.kept, this.cutoff);
    this.holdsKept = false;
  }

  private build({ centres, radii }: Reference, grid: Grid): void {
    const { shapes } = this;
    for (const images of shapes) images.sort(centres, grid);
    let chunk = 0;
    let out = this.chunk(chunk).byteOffset;
    for (const { i, j, cutoff, rows } of this.pairs) {
      const reach = Math.min(grid.reach, cutoff + radii[shapes.indexOf(i)] + radii[shapes.indexOf(j)] + grid.skin);
      const { count } = i.shape;
      let done = 0;
      while (true) {
        const { byteOffset, byteLength } = this.chunks[chunk];
        done = this.search(
          ...[done, count, i.points.byteOffset, i.capacity, i.records, i.stride],
          ...[
            j.points.byteOffset,
            j.capacity,
            j.records,
            j.stride,
            j.cellStart.byteOffset,
            j.scratch,
            i === j ? 2 : ZONES,
          ],
          ...[...grid.cells, rows.byteOffset, out, byteOffset + byteLength - CHUNK_MARGIN_BYTES, reach, grid.cellSize],
        );
        if (done === count) break;
        out = this.chunk(++chunk).byteOffset;
      }
      out = 16 * Math.ceil((rows[3 * count - 1] >>> 0) / 16);
    }
  }

  /** A new chunk has room for the longest possible row. */
  private chunk(index: number): Int32Array {
    if (index < this.chunks.length) return this.chunks[index];
    const groups = this.kept.centres.length / 3;
    const held = this.chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    if (held > Math.min(Math.max(ENTRY_LIMITS[0], MAX_ENTRIES_PER_GROUP * groups), ENTRY_LIMITS[1])) {
      throw new RunError({
        reason: `The neighbour list has passed ${held} pairs for ${groups} groups of sites.`,
        cure: "Check that the system has not collapsed and that its lengths have the right unit, or shorten the cut-off.",
      });
    }
    const longestRow = Math.max(...this.shapes.map((images) => images.capacity)) + CHUNK_MARGIN_BYTES;
    this.chunks.push(this.arena.allocate(Int32Array, Math.max(MIN_CHUNK, longestRow, held >> 2)));
    return this.chunks[index];
  }
}
