import {
  InputError,
  type Claims,
  type FindMethod,
  type IntegratorContext,
  type Method,
  type MethodChoice,
  type Plan,
  type Problem,
} from "@rb/core";
import { createRotor } from "../standalone.js";
import { arrange, type BathLayout } from "./arrange.js";
import { Splitting } from "./splitting.js";
import { faultOfSums, isSymmetric, type Table } from "./table.js";

/**
 * The defaults keep the order. Above order 2, dmv8 is the cheapest whose error does not show, but it is not symplectic:
 * a splitting that is takes exact, which costs less than a composition of the same accuracy.
 */
export function rotorOption({ name }: Method<"rotor">) {
  return { type: "method", kind: "rotor", default: name, summary: "Turns the bodies in free flight." } as const;
}

/** The integrator of a table of kicks and drifts. The context's thermostat, levels and constraints are added to them. */
export function createSplitting(
  table: Table,
  rotor: MethodChoice,
  context: IntegratorContext,
  layout?: BathLayout,
): Splitting {
  const fault = faultOfSums(table);
  if (fault) throw new InputError({ ...fault, path: undefined });
  return new Splitting(arrange(table, context, layout), createRotor(rotor, context), context);
}

/** What holds of a table of this order with this rotor. Forces from shifted positions are not those of a potential. */
export function claimsWithRotor(table: Table, order: number, rotor: MethodChoice, find: FindMethod): Claims {
  const ofRotor = find("rotor", rotor).claims?.(rotor, find) ?? {};
  const keepsAngularMomentum = !table.gradient && ofRotor.conserves?.includes("angularMomentum");
  return {
    order: ofRotor.order === undefined ? undefined : Math.min(order, ofRotor.order),
    reversible: isSymmetric(table) && ofRotor.reversible === true,
    symplectic: !table.gradient && ofRotor.symplectic === true,
    conserves: keepsAngularMomentum ? ["momentum", "angularMomentum"] : ["momentum"],
  };
}

/** Passes on the rotor's refusal, or warns if it lowers the order. Atoms and linear bodies lose nothing. */
export function checkRotor(order: number, rotor: MethodChoice, plan: Plan): Problem | undefined {
  const method = plan.find("rotor", rotor);
  const refusal = method.refuse?.(rotor, plan);
  if (refusal) return { ...refusal, path: ["rotor", ...(refusal.path ?? [])] };
  const rotorOrder = method.claims?.(rotor, plan.find).order ?? Infinity;
  const tumbles = plan.system.moleculeTypes.some(({ bodies }) => bodies.some(({ inertia }) => !inertia.includes(0)));
  if (tumbles && rotorOrder < order) {
    plan.warn({
      reason: `The rotor ${rotor.method} is of order ${rotorOrder}, which lowers this integrator's order from ${order} to ${rotorOrder}.`,
      cure: `Leave out "rotor", or name one of order ${order} or more, such as exact.`,
      path: ["rotor"],
    });
  }
  return undefined;
}
