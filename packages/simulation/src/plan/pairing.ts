import { InputError, type FindMethod, type Method, type MethodChoice, type MethodKind, type Plan } from "@rb/core";
import type { Registry } from "../registry.js";
import type { Entry } from "../run-file/entry.js";
import type { Dynamics } from "./types.js";

type Need = NonNullable<Method["serves"]>[number];

const NEEDS: Readonly<Record<Need, string>> = {
  constraints: "constrained molecules",
  levels: "multiple time steps",
  barostat: "a barostat",
  plane: "two dimensions",
};

/** Refuses a method that does not say that it serves a need, and names those of its rivals that do. */
export function requireServes(need: Need, method: Method, rivals: readonly Method[], entry: Entry): void {
  if (method.serves?.includes(need)) return;
  const able = rivals.filter(({ serves }) => serves?.includes(need)).map(({ name }) => name);
  throw entry.error(
    `The ${method.term ? `${method.term} method` : method.kind} ${method.name} cannot work with ${NEEDS[need]}.`,
    able.length > 0 ? `These can: ${able.join(", ")}.` : "Remove it.",
  );
}

/** Refuses a stage whose methods cannot work together, or on this system. */
export function checkPairing(task: Dynamics, entry: Entry, plan: Plan, registry: Registry): void {
  const { integrator, thermostat, barostat, levels } = task;
  const bath = thermostat && plan.find("thermostat", thermostat);
  if (bath?.takesOver && !bath.takesOver.includes(integrator.method)) {
    throw entry
      .at("thermostat")
      .error(
        `The thermostat ${bath.name} is part of the time step, and does not fit into ${integrator.method}.`,
        `Set integrator.method to ${bath.takesOver.join(" or ")}.`,
      );
  }
  if (barostat && (!thermostat || !plan.start.box)) {
    const [reason, cure] = thermostat
      ? ["a periodic box", "Give system.box."]
      : ["a thermostat", "Add one to this stage."];
    throw entry.at("barostat").error(`A barostat needs ${reason}.`, cure);
  }
  const needs = {
    constraints: plan.system.constraints.length > 0,
    levels,
    barostat,
    plane: plan.system.dimensions === 2,
  };
  const actors = [...(bath?.takesOver ? [] : [plan.find("integrator", integrator)]), ...(bath ? [bath] : [])];
  for (const actor of actors) {
    for (const need of (Object.keys(NEEDS) as Need[]).filter((each) => needs[each])) {
      requireServes(need, actor, registry.ofKind(actor.kind), entry.at(actor.kind));
    }
  }
  const paired = { ...plan, dynamics: pairingOf(task) };
  // An integrator whose place is taken is asked only whether it suits the bodies.
  const forIntegrator = bath?.takesOver ? { ...plan, dynamics: { integrator } } : paired;
  checkChoice("integrator", integrator, entry.at("integrator"), forIntegrator, registry);
  if (thermostat) checkChoice("thermostat", thermostat, entry.at("thermostat"), paired, registry);
  if (barostat) checkChoice("barostat", barostat, entry.at("barostat"), paired, registry);
  if (thermostat && bath && bath.claims?.(thermostat, plan.find).samples !== "canonical") {
    entry.at("thermostat").warner(plan.warn)({
      reason: `The thermostat ${bath.name} does not sample the canonical ensemble.`,
      cure: "Where equilibrium fluctuations matter, as in the heat capacity, use one that does, such as bussi or langevin.",
    });
  }
}

export function pairingOf({ integrator, thermostat, barostat, levels }: Dynamics): NonNullable<Plan["dynamics"]> {
  return { integrator, thermostat, barostat, levels: levels?.length };
}

/** Asks a method, and each method among its options, whether it can serve. */
function checkChoice(kind: MethodKind, choice: MethodChoice, entry: Entry, plan: Plan, registry: Registry): void {
  const method = plan.find(kind, choice);
  if (plan.system.dimensions === 2) requireServes("plane", method, registry.ofKind(kind), entry);
  const refusal = entry.blame(() => method.refuse?.(choice, { ...plan, warn: entry.warner(plan.warn) }));
  if (refusal) throw new InputError(entry.locate(refusal));
  for (const nested of nestedChoices(kind, choice, plan.find)) {
    checkChoice(nested.kind, nested.choice, entry.at(nested.key), plan, registry);
  }
}

/** The methods among a method's options, such as an integrator's rotor. */
export function nestedChoices(
  kind: MethodKind,
  choice: MethodChoice,
  find: FindMethod,
): { key: string; kind: MethodKind; choice: MethodChoice }[] {
  return Object.entries(find(kind, choice).options).flatMap(([key, option]) =>
    option.type === "method" && choice[key] !== undefined
      ? [{ key, kind: option.kind as MethodKind, choice: choice[key] as MethodChoice }]
      : [],
  );
}
