export type { ForceCheck } from "./check/finding.js";
export { holdsCheckpoint } from "./checkpoint/checkpoint.js";
export { openCheckpoint, type SavedRun } from "./checkpoint/open.js";
export { stageConditions, thermostatClaims } from "./conditions.js";
export { differences, type Difference } from "./checkpoint/difference.js";
export type { EnergyReport } from "./energy.js";
export { inspectFile, type Inspection } from "./inspect.js";
export { listMethods, type MethodSummary } from "./method-list.js";
export { formatLog } from "./output/log.js";
export type { Sample } from "./output/sample.js";
export { explainMemory } from "./out-of-memory.js";
export {
  chooseBackend,
  type Backend,
  type BackendChoice,
  type BackendDemand,
  type BackendRecord,
} from "./plan/backend.js";
export type { RecordedStage } from "./plan/record.js";
export type { Plugin } from "./plugins/plugin.js";
export { runFileSchema } from "./run-file/json-schema.js";
export type { ColumnOf, RunFile, RunFileArgument, RunFileStage } from "./run-file/object.js";
export type { Progress, RunOptions, RunSummary, StageProfile, StageSummary } from "./results.js";
export { createSimulation, type Simulation, type SimulationOptions } from "./simulation.js";
