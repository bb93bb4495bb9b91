import { defineMethod, type Method, type MethodChoice, type Thermostat } from "@rb/core";
import { isWholeStep } from "../hosting.js";
import { dlm } from "../rotors/dlm.js";
import type { BathLayout } from "./arrange.js";
import { VELOCITY_VERLET } from "./table.js";
import { claimsWithRotor, createSplitting, rotorOption, checkRotor } from "./with-rotor.js";
import { createRotor } from "../standalone.js";

export const VERLET_OPTIONS = {
  rotor: rotorOption(dlm),
  sideBath: {
    type: "choice",
    choices: ["outermost", "innermost"],
    default: "outermost",
    summary: "With levels, whose steps a bath that acts at the sides goes around (XO-RESPA or XI-RESPA).",
  },
} as const;

type Options = BathLayout & { readonly rotor: MethodChoice };

/** What the forms of velocity Verlet share. `placement` overrules the bath's own. */
export function verletParts(placement?: Thermostat["placement"]) {
  return {
    kind: "integrator",
    uses: [dlm],
    serves: ["constraints", "levels", "barostat", "plane"],
    claims: ({ rotor }, find) => claimsWithRotor(VELOCITY_VERLET, 2, rotor, find),
    refuse: ({ rotor }, plan) => checkRotor(2, rotor, plan),
    create: ({ rotor, sideBath }, context) => createSplitting(VELOCITY_VERLET, rotor, context, { placement, sideBath }),
  } as const satisfies Partial<Method<"integrator", Options>>;
}

/** Velocity Verlet, which is RATTLE under constraints and RESPA with levels. */
export const verlet = defineMethod({
  ...verletParts(),
  name: "verlet",
  source: "Dullweber 1997",
  citations: ["Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997)"],
  summary: "Velocity Verlet: half a kick, free flight, half a kick. RATTLE under constraints, and RESPA with levels.",
  options: VERLET_OPTIONS,
  unused({ sideBath }, { dynamics, find }) {
    const bath = dynamics?.thermostat && find("thermostat", dynamics.thermostat);
    if (!dynamics?.levels || !bath || !isWholeStep(bath) || sideBath === "outermost") return undefined;
    return {
      reason: `The thermostat ${bath.name} has its own place in the step, which sideBath does not change.`,
      cure: "Remove sideBath, or use nose-hoover.",
      path: ["sideBath"],
    };
  },
  hosts: { "kick-drift-kick": ({ rotor }, context) => createRotor(rotor, context) },
});
