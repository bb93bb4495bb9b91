import { RunError, type Restorable, type Saved } from "@rb/core";
import type { Arena } from "@rb/simd";
import type { Team } from "@rb/simd/internal";
import { planGrid, type Grid } from "./grid.js";
import { ZONES, type Images } from "./images.js";
import { Reference } from "./reference.js";
import { sliceStart } from "./slices.js";

/** In entries. Lists live in a chain of chunks, so growing copies nothing and wastes nothing. */
const MIN_CHUNK = 1 << 18;
const USUAL_ENTRIES_PER_GROUP = 150;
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
  private chunksInUse = 0;
  /** For each queue, as the search kernel reads them. */
  private readonly cursors: Uint32Array[];
  private readonly cutoff: number;

  constructor(
    private readonly arena: Arena,
    private readonly team: Team,
    private readonly shapes: readonly Images[],
    private readonly pairs: readonly ShapePair[],
  ) {
    this.kept = new Reference(shapes.map(({ shape }) => shape));
    this.cursors = Array.from({ length: team.queues }, () => arena.allocate(Uint32Array, 3));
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

  /** What was saved only fixes the round-off. Any reference is safe, as `update` measures the way from it. */
  restore(saved: Saved): void {
    const fits = this.kept.fits(saved);
    if (fits) this.kept.restore(saved);
    this.keptGrid = fits ? planGrid(this.kept, this.cutoff) : undefined;
    this.holdsKept = false;
  }

  private build({ centres, radii }: Reference, grid: Grid): void {
    const { shapes } = this;
    for (const images of shapes) images.sort(centres, grid);
    this.chunksInUse = 0;
    for (const cursor of this.cursors) this.giveRoom(cursor);
    for (const pair of this.pairs) {
      const { i, j, cutoff } = pair;
      const reach = Math.min(grid.reach, cutoff + radii[shapes.indexOf(i)] + radii[shapes.indexOf(j)] + grid.skin);
      this.search(pair, reach, grid);
    }
  }

  /** Each queue writes a slice of the rows. Where they lie has no effect on what they hold. */
  private search({ i, j, rows }: ShapePair, reach: number, grid: Grid): void {
    const { team, cursors } = this;
    const start = (queue: number): number => sliceStart(i.shape.count, queue, team.queues);
    cursors.forEach((cursor, queue) => (cursor[0] = start(queue)));
    let unfinished = [...cursors.keys()];
    while (unfinished.length > 0) {
      for (const queue of unfinished) {
        team.post(
          queue,
          team.kernels.search,
          ...[start(queue), start(queue + 1), i.points.byteOffset, i.capacity, i.records, i.stride],
          ...[j.points.byteOffset, j.capacity, j.records, j.stride, j.cellStart.byteOffset, j.scratch[queue]],
          ...[i === j ? 2 : ZONES, ...grid.cells, rows.byteOffset, cursors[queue].byteOffset, reach, grid.cellSize],
        );
      }
      team.finish();
      unfinished = unfinished.filter((queue) => cursors[queue][0] < start(queue + 1));
      for (const queue of unfinished) this.giveRoom(cursors[queue]);
    }
  }

  private giveRoom(cursor: Uint32Array): void {
    const { byteOffset, byteLength } = this.chunk(this.chunksInUse++);
    cursor[1] = byteOffset;
    cursor[2] = byteOffset + byteLength - CHUNK_MARGIN_BYTES;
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
    // Queues stop together for room, so each gets what it is likely to need at once.
    const share = Math.ceil(Math.max(USUAL_ENTRIES_PER_GROUP * groups, held / 4) / this.team.queues);
    this.chunks.push(this.arena.allocate(Int32Array, Math.max(MIN_CHUNK, longestRow, share)));
    return this.chunks[index];
  }
}
