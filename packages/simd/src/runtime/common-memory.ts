import {
  addressLimit,
  AddressSpaceError,
  freeAddressSpace,
  GUARDED_BYTES,
  SMALL_WORKER,
  UNGUARDED_FLAG,
  WORKER_BYTES,
} from "./address-space.js";
import { createMemory, FIRST_ADDRESS, growTo, MAX_PAGES, PAGE_BYTES } from "./memory.js";

/** Of the address space that is left to a thread, its kernels get this share. JavaScript's arrays need the rest. */
const KERNELS_SHARE = 0.4;
/** With less, a worker could not run a simulation of ordinary size. */
const LEAST_FOR_A_WORKER = 4 * WORKER_BYTES;
const RAISE = "Raise the limit, or run fewer jobs at a time.";

export interface Block {
  readonly start: number;
  readonly end: number;
}

/** One memory of a fixed most size, which lends out blocks and takes them back. */
export class CommonMemory {
  readonly memory: WebAssembly.Memory;
  /** In the order of their addresses. No two touch. */
  private free: Block[];
  /** Nothing from here on has been lent, so it is zero and takes no real memory. */
  private untouched = 0;

  constructor(pages: number) {
    this.memory = createMemory(pages);
    this.free = [{ start: FIRST_ADDRESS, end: pages * PAGE_BYTES }];
  }

  /** The first block that fits, zeroed. */
  lend(bytes: number): Block {
    const index = this.free.findIndex(({ start, end }) => end - start >= bytes);
    if (index < 0) throw new AddressSpaceError(RAISE);
    const { start, end: last } = this.free[index];
    const end = start + bytes;
    growTo(this.memory, end);
    this.free[index] = { start: end, end: last };
    new Uint8Array(this.memory.buffer, start, bytes).fill(0, 0, Math.max(0, this.untouched - start));
    this.untouched = Math.max(this.untouched, end);
    return { start, end };
  }

  takeBack(blocks: readonly Block[]): void {
    const all = [...this.free, ...blocks].filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start);
    this.free = [];
    for (const { start, end } of all) {
      const before = this.free.at(-1)?.end === start ? this.free.pop() : undefined;
      this.free.push({ start: before?.start ?? start, end });
    }
  }
}

let common: CommonMemory | undefined;
let isGuarded = false;

/**
 * Under a limit on the address space, the one memory of all this thread's arenas.
 * @param allowance The address space that this thread may take, if it is the first to ask.
 */
export function commonMemory(allowance?: number): CommonMemory | undefined {
  if (common || addressLimit() === Infinity) return common;
  const free = freeAddressSpace();
  const pages = Math.floor((KERNELS_SHARE * (allowance ?? free)) / PAGE_BYTES);
  try {
    common = new CommonMemory(Math.min(MAX_PAGES, pages));
  } catch {
    throw new AddressSpaceError(`Start Node with ${UNGUARDED_FLAG}, or put that in NODE_OPTIONS.`);
  }
  isGuarded = free - freeAddressSpace() > 1.5 * MAX_PAGES * PAGE_BYTES;
  return common;
}

/** How many workers with teams of their own have room under `ulimit -v`, and what each may take. */
export interface WorkerRoom {
  readonly count: number;
  /** In bytes, for the worker to give to `keepWithin` as it starts. */
  readonly allowance?: number;
  /** For the constructor of `Worker`. */
  readonly resourceLimits?: { readonly codeRangeSizeMb: number };
}

/** Keeps this thread's teams within its allowance of the address space. Call it before the first is made. */
export function keepWithin({ allowance }: WorkerRoom): void {
  commonMemory(allowance);
}

export function roomForWorkers(wanted: number): WorkerRoom {
  if (!commonMemory()) return { count: wanted };
  // One share is kept for this thread.
  const spare = freeAddressSpace() - LEAST_FOR_A_WORKER;
  const fitting = Math.floor(spare / (LEAST_FOR_A_WORKER + (isGuarded ? GUARDED_BYTES : 0)));
  const count = Math.max(0, Math.min(wanted, fitting));
  return { count, allowance: spare / count - WORKER_BYTES, resourceLimits: SMALL_WORKER };
}
