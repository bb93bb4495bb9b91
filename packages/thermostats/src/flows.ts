import type { Method } from "@rb/core";
import { andersen } from "./andersen.js";
import { langevin } from "./langevin.js";
import { noseHooverChain } from "./nose-hoover-chain.js";

/** The baths of the middle scheme, each global or local. */
export const flowMethods: readonly Method<"thermostat">[] = [langevin, andersen, noseHooverChain];
