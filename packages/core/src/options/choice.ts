import { InputError } from "../errors.js";
import type { FindMethod, Method, MethodKind } from "../method.js";
import type { MethodChoice } from "./option.js";

/** A registered symbol, since a plug-in may carry its own copy of this package. */
export const ORIGIN = Symbol.for("rb.choice");

export interface Origin<Kind extends MethodKind = MethodKind> {
  readonly method: Method<Kind>;
  /** What a factory was given. It is checked again once the system's units are known. */
  readonly given?: Readonly<Record<string, unknown>>;
}

/** Tells what a factory gave from an object that looks like it. */
export interface FactoryResult<Kind extends MethodKind = MethodKind> {
  readonly [ORIGIN]: Origin<Kind>;
}

/** A method with checked options, as a factory gives it. It knows its method, which a copy of it does not. */
export type Choice<Kind extends MethodKind = MethodKind, Options = unknown> = MethodChoice &
  Options &
  FactoryResult<Kind>;

export function createChoice<Kind extends MethodKind, Options extends object>(
  origin: Origin<Kind>,
  options: Options,
): Choice<Kind, Options> {
  const choice = Object.defineProperty({ method: origin.method.name, ...options }, ORIGIN, { value: origin });
  return choice as Choice<Kind, Options>;
}

export function originOf(value: unknown): Origin | undefined {
  return typeof value === "object" && value !== null && ORIGIN in value ? (value as Choice)[ORIGIN] : undefined;
}

/** The method of a choice. */
export const findMethod: FindMethod = <Kind extends MethodKind>(kind: Kind, choice: MethodChoice) => {
  const method = originOf(choice)?.method;
  if (method?.kind === kind) return method as Method<Kind>;
  throw new InputError({
    reason: `"${choice.method}" is not what a factory of the kind ${kind} returns.`,
    cure: "Call the factory with all the options, and pass its result on uncopied.",
  });
};
