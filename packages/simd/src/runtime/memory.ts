export const PAGE_BYTES = 65_536;
export const MAX_PAGES = 65_536;
export const ALIGNMENT = 64;
/** The bytes before it are kept for the tables of a target. */
export const FIRST_ADDRESS = 512;

/** There is no room for what kernels need. */
export class MemoryError extends RangeError {
  readonly problem: { readonly reason: string; readonly cure: string };

  constructor(reason: string, cure: string) {
    super(`${reason} ${cure}`);
    this.problem = { reason, cure };
  }
}

/** It is shared, so workers can join in and growing it leaves earlier views valid. */
export function createMemory(mostPages: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: mostPages, shared: true });
}

export function growTo(memory: WebAssembly.Memory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing <= 0) return;
  if (bytes > MAX_PAGES * PAGE_BYTES) {
    const reason = "The kernels need more than the 4 GiB of a WebAssembly memory.";
    throw new MemoryError(
      reason,
      "Use a smaller system, a shorter cut-off, a coarser mesh, mixed precision or fewer threads.",
    );
  }
  try {
    memory.grow(Math.ceil(missing / PAGE_BYTES));
  } catch {
    const reason = `This machine has no room for the ${Math.ceil(bytes / 2 ** 20)} MiB that the kernels need.`;
    throw new MemoryError(reason, "Use a smaller system or more memory, or run fewer jobs at a time.");
  }
}
