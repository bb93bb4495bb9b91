import type { Method } from "@rb/core";
import { verlet } from "./verlet.js";

export { Minimizer, type MinimizerOptions } from "./minimizer.js";
export { rotorMethods } from "./rotor-methods.js";

export const integratorMethods: readonly Method<"integrator">[] = [verlet];
