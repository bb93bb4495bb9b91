import { RunError } from "@rb/core";
import { MemoryError, NativeError } from "@rb/simd";

/** What V8 says when it cannot make an array, a text, a table or a WebAssembly memory so large. */
const TOO_LARGE = /allocation failed|Invalid string length|maximum size exceeded|could not allocate memory/i;

/** A failure to get memory or native kernels, as an error that says what to do. Any other error stays as it is. */
export function explainMemory(error: unknown): unknown {
  if (error instanceof MemoryError) return new RunError(error.problem);
  if (error instanceof NativeError) {
    const { reason, cure } = error.problem;
    return new RunError({ reason, cure: `${cure} Or set backend to wasm. Then resume from the last checkpoint.` });
  }
  if (!(error instanceof RangeError && TOO_LARGE.test(error.message))) return error;
  return new RunError({
    reason: "There is too little memory.",
    cure: "Use a smaller system or more memory, raise any ulimit -v, or run fewer jobs at a time.",
  });
}
