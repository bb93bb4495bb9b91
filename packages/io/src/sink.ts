/** Where a writer puts its bytes. Synchronous, so that a time step never waits for the event loop. */
export interface Sink {
  readonly size: number;
  append(bytes: Uint8Array): void;
  /** Replaces bytes that are already there. */
  overwrite(offset: number, bytes: Uint8Array): void;
}

/** A sink that keeps the file in memory, as a browser needs for a download. It starts with a copy of `initial`. */
export function memorySink(initial?: Uint8Array): Sink & { bytes(): Uint8Array<ArrayBuffer> } {
  let buffer = new Uint8Array(initial ?? []);
  let size = buffer.length;
  return {
    get size() {
      return size;
    },
    append(bytes) {
      if (size + bytes.length > buffer.length) {
        const larger = new Uint8Array(2 * size + bytes.length);
        larger.set(buffer.subarray(0, size));
        buffer = larger;
      }
      buffer.set(bytes, size);
      size += bytes.length;
    },
    overwrite: (offset, bytes) => buffer.set(bytes, offset),
    bytes: () => buffer.slice(0, size),
  };
}
