import type { SimulationOptions } from "@rb/simulation";
import { runExperiment } from "./reproduce/run-experiment.js";
import { runTrial } from "./trial.js";

/** What a study can hand to another thread. Arguments and results are plain data. */
export const JOBS = { trial: runTrial, experiment: runExperiment };

type Jobs = Readonly<Record<string, (input: never, options: SimulationOptions) => Promise<unknown>>>;

/** Runs jobs, some at a time. */
export interface Workers<Known extends Jobs = typeof JOBS> {
  run<Name extends keyof Known>(
    name: Name,
    input: Parameters<Known[Name]>[0],
  ): Promise<Awaited<ReturnType<Known[Name]>>>;
}

/** Runs each job on this thread, one after the other. */
export function inThisThread<Known extends Jobs = typeof JOBS>(
  options: SimulationOptions,
  jobs: Jobs = JOBS,
): Workers<Known> {
  let last: Promise<unknown> = Promise.resolve();
  return {
    run(name, input) {
      const result = last.then(() => jobs[name as string](input, options));
      last = result.catch(() => undefined);
      return result as Promise<never>;
    },
  };
}
