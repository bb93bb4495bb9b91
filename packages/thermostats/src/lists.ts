import { andersen } from "./andersen.js";
import { cellRescaling } from "./barostats/cell-rescaling.js";
import { monteCarlo } from "./barostats/monte-carlo.js";
import { hydrodynamic } from "./hydrodynamics/rotne-prager.js";
import { langevin } from "./langevin.js";
import { noseHooverChain } from "./nose-hoover-chain.js";
import { langevinA, langevinB } from "./rescaling/davidchack.js";
import { noseHoover } from "./rescaling/nose-hoover.js";
import { berendsen, bussi } from "./rescaling/relaxation.js";

/** The thermostats that need no forces. Those that are a whole time step are in `@rb/integrators`. */
export const thermostatMethods = [
  langevin,
  andersen,
  noseHooverChain,
  bussi,
  berendsen,
  noseHoover,
  langevinA,
  langevinB,
  hydrodynamic,
] as const;

/** Every barostat. */
export const barostatMethods = [monteCarlo, cellRescaling] as const;
