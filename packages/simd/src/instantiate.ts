import compile from "watr/compile";
import { MAX_PAGES, type Arena } from "./arena.js";

/** An exported WebAssembly function. Arguments are addresses, counts and scalars. */
export type Kernel = (...args: number[]) => number;

/** Compiles functions in the WebAssembly text format to run on the arena's memory, and returns the exported ones. */
export async function instantiate(functions: string, arena: Arena): Promise<Readonly<Record<string, Kernel>>> {
  const bytes: unknown = compile(`(module (import "env" "memory" (memory 1 ${MAX_PAGES} shared)) ${functions})`);
  const { instance } = await WebAssembly.instantiate(bytes as Uint8Array<ArrayBuffer>, {
    env: { memory: arena.memory },
  });
  return instance.exports as Record<string, Kernel>;
}
