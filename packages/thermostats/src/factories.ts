export { andersen } from "./andersen.js";
export { cellRescaling } from "./barostats/cell-rescaling.js";
export { monteCarlo } from "./barostats/monte-carlo.js";
export { hydrodynamic } from "./hydrodynamics/rotne-prager.js";
export { langevin } from "./langevin.js";
export { noseHooverChain } from "./nose-hoover-chain.js";
export { langevinA, langevinB } from "./rescaling/davidchack.js";
export { noseHoover } from "./rescaling/nose-hoover.js";
export { berendsen, bussi } from "./rescaling/relaxation.js";
