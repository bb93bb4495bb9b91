import type { Library } from "../targets/target.js";
import type { Arena } from "./arena.js";

/** Takes the address of its call. */
export type Compiled = (call: number) => unknown;

/** A job is the index of its kernel, how many jobs must be done before it, and the call. */
export const JOB = { kernel: 0, after: 1, call: 2, length: 32 } as const;
const JOBS_PER_QUEUE = 256;
/** A few milliseconds, which outlasts the serial part of a step. Sleeping through that part costs an eighth of the speed. */
const SPINS = 400_000;
const IDLE_MILLISECONDS = 2000;

/**
 * What the threads of a team share. Counts only rise, modulo 2³², so a thread that was held up cannot mistake a new
 * job for an old one.
 */
export type JobBoard = ReturnType<typeof createJobBoard>;

export function createJobBoard(arena: Arena, queues: number) {
  const words = (count: number): Int32Array => arena.allocate(Int32Array, count);
  return {
    jobLength: JOB.length,
    jobsPerQueue: JOBS_PER_QUEUE,
    spins: SPINS,
    idleMilliseconds: IDLE_MILLISECONDS,
    /** A ring for each queue. */
    jobs: arena.allocate(Float64Array, (queues > 1 ? queues * JOBS_PER_QUEUE : 1) * JOB.length),
    /** For each queue, twice the jobs posted. */
    posted: words(queues),
    /** For each queue, twice the jobs done, and one more while a thread is at the next. */
    progress: words(queues),
    /** The jobs done in all queues. */
    done: words(1),
    /** Changes whenever a waiting thread should look again. */
    news: words(1),
    failed: words(1),
    /** Changes when the memory has grown. */
    pages: words(1),
    /** How many libraries of kernels there are. */
    libraries: words(1),
    /** For each worker, the ticket of the thread that fills the post, or 0. */
    seats: words(queues - 1),
  };
}

// Workers are given the text of the functions below. So these name nothing outside themselves, and hold no others.

/** Does the next job of the longest queue that no thread is at. Returns false if no job is ready. */
export function takeJob(board: JobBoard, kernels: readonly Compiled[]): boolean {
  const { jobs, jobLength, jobsPerQueue, posted, progress } = board;
  let chosen = -1;
  let chosenState = 0;
  let job = 0;
  let longest = 0;
  for (let queue = 0; queue < posted.length; queue++) {
    const state = Atomics.load(progress, queue);
    const left = (Atomics.load(posted, queue) - state) | 0;
    const next = (queue * jobsPerQueue + ((state >>> 1) % jobsPerQueue)) * jobLength;
    if (state & 1 || left <= longest || ((Atomics.load(board.done, 0) - jobs[next + 1]) | 0) < 0) continue;
    if (jobs[next] >= kernels.length) continue;
    chosen = queue;
    chosenState = state;
    job = next;
    longest = left;
  }
  if (chosen < 0) return false;
  if (Atomics.compareExchange(progress, chosen, chosenState, chosenState + 1) !== chosenState) return true;
  try {
    kernels[jobs[job]](jobs.byteOffset + 8 * (job + 2));
    Atomics.add(progress, chosen, 1);
    Atomics.add(board.done, 0, 1);
  } catch {
    Atomics.store(board.failed, 0, 1);
  }
  Atomics.add(board.news, 0, 1);
  Atomics.notify(board.news, 0);
  return true;
}

/** Returns false if the time passes with no news. */
export function awaitNews(board: JobBoard, seen: number, milliseconds: number): boolean {
  for (let spin = 0; spin < board.spins; spin++) if (Atomics.load(board.news, 0) !== seen) return true;
  return Atomics.wait(board.news, 0, seen, milliseconds) !== "timed-out";
}

/** A library's kernels, for this thread and this memory. */
export function link(library: Library, memory: Pick<WebAssembly.Memory, "buffer">): Compiled[] {
  if (!("loader" in library)) {
    const imports = { env: { memory: memory as WebAssembly.Memory } };
    return Object.values(new WebAssembly.Instance(library, imports).exports) as Compiled[];
  }
  const { loader, address } = library;
  // Each loading of an addon takes memory for good.
  const addons = globalThis as Record<
    symbol,
    { exports: { bind?(pair: BigUint64Array, bytes: Uint8Array): Compiled } }
  >;
  const addon = (addons[Symbol.for(`rb ${loader}`)] ??= { exports: {} });
  if (!addon.exports.bind) process.dlopen(addon, loader);
  const pair = BigUint64Array.of(address, 0n);
  // A shared memory never moves.
  return [Object.assign(addon.exports.bind?.(pair, new Uint8Array(memory.buffer)) as Compiled, { pair })];
}

/** What a worker is sent at first, and again whenever there are new kernels. */
export interface Contract {
  readonly board: JobBoard;
  readonly libraries: readonly Library[];
  readonly memory: WebAssembly.Memory;
  readonly seat: number;
  readonly ticket: number;
}

/** Takes jobs until the worker is dismissed or has long been idle, which gives true, or a new contract is on its way. */
function serve(contract: Contract, take: typeof takeJob, wait: typeof awaitNews, load: typeof link): boolean {
  const { board, libraries, memory, seat, ticket } = contract;
  const kernels: Compiled[] = [];
  for (const library of libraries) kernels.push(...load(library, memory));
  let pages = 0;
  while (true) {
    const seen = Atomics.load(board.news, 0);
    if (Atomics.load(board.seats, seat) !== ticket) return true;
    if (Atomics.load(board.libraries, 0) > libraries.length) return false;
    if (pages !== Atomics.load(board.pages, 0)) pages = memory.grow(0);
    if (take(board, kernels) || wait(board, seen, board.idleMilliseconds)) continue;
    Atomics.compareExchange(board.seats, seat, ticket, 0);
  }
}

/** The text of a function of a `Contract`. As it needs no file, it works alike from sources and from any bundle. */
export function workerProgram(): string {
  return `((contract) => (${serve.toString()})(contract, ${takeJob.toString()}, ${awaitNews.toString()}, ${link.toString()}))`;
}
