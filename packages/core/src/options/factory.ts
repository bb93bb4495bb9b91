import { describePath, InputError } from "../errors.js";
import type { Claims, FindMethod, Method, MethodKind } from "../method.js";
import { mdUnits } from "../units.js";
import { OptionChecker } from "./checker.js";
import { createChoice, type Choice } from "./choice.js";
import { strayOfClaims, strayOfMethod } from "./descriptions.js";
import type { Option, OptionInputs, OptionSpec, OptionValues } from "./option.js";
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
    ...options: Record<string, never> extends FactoryOptions<Kind, Spec>
      ? [options?: FactoryOptions<Kind, Spec>]
      : [options: FactoryOptions<Kind, Spec>]
  ): Choice<Kind, OptionValues<AllOptions<Kind, Spec>>>;
  readonly name: Name;
  readonly term?: Term;
  readonly options: Spec;
}

/** A function's result is not searched for unknown keys, as an argument is, unless its type forbids them. */
type OnlyClaims<Given> = Given & Record<Exclude<Given extends unknown ? keyof Given : never, keyof Claims>, never>;

/** Nor is an argument whose type is inferred, so this forbids them in the descriptions of options, at any depth. */
type OnlyOptions<Given> = { [Name in keyof Given]: OnlyOption<Given[Name]> };

type OnlyOption<Given> = Given extends { type: infer Type }
  ? {
      [Key in keyof Given]: Key extends keyof Extract<Option, { type: Type }>
        ? Key extends "of"
          ? OnlyOption<Given[Key]>
          : Key extends "fields" | "forms"
            ? OnlyOptions<Given[Key]>
            : unknown
        : never;
    }
  : unknown;

/**
 * Types a method's functions by its `options`, which are checked before any of them is called, and makes it callable.
 * Refuses an unknown key in the method, in the description of an option, and in what `claims` returns.
 */
export function defineMethod<
  Kind extends MethodKind,
  const Spec extends OptionSpec,
  const Name extends string,
  const Term extends string = Name,
  const Claimed extends Claims = Claims,
  // `Spec` again. A generic helper gives the first three parameters, and so leaves this check to the run.
  const Described = unknown,
>(
  method: Omit<Method<Kind, OptionValues<Spec>>, "options" | "name" | "term" | "claims"> & {
    readonly name: Name;
    readonly term?: Term;
    readonly options: Spec;
    claims?(options: OptionValues<Spec>, find: FindMethod): OnlyClaims<Claimed>;
  } & { readonly options: Described } & { readonly options: NoInfer<OnlyOptions<Described>> },
): Factory<Kind, Spec, Name, Term> {
  const refuse = (fault: string | undefined): void => {
    if (fault)
      throw new InputError({ reason: `The method "${method.name}" is malformed: ${fault}.`, cure: "Correct it." });
  };
  refuse(strayOfMethod(method));
  const claims = (options: OptionValues<Spec>, find: FindMethod): Claims => {
    const claimed = method.claims?.(options, find) ?? {};
    refuse(strayOfClaims(claimed));
    return claimed;
  };
  const call = (given: Readonly<Record<string, unknown>> = {}): Choice<Kind> => {
    const checker = new OptionChecker({ units: mdUnits, nameOf: (path) => describePath([method.name, ...path]) });
    return Object.freeze(createChoice({ method: factory, given: { ...given } }, checker.options(factory, given)));
  };
  const described = Object.getOwnPropertyDescriptors({ ...method, ...("claims" in method && { claims }) });
  // A function's own `name` cannot be assigned, only defined.
  const factory = Object.defineProperties(call, described) as typeof call & Method<Kind>;
  return factory as unknown as Factory<Kind, Spec, Name, Term>;
}
