import type { Method } from "@rb/core";
import { cellRescaling } from "./barostats/cell-rescaling.js";
import { monteCarlo } from "./barostats/monte-carlo.js";
import { langevin } from "./langevin.js";

export const thermostatMethods: readonly Method<"thermostat">[] = [langevin];
export const barostatMethods: readonly Method<"barostat">[] = [monteCarlo, cellRescaling];
