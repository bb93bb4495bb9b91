import type { Method } from "@rb/core";
import { gaussian } from "./gaussian.js";
import { gradientLangevin } from "./gradient-langevin.js";
import { isokineticLeapfrog } from "./isokinetic-leapfrog.js";
import { nosePoincare } from "./nose-poincare.js";
import { deyNoseHoover } from "./separate-baths.js";

/** The thermostats that take an integrator's place. */
export const stepThermostatMethods: readonly Method<"thermostat">[] = [
  nosePoincare,
  deyNoseHoover,
  isokineticLeapfrog,
  gaussian,
  gradientLangevin,
];
