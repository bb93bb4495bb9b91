import type { Method } from "@rb/core";
import { splittingMethods } from "./splitting/index.js";
import { wholeStepMethods } from "./whole-step/index.js";

export { constraintMethods } from "./constraint-methods.js";
export { Minimizer, type MinimizerOptions } from "./minimizer.js";
export { rotorMethods } from "./rotor-methods.js";

export const integratorMethods: readonly Method<"integrator">[] = [...splittingMethods, ...wholeStepMethods];
