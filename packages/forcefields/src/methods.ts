import type { Method } from "@rb/core";
import { ewald, pme } from "./ewald/methods.js";
import { externalMethods } from "./external/index.js";
import { directCoulomb, reactionField } from "./terms/coulomb.js";
import { lennardJones } from "./terms/lennard-jones.js";

/** The built-in force terms. */
export const forceMethods: readonly Method<"force">[] = [
  lennardJones,
  pme,
  ewald,
  reactionField,
  directCoulomb,
  ...externalMethods,
];
