import { defineMethod } from "@rb/core";
import { Splitting, type Substep } from "./splitting.js";

const VELOCITY_VERLET: readonly Substep[] = [
  { flow: "kick", weight: 0.5 },
  { flow: "drift", weight: 1 },
  { flow: "kick", weight: 0.5 },
];

export const verlet = defineMethod({
  kind: "integrator",
  name: "verlet",
  source: "Dullweber 1997",
  citations: ["A. Dullweber, B. Leimkuhler and R. McLachlan, J. Chem. Phys. 107, 5840 (1997)"],
  summary: "Velocity Verlet for rigid bodies: half a kick, free flight, half a kick.",
  options: { rotor: { type: "method", kind: "rotor", default: "dlm", summary: "Turns the bodies in free flight." } },
  claims: () => ({ order: 2, reversible: true, symplectic: true, conserves: ["momentum", "angularMomentum"] }),
  create: ({ rotor }, context) =>
    new Splitting(VELOCITY_VERLET, context.find("rotor", rotor).create(rotor, context), context),
});
