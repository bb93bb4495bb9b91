export const PAGE_BYTES = 65_536;
export const MAX_PAGES = 65_536;
export const ALIGNMENT = 64;
/** The bytes before it are kept for the tables of a target. */
export const FIRST_ADDRESS = 512;

/** It is shared, so workers can join in and growing it leaves earlier views valid. */
export function createMemory(mostPages: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: mostPages, shared: true });
}

export function growTo(memory: WebAssembly.Memory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
}
