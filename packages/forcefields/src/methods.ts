import type { Method } from "@rb/core";
import { bondedMethods } from "./listed/bonded.js";
import { dipoleEwald, dipolePme } from "./ewald/dipole-method.js";
import { ewald, pme } from "./ewald/methods.js";
import { externalMethods } from "./external/index.js";
import { generalizedBornMethods } from "./solvent/generalized-born.js";
import { dampedShiftedForce, directCoulomb, reactionField } from "./terms/coulomb.js";
import { dipoleReactionField, directDipole } from "./terms/dipole.js";
import { gayBerne } from "./terms/gay-berne.js";
import { lennardJones, softSphere, weeksChandlerAndersen } from "./terms/lennard-jones.js";
import { userPair } from "./terms/pair.js";

/** The built-in force terms. */
export const forceMethods: readonly Method<"force">[] = [
  lennardJones,
  pme,
  ewald,
  reactionField,
  directCoulomb,
  dampedShiftedForce,
  softSphere,
  weeksChandlerAndersen,
  dipolePme,
  dipoleEwald,
  dipoleReactionField,
  directDipole,
  gayBerne,
  userPair,
  ...generalizedBornMethods,
  ...bondedMethods,
  ...externalMethods,
];
