// For other @rb packages only: this entry may change in any release.
export { runSlurmTask } from "./node/sweep/slurm.js";
