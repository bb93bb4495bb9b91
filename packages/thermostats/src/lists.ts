import * as all from "./factories.js";

/** The thermostats that need no forces. Those that are a whole time step are in `@rb/integrators`. */
export const thermostatMethods = [
  all.langevin,
  all.andersen,
  all.noseHooverChain,
  all.bussi,
  all.berendsen,
  all.noseHoover,
  all.langevinA,
  all.langevinB,
  all.hydrodynamic,
] as const;

/** Every barostat. */
export const barostatMethods = [all.monteCarlo, all.cellRescaling] as const;
