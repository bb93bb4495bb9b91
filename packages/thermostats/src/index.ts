import type { Method } from "@rb/core";
import { langevin } from "./langevin.js";

export const thermostatMethods: readonly Method<"thermostat">[] = [langevin];
export const barostatMethods: readonly Method<"barostat">[] = [];
