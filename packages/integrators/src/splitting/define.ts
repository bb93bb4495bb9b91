import { defineMethod, type Method } from "@rb/core";
import type { Table } from "./table.js";
import { claimsWithRotor, createSplitting, rotorOption, checkRotor } from "./with-rotor.js";

export interface SplittingDefinition<Name extends string> extends Pick<Method, "source" | "citations" | "summary"> {
  readonly name: Name;
  /** Its kicks and drifts. */
  readonly table: Table;
  /** With the rotor `exact`. */
  readonly order: number;
  /** The default of its option `rotor`. */
  readonly rotor: Method<"rotor">;
}

/** An integrator that is a table of kicks and drifts. It takes any rotor, bath and barostat. */
export function defineSplitting<const Name extends string>({
  table,
  order,
  rotor,
  ...description
}: SplittingDefinition<Name>) {
  const factory = defineMethod({
    kind: "integrator",
    ...description,
    options: { rotor: rotorOption(rotor) },
    uses: [rotor],
    // A constrained drift is itself of second order only.
    serves: order <= 2 ? ["constraints", "barostat", "plane"] : ["barostat", "plane"],
    claims: ({ rotor }, find) => claimsWithRotor(table, order, rotor, find),
    refuse: ({ rotor }, plan) => checkRotor(order, rotor, plan),
    create: ({ rotor }, context) => createSplitting(table, rotor, context),
  });
  return Object.assign(factory, { table });
}
