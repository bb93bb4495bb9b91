import { collectEarlierArenas, countAllocation } from "./collector.js";
import { commonMemory, type Block } from "./common-memory.js";
import { ALIGNMENT, createMemory, FIRST_ADDRESS, growTo, MAX_PAGES } from "./memory.js";

interface ViewConstructor<View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

/** From the buffers of views to the arena that must outlive them. */
export const arenaOf = new WeakMap<object, Arena>();
const collected = new FinalizationRegistry<Block[]>((blocks) => commonMemory()?.takeBack(blocks));

/**
 * The memory that kernels work in. A view's `byteOffset` is its address in a kernel.
 * Under a limit on the address space, the arenas of a thread are parts of one memory.
 */
export class Arena {
  private readonly common = commonMemory();
  readonly memory = this.common?.memory ?? createMemory(MAX_PAGES);
  private readonly borrowed: Block[] = [];
  private end = FIRST_ADDRESS;

  constructor() {
    collectEarlierArenas();
    if (this.common) collected.register(this, this.borrowed);
  }

  /** A zeroed array. Throws a RangeError past 4 GiB. */
  allocate<View>(type: ViewConstructor<View>, length: number): View {
    const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    countAllocation(bytes);
    if (!this.common) {
      growTo(this.memory, this.end + bytes);
      this.end += bytes;
      // Read once: whenever a worker catches up with the memory's size, this thread gets another object.
      const { buffer } = this.memory;
      arenaOf.set(buffer, this);
      return new type(buffer, this.end - bytes, length);
    }
    const block = this.common.lend(bytes);
    this.borrowed.push(block);
    // Another object for the same bytes, which only this view and its subarrays keep alive.
    const buffer = structuredClone(this.memory.buffer);
    arenaOf.set(buffer, this);
    return new type(buffer, block.start, length);
  }

  /** A new array with these numbers. */
  store<View extends { set(values: ArrayLike<number>): void }>(
    type: ViewConstructor<View>,
    values: ArrayLike<number>,
  ): View {
    const view = this.allocate(type, values.length);
    view.set(values);
    return view;
  }
}
