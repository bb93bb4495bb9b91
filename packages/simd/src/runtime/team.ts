import { CALL, Code, type NumberArray } from "../kernel/code.js";
import { formalsOf, type Argument, type Arguments, type Formals, type Parameter } from "../kernel/parameters.js";
import { bytesOf, type NumberType } from "../kernel/program.js";
import type { Target } from "../targets/target.js";
import { wasmTarget } from "../targets/wasm.js";
import { Arena, arenaOf } from "./arena.js";
import { awaitNews, createJobBoard, JOB, link, takeJob, type Compiled, type JobBoard } from "./job-board.js";
import { PAGE_BYTES } from "./memory.js";
import { Workers } from "./workers.js";

/** Counted in single waits, so that a process that was suspended does not blame its workers. */
const PATIENCE_SECONDS = 60;
/** Threads end within one job of each other, so `deal` makes many. */
const MOST_JOBS_PER_QUEUE = 32;
/** V8 changes to optimised code only between calls, so one thread has several too. */
const MOST_JOBS_ALONE = 6;
const ADDRESS_BIAS = 2 ** 31;
const MOST_KEPT_KERNELS = 1024;
const keptKernels = new Map<string, string>();

/** The target of a team that is given none. Change it to run a whole program, or its tests, on another. */
export const teamDefaults: { target: Target } = { target: wasmTarget };

export interface TeamOptions {
  /** With the calling one. There are as many queues. 1 by default. */
  readonly threads?: number;
  /** WebAssembly by default. */
  readonly target?: Target;
  /** The width for which kernels are written: 16, 32 or 64. By default the target's own. It does wider ones in parts. */
  readonly vectorBytes?: number;
  /** Called once if workers cannot be had. The calling thread then does every job, with the same results. */
  readonly onAlone?: () => void;
  /** Makes the error to throw when a kernel has trapped or a worker has died. */
  readonly failure?: (reason: string) => Error;
}

export interface KernelOptions<List extends readonly Parameter[]> {
  readonly parameters: List;
  /** The fewest items that are worth a job. Taking one costs about a microsecond. */
  readonly grain?: number;
  /** Names all that the code depends on, so that the next team need not write it again. */
  readonly key?: string;
  /** What it may give `code.array`, in the same order for the same key. With any other, the key saves nothing. */
  readonly arrays?: readonly NumberArray[];
}

/** A kernel of one team, with the types of its arguments. */
export interface TeamKernel<Args extends readonly Argument[] = Argument[]> {
  readonly index: number;
  /** A job has a whole number of times so many items, but for the last. */
  readonly grain: number;
  /** For each parameter: what a job takes from its argument, and the last array, whose address is slow to ask for. */
  readonly slots: readonly { readonly bias: number; array?: NumberArray; address: number }[];
  /** The address of the list of the kernel's own arrays. */
  readonly arrays: number;
  /** Only for the type checker. */
  readonly takes?: (...args: Args) => void;
}

/** The team whose memory holds an array, if any does. */
export function teamOf(array: ArrayBufferView): Team | undefined {
  // No team's array starts its memory. Asking for the buffer would cost a small system 2% of its step.
  if (array.byteOffset === 0) return undefined;
  const arena = arenaOf.get(array.buffer);
  return arena instanceof Team ? arena : undefined;
}

/** Where one of some nearly equal slices of `count` items starts. */
export function sliceStart(count: number, slice: number, slices: number, grain = 1): number {
  return Math.min(count, grain * Math.floor((Math.ceil(count / grain) * slice) / slices));
}

/**
 * One memory, the kernels that work in it, and the threads that run them. The jobs of one queue run one after another,
 * each on whichever thread is free. So if each queue writes to memory of its own, the results depend on neither the
 * timing nor the workers that turn up.
 */
export class Team extends Arena {
  readonly queues: number;
  readonly target: Target;
  /**
   * For profiles. A team of one thread calls it before and after each job that more threads would share: one of a call
   * with more items than its kernel's grain.
   */
  onDivisible?: (isRunning: boolean) => void;
  private readonly vectorBytes: number;
  private readonly board: JobBoard;
  private readonly firstCall: number;
  private readonly workers: Workers;
  private readonly compiled: Compiled[] = [];
  /** The text of each kernel that is not yet compiled, by its index. */
  private readonly written = new Map<number, string>();
  /** Each kernel's place in `compiled`, or -1. */
  private readonly places: number[] = [];
  private postedCount = 0;
  private barrierCount = 0;

  constructor(private readonly options: TeamOptions = {}) {
    super();
    this.queues = options.threads ?? 1;
    this.target = options.target ?? teamDefaults.target;
    this.vectorBytes = options.vectorBytes ?? this.target.vectorBytes;
    this.board = createJobBoard(this, this.queues);
    this.firstCall = this.board.jobs.byteOffset + 8 * JOB.call;
    this.workers = new Workers(this.board, this.memory, options.onAlone);
  }

  /** How many numbers of a type a vector holds. */
  lanes(type: NumberType): number {
    return this.vectorBytes / bytesOf(type);
  }

  /**
   * Writes a kernel, which works on the items from `code.first` up to `code.end`. It is compiled when it is first
   * needed, with all others that are written by then, unless the target begins at once.
   */
  kernel<const List extends readonly Parameter[]>(
    { parameters, grain = 1, key, arrays = [] }: KernelOptions<List>,
    write: (code: Code, ...formals: Formals<List>) => void,
  ): TeamKernel<Arguments<List>> {
    if (JOB.call + CALL.length + parameters.length > JOB.length)
      throw new RangeError("The kernel has too many parameters.");
    const name = key && `${this.target.name} ${this.vectorBytes} ${key}`;
    let printed = name ? keptKernels.get(name) : undefined;
    let used = arrays;
    if (!printed) {
      const code = new Code(this.vectorBytes);
      code.arrays.push(...arrays);
      write(code, ...formalsOf(code, parameters));
      printed = this.target.print(code.statements);
      used = code.arrays;
      if (keptKernels.size >= MOST_KEPT_KERNELS) keptKernels.clear();
      if (name && used.length === arrays.length) keptKernels.set(name, printed);
    }
    const addresses = used.map((array) => this.addressOf(array));
    const index = this.places.push(-1) - 1;
    this.written.set(index, printed);
    this.target.prepare?.(printed);
    return {
      index,
      grain,
      slots: parameters.map((type) => ({ bias: type.endsWith("[]") ? ADDRESS_BIAS : 0, array: undefined, address: 0 })),
      arrays: this.store(Uint32Array, addresses).byteOffset,
    };
  }

  /** Runs a kernel on `count` items, a slice for each queue, and waits for it and all earlier jobs. */
  share<Args extends Argument[]>(kernel: TeamKernel<Args>, count: number, ...args: NoInfer<Args>): void {
    this.slice(kernel, count, 1, args);
    this.finish();
  }

  /** Posts many slices, to the queues in turn, for items of unequal cost. It does not wait. */
  deal<Args extends Argument[]>(kernel: TeamKernel<Args>, count: number, ...args: NoInfer<Args>): void {
    this.slice(kernel, count, this.queues > 1 ? MOST_JOBS_PER_QUEUE : MOST_JOBS_ALONE, args);
  }

  /** Adds one job to a queue. It may begin at once, and has ended when `finish` returns. */
  post<Args extends Argument[]>(
    queue: number,
    kernel: TeamKernel<Args>,
    first: number,
    end: number,
    ...args: NoInfer<Args>
  ): void {
    this.enter(queue, kernel, first, end, args, end - first > kernel.grain);
  }

  /** Later jobs wait until all earlier ones, of every queue, have ended. */
  barrier(): void {
    this.barrierCount = this.postedCount;
  }

  /** Sets the workers going, and leaves the calling thread free. */
  start(): void {
    if (this.queues > 1) this.workers.rouse();
  }

  /** Joins in until every job has ended. */
  finish(): void {
    if (this.queues === 1) return;
    const { board, workers } = this;
    if (((this.postedCount - Atomics.load(board.done, 0)) | 0) > 1) this.start();
    let silentSeconds = 0;
    while (true) {
      const seen = Atomics.load(board.news, 0);
      if (Atomics.load(board.failed, 0)) this.fail("A kernel trapped");
      if (workers.hasLostOne) this.fail("A worker thread died");
      if (silentSeconds >= PATIENCE_SECONDS) this.fail(`A worker thread was silent for ${PATIENCE_SECONDS} s`);
      if (Atomics.load(board.done, 0) === this.postedCount) return this.barrier();
      silentSeconds = takeJob(board, this.compiled) || awaitNews(board, seen, 1000) ? 0 : silentSeconds + 1;
    }
  }

  /** Ends the workers now, as they would after two idle seconds. Further jobs start new ones. */
  release(): void {
    this.workers.dismiss();
  }

  private slice<Args extends Argument[]>(kernel: TeamKernel<Args>, count: number, perQueue: number, args: Args): void {
    const { grain } = kernel;
    const slices = Math.min(this.queues * perQueue, Math.ceil(count / grain));
    for (let slice = 0; slice < slices; slice++) {
      const first = sliceStart(count, slice, slices, grain);
      this.enter(slice % this.queues, kernel, first, sliceStart(count, slice + 1, slices, grain), args, count > grain);
    }
  }

  private enter<Args extends Argument[]>(
    queue: number,
    kernel: TeamKernel<Args>,
    first: number,
    end: number,
    args: Args,
    isDivisible: boolean,
  ) {
    if (this.places[kernel.index] < 0) this.compile(kernel.index);
    const place = this.places[kernel.index];
    const { jobs, jobsPerQueue, posted, progress, pages } = this.board;
    const isAlone = this.queues === 1;
    if (!isAlone && ((posted[queue] - Atomics.load(progress, queue)) | 0) > 2 * (jobsPerQueue - 1)) this.finish();
    const job = isAlone ? 0 : (queue * jobsPerQueue + ((posted[queue] >>> 1) % jobsPerQueue)) * JOB.length;
    const call = job + JOB.call;
    jobs[call + CALL.first] = first;
    jobs[call + CALL.end] = end;
    jobs[call + CALL.queue] = queue;
    jobs[call + CALL.arrays] = kernel.arrays - ADDRESS_BIAS;
    for (let k = 0; k < args.length; k++) {
      const given: Argument = args[k];
      const slot = kernel.slots[k];
      if (typeof given !== "number" && given !== slot.array) {
        slot.address = this.addressOf(given);
        slot.array = given;
      }
      jobs[call + CALL.length + k] = (typeof given === "number" ? given : slot.address) - slot.bias;
    }
    if (isAlone) {
      if (isDivisible) this.onDivisible?.(true);
      this.compiled[place](this.firstCall);
      if (isDivisible) this.onDivisible?.(false);
      return;
    }
    jobs[job + JOB.kernel] = place;
    jobs[job + JOB.after] = this.barrierCount;
    Atomics.store(pages, 0, this.memory.buffer.byteLength / PAGE_BYTES);
    Atomics.add(posted, queue, 2);
    this.postedCount = (this.postedCount + 1) | 0;
  }

  private addressOf(array: NumberArray): number {
    if (arenaOf.get(array.buffer) !== this) throw new TypeError("A kernel was given an array that is not its team's.");
    return array.byteOffset;
  }

  private compile(needed: number): void {
    const batch = [...this.written].filter(([index]) => index === needed || !this.target.prepare);
    const libraries = this.target.compile(batch.map(([, printed]) => printed));
    batch.forEach(([index], k) => {
      this.written.delete(index);
      this.places[index] = this.compiled.length + k;
    });
    this.compiled.push(...libraries.flatMap((library) => link(library, this.memory)));
    this.workers.teach(libraries);
  }

  private fail(reason: string): never {
    this.release();
    throw this.options.failure?.(reason) ?? new Error(reason);
  }
}
