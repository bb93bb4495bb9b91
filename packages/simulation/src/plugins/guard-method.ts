import {
  claimsFault,
  InputError,
  mdUnits,
  OptionChecker,
  RunError,
  objectFault,
  type IntegratorContext,
  type Method,
  type MethodKinds,
  type Plan,
  type Problem,
  type Warn,
} from "@rb/core";
import { MODEL_OPTIONS } from "@rb/systems";
import { MethodErrors, isProblem } from "./method-errors.js";
import { guardForceTerm } from "./guard-force.js";
import { guardStepPart } from "./guard-step.js";

/** The same method, but whatever it or its product throws, and any NaN that they give, names its owner. */
export function guardMethod(method: Method, owner: string, hear: Warn): Method {
  const { kind, name, term, source, citations, summary, options, serves, takesOver } = method;
  const errors = new MethodErrors(`The ${kind} "${name}" of ${owner}`, hear);
  const require = (fault: string | undefined): void => {
    if (fault !== undefined) throw errors.error(InputError, `${fault}.`);
  };
  const ask = <Result>(where: string, action: () => Result): Result => {
    const result = errors.attempt(where, InputError, action);
    errors.requireAtOnce(result, where, InputError);
    return result;
  };
  const askForProblem = (where: string, action: () => unknown): Problem | undefined => {
    const problem = ask(where, action);
    if (isProblem(problem)) return errors.named(problem);
    require(problem ? `${where} must return undefined or { reason, cure }` : undefined);
    return undefined;
  };
  return {
    ...method,
    ...{ kind, name, term, source, citations, summary, options, serves, takesOver },
    hosts: Object.fromEntries(
      Object.entries(method.hosts ?? {}).map(([form, host]) => [
        form,
        (...args: Parameters<typeof host>) => ask("hosts", () => host(...args)),
      ]),
    ),
    claims(given, find) {
      const claims = ask("claims", () => (method.claims ? method.claims(given, find) : {}));
      require(claimsFault(claims));
      return claims;
    },
    refuse: (...question) => askForProblem("refuse", () => method.refuse?.(...question)),
    unused: (...question) => askForProblem("unused", () => method.unused?.(...question)),
    vibrations: (...question) => ask("vibrations", () => method.vibrations?.(...question) ?? []),
    create(given, context) {
      if (kind === "force") return guardForceTerm(() => method.create(given, context), name, context as Plan, errors);
      if (kind === "model") {
        const model = ask("create", () => method.create(given, context));
        require(objectFault(model, { sites: { type: "array" } }, "create()"));
        // A run records its models as a run file would give them, so they must pass as such.
        const checker = new OptionChecker({ units: mdUnits });
        ask("create", () => checker.fields(model, MODEL_OPTIONS, ["model"]));
        return model;
      }
      const made = errors.attempt("create", RunError, () => method.create(given, context));
      const role = kind === "thermostat" && takesOver ? "integrator" : kind;
      const bath = kind === "integrator" ? (context as IntegratorContext).thermostat : undefined;
      return guardStepPart(made, role, errors, bath) as MethodKinds[typeof kind]["made"];
    },
  };
}
