import { RunError, type Box, type Restorable, type Saved } from "@rb/core";
import { sliceStart, type Team } from "@rb/simd";
import type { Centres } from "./centres.js";
import { planGrid, type Grid } from "./grid.js";
import type { Images } from "./images.js";
import type { Reference } from "./reference.js";
import { CURSOR, ROOM_PER_CANDIDATE, searchKernel } from "./search-kernel.js";
import type { ShapePair } from "./shape-pair.js";
import { sortKernel } from "./sort-kernel.js";

/** In entries. Lists live in a chain of chunks, so growing copies nothing and wastes nothing. */
const MIN_CHUNK = 1 << 18;
const USUAL_ENTRIES_PER_GROUP = 150;
/** A collapsed system would list all its pairs. These bounds stop it long before the memory runs out. */
const MAX_ENTRIES_PER_GROUP = 1000;
const ENTRY_LIMITS = [2 ** 27, 2 ** 29] as const;
/** The fewest rows that are worth a thread's turn. */
const ROWS_PER_JOB = 64;

export interface PairLists extends Restorable {
  /** Makes the rows hold every pair in reach of the sites as they are, and returns the unit of fixed-point positions. */
  update(box: Box | null, isProbe: boolean): number;
}

/** Verlet lists of groups, rebuilt when the groups have moved far enough for an unlisted pair to come in reach. */
export class NeighbourLists implements PairLists {
  /** How often the rows have been written. */
  builds = 0;
  /** That of the run's lists, which come from `centres.kept`. */
  private keptGrid: Grid | undefined;
  /** Whether the rows are those, which a probe elsewhere overwrites. */
  private holdsKept = false;
  private readonly chunks: Int32Array[] = [];
  private chunksInUse = 0;
  /** For each queue. */
  private readonly cursors: Uint32Array[];
  private readonly sort;
  /** With and without exclusions. */
  private readonly searches;

  constructor(
    private readonly team: Team,
    private readonly centres: Centres,
    private readonly shapes: readonly Images[],
    private readonly pairs: readonly ShapePair[],
    /** As a share of the cut-off, for an owner to whom a build costs more than usual. */
    private readonly leastSkin?: number,
  ) {
    this.cursors = Array.from({ length: team.queues }, () => team.allocate(Uint32Array, CURSOR.length));
    this.sort = sortKernel(team);
    const kinds = new Set(pairs.map(({ hasExclusions }) => hasExclusions));
    this.searches = new Map([...kinds].map((hasExclusions) => [hasExclusions, searchKernel(team, hasExclusions)]));
  }

  update(box: Box | null, isProbe: boolean): number {
    const { centres } = this;
    centres.find(box);
    let grid = this.keptGrid;
    if (!grid || centres.closing(grid.reach) > grid.skin) {
      grid = planGrid(centres.now, this.shapes, this.pairs, this.leastSkin);
      this.holdsKept = false;
      if (isProbe) {
        this.build(centres.now, grid);
        return grid.unit;
      }
      centres.kept.copy(centres.now);
      this.keptGrid = grid;
    }
    if (!this.holdsKept) this.build(centres.kept, grid);
    this.holdsKept = true;
    return grid.unit;
  }

  save(): Saved {
    return this.keptGrid ? this.centres.kept.save() : null;
  }

  /** What was saved only fixes the round-off. Any reference is safe, as `update` measures the way from it. */
  restore(saved: Saved): void {
    const { kept } = this.centres;
    const fits = kept.fits(saved);
    if (fits) kept.restore(saved);
    this.keptGrid = fits ? planGrid(kept, this.shapes, this.pairs, this.leastSkin) : undefined;
    this.holdsKept = false;
  }

  private build({ centresOf }: Reference, { box, cells, reaches, skin }: Grid): void {
    const { team, shapes } = this;
    this.builds++;
    for (const pass of [0, 1]) {
      shapes.forEach((images, s) => {
        if (pass === 0) images.setCells(box, cells[s]);
        else images.reserve();
        const { header, frame, shape } = images;
        team.post(s % team.queues, this.sort, 0, shape.count, header, centresOf[s], frame, cells[s].zones, pass);
      });
      team.finish();
    }
    this.chunksInUse = 0;
    for (const cursor of this.cursors) this.giveRoom(cursor);
    this.pairs.forEach((pair, p) => this.search(pair, reaches[p], skin, cells[shapes.indexOf(pair.j)].size));
  }

  /** Each queue writes a slice of the rows. Where they lie has no effect on what they hold. */
  private search(pair: ShapePair, reach: number, skin: number, cellSize: number): void {
    const { team, cursors } = this;
    const { i, j, copiesI } = pair;
    if (copiesI) pair.reserve(i.count, i.capacity);
    else pair.reserve(i.shape.count);
    const kernel = this.searches.get(pair.hasExclusions);
    // Within the cut-off and one group's radius, pruning would keep nearly all.
    const near = pair.isPruned ? (pair.cutoff + reach - skin) / 2 : Infinity;
    const zones = copiesI ? 1 : i === j ? 2 : 3;
    const start = (queue: number): number => sliceStart(pair.rowCount, queue, team.queues, ROWS_PER_JOB);
    cursors.forEach((cursor, queue) => (cursor[CURSOR.row] = start(queue)));
    const isUnfinished = (queue: number): boolean => cursors[queue][CURSOR.row] < start(queue + 1);
    let unfinished = [...cursors.keys()].filter(isUnfinished);
    while (kernel && unfinished.length > 0) {
      for (const queue of unfinished) {
        const [first, end] = [start(queue), start(queue + 1)];
        team.post(
          queue,
          kernel,
          first,
          end,
          i.header,
          j.header,
          pair.rows,
          pair.maskedRows,
          cursors[queue],
          zones,
          reach,
          near,
          cellSize,
        );
      }
      team.finish();
      unfinished = unfinished.filter(isUnfinished);
      for (const queue of unfinished) this.giveRoom(cursors[queue]);
    }
  }

  private giveRoom(cursor: Uint32Array): void {
    const { byteOffset, byteLength } = this.chunk(this.chunksInUse++);
    cursor[CURSOR.out] = byteOffset;
    cursor[CURSOR.end] = byteOffset + byteLength;
  }

  /** A new chunk has room for the longest possible row. */
  private chunk(index: number): Int32Array {
    if (index < this.chunks.length) return this.chunks[index];
    const groups = this.centres.kept.centres.length / 3;
    const held = this.chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    if (held > Math.min(Math.max(ENTRY_LIMITS[0], MAX_ENTRIES_PER_GROUP * groups), ENTRY_LIMITS[1])) {
      throw new RunError({
        reason: `The neighbour list has passed ${held} pairs for ${groups} groups of sites.`,
        cure: "Check that the system has not collapsed and that its lengths have the right unit, or shorten the cut-off.",
      });
    }
    const longestRow = ROOM_PER_CANDIDATE * Math.max(...this.shapes.map((images) => images.capacity));
    // Queues stop together for room, so each gets what it is likely to need at once.
    const share = Math.ceil(Math.max(USUAL_ENTRIES_PER_GROUP * groups, held / 4) / this.team.queues);
    this.chunks.push(this.team.allocate(Int32Array, Math.max(MIN_CHUNK, longestRow, share)));
    return this.chunks[index];
  }
}
