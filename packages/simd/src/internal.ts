// For other @rb packages only: this entry may change in any release.
export { fitPolynomial } from "./fit-polynomial.js";
export { availableThreads } from "./host-threads.js";
export { Team, type TeamOptions } from "./team.js";
