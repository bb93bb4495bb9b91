import {
  blame,
  InputError,
  requireServes,
  warnAt,
  type FindMethod,
  type Method,
  type MethodChoice,
  type MethodKind,
  type Path,
  type Plan,
  type Problem,
} from "@rb/core";
import { canHost, cannotHost, isWholeStep } from "../hosting.js";
import type { StepMethods } from "./options.js";

type Need = NonNullable<Method["serves"]>[number];
type Pairing = Pick<StepMethods, "barostat" | "levels"> & { integrator: MethodChoice; thermostat?: MethodChoice };

/**
 * Refuses methods that cannot work together, or on this system.
 * @param known Methods that a refusal may suggest.
 */
export function checkPairing(pairing: Pairing, plan: Plan, known: readonly Method[] = []): void {
  const { integrator, thermostat, barostat, levels } = pairing;
  const bath = thermostat && plan.find("thermostat", thermostat);
  const host = plan.find("integrator", integrator);
  if (bath && !canHost(host, bath)) throw new InputError({ ...cannotHost(host, bath, known), path: ["thermostat"] });
  if (barostat && (!thermostat || !plan.start.box)) {
    const [lack, cure] = thermostat ? ["a periodic box", "Give system.box."] : ["a thermostat", "Add one."];
    throw new InputError({ reason: `A barostat needs ${lack}.`, cure, path: ["barostat"] });
  }
  const needs = {
    constraints: plan.system.constraints.length > 0,
    levels,
    barostat,
    plane: plan.system.dimensions === 2,
  };
  const actors = [...(isWholeStep(bath) ? [] : [host]), ...(bath ? [bath] : [])];
  for (const actor of actors) {
    for (const need of (Object.keys(needs) as Need[]).filter((each) => needs[each])) {
      requireServes(need, actor, known, [actor.kind]);
    }
  }
  const paired = { ...plan, dynamics: { integrator, thermostat, barostat, levels: levels?.length } };
  // An integrator whose place is taken is asked only whether it suits the bodies.
  const forIntegrator = isWholeStep(bath) ? { ...plan, dynamics: { integrator } } : paired;
  checkChoice("integrator", integrator, forIntegrator, known);
  if (thermostat) checkChoice("thermostat", thermostat, paired, known);
  if (barostat) checkChoice("barostat", barostat, paired, known);
  if (thermostat && bath && bath.claims?.(thermostat, plan.find).samples !== "canonical") {
    plan.warn({
      reason: `The thermostat ${bath.name} does not sample the canonical ensemble.`,
      cure: "Where equilibrium fluctuations matter, as in the heat capacity, use one that does, such as bussi or langevin.",
      path: ["thermostat"],
    });
  }
}

/** The options of these methods that ask for other physics and would change nothing. */
export function unusedOptions({ integrator, thermostat, barostat, levels }: Pairing, plan: Plan): Problem[] {
  const dynamics = { integrator, thermostat, barostat, levels: levels?.length };
  return (["integrator", "thermostat", "barostat"] as const)
    .flatMap((kind) => methodsIn(kind, dynamics[kind], plan.find))
    .flatMap(({ method, options, path }) => {
      const problem = method.unused?.(options, { ...plan, dynamics });
      return problem ? [{ ...problem, path: [...path, ...(problem.path ?? [])] }] : [];
    });
}

/** Asks a method, and each method among its options, whether it can serve. */
function checkChoice(kind: MethodKind, choice: MethodChoice, plan: Plan, known: readonly Method[]): void {
  for (const { method, options, path } of methodsIn(kind, choice, plan.find)) {
    if (plan.system.dimensions === 2) requireServes("plane", method, known, path);
    blame(path, () => {
      const refusal = method.refuse?.(options, { ...plan, warn: warnAt(path, plan.warn) });
      if (refusal) throw new InputError(refusal);
    });
  }
}

/** A choice's method, and then those among its options, such as an integrator's rotor. */
export function methodsIn(
  kind: MethodKind,
  options: MethodChoice | undefined,
  find: FindMethod,
  path: Path = [kind],
): { method: Method; options: MethodChoice; path: Path }[] {
  if (!options) return [];
  const method = find(kind, options);
  const nested = Object.entries(method.options).flatMap(([key, option]) =>
    option.type === "method"
      ? methodsIn(option.kind as MethodKind, options[key] as MethodChoice | undefined, find, [...path, key])
      : [],
  );
  return [{ method, options, path }, ...nested];
}
