import { defineMethod, type Method, type OptionSpec, type OptionValues } from "@rb/core";

type Definition<Spec> = Omit<Method<"integrator", OptionValues<Spec>>, "kind" | "options"> & { readonly options: Spec };

/** Gear's derivatives, and the q·p of the midpoint rules, are lost when a barostat starts a method afresh. */
const CARRY_MORE_THAN_THE_STATE = ["gear", "implicit-midpoint", "energy-momentum"];

/** An integrator that turns the bodies itself. It knows the key `rotor`, so that a run can say why it refuses one. */
export function defineWholeStep<const Spec extends OptionSpec>(definition: Definition<Spec>): Method<"integrator"> {
  const method = defineMethod<"integrator", Spec, string>({ kind: "integrator", ...definition });
  return {
    ...method,
    serves: method.serves ?? (CARRY_MORE_THAN_THE_STATE.includes(method.name) ? [] : ["barostat"]),
    options: {
      ...method.options,
      rotor: { type: "method", kind: "rotor", optional: true, summary: "Refused: this method has its own rotation." },
    },
  };
}
