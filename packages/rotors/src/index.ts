export { dlmRotor } from "./dlm.js";
export { exactRotor } from "./exact.js";
export { ConvergenceError, type Rotor, type RotorFacts } from "./rotor.js";
