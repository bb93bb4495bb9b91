// For other @rb packages only: this entry may change in any release.
export { ModifiedInertia } from "./modified-inertia.js";
