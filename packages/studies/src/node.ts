export { workerPool, type WorkerPool } from "./node/pool.js";
export { runSlurmTask, type SlurmOptions } from "./node/sweep/slurm.js";
export { Sweep, type SweepPlan, type SweepRun, type SweepStatus } from "./node/sweep/sweep.js";
export { runExchange, type ExchangeOnDisk } from "./node/exchange/run.js";
export { exchangeDefaults } from "./node/exchange/first-release.js";
