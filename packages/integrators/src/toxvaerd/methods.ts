import { defineMethod } from "@rb/core";
import { noseCoupling } from "@rb/thermostats";
import { defineWholeStepBath } from "../hosting.js";
import { dlm } from "../rotors/dlm.js";
import { VELOCITY_VERLET } from "../splitting/table.js";
import { claimsWithRotor, rotorOption, checkRotor } from "../splitting/with-rotor.js";
import { createRotor } from "../standalone.js";
import { ToxvaerdStep } from "./leapfrog.js";

const TOXVAERD_2009 = {
  source: "Toxvaerd 2009",
  citations: ["Toxvaerd, Heilmann, Ingebrigtsen, Schrøder & Dyre, J. Chem. Phys. 131, 064102 (2009)"],
};

/** A leapfrog whose constraint forces come from Gauss's principle, made symmetric in time. */
export const toxvaerd = defineMethod({
  kind: "integrator",
  name: "toxvaerd",
  ...TOXVAERD_2009,
  summary: "A leapfrog whose constraint forces come from Gauss's principle, made symmetric in time.",
  options: {
    variant: {
      type: "choice",
      choices: ["1a", "0", "1", "2", "linear"],
      default: "1a",
      summary: "Round-off in the bonds does not grow under 1a. It grows as n under 1 and 2, and as n² under 0.",
    },
    rotor: rotorOption(dlm),
  },
  uses: [dlm],
  serves: ["constraints"],
  hosts: {
    "leapfrog-with-friction":
      ({ variant, rotor }, context) =>
      (bath) =>
        new ToxvaerdStep(variant, createRotor(rotor, context), context, bath),
  },
  claims({ variant, rotor }, find) {
    const claims = claimsWithRotor(VELOCITY_VERLET, variant === "linear" ? 1 : 2, rotor, find);
    return variant === "linear" ? { order: claims.order, conserves: claims.conserves } : claims;
  },
  refuse({ variant, rotor }, plan) {
    if (plan.dynamics?.thermostat) {
      return {
        reason: `The momenta of toxvaerd are half a step behind, where the thermostat ${plan.dynamics.thermostat.method} cannot act on them.`,
        cure: "Use the thermostat toxvaerd-nose-hoover, or the integrator verlet.",
        path: ["method"],
      };
    }
    if (variant === "linear" && plan.system.constraints.length > 0) {
      plan.warn({
        reason: "Under the linear equation the bonds drift away from their lengths, and the energy with them.",
        cure: "Unless that is what you want to see, use the variant 1a.",
        path: ["variant"],
      });
    }
    return checkRotor(2, rotor, plan);
  },
  create: ({ variant, rotor }, context) => new ToxvaerdStep(variant, createRotor(rotor, context), context),
});

/** The Nosé–Hoover friction as part of the integrator toxvaerd. */
export const toxvaerdNoseHoover = defineWholeStepBath({
  name: "toxvaerd-nose-hoover",
  ...TOXVAERD_2009,
  summary: "The Nosé–Hoover friction as part of the integrator toxvaerd.",
  options: noseCoupling.options,
  form: "leapfrog-with-friction",
  serves: ["constraints"],
  claims: () => ({ samples: "canonical", biasedByRestart: true, conserves: ["momentum"] }),
  unused: noseCoupling.unused(noseCoupling.options),
  refuse: (coupling, plan) => noseCoupling.refuse(coupling, plan),
  create(coupling, context, withFriction) {
    const { translational, rotational } = context.degreesOfFreedom;
    return withFriction({
      mass: noseCoupling.mass(coupling, translational + rotational, context),
      kT: () => context.system.units.boltzmann * context.temperature(),
    });
  },
});
