import {
  InputError,
  type ForceTerm,
  type Method,
  type OptionSpec,
  type OptionValues,
  type Plan,
  type Problem,
} from "@rb/core";

type Description<Spec> = Pick<Method, "name" | "term" | "source" | "citations" | "summary" | "serves"> & {
  readonly options: Spec;
  /** Throws an InputError for what cannot be served. Warnings and heavy work belong in the function it returns. */
  prepare(options: OptionValues<Spec>, plan: Plan): () => ForceTerm | Promise<ForceTerm>;
};

/** A force method that refuses exactly what it could not create. */
export function defineTerm<const Spec extends OptionSpec>(description: Description<Spec>): Method<"force"> {
  const { name, term, source, citations, summary, options, serves } = description;
  const prepare = (given: unknown, plan: Plan) => description.prepare(given as OptionValues<Spec>, plan);
  return {
    kind: "force",
    name,
    ...(term !== undefined && { term }),
    source,
    citations,
    summary,
    options,
    ...(serves && { serves }),
    refuse: (given, plan) => problemOf(() => prepare(given, plan)),
    create: (given, plan) => prepare(given, plan)(),
  };
}

export function problemOf(attempt: () => unknown): Problem | undefined {
  try {
    attempt();
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.problem;
    throw error;
  }
}

export function refusal(reason: string, cure: string, ...path: (string | number)[]): InputError {
  return new InputError({ reason, cure, path });
}
