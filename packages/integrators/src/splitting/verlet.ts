import { defineMethod, type Method, type Thermostat } from "@rb/core";
import { VELOCITY_VERLET } from "./published.js";
import { claimsWithRotor, createSplitting, rotorOption, vetRotor } from "./with-rotor.js";

/** Velocity Verlet, which is RATTLE under constraints and RESPA with levels. `placement` overrules the bath's own. */
export function verletMethod(
  description: Pick<Method, "name" | "source" | "citations" | "summary">,
  placement?: Thermostat["placement"],
): Method<"integrator"> {
  const sideBath = {
    type: "choice",
    choices: ["outermost", "innermost"],
    default: "outermost",
    summary: "With levels, whose steps a bath that acts at the sides goes around (XO-RESPA or XI-RESPA).",
  } as const;
  const rotor = rotorOption("dlm");
  const method = defineMethod({
    kind: "integrator",
    ...description,
    options: { rotor, sideBath },
    serves: ["constraints", "levels", "barostat", "plane"],
    claims: ({ rotor }, find) => claimsWithRotor(VELOCITY_VERLET, 2, rotor, find),
    refuse: ({ rotor }, plan) => vetRotor(2, rotor, plan),
    create: ({ rotor, sideBath }, context) => createSplitting(VELOCITY_VERLET, rotor, context, { placement, sideBath }),
  });
  return placement === "middle" ? { ...method, options: { rotor } } : method;
}

export const verlet = verletMethod({
  name: "verlet",
  source: "Dullweber 1997",
  citations: ["Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997)"],
  summary: "Velocity Verlet: half a kick, free flight, half a kick. RATTLE under constraints, and RESPA with levels.",
});
