import { defineMethod, type Claims, type FindMethod, type MethodChoice, type Plan, type Problem } from "@rb/core";
import { ProcessedSplitting } from "./processed-splitting.js";
import { OMELYAN_2008, PUBLISHED, VELOCITY_VERLET } from "./published.js";
import type { Table } from "./table.js";
import { claimsWithRotor, createSplitting, rotorOption, vetRotor } from "./with-rotor.js";

const PS2_GAMMA = 1 / 12;

export const ps1 = defineMethod({
  kind: "integrator",
  name: "ps1",
  serves: ["plane"],
  ...OMELYAN_2008,
  summary: "Verlet on processed variables: energy conserved to fourth order, for one force evaluation a step.",
  // The trajectory is of second order, but the energy is of fourth only if the rotor is.
  options: { rotor: rotorOption("dmv8") },
  claims: ({ rotor }, find) => processedClaims(2, rotor, find),
  refuse: ({ rotor }, plan) => refuseThermostat("ps1", plan) ?? vetRotor(2, rotor, plan),
  create: ({ rotor }, context) =>
    new ProcessedSplitting(
      createSplitting(VELOCITY_VERLET, rotor, context),
      { alpha: -1 / 24, beta: 1 / 12, eta: 1 / 48 },
      context,
    ),
});

export const ps2 = defineMethod({
  kind: "integrator",
  name: "ps2",
  serves: ["plane"],
  ...OMELYAN_2008,
  summary: "Verlet with corrected forces on processed variables: fourth order for two force evaluations a step.",
  options: {
    rotor: rotorOption("dmv8"),
    epsilon: {
      type: "number",
      min: 1e-6,
      max: PS2_GAMMA,
      default: 0.01,
      summary: "The finite difference of the force gradient, in h² f/M. Less is closer to symplectic, but noisier.",
    },
  },
  claims: ({ rotor }, find) => processedClaims(4, rotor, find),
  refuse: ({ rotor }, plan) => refuseThermostat("ps2", plan) ?? vetRotor(4, rotor, plan),
  create({ rotor, epsilon }, context) {
    const kernel: Table = {
      substeps: [
        { flow: "gradientKick", weight: 0.5 },
        { flow: "drift", weight: 1 },
        { flow: "gradientKick", weight: 0.5 },
      ],
      gradient: { gamma: PS2_GAMMA, epsilon },
    };
    const weights = { alpha: -1 / 12, beta: 1 / 12, eta: 0 };
    return new ProcessedSplitting(createSplitting(kernel, rotor, context), weights, context);
  },
});

/** The kernel's reversibility and invariants, which prevent drift, hold in the true variables only approximately. */
function processedClaims(order: number, rotor: MethodChoice, find: FindMethod): Claims {
  const ofKernel = claimsWithRotor(VELOCITY_VERLET, order, rotor, find);
  return { order: ofKernel.order, reversible: false, symplectic: false, conserves: ["momentum"] };
}

function refuseThermostat(name: string, { dynamics }: Plan): Problem | undefined {
  if (!dynamics?.thermostat) return undefined;
  return {
    reason: `${name} runs only at constant energy: the thermostat ${dynamics.thermostat.method} would act on its processed momenta, which are not the true ones.`,
    cure: `Remove the thermostat from this stage, or use one of: verlet, ${PUBLISHED.map((method) => method.name).join(", ")}.`,
    path: ["method"],
  };
}
