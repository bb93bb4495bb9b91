// For other @rb packages only: this entry may change in any release.
export { addressLimit, AddressSpaceError, GUARDED_BYTES, SMALL_WORKER, UNGUARDED_FLAG } from "./address-space.js";
export { commonMemory, roomForWorkers } from "./common-memory.js";
export { fitPolynomial } from "./fit-polynomial.js";
export { availableThreads } from "./host-threads.js";
export { Team, type TeamOptions } from "./team.js";
