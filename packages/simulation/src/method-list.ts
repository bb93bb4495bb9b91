import { attempt, InputError, OptionChecker, reducedUnits, type Method, type MethodKind } from "@rb/core";
import { canHost, isWholeStep } from "@rb/integrators";
import { programMethods } from "./plugins/plugin.js";
import { Registry } from "./registry.js";

export interface MethodSummary extends Pick<Method, "options" | "serves"> {
  readonly kind: MethodKind;
  readonly name: string;
  /** For a force method: its key under `forces`. */
  readonly term?: string;
  /** Of the trajectory with default options. Null where there is none, as for an exact method. */
  readonly order: number | null;
  /** For a thermostat that is a whole time step: the integrators that can host it. */
  readonly takesOver?: readonly string[];
  readonly source: string;
  readonly summary: string;
}

/** Every method that a run file can name. */
export function listMethods(extra?: readonly Method[]): MethodSummary[] {
  return summarizeMethods(new Registry([], [programMethods(extra)]));
}

export function summarizeMethods(registry: Registry): MethodSummary[] {
  const checker = new OptionChecker({ units: reducedUnits, methods: registry.methods });
  const orderOf = (method: Method): number | undefined => {
    const defaults = attempt(() => checker.fields({}, method.options));
    // A method with an option that has no default has no default order.
    return defaults instanceof InputError ? undefined : method.claims?.(defaults, registry.find).order;
  };
  return registry.methods.map((method) => {
    const { kind, name, source, summary, options, serves } = method;
    const order = orderOf(method) ?? Infinity;
    const term = kind === "force" ? { term: method.term ?? name } : {};
    return {
      kind,
      name,
      ...term,
      order: Number.isFinite(order) ? order : null,
      source,
      summary,
      options,
      serves,
      takesOver: isWholeStep(method)
        ? registry.ofKind("integrator").flatMap((host) => (canHost(host, method) ? [host.name] : []))
        : undefined,
    };
  });
}
