// For other @rb packages only: this entry may change in any release.
export { langevinB } from "./rescaling/davidchack.js";
export { noseCoupling } from "./rescaling/nose-coupling.js";
export { ThermalMotion } from "./rescaling/thermal-motion.js";
