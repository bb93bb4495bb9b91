import type { Method } from "@rb/core";
import { customSplitting } from "./custom.js";
import { ps1, ps2 } from "./processed.js";
import { PUBLISHED, publishedMethod } from "./published.js";
import { verlet } from "./verlet.js";

/** The integrators that work with any rotor. */
export const splittingMethods: readonly Method<"integrator">[] = [
  verlet,
  ...PUBLISHED.map(publishedMethod),
  customSplitting,
  ps1,
  ps2,
];
