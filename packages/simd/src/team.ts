import { freeAddressSpace, WORKER_BYTES } from "./runtime/address-space.js";
import type { Arena } from "./runtime/arena.js";
import { threadHost } from "./host-threads.js";
import { compileModule, kernelsOf, type Kernel } from "./targets/instantiate.js";
import { awaitNews, createJobBoard, takeJob, workerProgram, type Contract, type JobBoard } from "./job-board.js";
import { PAGE_BYTES } from "./runtime/memory.js";

/** Counted in single waits, so that a process that was suspended does not blame its workers. */
const PATIENCE_SECONDS = 60;

export interface TeamOptions {
  /** With the calling one. There are as many queues. */
  readonly threads: number;
  /** Called once if workers cannot be had. The calling thread then does every job, with the same results. */
  readonly onAlone: () => void;
  /** Makes the error to throw when a kernel has trapped or a worker has died. */
  readonly failure: (reason: string) => Error;
}

/**
 * Runs kernels on several threads. The jobs of one queue run one after another, each on whichever thread is free. So
 * if each queue writes to memory of its own, the results depend on neither the timing nor the workers that turn up.
 */
export class Team {
  readonly queues: number;
  private readonly board: JobBoard;
  private readonly list: readonly Kernel[];
  private readonly args: number[] = [];
  private readonly host = threadHost();
  private postedCount = 0;
  private barrierCount = 0;
  private tickets = 0;
  private isAlone = false;
  private fault: string | undefined;

  /** Compiles functions as `instantiate` does. Workers start with the first jobs. */
  static async create(functions: string, arena: Arena, options: TeamOptions): Promise<Team> {
    const module = await Promise.resolve(compileModule(functions));
    return new Team(kernelsOf(module, arena), module, arena, options);
  }

  private constructor(
    readonly kernels: Readonly<Record<string, Kernel>>,
    private readonly module: WebAssembly.Module,
    private readonly arena: Arena,
    private readonly options: TeamOptions,
  ) {
    this.queues = options.threads;
    this.list = Object.values(kernels);
    this.board = createJobBoard(arena, this.queues);
  }

  /** Adds a call of one of `kernels` to a queue. It may begin at once, and has ended when `finish` returns. */
  post(queue: number, kernel: Kernel, ...args: number[]): void {
    if (this.queues === 1) return void kernel(...args);
    const { jobs, jobLength, jobsPerQueue, posted, progress, pages } = this.board;
    if (((posted[queue] - Atomics.load(progress, queue)) | 0) > 2 * (jobsPerQueue - 1)) this.finish();
    const job = (queue * jobsPerQueue + ((posted[queue] >>> 1) % jobsPerQueue)) * jobLength;
    jobs[job] = this.list.indexOf(kernel);
    jobs[job + 1] = this.barrierCount;
    for (let k = 0; k < args.length; k++) jobs[job + 2 + k] = args[k];
    Atomics.store(pages, 0, this.arena.memory.buffer.byteLength / PAGE_BYTES);
    Atomics.add(posted, queue, 2);
    this.postedCount = (this.postedCount + 1) | 0;
  }

  /** Later jobs wait until all earlier ones, of every queue, have ended. */
  barrier(): void {
    this.barrierCount = this.postedCount;
  }

  /** Sets the workers going, and leaves the calling thread free. */
  start(): void {
    if (this.queues === 1) return;
    const { seats } = this.board;
    for (let seat = 0; seat < seats.length && !this.isAlone; seat++) if (!Atomics.load(seats, seat)) this.hire(seat);
    this.announce();
  }

  /** Joins in until every job has ended. */
  finish(): void {
    const { board } = this;
    if (Atomics.load(board.done, 0) !== this.postedCount) this.start();
    let silentSeconds = 0;
    while (true) {
      const seen = Atomics.load(board.news, 0);
      if (Atomics.load(board.failed, 0)) this.fault ??= "A kernel trapped";
      if (silentSeconds >= PATIENCE_SECONDS) this.fault ??= `A worker thread was silent for ${PATIENCE_SECONDS} s`;
      if (this.fault) {
        this.release();
        throw this.options.failure(this.fault);
      }
      if (Atomics.load(board.done, 0) === this.postedCount) return this.barrier();
      silentSeconds = takeJob(board, this.list, this.args) || awaitNews(board, seen, 1000) ? 0 : silentSeconds + 1;
    }
  }

  /** Ends the workers now, as they would after two idle seconds. Further jobs start new ones. */
  release(): void {
    const { seats } = this.board;
    for (let seat = 0; seat < seats.length; seat++) Atomics.store(seats, seat, 0);
    this.announce();
  }

  private announce(): void {
    Atomics.add(this.board.news, 0, 1);
    Atomics.notify(this.board.news, 0);
  }

  private hire(seat: number): void {
    const { board, module, host } = this;
    // Those of the seats before it may not have reserved theirs yet.
    if (!host || freeAddressSpace() < (seat + 2) * WORKER_BYTES) return this.goAlone();
    const ticket = ++this.tickets;
    const contract: Contract = { board, module, memory: this.arena.memory, seat, ticket };
    const onExit = (): void => {
      if (Atomics.load(board.seats, seat) === ticket) this.fault ??= "A worker thread died";
    };
    Atomics.store(board.seats, seat, ticket);
    try {
      host.spawn(workerProgram(), contract, { onExit, onRefusal: () => this.goAlone() });
    } catch {
      this.goAlone();
    }
  }

  private goAlone(): void {
    if (!this.isAlone) this.options.onAlone();
    this.isAlone = true;
  }
}
