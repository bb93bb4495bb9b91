import { InputError, type FindMethod, type Method, type MethodKind } from "@rb/core";
import { forceMethods, modelMethods } from "@rb/forcefields";
import { constraintMethods, integratorMethods, rotorMethods } from "@rb/integrators";
import { barostatMethods, thermostatMethods } from "@rb/thermostats";
import { suggest } from "./run-file/suggest.js";

/** Every method that a run file can name: the built-in ones, and a program's own. */
export class Registry {
  readonly methods: readonly Method[];

  constructor(extra: readonly Method[] = []) {
    const builtIn = [
      rotorMethods,
      integratorMethods,
      constraintMethods,
      thermostatMethods,
      barostatMethods,
      forceMethods,
      modelMethods,
    ].flat();
    this.methods = [...builtIn, ...extra];
    for (const method of extra) {
      const { kind, name, term } = method;
      if (this.ofKind(kind).filter((other) => other.name === name && other.term === term).length > 1) {
        throw new InputError({ reason: `There are two ${kind} methods named "${name}".`, cure: "Rename yours." });
      }
    }
  }

  ofKind<Kind extends MethodKind>(kind: Kind): Method<Kind>[] {
    return this.methods.filter((method): method is Method<Kind> => method.kind === kind);
  }

  readonly find: FindMethod = (kind, { method }) => {
    const candidates = this.ofKind(kind);
    const names = candidates.map(({ name }) => name);
    if (names.includes(method)) return candidates[names.indexOf(method)];
    throw new InputError({ reason: `There is no ${kind} named "${method}".`, cure: suggest(method, names) });
  };
}
