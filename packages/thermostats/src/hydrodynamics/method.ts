import { describeBody, type Claims, type OptionValues, type Plan, type Problem } from "@rb/core";
import { DRIVE, refuseDrive } from "./drive.js";

const OPTIONS = {
  tolerance: {
    type: "number",
    min: 1e-13,
    max: 0.01,
    default: 1e-6,
    summary: "The relative error of the damping and of the noise in each step.",
  },
  drive: DRIVE,
} as const;

export type HydrodynamicOptions = OptionValues<typeof OPTIONS>;

/** What all hydrodynamic thermostats share. The solvent takes up momentum, and a drive leaves equilibrium. */
export const HYDRODYNAMIC = {
  kind: "thermostat",
  source: "Davidchack 2017",
  citations: ["Davidchack, Ouldridge & Tretyakov, J. Chem. Phys. 147, 224103 (2017)"],
  options: OPTIONS,
  serves: ["levels", "barostat"],
  claims: ({ drive }: HydrodynamicOptions): Claims => (drive.length > 0 ? {} : { samples: "canonical" }),
} as const;

export function refuseBodies(
  gives: "mobility" | "friction",
  { drive }: HydrodynamicOptions,
  { system, start }: Plan,
): Problem | undefined {
  if (Number.isNaN(start.position[0])) {
    return { reason: "A hydrodynamic thermostat depends on where the bodies are.", cure: "Give their positions." };
  }
  // Leaving a body's rows out of a mobility frees it of force, which is not the same as holding it.
  const held = gives === "mobility" ? system.bodies.inverseMass.indexOf(0) : -1;
  if (held < 0) return refuseDrive(drive, system);
  return {
    reason: `A mobility matrix is for bodies that move freely, but ${describeBody(system, held)} is held still.`,
    cure: "Hold it with a stiff trap instead.",
  };
}
