export const PAGE_BYTES = 65_536;
const ALIGNMENT = 64;
export const MAX_PAGES = 65_536;

interface ViewConstructor<View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

/**
 * The memory that kernels work in. A view's `byteOffset` is its address in a kernel.
 * It is shared, so workers can join in and growing it leaves earlier views valid.
 */
export class Arena {
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  private end = ALIGNMENT;

  /** A zeroed array that lives as long as the arena. Throws a RangeError past 4 GiB. */
  allocate<View>(type: ViewConstructor<View>, length: number): View {
    const address = this.end;
    const end = address + Math.ceil((length * type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    const missingBytes = end - this.memory.buffer.byteLength;
    if (missingBytes > 0) this.memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
    this.end = end;
    return new type(this.memory.buffer, address, length);
  }
}
