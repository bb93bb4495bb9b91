export { CellList } from "./cell-list.js";
export {
  boxOfVectors,
  cellVectors,
  createBox,
  createPlanarBox,
  fractionAt,
  minimumImage,
  toMinimumImage,
  type Box,
} from "./box.js";
export type { Constraint, ConstraintSolver, FreeModes } from "./constraint.js";
export { DisjointSets } from "./disjoint-sets.js";
export { asElement, atomicWeight, elementOfNumber, elementOfWeight } from "./elements.js";
export type { Barostat, ExcessMotion, Flow, Integrator, Snapshot, Thermostat } from "./dynamics.js";
export {
  attempt,
  blame,
  describePath,
  describeProblem,
  InputError,
  refusal,
  OutOfRangeError,
  RunError,
  warnOnce,
  warnOnConsole,
  withProblems,
  warnAt,
  type Location,
  type Path,
  type Problem,
  type Warn,
} from "./errors.js";
export { bestTurn, fitBody, fitSites, refuseShift, type BodyState } from "./fit-body.js";
export type {
  DirectPart,
  NeighbourPart,
  Neighbours,
  ThreeBodyPart,
  ForceClaims,
  ForceTerm,
  ModelProperty,
  PairPart,
  Precision,
  SiteConfiguration,
  SiteForces,
  Vibration,
} from "./force-term.js";
export {
  copyForceBuffer,
  createForceBuffer,
  energyByTerm,
  potentialEnergy,
  statelessForces,
  type ForceBuffer,
  type Forces,
  type Want,
} from "./forces.js";
export { applyImages, findNonFinite, moleculeKeys, type AtomLabels, type Frame } from "./frame.js";
export { zeros, type Memory } from "./memory.js";
export {
  type BathContext,
  type Claims,
  type FindMethod,
  type ForceLevel,
  type FreeRotation,
  type IntegratorContext,
  type Method,
  type MethodKind,
  type MethodKinds,
  type Plan,
  type StepContext,
  type Hosts,
  type Rotation,
  type StepForms,
} from "./method.js";
export type { BondedKind, BondedTerm, Model, Pair14, Site, SiteDefinition, SiteName } from "./model.js";
export { createMoleculeType, type MoleculeType } from "./molecule-type.js";
export { nextTurn } from "./next-turn.js";
export {
  countDegreesOfFreedom,
  kineticEnergy,
  pressureTensor,
  removeDrift,
  scaleMomenta,
  temperatures,
  totalAngularMomentum,
  totalKineticEnergy,
  totalMass,
  totalMomentum,
  type DegreesOfFreedom,
} from "./observables.js";
export type {
  Dimension,
  MethodChoice,
  NumberOption,
  Option,
  OptionInput,
  OptionInputs,
  OptionSpec,
  OptionValue,
  OptionValues,
  Quantity,
} from "./options/option.js";
export { OptionChecker, type CheckerContext } from "./options/checker.js";
export { createChoice, findMethod, originOf, type Choice, type FactoryResult } from "./options/choice.js";
export { describeOption } from "./options/describe.js";
export { claimsFault, methodFault, objectFault, type ObjectSpec } from "./options/descriptions.js";
export { defineMethod, type Factory, type FactoryOptions } from "./options/factory.js";
export { parseQuantity } from "./options/quantity.js";
export { SHARED_OPTIONS } from "./options/shared.js";
export { findName, looseName, suggest } from "./options/suggest.js";
export { UNITS_OF } from "./options/unit-table.js";
export type { BodyType } from "./rigid-body.js";
export { RigidRotation } from "./rigid-rotation.js";
export {
  copySaved,
  restoreState,
  saveState,
  type Restorable,
  type Saved,
  type SavedBy,
  type SavedState,
} from "./saved.js";
export { scaleBox, scaleCentres } from "./scale.js";
export { selectSites } from "./selection.js";
export { placeSites, siteVelocities } from "./sites.js";
export {
  cloneState,
  copyConfiguration,
  copyState,
  createState,
  STATE_ARRAYS,
  type Configuration,
  type State,
} from "./state.js";
export { createSystem, describeBody, namesOf, siteOffsets, type System } from "./system.js";
export { holdsAll, type Surroundings, type Wall } from "./surroundings.js";
export { KILOCALORIE, MASS_DENSITY, mdUnits, reducedUnits, type Units } from "./units.js";
export { checkMethod, createMethod, methodsIn, requireServes } from "./use-method.js";
export { spreadVirtualForces } from "./virtual-sites.js";
