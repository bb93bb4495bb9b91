import type { Library } from "../targets/target.js";
import { freeAddressSpace, WORKER_BYTES } from "./address-space.js";
import { threadHost, type Mailbox } from "./host-threads.js";
import { workerProgram, type Contract, type JobBoard } from "./job-board.js";

/** The threads that take jobs from a board, besides the calling one. */
export class Workers {
  /** Whether one has ended without being told to. */
  hasLostOne = false;
  private readonly host = threadHost();
  private readonly libraries: Library[] = [];
  /** By seat. */
  private readonly mailboxes: Mailbox[] = [];
  private tickets = 0;
  private isAlone = false;

  constructor(
    private readonly board: JobBoard,
    private readonly memory: WebAssembly.Memory,
    private readonly onAlone?: () => void,
  ) {}

  /** Fills the empty seats, and wakes all. */
  rouse(): void {
    const { seats } = this.board;
    for (let seat = 0; seat < seats.length && !this.isAlone; seat++) if (!Atomics.load(seats, seat)) this.hire(seat);
    this.announce();
  }

  dismiss(): void {
    const { seats } = this.board;
    for (let seat = 0; seat < seats.length; seat++) Atomics.store(seats, seat, 0);
    this.announce();
  }

  teach(libraries: readonly Library[]): void {
    Atomics.store(this.board.libraries, 0, this.libraries.push(...libraries));
    this.mailboxes.forEach((_, seat) => this.send(seat));
    this.announce();
  }

  private send(seat: number): void {
    const { board, libraries, memory } = this;
    const ticket = Atomics.load(board.seats, seat);
    if (ticket) this.mailboxes[seat].postMessage({ board, libraries, memory, seat, ticket } satisfies Contract);
  }

  private announce(): void {
    Atomics.add(this.board.news, 0, 1);
    Atomics.notify(this.board.news, 0);
  }

  private hire(seat: number): void {
    const { board, host } = this;
    // Those of the seats before it may not have reserved theirs yet.
    if (!host || freeAddressSpace() < (seat + 2) * WORKER_BYTES) return this.goAlone();
    const ticket = ++this.tickets;
    const onExit = (): void => {
      this.hasLostOne ||= Atomics.load(board.seats, seat) === ticket;
    };
    Atomics.store(board.seats, seat, ticket);
    try {
      this.mailboxes[seat] = host.spawn(workerProgram(), { onExit, onRefusal: () => this.goAlone() });
      this.send(seat);
    } catch {
      Atomics.store(board.seats, seat, 0);
      this.goAlone();
    }
  }

  private goAlone(): void {
    if (!this.isAlone) this.onAlone?.();
    this.isAlone = true;
  }
}
