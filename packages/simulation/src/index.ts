export type { ForceCheck } from "./check/finding.js";
export type { EnergyReport } from "./energy.js";
export { inspectFile, type Inspection } from "./inspect.js";
export { listMethods, type MethodSummary } from "./method-list.js";
export { formatLog } from "./output/log.js";
export type { Sample } from "./output/sample.js";
export type { Backend } from "./plan/backend.js";
export type { Plugin } from "./plugins/plugin.js";
export { runFileSchema } from "./run-file/json-schema.js";
export {
  createSimulation,
  type Progress,
  type RunOptions,
  type RunSummary,
  type Simulation,
  type SimulationOptions,
  type StageProfile,
  type StageSummary,
} from "./simulation.js";
