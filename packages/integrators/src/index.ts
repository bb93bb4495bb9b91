export { gaussian } from "./baths/gaussian.js";
export { gradientLangevin } from "./baths/gradient-langevin.js";
export { isokineticLeapfrog } from "./baths/isokinetic-leapfrog.js";
export { nosePoincare } from "./baths/nose-poincare.js";
export { deyNoseHoover } from "./baths/separate-baths.js";
export { constraintMethods, integratorMethods, rotorMethods } from "./lists.js";
export { bbk, gBaoab, lfMiddle, operators, vvMiddle, vvSide } from "./middle/schemes.js";
export { composition } from "./rotors/composition.js";
export { dlm } from "./rotors/dlm.js";
export { dmv, dmv4, dmv6, dmv8 } from "./rotors/dmv.js";
export { exact } from "./rotors/exact.js";
export * from "./rotors/others.js";
export { middleSinr, sinr } from "./sinr/sinr.js";
export { autoSolver, matrixShake, rattle, settle, shake } from "./solvers.js";
export { splitting } from "./splitting/custom.js";
export { ps1, ps2 } from "./splitting/processed.js";
export * from "./splitting/published.js";
export { verlet } from "./splitting/verlet.js";
export { toxvaerd, toxvaerdNoseHoover } from "./toxvaerd/methods.js";
export { graggBulirschStoer } from "./whole-step/explicit/bulirsch-stoer.js";
export { gear } from "./whole-step/explicit/gear.js";
export { rungeKutta4 } from "./whole-step/explicit/runge-kutta.js";
export { gaussLobatto, implicitMidpoint, lobattoIiiaB } from "./whole-step/implicit/collocation.js";
export { energyMomentum } from "./whole-step/implicit/energy-momentum.js";
export { deyFeedback, deyLeapfrog, deyVerlet } from "./whole-step/leapfrog/dey.js";
export { fincham } from "./whole-step/leapfrog/fincham.js";
export { leapfrogMatrix, leapfrogQuaternion } from "./whole-step/leapfrog/omelyan.js";
export { rshake } from "./whole-step/leapfrog/rshake.js";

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
