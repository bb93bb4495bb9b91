import type { Method } from "@rb/core";
import { cellRescaling } from "./barostats/cell-rescaling.js";
import { monteCarlo } from "./barostats/monte-carlo.js";
import { flowMethods } from "./flows.js";
import { rotnePrager } from "./hydrodynamics/rotne-prager.js";
import { sideMethods } from "./rescaling/index.js";

export { hydrodynamicThermostat, type HydrodynamicMatrix } from "./hydrodynamics/own-matrix.js";
export const thermostatMethods: readonly Method<"thermostat">[] = [...flowMethods, ...sideMethods, rotnePrager];
export const barostatMethods: readonly Method<"barostat">[] = [monteCarlo, cellRescaling];
