import { ours, type Command, type Ours, type Setup } from "./rb.js";
import type { Contender } from "./water-job.js";

export interface Timed<Engine extends Contender = Contender> {
  readonly job: string;
  readonly contender: Engine;
  /** The most rounds that it takes part in. */
  readonly rounds: number;
  /** Milliseconds a step. NaN if it failed. */
  best: number;
}

interface Terms {
  /** The most rounds that it takes part in. */
  readonly rounds?: number;
  /** By default all of the race's. */
  readonly setups?: readonly Setup[];
  readonly command?: Command;
}

/** The runs that rows ask for. One that several ask for is timed once. */
export class Race {
  private readonly peers = new Map<string, Timed>();
  private readonly own = new Map<string, Timed<Ours>[]>();
  readonly entries: Timed[] = [];

  constructor(
    readonly folder: string,
    /** Native kernels and WebAssembly on this Node, and WebAssembly on the current one. */
    readonly setups: readonly [native: Setup, wasm: Setup, current: Setup],
  ) {}

  /** A run file in each set-up. */
  ours(job: string, runFile: object, { rounds = Infinity, setups = this.setups, command }: Terms = {}): Timed<Ours>[] {
    const runs =
      this.own.get(job) ?? setups.map((setup) => this.enter(job, ours(this.folder, setup, runFile, command), rounds));
    this.own.set(job, runs);
    return runs;
  }

  peer(job: string, engine: string, prepare: () => Contender, rounds = Infinity): Timed {
    const run = this.peers.get(job + engine) ?? this.enter(job, prepare(), rounds);
    this.peers.set(job + engine, run);
    return run;
  }

  /** In turns, so that a busy spell of the machine does not fall on one engine. A failure spoils only its own figures. */
  async run(rounds: number): Promise<void> {
    for (let round = 1; round <= rounds; round++) {
      for (const entry of this.entries) {
        if (round > entry.rounds || Number.isNaN(entry.best)) continue;
        try {
          const milliseconds = await entry.contender.time();
          entry.best = Math.min(entry.best, milliseconds);
          console.error(`Round ${round}: ${entry.job}, ${entry.contender.name}: ${milliseconds.toPrecision(3)} ms`);
        } catch (error) {
          entry.best = NaN;
          console.error(`${entry.job}, ${entry.contender.name}: ${String(error)}`);
        }
      }
    }
  }

  private enter<Engine extends Contender>(job: string, contender: Engine, rounds: number): Timed<Engine> {
    const entry = { job, contender, rounds, best: Infinity };
    this.entries.push(entry);
    return entry;
  }
}
