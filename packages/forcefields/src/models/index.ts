import type { Method } from "@rb/core";
import { alanineDipeptide } from "./alanine-dipeptide.js";
import { dichloromethaneStandIn } from "./dichloromethane.js";
import { JOINTED_MODELS } from "./jointed.js";
import { SMALL_MOLECULES } from "./small-molecules.js";
import { WATER_MODELS, waterMethod } from "./water.js";

/** The built-in molecules. */
export const modelMethods: readonly Method<"model">[] = [
  ...WATER_MODELS.map(waterMethod),
  ...SMALL_MOLECULES,
  ...JOINTED_MODELS,
  alanineDipeptide,
  dichloromethaneStandIn,
];
