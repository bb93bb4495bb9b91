import type { Block } from "../kernel/program.js";

/** Compiled kernels, as a worker can be sent them: a module of WebAssembly, or the path of a Node addon. */
export type Library = WebAssembly.Module | string;

/** What turns kernels into machine code. */
export interface Target {
  /** Targets of one name print a kernel alike. */
  readonly name: string;
  /** The width for which kernels are written, unless a team asks for another. */
  readonly vectorBytes: number;
  print(block: Block): string;
  /** Together the libraries hold the kernels in their order. */
  compile(printed: readonly string[]): Library[];
}
