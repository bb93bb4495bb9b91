// For other @rb packages only: this entry may change in any release.
export { differences } from "./checkpoint/difference.js";
export { DEFAULTS } from "./checkpoint/first-defaults.js";
export { lockDirectory, lockHolder } from "./node/lock.js";
export { loadPluginMethods } from "./node/plugin-methods.js";
export { readRunFileText } from "./node/run-file-text.js";
export { readRunStatus } from "./node/status.js";
export type { RunStatus } from "./output/status.js";
export {
  addressLimit,
  commonMemory,
  GUARDED_BYTES,
  roomForWorkers,
  SMALL_WORKER,
  UNGUARDED_FLAG,
} from "@rb/simd/internal";
export { attempt, Draft, makeDirectory, replaceFile } from "./node/draft.js";
export { inputsOf, reloaderOf } from "./node/inputs.js";
export { identityOf, occupantOf, writtenFiles } from "./node/occupant.js";
export { STOP_SIGNALS } from "./node/signals.js";
export { explainMemory } from "./out-of-memory.js";
