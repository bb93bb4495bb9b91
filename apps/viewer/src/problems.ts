import { InputError, RunError, type Problem } from "@rb/core";

export function refuse(reason: string, cure: string, file?: string): never {
  throw new InputError({ reason, cure, ...(file !== undefined && { location: { file } }) });
}

export function problemOf(error: unknown): Problem {
  if (error instanceof InputError || error instanceof RunError) return error.problem;
  return { reason: `The viewer failed unexpectedly (${String(error)}).`, cure: "Reset, or open another scene." };
}
