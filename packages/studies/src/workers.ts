import type { SimulationOptions } from "@rb/simulation";
import { runExperiment } from "./reproduce/run-experiment.js";
import { runTrial } from "./trial.js";

/** What a study can hand to another thread. Arguments and results are plain data. */
const JOBS = { trial: runTrial, experiment: runExperiment };

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

/** Runs jobs, some at a time. */
export interface Workers {
  run<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobResult<Name>>;
}

/** Runs each job on this thread, one after the other. */
export function inThisThread(options: SimulationOptions): Workers {
  let last: Promise<unknown> = Promise.resolve();
  return {
    run<Name extends JobName>(name: Name, input: JobInput<Name>) {
      const job = JOBS[name] as (input: JobInput<Name>, options: SimulationOptions) => Promise<JobResult<Name>>;
      const result = last.then(() => job(input, options));
      last = result.catch(() => undefined);
      return result;
    },
  };
}
