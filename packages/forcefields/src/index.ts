export { createForces } from "./create-forces.js";
export { forceMethods } from "./methods.js";
export { modelMethods } from "./models/index.js";
