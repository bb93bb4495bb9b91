import { InputError, type Path } from "./errors.js";
import type { Method } from "./method.js";

const NEEDS = {
  constraints: "constrained molecules",
  levels: "multiple time steps",
  barostat: "a barostat",
  plane: "two dimensions",
};

/** Refuses a method that does not say that it serves a need, and names those of its rivals that do. */
export function requireServes(
  need: keyof typeof NEEDS,
  method: Method,
  rivals: readonly Method[] = [],
  path?: Path,
): void {
  if (method.serves?.includes(need)) return;
  const able = rivals
    .filter(({ kind, serves }) => kind === method.kind && serves?.includes(need))
    .map(({ name }) => name);
  throw new InputError({
    reason: `The ${method.term ? `${method.term} method` : method.kind} ${method.name} cannot work with ${NEEDS[need]}.`,
    cure: able.length > 0 ? `These can: ${able.join(", ")}.` : "Remove it.",
    path,
  });
}
