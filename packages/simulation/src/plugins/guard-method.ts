import {
  InputError,
  mdUnits,
  RunError,
  type IntegratorContext,
  type Method,
  type MethodKinds,
  type Plan,
  type Warn,
} from "@rb/core";
import { Registry } from "../registry.js";
import { Entry } from "../run-file/entry.js";
import { Validator } from "../run-file/validator.js";
import { MODEL } from "../spec/models.js";
import { Culprit, isProblem } from "./culprit.js";
import { guardForceTerm } from "./guard-force.js";
import { guardStepPart } from "./guard-step.js";
import { BOOLEAN, listOf, NUMBER, OBJECT, optional, ruleFault, TEXT, type Rules } from "./shape.js";

const CLAIMS: Rules = {
  order: optional(NUMBER),
  reversible: optional(BOOLEAN),
  symplectic: optional(BOOLEAN),
  conserves: optional(listOf(TEXT)),
  samples: optional(TEXT),
};

/** The same method, but whatever it or its product throws, and any NaN that they give, names its owner. */
export function guardMethod(method: Method, owner: string, hear: Warn): Method {
  const { kind, name, term, source, citations, summary, options, serves, takesOver } = method;
  const culprit = new Culprit(`The ${kind} "${name}" of ${owner}`, hear);
  const require = (fault: string | undefined): void => {
    if (fault !== undefined) throw culprit.error(InputError, `${fault}.`);
  };
  const ask = <Result>(where: string, action: () => Result): Result => {
    const result = culprit.attempt(where, InputError, action);
    culprit.requireAtOnce(result, where, InputError);
    return result;
  };
  return {
    ...method,
    ...{ kind, name, term, source, citations, summary, options, serves, takesOver },
    claims(given, find) {
      const claims = ask("claims", () => (method.claims ? method.claims(given, find) : {}));
      require(ruleFault(claims, CLAIMS, "claims()"));
      return claims;
    },
    refuse(given, plan) {
      const problem: unknown = ask("refuse", () => method.refuse?.(given, plan));
      if (isProblem(problem)) return culprit.named(problem);
      require(problem ? "refuse must return undefined or { reason, cure }" : undefined);
      return undefined;
    },
    create(given, context) {
      if (kind === "force") return guardForceTerm(() => method.create(given, context), name, context as Plan, culprit);
      if (kind === "model") {
        const model = ask("create", () => method.create(given, context));
        require(ruleFault(model, { sites: listOf(OBJECT, 1) }, "create()"));
        // A run records its models as a run file would give them, so they must pass as such.
        const validator = new Validator(mdUnits, new Registry(), () => undefined);
        ask("create", () => validator.fields(Entry.of(model, ["model"]), MODEL));
        return model;
      }
      const made = culprit.attempt("create", RunError, () => method.create(given, context));
      const role = kind === "thermostat" && takesOver ? "integrator" : kind;
      const bath = kind === "integrator" ? (context as IntegratorContext).thermostat : undefined;
      return guardStepPart(made, role, culprit, bath) as MethodKinds[typeof kind]["made"];
    },
  };
}
