import type { System } from "@rb/core";
import { range, Sums, type Code, type Mask, type Pointer, type Team, type TeamKernel, type Value } from "@rb/simd";

/** Fewer terms are not worth a job of their own. */
const FEWEST_TERMS_PER_JOB = 256;
/** A term is a long chain of roots, divisions and series. The processor overlaps several vectors, up to so many lanes. */
const TERMS_AT_ONCE = 6;
/** With fewer terms, the longer code would cost more to compile than it saves. */
const FEWEST_TERMS_TO_UNROLL = 1000;
const NONE: readonly number[] = [];
const SITE_BYTES = 24;
/** An energy, and a symmetric virial. */
const SUMS = 7;

/** Terms that each have `size` sites of one molecule and `width` parameters. */
export interface TermList {
  readonly size: number;
  readonly width: number;
  /** By molecule type, term after term: its sites by their index in the molecule, and then its parameters. */
  readonly byType: readonly (readonly number[] | undefined)[];
}

/** A term in each lane, as a kernel sees it. */
export interface TermLanes {
  readonly code: Code;
  readonly parameters: readonly Value<"f64">[];
  /** False in the lanes past the last term, which repeat another. */
  readonly isLive: Mask;
  /** Where each lane's kth site is, in an array with three numbers a site. */
  readonly site: (array: Pointer<"f64">, k: number) => Pointer<"f64">[];
  /** Adds the live lanes to one of the table's sums. */
  readonly addToSum: (index: number, value: Value<"f64">) => void;
}

/** What `post` passes on. */
export interface TermArguments {
  readonly position: Pointer<"f64">;
  readonly force: Pointer<"f64">;
  readonly wantsAll: Mask;
  readonly scalar: Value<"f64">;
}

const PARAMETERS = ["i32[]", "f64[]", "f64", "f64[]", "f64[]", "f64[]", "i32", "f64"] as const;
type Sites = Float64Array | number;
export type TermKernel = TeamKernel<[Int32Array | number, Sites, number, Sites, Sites, Sites, number, number]>;

interface Job {
  /** The first job of a round has queue 0. */
  readonly queue: number;
  readonly count: number;
  /** The addresses of its part of the table. */
  readonly sites: number;
  readonly parameters: number;
}

/**
 * The terms of a list for all molecules, laid out for vectors and cut into jobs. Jobs that run at the same time share no
 * site, so they add to one array of forces, and always in the same order.
 */
export class TermTable {
  /** To be taken once the team has finished. */
  readonly sums: Sums;
  private readonly lanes: number;
  private readonly jobs: Job[];

  constructor(
    private readonly team: Team,
    { molecules }: System,
    private readonly list: TermList,
  ) {
    const { size, width, byType } = list;
    const stride = size + width;
    const rowsOf = (m: number): readonly number[] => byType[molecules.type[m]] ?? NONE;
    const count = molecules.type.reduce((sum, _, m) => sum + rowsOf(m).length, 0) / stride;
    const perVector = team.lanes("f64");
    const lanes = (this.lanes =
      perVector * (count < FEWEST_TERMS_TO_UNROLL ? 1 : Math.max(1, Math.floor(TERMS_AT_ONCE / perVector))));
    const [molecule, start] = [new Int32Array(count), new Int32Array(count)];
    for (let m = 0, term = 0; m < molecules.count; m++) {
      for (let at = 0, end = rowsOf(m).length; at < end; at += stride) {
        molecule[term] = m;
        start[term++] = at;
      }
    }
    const siteOf = (term: number, k: number): number =>
      molecules.firstSite[molecule[term]] + rowsOf(molecule[term])[start[term] + k];
    const blocks = schedule(count, size, siteOf, molecules.firstSite[molecules.count], team.queues);
    this.jobs = blocks.map(({ queue, terms }) => {
      const rows = Math.ceil(terms.length / lanes);
      const sites = team.allocate(Int32Array, rows * size * lanes);
      const parameters = team.allocate(Float64Array, rows * width * lanes);
      // Each lane has a stretch of its own, so that it need not wait for what its neighbour adds to the same site.
      for (let place = 0; place < rows * lanes; place++) {
        const term = terms[Math.min(place, terms.length - 1)];
        const row = place % rows;
        const lane = (place - row) / rows;
        const own = rowsOf(molecule[term]);
        for (let k = 0; k < size; k++) sites[(row * size + k) * lanes + lane] = SITE_BYTES * siteOf(term, k);
        for (let k = 0; k < width; k++) parameters[(row * width + k) * lanes + lane] = own[start[term] + size + k];
      }
      return { queue, count: terms.length, sites: sites.byteOffset, parameters: parameters.byteOffset };
    });
    this.sums = new Sums(team, SUMS);
  }

  /** @param key Names all that `write` depends on, besides the size and the width. */
  kernel(key: string, write: (terms: TermLanes, given: TermArguments) => void): TermKernel {
    const { lanes } = this;
    const { size, width } = this.list;
    const options = { parameters: PARAMETERS, key: `terms ${lanes} ${size} ${width} ${key}` };
    return this.team.kernel(options, (code, sites, values, count, allSums, position, force, all, scalar) => {
      const sums = range(SUMS).map(() => code.variable(code.zero("f64", lanes)));
      const liveRows = count.sub(code.constant("f64", range(lanes)).mul(code.end.to("f64")));
      code.for(code.first, code.end, 1, (row) => {
        const [ownSites, ownValues] = [sites.at(row.mul(size * lanes)), values.at(row.mul(width * lanes))];
        const isLive = row.to("f64").lt(liveRows);
        const terms: TermLanes = {
          code,
          parameters: range(width).map((k) => ownValues.at(k * lanes).load(lanes)),
          isLive,
          site: (array, k) => range(lanes).map((lane) => array.ahead(ownSites.at(k * lanes + lane).load())),
          addToSum: (index, value) => sums[index].accumulate(value.where(isLive)),
        };
        write(terms, { position, force, wantsAll: all.ne(0), scalar });
      });
      sums.forEach((sum, k) => Sums.own(code, allSums).at(k).accumulate(sum.get().sum()));
    });
  }

  /** Posts the jobs, to follow all earlier ones. Both arrays are the team's. */
  post(kernel: TermKernel, position: Float64Array, force: Float64Array, wantsAll: boolean, scalar = 0): void {
    const { team, jobs, lanes } = this;
    const sums = this.sums.byQueue.byteOffset;
    const from = position.byteOffset;
    const to = force.byteOffset;
    for (let j = 0; j < jobs.length; j++) {
      const { queue, count, sites, parameters } = jobs[j];
      if (queue === 0) team.barrier();
      team.post(
        queue,
        kernel,
        0,
        Math.ceil(count / lanes),
        sites,
        parameters,
        count,
        sums,
        from,
        to,
        +wantsAll,
        scalar,
      );
    }
  }
}

/**
 * Cuts the terms into a stretch for each queue. A term that has a site of an earlier stretch waits for the next round,
 * which is cut likewise. As molecules list their terms along the chain, the second round has a handful.
 */
function schedule(
  count: number,
  size: number,
  siteOf: (term: number, k: number) => number,
  siteCount: number,
  queues: number,
): { queue: number; terms: Int32Array }[] {
  const blocks: { queue: number; terms: Int32Array }[] = [];
  let waiting = new Int32Array(count).map((_, term) => term);
  /** For each site, the last block that has it, counting from 1. */
  let owner: Int32Array | undefined;
  while (waiting.length > 0) {
    const stretches = Math.min(queues, Math.floor(waiting.length / FEWEST_TERMS_PER_JOB));
    if (stretches < 2) return [...blocks, { queue: 0, terms: waiting }];
    const owners = (owner ??= new Int32Array(siteCount));
    const before = blocks.length;
    const later: number[] = [];
    for (let queue = 0; queue < stretches; queue++) {
      const [first, end] = [queue, queue + 1].map((k) => Math.floor((waiting.length * k) / stretches));
      const own = blocks.length + 1;
      const terms = waiting.subarray(first, end).filter((term) => {
        for (let k = 0; k < size; k++) {
          if (owners[siteOf(term, k)] > before && owners[siteOf(term, k)] < own) return !later.push(term);
        }
        for (let k = 0; k < size; k++) owners[siteOf(term, k)] = own;
        return true;
      });
      if (terms.length > 0) blocks.push({ queue, terms });
    }
    waiting = Int32Array.from(later);
  }
  return blocks;
}
