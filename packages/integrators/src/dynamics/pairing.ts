import {
  checkMethod,
  InputError,
  methodsIn,
  requireServes,
  type Method,
  type MethodChoice,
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
  const paired = { ...plan, dynamics: pairingOf(pairing) };
  // An integrator whose place is taken is asked only whether it suits the bodies.
  const forIntegrator = isWholeStep(bath) ? { ...plan, dynamics: { integrator } } : paired;
  checkMethod("integrator", integrator, forIntegrator, known);
  if (thermostat) checkMethod("thermostat", thermostat, paired, known);
  if (barostat) checkMethod("barostat", barostat, paired, known);
  if (thermostat && bath && bath.claims?.(thermostat, plan.find).samples !== "canonical") {
    plan.warn({
      reason: `The thermostat ${bath.name} does not sample the canonical ensemble.`,
      cure: "Where equilibrium fluctuations matter, as in the heat capacity, use one that does, such as bussi or langevin.",
      path: ["thermostat"],
    });
  }
}

/** The options of these methods that ask for other physics and would change nothing. */
export function unusedOptions(pairing: Pairing, plan: Plan): Problem[] {
  const dynamics = pairingOf(pairing);
  return (["integrator", "thermostat", "barostat"] as const)
    .flatMap((kind) => methodsIn(kind, dynamics[kind], plan.find))
    .flatMap(({ method, options, path }) => {
      const problem = method.unused?.(options, { ...plan, dynamics });
      return problem ? [{ ...problem, path: [...path, ...(problem.path ?? [])] }] : [];
    });
}

/** What each method is told of the others. */
export function pairingOf({ integrator, thermostat, barostat, levels }: Pairing): NonNullable<Plan["dynamics"]> {
  return { integrator, thermostat, barostat, levels: levels?.length };
}
