export { buildSystem, type SystemOptions } from "./build-system.js";
export type { ModelDescription, ModelInput, StartOptions } from "./call.js";
export type { Start } from "./finish.js";
export { fromArrays, type AtomArrays, type MoleculeArrays } from "./from-arrays.js";
export { fromFrame, type FrameOptions } from "./from-frame.js";
export { fromLattice, type LatticeOptions } from "./from-lattice.js";
export { modelWithUnits } from "./models/with-units.js";
export { SiteFrames } from "./site-frames.js";
export { thermalize, type ThermalizeOptions } from "./thermalize.js";

// For a program that reads and checks its own input, as @rb/simulation does.
export { buildStart, type BuildInputs } from "./build.js";
export { COMMON_OPTIONS } from "./options/frame.js";
export { MODEL_OPTIONS } from "./options/model.js";
export { SYSTEM_OPTIONS } from "./options/system.js";
export { assemble, bodiesOf, type Placement } from "./placement.js";
export { siteShape, type Shape } from "./site-axes.js";
export { census, checkSize } from "./size.js";
