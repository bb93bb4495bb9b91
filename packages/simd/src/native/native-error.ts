/** Kernels cannot be made native: there is no compiler, or it has failed. */
export class NativeError extends Error {
  readonly problem: { readonly reason: string; readonly cure: string };

  constructor(reason: string, cure = "Install GCC or Clang, or name one that works in the environment variable CC.") {
    super(`${reason} ${cure}`);
    this.problem = { reason, cure };
  }
}
