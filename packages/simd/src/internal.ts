// For other @rb packages only: this entry may change in any release.
export { addressLimit, GUARDED_BYTES, memoryLimits, SMALL_WORKER, UNGUARDED_FLAG } from "./runtime/address-space.js";
export { commonMemory, roomForWorkers } from "./runtime/common-memory.js";
export { MemoryError } from "./runtime/memory.js";
export { teamDefaults } from "./runtime/team.js";
