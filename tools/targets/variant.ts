import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { nativeTarget, type Target } from "@rb/simd";

/** One way to build and run the kernels. */
export interface Variant {
  /** A compiler and its first arguments. */
  readonly compiler: string;
  /** In single precision. */
  readonly lanes: number;
  readonly mode: "plain" | "sanitized" | "emulated";
  /** For scratch files. All variants share it. */
  readonly folder: string;
}

declare module "vitest" {
  interface ProvidedContext {
    variant: Variant;
  }
}

/** A width that this processor lacks is done in parts. Only the kernels that are called are compiled. */
export function targetOf(compiler: string, lanes: number): Target {
  return { ...nativeTarget(compiler, lanes), vectorBytes: 4 * lanes, prepare: () => undefined };
}

let built = 0;

/** Compiles a C source, and gives the path of the result. */
export function build(folder: string, [compiler, ...flags]: readonly string[], source: string): string {
  const path = join(folder, `built.${process.pid}.${built++}`);
  execFileSync(compiler, ["-x", "c", "-", ...flags, "-w", "-pipe", "-o", path], { input: source });
  return path;
}
