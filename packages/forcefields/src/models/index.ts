import type { Method } from "@rb/core";
import { WATER_MODELS, waterMethod } from "./water.js";

/** The built-in molecules. */
export const modelMethods: readonly Method<"model">[] = WATER_MODELS.map(waterMethod);
