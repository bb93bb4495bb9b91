// For other @rb packages only: this entry may change in any release.
export { backendOf, holdsCheckpoint, readCheckpoint, systemOf } from "./checkpoint/checkpoint.js";
export { stageConditions, type RecordedStage } from "./conditions.js";
export { lennardJonesPairs } from "./recorded-pairs.js";
export { pickFrame } from "./inspect.js";
export { chooseBackend, demandOf, type BackendRecord, type Demand } from "./plan/backend.js";
