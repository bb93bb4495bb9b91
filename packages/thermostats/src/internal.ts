// For other @rb packages only: this entry may change in any release.
export { langevinB, noseCoupling, ThermalMotion } from "./rescaling/index.js";
