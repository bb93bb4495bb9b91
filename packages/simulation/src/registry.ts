import { InputError, looseName, suggest, type FindMethod, type Method, type MethodKind, type Problem } from "@rb/core";
import { forceMethods, modelMethods } from "@rb/forcefields";
import { constraintMethods, integratorMethods, rotorMethods } from "@rb/integrators";
import { barostatMethods, thermostatMethods } from "@rb/thermostats";
import { ambiguousModel, isSameModelName, prefixOf, withPrefix, yieldsName } from "./plugins/shared-names.js";
import { Entry } from "./run-file/entry.js";

export type BuiltInMethod = (
  | typeof rotorMethods
  | typeof integratorMethods
  | typeof constraintMethods
  | typeof thermostatMethods
  | typeof barostatMethods
  | typeof forceMethods
  | typeof modelMethods
)[number];

export const BUILT_IN: readonly Method[] = [
  ...rotorMethods,
  ...integratorMethods,
  ...constraintMethods,
  ...thermostatMethods,
  ...barostatMethods,
  ...forceMethods,
  ...modelMethods,
];

/** A plug-in, or the program around a run. Its methods are checked, and name it in whatever goes wrong with them. */
export interface MethodSource {
  /** As `plugins` lists it. A program has none. */
  readonly name?: string;
  /** What messages call it. */
  readonly owner: string;
  /** Where it is listed. */
  readonly entry: Entry;
  readonly methods: readonly Method[];
  /** What it was last blamed for. */
  readonly last: { fault?: Problem };
}

/** Every method that a run file can name: the built-in ones, a program's own, and those of plug-ins. */
export class Registry {
  readonly methods: readonly Method[];
  readonly sources: readonly MethodSource[];

  constructor(extra: readonly Method[] = [], given: readonly MethodSource[] = []) {
    const { builtIn, sources } = shareNames(extra, given);
    this.sources = sources;
    const owners = new Map<Method, string>(builtIn.map((method) => [method, "rb itself"]));
    const register = (method: Method, owner: string, entry = Entry.of(null)): void => {
      const rival = [...owners].find(([other]) => clash(method, other));
      if (rival) {
        const reason = `There are two ${method.kind} methods named "${method.name}": one of ${owner}, and one of ${rival[1]}.`;
        throw entry.error(reason, "Rename yours, or leave one out.");
      }
      owners.set(method, owner);
    };
    for (const method of extra) register(method, "this program");
    for (const { owner, entry, methods } of sources) {
      for (const method of methods) register(method, owner, entry);
    }
    this.methods = [...owners.keys()];
  }

  get plugins(): MethodSource[] {
    return this.sources.filter(({ name }) => name !== undefined);
  }

  /** Undefined for a built-in method. */
  sourceOf(method: Method): MethodSource | undefined {
    return this.sources.find(({ methods }) => methods.includes(method));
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

/** A model whose name rb or another plug-in has too is known by its owner's name and its own, like `rb/co2`. */
function shareNames(extra: readonly Method[], given: readonly MethodSource[]) {
  const added = [...extra, ...given.flatMap(({ methods }) => methods)];
  const [displaced, kept] = [true, false].map((yields) =>
    BUILT_IN.filter((method) => (added.some((other) => clash(method, other)) && yieldsName(method)) === yields),
  );
  const owners = [
    { prefix: "rb", methods: kept },
    ...given.flatMap(({ name, methods }) => (name === undefined ? [] : [{ prefix: prefixOf(name), methods }])),
  ];
  const renamed = new Map<Method, Method>();
  const ambiguous: Method[] = [];
  for (const model of owners.slice(1).flatMap(({ methods }) => methods)) {
    const rivals = owners.flatMap(({ prefix, methods }) =>
      methods
        .filter((other) => isSameModelName(model, other))
        .map((other) => [other, withPrefix(prefix, other)] as const),
    );
    if (rivals.length < 2 || renamed.has(model)) continue;
    for (const [rival, full] of rivals) renamed.set(rival, full);
    ambiguous.push(
      ambiguousModel(
        model.name,
        rivals.map(([, full]) => full),
      ),
    );
  }
  const named = (methods: readonly Method[]): Method[] => methods.map((method) => renamed.get(method) ?? method);
  const reachable = displaced.filter(({ kind }) => kind === "model").map((model) => withPrefix("rb", model));
  return {
    builtIn: [...named(kept), ...reachable, ...ambiguous],
    sources: given.map((source) => ({ ...source, methods: named(source.methods) })),
  };
}

/** Whether a run file could not tell two methods apart. A force without `term` has its key under `forces` to itself. */
function clash(a: Method, b: Method): boolean {
  if (a.kind !== b.kind || looseName(a.term ?? a.name) !== looseName(b.term ?? b.name)) return false;
  return a.term === undefined || b.term === undefined || looseName(a.name) === looseName(b.name);
}
