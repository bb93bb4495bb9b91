// For other @rb packages only: this entry may change in any release.
export { exchangeDefaults } from "./node/exchange/first-release.js";
export { runSlurmTask } from "./node/sweep/slurm.js";
