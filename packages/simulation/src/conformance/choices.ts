import { reducedUnits, SHARED_OPTIONS, type FindMethod, type Method, type MethodChoice } from "@rb/core";
import { canHost, verlet } from "@rb/integrators";
import type { Registry } from "../registry.js";
import { Entry } from "../run-file/entry.js";
import { Validator } from "../run-file/validator.js";

/** Hot enough that the bath soon doubles the problems' energy. */
const BATH = { temperature: { ...SHARED_OPTIONS.thermostat.temperature, default: 5 } };

/** Options as a run file in reduced units would give them, checked and with their defaults. */
export function validChoice(method: Method, options: object, registry: Registry): MethodChoice {
  const validator = new Validator(reducedUnits, registry, () => undefined);
  const spec = { ...(method.kind === "thermostat" && BATH), ...method.options };
  return { method: method.name, ...validator.fields(Entry.of(options, [method.name]), spec) };
}

/** Finds `method` under its name, whether or not it is registered. */
export function findWith(method: Method, registry: Registry): FindMethod {
  return (kind, choice) =>
    kind === method.kind && choice.method === method.name
      ? (method as Method<typeof kind>)
      : registry.find(kind, choice);
}

/** The integrator that a thermostat is tried with. */
export function hostOf(bath: Method, registry: Registry): Method {
  return [verlet, ...registry.ofKind("integrator")].find((integrator) => canHost(integrator, bath)) ?? verlet;
}
