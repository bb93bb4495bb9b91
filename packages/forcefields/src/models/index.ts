import type { Method } from "@rb/core";
import { JOINTED_MODELS } from "./jointed.js";
import { WATER_MODELS, waterMethod } from "./water.js";

/** The built-in molecules. */
export const modelMethods: readonly Method<"model">[] = [...WATER_MODELS.map(waterMethod), ...JOINTED_MODELS];
