export * from "./factories.js";
export { constraintMethods, integratorMethods, rotorMethods } from "./lists.js";

export { assembleStep, type Assembly } from "./dynamics/assemble.js";
export { createDynamics, type DynamicsOptions } from "./dynamics/create-dynamics.js";
export type { Dynamics, SavedDynamics } from "./dynamics/dynamics.js";
export { freedomOf, lacksRotation } from "./dynamics/freedom.js";
export { requireFinite } from "./dynamics/guard.js";
export { shareOut } from "./dynamics/levels.js";
export {
  clockAfter,
  measure,
  OPTIONAL_COLUMNS,
  scalarPressure,
  STANDARD_COLUMNS,
  type Clock,
  type ColumnGroup,
  type Measured,
  type Measurement,
  type Values,
  type MeasuredColumn,
} from "./dynamics/measure.js";
export { limitsOf, Minimization, type Limits } from "./dynamics/minimization.js";
export { minimize, type MinimizeOptions, type Minimum } from "./dynamics/minimize.js";
export { DYNAMICS_OPTIONS, type StepMethods } from "./dynamics/options.js";
export { checkPairing, unusedOptions } from "./dynamics/pairing.js";
export type { CommonOptions } from "./dynamics/prepare.js";
export { defaultThreads, tunedFor, type Profiler, type Setup, type Terms } from "./dynamics/setup.js";
export { controlsOf, Steering, type Steerable, type Steered } from "./dynamics/steering.js";
export { Stepper, type StepperSetup } from "./dynamics/stepper.js";
export { refuseBarostatAcrossWalls, stretchedAxes } from "./dynamics/stretched.js";
export { withTimestep } from "./dynamics/timestep.js";
export { Minimizer, type MinimizerOptions } from "./minimizer.js";
export { canHost, defineWholeStepBath, isWholeStep, type WholeStepBath } from "./hosting.js";
export { drift, kick, rotate, translate, type Loads } from "./flows.js";
export { defineSplitting, type SplittingDefinition } from "./splitting/define.js";
export { alternating, palindrome, type Substep, type Table } from "./splitting/table.js";
export { createSplitting } from "./splitting/with-rotor.js";
export { createRotor, createSolver, type Bodies } from "./standalone.js";
