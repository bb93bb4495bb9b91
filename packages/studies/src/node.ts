export { workerPool, type WorkerPool } from "./node/pool.js";
