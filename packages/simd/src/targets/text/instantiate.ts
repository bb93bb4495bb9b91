import compile from "watr/compile";
import { arenaOf, type Arena } from "../../runtime/arena.js";
import { MAX_PAGES } from "../../runtime/memory.js";

/** An exported WebAssembly function. Arguments are addresses, counts and scalars. */
export type Kernel = (...args: number[]) => number;

/** Compiles functions in the WebAssembly text format to run on the arena's memory, and returns the exported ones. */
export async function instantiate(functions: string, arena: Arena): Promise<Readonly<Record<string, Kernel>>> {
  return kernelsOf(await Promise.resolve(functions).then(compileModule), arena);
}

/** Stages, replicas and the runs of a sweep ask for the same kernels, which cost far more to assemble than to keep. */
const compiled = new Map<string, WebAssembly.Module>();
const MOST_KEPT = 64;

export function compileModule(functions: string): WebAssembly.Module {
  const module = compiled.get(functions) ?? assemble(functions);
  compiled.delete(functions);
  compiled.set(functions, module);
  if (compiled.size > MOST_KEPT) compiled.delete([...compiled.keys()][0]);
  return module;
}

function assemble(functions: string): WebAssembly.Module {
  const bytes: unknown = compile(`(module (import "env" "memory" (memory 1 ${MAX_PAGES} shared)) ${functions})`);
  return new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>);
}

export function kernelsOf(module: WebAssembly.Module, arena: Arena): Record<string, Kernel> {
  const { exports } = new WebAssembly.Instance(module, { env: { memory: arena.memory } });
  for (const kernel of Object.values(exports)) arenaOf.set(kernel, arena);
  return exports as Record<string, Kernel>;
}
