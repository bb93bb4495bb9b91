import type { Method } from "@rb/core";
import { stepThermostatMethods } from "./baths/index.js";
import { schemeMethods } from "./middle/schemes.js";
import { sinrMethods } from "./sinr/sinr.js";
import { splittingMethods } from "./splitting/index.js";
import { toxvaerd, toxvaerdNoseHoover } from "./toxvaerd/methods.js";
import { wholeStepMethods } from "./whole-step/index.js";

export { constraintMethods } from "./constraint-methods.js";
export { Minimizer, type MinimizerOptions } from "./minimizer.js";
export { rotorMethods } from "./rotor-methods.js";

/** Every time step: the integrators, and the thermostats that are a whole step. */
export const integratorMethods: readonly (Method<"integrator"> | Method<"thermostat">)[] = [
  ...splittingMethods,
  ...schemeMethods,
  toxvaerd,
  ...wholeStepMethods,
  ...sinrMethods,
  toxvaerdNoseHoover,
  ...stepThermostatMethods,
];
