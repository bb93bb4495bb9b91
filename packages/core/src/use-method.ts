import { blame, InputError, warnAt, type Path } from "./errors.js";
import type { FindMethod, Method, MethodKind, MethodKinds, Plan } from "./method.js";
import type { MethodChoice } from "./options/option.js";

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

/** Throws the refusal of a method, or of one among its options. It may suggest any of the `rivals`. */
export function checkMethod(kind: MethodKind, choice: MethodChoice, plan: Plan, rivals?: readonly Method[]): void {
  for (const { method, options, path } of methodsIn(kind, choice, plan.find)) {
    if (plan.system.dimensions === 2) requireServes("plane", method, rivals, path);
    blame(path, () => {
      const refusal = method.refuse?.(options, { ...plan, warn: warnAt(path, plan.warn) });
      if (refusal) throw new InputError(refusal);
    });
  }
}

/** A choice's method, and then those among its options, such as an integrator's rotor. */
export function methodsIn(
  kind: MethodKind,
  options: MethodChoice | undefined,
  find: FindMethod,
  path: Path = [kind],
): { method: Method; options: MethodChoice; path: Path }[] {
  if (!options) return [];
  const method = find(kind, options);
  const nested = Object.entries(method.options).flatMap(([key, option]) =>
    option.type === "method"
      ? methodsIn(option.kind as MethodKind, options[key] as MethodChoice | undefined, find, [...path, key])
      : [],
  );
  return [{ method, options, path }, ...nested];
}

/** Makes a method of the time step. Its errors and warnings get the `path` of its options. */
export function createMethod<Kind extends Exclude<MethodKind, "model">>(
  kind: Kind,
  choice: MethodChoice,
  context: MethodKinds[Kind]["context"],
  path: Path = [kind],
): MethodKinds[Kind]["made"] {
  return blame(path, () => context.find(kind, choice).create(choice, { ...context, warn: warnAt(path, context.warn) }));
}
