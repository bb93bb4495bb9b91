import { attempt, defineMethod, InputError } from "@rb/core";
import type { Factory, ForceTerm, Method, OptionSpec, OptionValues, Plan, Problem } from "@rb/core";

/** A force method that refuses exactly what it could not create. */
export function defineTerm<const Spec extends OptionSpec, const Name extends string, const Term extends string = Name>({
  prepare,
  ...description
}: Omit<Method<"force", OptionValues<Spec>>, "kind" | "name" | "term" | "options" | "refuse" | "create"> & {
  readonly name: Name;
  readonly term?: Term;
  readonly options: Spec;
  /** Throws an InputError for what cannot be served. Warnings and heavy work belong in the function it returns. */
  readonly prepare: (options: OptionValues<Spec>, plan: Plan) => () => ForceTerm | Promise<ForceTerm>;
}): Factory<"force", Spec, Name, Term> {
  return defineMethod<"force", Spec, Name, Term>({
    kind: "force",
    ...description,
    refuse(options, plan) {
      const prepared = attempt(() => prepare(options, plan));
      return prepared instanceof InputError ? prepared.problem : undefined;
    },
    create: (options, plan) => prepare(options, plan)(),
  });
}

/** A parameter that an expression does not name. */
export function unusedParameter(energy: string, parameters: object): Problem | undefined {
  const words = new Set(energy.match(/[\p{L}_][\p{L}\d_]*/gu));
  const name = Object.keys(parameters).find((each) => !words.has(each));
  if (name === undefined) return undefined;
  return {
    reason: `The energy does not use the parameter ${name}.`,
    cure: "Use it, or remove it.",
    path: ["parameters", name],
  };
}
