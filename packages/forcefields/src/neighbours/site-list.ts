import { RunError, type Box, type Problem, type System } from "@rb/core";
import { range, type Team } from "@rb/simd";
import { Centres } from "./centres.js";
import type { Shape } from "./groups.js";
import { IMAGE } from "./header.js";
import { Images } from "./images.js";
import { NeighbourLists } from "./neighbour-lists.js";
import { ROW, ShapePair } from "./shape-pair.js";

/** An entry is four `i32`: how many of each cell vector lead to the neighbour's image, and its site. */
export const ENTRY = { shift: 0, site: 3, length: 4 } as const;
/** Of one site, with those in the skin. */
export const MOST_NEIGHBOURS = 2000;
/** The search copies the box at most four times each way, and its skin is up to half the cut-off. */
const MOST_WIDTHS = 2;
/** Their entries take a gigabyte. */
const MOST_PAIRS = 2 ** 25;
/** As a share of the cut-off. Sorting makes a build dear, and an entry that is out of reach costs little. */
const SKIN = 0.35;
/** Kernels read a whole vector of entries from any one on. */
const PADDING = 8 * ENTRY.length;
/** The search names an image by the address of its record. Records are unused here, so that is the image's index. */
const STRIDE = IMAGE.length;

export interface SiteListOptions {
  /** What messages call its owner. */
  readonly subject: string;
  readonly cutoff: number;
  /** The sites that it is about, rising. */
  readonly members: readonly number[];
  /** Whether two sites of fixed molecules are neighbours, even within one molecule. */
  readonly joinsFixed: boolean;
}

export function refuseReach(subject: string, cutoff: number, box: Box | null): Problem | undefined {
  const most = box ? MOST_WIDTHS * Math.min(box.widths[0], box.widths[1], box.widths[2]) : Number.MAX_VALUE;
  if (cutoff > 0 && cutoff <= most) return undefined;
  const limit = box ? `at most twice the smallest width of the box, ${most}` : "finite";
  return {
    reason: `${subject} has a cut-off of ${cutoff}, which must be above zero and ${limit}.`,
    cure: box ? "Use a shorter cut-off or a larger system." : "Give such a cut-off.",
  };
}

/**
 * For each site, all images of sites in reach, from the pair kernels' search. A row is sorted by site and shift, so the
 * entries within the cut-off come in one order whenever the list was built, and a restart needs nothing of it.
 */
export class SiteList {
  /** The team's copies of what `update` was given. */
  readonly position: Float64Array;
  readonly vectors: Float64Array;
  /** Site s has the entries from `start[s]` up to `start[s + 1]`. */
  readonly start: Int32Array;
  entries: Int32Array;
  private unsorted = new Int32Array();
  /** The first site of each pair of the search. */
  private owners = new Int32Array();
  private readonly siteOf: Int32Array;
  /** For each site, 1 if it is a whole molecule that moves, and so is excluded from nothing. */
  private readonly isLone: Int32Array;
  private readonly next: Int32Array;
  private readonly pair: ShapePair;
  private readonly lists: NeighbourLists;
  private builds = 0;

  constructor(
    private readonly team: Team,
    private readonly system: System,
    private readonly options: SiteListOptions,
  ) {
    const { count } = system.sites;
    this.position = team.allocate(Float64Array, 3 * count);
    this.vectors = team.allocate(Float64Array, 9);
    this.start = team.allocate(Int32Array, count + 1);
    this.entries = team.allocate(Int32Array, PADDING);
    this.next = new Int32Array(count + 1);
    const shape = loneSites(team, options.members);
    this.siteOf = shape.site;
    const lone = system.moleculeTypes.map(({ sites, fixed }) => Number(sites.length === 1 && !fixed));
    this.isLone = system.sites.molecule.map((m) => lone[system.molecules.type[m]]);
    const images = new Images(team, shape, STRIDE);
    this.pair = new ShapePair(team, images, images, options.cutoff, options.cutoff, false);
    this.lists = new NeighbourLists(team, new Centres(team, [shape], this.position), [images], [this.pair], SKIN);
  }

  update(sitePosition: Float64Array, box: Box | null): void {
    const { lists, options } = this;
    const problem = refuseReach(options.subject, options.cutoff, box);
    if (problem) throw new RunError({ ...problem, reason: `The box has shrunk. ${problem.reason}` });
    this.position.set(sitePosition);
    for (let k = 0; box && k < 3; k++) this.vectors.set(box.vectors[k], 3 * k);
    lists.update(box, false);
    if (lists.builds === this.builds) return;
    this.fillRows(this.findPairs());
    this.sort();
    this.builds = lists.builds;
  }

  /** Copies the search's pairs that are not excluded, counts them in both their rows, and returns their number. */
  private findPairs(): number {
    const { next, siteOf, isLone } = this;
    const { rows, rowCount } = this.pair;
    const { images, records } = this.pair.i;
    let bytes = 0;
    for (let at = 0; at < ROW.length * rowCount; at += ROW.length)
      bytes += (rows[at + ROW.end] - rows[at + ROW.start]) | 0;
    if (bytes / 4 > this.owners.length) this.makeRoom(bytes / 4);
    // Until they are sorted, the entries hold the pairs.
    const { entries, owners } = this;
    const memory = new Int32Array(this.team.memory.buffer);
    let count = 0;
    next.fill(0);
    for (let row = 0; row < rowCount; row++) {
      const own = IMAGE.length * row;
      const i = siteOf[images[own + IMAGE.group]];
      const end = rows[ROW.length * row + ROW.end] >>> 2;
      for (let at = rows[ROW.length * row + ROW.start] >>> 2; at < end; at++) {
        const other = (memory[at] - records) | 0;
        const j = siteOf[images[other + IMAGE.group]];
        const a = images[other] - images[own];
        const b = images[other + 1] - images[own + 1];
        const c = images[other + 2] - images[own + 2];
        if (!isLone[i] && this.isExcluded(i, j, (a | b | c) === 0)) continue;
        owners[count] = i;
        put(entries, count++, a, b, c, j);
        next[i]++;
        next[j]++;
      }
    }
    return count;
  }

  /** The team frees nothing, so the room grows by a factor. */
  private makeRoom(pairs: number): void {
    if (pairs > Math.min(MOST_PAIRS, (MOST_NEIGHBOURS * this.siteOf.length) / 2)) this.fail(`${pairs} pairs of sites`);
    this.owners = new Int32Array(Math.ceil(1.25 * pairs));
    this.unsorted = new Int32Array(2 * ENTRY.length * this.owners.length);
    this.entries = this.team.allocate(Int32Array, this.unsorted.length + PADDING);
  }

  private fillRows(pairs: number): void {
    const { start, next, entries, owners, unsorted } = this;
    for (let s = 0; s < start.length - 1; s++) {
      if (next[s] > MOST_NEIGHBOURS) this.fail(`${next[s]} sites near site ${s}`);
      start[s + 1] = start[s] + next[s];
    }
    next.set(start);
    for (let n = 0, at = 0; n < pairs; n++, at += ENTRY.length) {
      const j = entries[at + ENTRY.site];
      put(unsorted, next[owners[n]]++, entries[at], entries[at + 1], entries[at + 2], j);
      put(unsorted, next[j]++, -entries[at] | 0, -entries[at + 1] | 0, -entries[at + 2] | 0, owners[n]);
    }
  }

  private fail(found: string): never {
    throw new RunError({
      reason: `${this.options.subject} finds ${found}. It serves ${MOST_NEIGHBOURS} near each, and ${MOST_PAIRS} pairs in all.`,
      cure: "Check that the system has not collapsed and that its lengths have the right unit, or shorten the cut-off.",
    });
  }

  /** The list is symmetric, so its transpose is itself in the order of the sites. Only images of one site need sorting. */
  private sort(): void {
    const { start, next, unsorted, entries } = this;
    next.set(start);
    for (let i = 0; i < start.length - 1; i++) {
      for (let at = ENTRY.length * start[i]; at < ENTRY.length * start[i + 1]; at += ENTRY.length) {
        const j = unsorted[at + ENTRY.site];
        const a = -unsorted[at] | 0;
        const b = -unsorted[at + 1] | 0;
        const c = -unsorted[at + 2] | 0;
        let place = next[j]++;
        for (; place > start[j]; place--) {
          const last = ENTRY.length * (place - 1);
          if (entries[last + ENTRY.site] !== i) break;
          if ((entries[last] - a || entries[last + 1] - b || entries[last + 2] - c) < 0) break;
          entries.copyWithin(last + ENTRY.length, last, last + ENTRY.length);
        }
        put(entries, place, a, b, c, i);
      }
    }
  }

  /** As for pair parts, another periodic copy of a molecule is another molecule. */
  private isExcluded(i: number, j: number, isOneCopy: boolean): boolean {
    const { sites, molecules, moleculeTypes } = this.system;
    const m = sites.molecule[i];
    const { fixed, ownPairs } = moleculeTypes[molecules.type[m]];
    if (fixed && moleculeTypes[molecules.type[sites.molecule[j]]].fixed) return !this.options.joinsFixed;
    if (m !== sites.molecule[j] || !isOneCopy) return false;
    if (!ownPairs || sites.body[i] === sites.body[j]) return true;
    const first = molecules.firstSite[m];
    return ownPairs.excluded[Math.min(i, j) - first].includes(Math.max(i, j) - first);
  }
}

function put(entries: Int32Array, place: number, a: number, b: number, c: number, site: number): void {
  const at = ENTRY.length * place;
  entries[at] = a;
  entries[at + 1] = b;
  entries[at + 2] = c;
  entries[at + ENTRY.site] = site;
}

/** Each site as a group of its own, which the search excludes from nothing. */
function loneSites(team: Team, members: readonly number[]): Shape {
  const count = members.length;
  const exclusions = { span: [0, 0], piece: [0, 0], masks: new Map<number, number>() } as const;
  return {
    slots: [[0]],
    patterns: [{ type: 0, place: 0, sites: [0], classes: [0], weights: { mass: [1], sphere: [1] }, exclusions, count }],
    count,
    serial: team.store(Int32Array, range(count)),
    pattern: team.allocate(Int32Array, count),
    site: team.store(Int32Array, members),
  };
}
