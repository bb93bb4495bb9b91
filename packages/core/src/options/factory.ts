import { describePath } from "../errors.js";
import type { Method, MethodKind } from "../method.js";
import { mdUnits } from "../units.js";
import { OptionChecker } from "./checker.js";
import { createChoice, type Choice } from "./choice.js";
import type { OptionInputs, OptionSpec, OptionValues } from "./option.js";
import type { SHARED_OPTIONS } from "./shared.js";

type AllOptions<Kind extends MethodKind, Spec> = (typeof SHARED_OPTIONS)[Kind] & Spec;

/** What a factory takes. A method among its options is what another factory returns. */
export type FactoryOptions<Kind extends MethodKind, Spec> = keyof AllOptions<Kind, Spec> extends never
  ? Readonly<Record<string, never>>
  : OptionInputs<AllOptions<Kind, Spec>, { [Each in MethodKind]: Choice<Each> }>;

/** A method that can be called: `verlet({ timestep: "2 fs" })` checks the options, and fills in the defaults. */
export interface Factory<
  Kind extends MethodKind,
  Spec extends OptionSpec,
  Name extends string = string,
  Term extends string = string,
> extends Method<Kind> {
  (
    ...options: Record<never, never> extends FactoryOptions<Kind, Spec>
      ? [options?: FactoryOptions<Kind, Spec>]
      : [options: FactoryOptions<Kind, Spec>]
  ): Choice<Kind, OptionValues<AllOptions<Kind, Spec>>>;
  readonly name: Name;
  readonly term?: Term;
  readonly options: Spec;
}

/** Types a method's functions by its `options`, which are checked before any of them is called, and makes it callable. */
export function defineMethod<
  Kind extends MethodKind,
  const Spec extends OptionSpec,
  const Name extends string,
  const Term extends string = Name,
>(
  method: Omit<Method<Kind, OptionValues<Spec>>, "options" | "name" | "term"> & {
    readonly name: Name;
    readonly term?: Term;
    readonly options: Spec;
  },
): Factory<Kind, Spec, Name, Term> {
  const call = (given: Readonly<Record<string, unknown>> = {}): Choice<Kind> => {
    const checker = new OptionChecker({ units: mdUnits, nameOf: (path) => describePath([method.name, ...path]) });
    return Object.freeze(createChoice({ method: factory, given: { ...given } }, checker.options(factory, given)));
  };
  // A function's own `name` cannot be assigned, only defined.
  const factory = Object.defineProperties(call, Object.getOwnPropertyDescriptors(method)) as typeof call & Method<Kind>;
  return factory as unknown as Factory<Kind, Spec, Name, Term>;
}
