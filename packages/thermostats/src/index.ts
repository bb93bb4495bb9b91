import type { Method } from "@rb/core";
import { cellRescaling } from "./barostats/cell-rescaling.js";
import { monteCarlo } from "./barostats/monte-carlo.js";
import { flowMethods } from "./flows.js";
import { rotnePrager } from "./hydrodynamics/rotne-prager.js";
import { rescalingMethods } from "./rescaling/index.js";

export { hydrodynamicThermostat, type HydrodynamicMatrix } from "./hydrodynamics/own-matrix.js";
export const thermostatMethods: readonly Method<"thermostat">[] = [...flowMethods, ...rescalingMethods, rotnePrager];
export const barostatMethods: readonly Method<"barostat">[] = [monteCarlo, cellRescaling];
