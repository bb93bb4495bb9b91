import compile from "watr/compile";
import { MAX_PAGES, type Arena } from "./arena.js";

/** An exported WebAssembly function. Arguments are addresses, counts and scalars. */
export type Kernel = (...args: number[]) => number;

/** Compiles functions in the WebAssembly text format to run on the arena's memory, and returns the exported ones. */
export async function instantiate(functions: string, arena: Arena): Promise<Readonly<Record<string, Kernel>>> {
  return kernelsOf(await compileModule(functions), arena);
}

export function compileModule(functions: string): Promise<WebAssembly.Module> {
  const bytes: unknown = compile(`(module (import "env" "memory" (memory 1 ${MAX_PAGES} shared)) ${functions})`);
  return WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>);
}

export async function kernelsOf(module: WebAssembly.Module, arena: Arena): Promise<Record<string, Kernel>> {
  const { exports } = await WebAssembly.instantiate(module, { env: { memory: arena.memory } });
  return exports as Record<string, Kernel>;
}
