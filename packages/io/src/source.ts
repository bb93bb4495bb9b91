/** An open file. */
export interface Bytes {
  readonly size: number;
  /** Fewer than `length` bytes come back only at the end of the file. */
  read(offset: number, length: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** A file that can be opened any number of times. Its name appears in messages and hints at its format. */
export interface Source {
  readonly name: string;
  open(): Promise<Bytes>;
}

/** A source from memory, or from a browser's `File`, which is read piece by piece. */
export function bytesSource(name: string, data: Uint8Array | string | Blob): Source {
  const content = typeof data === "string" ? new TextEncoder().encode(data) : data;
  const bytes: Bytes = {
    size: "size" in content ? content.size : content.length,
    read: async (offset, length) =>
      "size" in content
        ? new Uint8Array(await content.slice(offset, offset + length).arrayBuffer())
        : content.subarray(offset, offset + length),
    close: () => Promise.resolve(),
  };
  return { name, open: () => Promise.resolve(bytes) };
}
