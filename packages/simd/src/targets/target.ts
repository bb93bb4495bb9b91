import type { Block } from "../kernel/program.js";

/** Compiled kernels, as a worker can be sent them. */
export type Library = WebAssembly.Module | NativeLibrary;

/** One kernel in this process, and the path of the Node addon that calls it. */
export interface NativeLibrary {
  readonly loader: string;
  readonly address: bigint;
}

/** What turns kernels into machine code. */
export interface Target {
  /** Targets of one name print a kernel alike. */
  readonly name: string;
  /** The width for which kernels are written, unless a team asks for another. */
  readonly vectorBytes: number;
  print(block: Block): string;
  /** Begins to compile a kernel in the background. A target that can is asked for each kernel only at its first call. */
  prepare?(printed: string): void;
  /** Together the libraries hold the kernels in their order. */
  compile(printed: readonly string[]): Library[];
}
