export { ConstraintError, type ConstraintFailure } from "./constraint-error.js";
export type { Constraint } from "./constraint.js";
export { Constraints, type ConstraintOptions, type SolvedCluster } from "./constraints.js";
export { FreeModes } from "./free-modes.js";
export { solverChoices, type SolverChoice } from "./solvers/choose.js";
export { ToxvaerdLeapfrog, type ToxvaerdMethod } from "./toxvaerd.js";
