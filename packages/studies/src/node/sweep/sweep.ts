import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError, type Warn } from "@rb/core";
import type { Backend, RecordedStage, Simulation } from "@rb/simulation";
import { DEFAULTS, lockDirectory, lockHolder, readRunFileText } from "@rb/simulation/node";
import { gather, type SweepPoint } from "../../sweep/gather.js";
import { parseValues, runAt } from "../../sweep/grid.js";
import { workerPool } from "../pool.js";
import { staysInside } from "../stage-output.js";
import { settledBackend } from "./backend.js";
import { SweepDirectory } from "./directory.js";
import { cancelJobs, queuedRuns, submit, type SlurmOptions } from "./slurm.js";
import { loadRun } from "./task.js";

/** If the run file loads at none of so many points, the fault is taken to be the file's and not a value's. */
const POINTS_TRIED = 3;

export interface SweepPlan {
  /** Each variable's values: as a list, or as text like `280K,300K` or `280K:320K:10K`. */
  readonly vary?: Readonly<Record<string, string | readonly string[]>>;
  readonly set?: Readonly<Record<string, string>>;
  readonly replicas?: number;
  readonly threads?: number;
  readonly warn?: Warn;
}

export interface SweepRun {
  readonly index: number;
  readonly values: Readonly<Record<string, string>>;
  readonly replica: number;
  readonly folder: string;
  /** `unfinished` runs have no process or job at present. */
  readonly state: "done" | "failed" | "running" | "queued" | "unfinished";
  readonly failure: string | null;
}

export interface SweepStatus {
  readonly version: 1;
  /** That of all runs. Null until the first has begun. */
  readonly backend: Backend | null;
  readonly runs: readonly SweepRun[];
  readonly points: readonly SweepPoint[];
  readonly warnings: readonly string[];
}

/** Many runs of one run file over its variables, in a directory that holds all that is needed to go on. */
export class Sweep {
  private constructor(private readonly directory: SweepDirectory) {}

  /** Checks the run file and claims the directory. Nothing runs yet. */
  static async create(runFile: string, path: string, plan: SweepPlan = {}): Promise<Sweep> {
    const { set = {}, replicas = 1, threads = 1, warn = () => undefined } = plan;
    const vary = Object.entries(plan.vary ?? {}).map(([name, given]) => ({
      name,
      values: typeof given === "string" ? parseValues(given) : given,
    }));
    const text = await readRunFileText(runFile);
    const unchecked = new SweepDirectory(path, {
      runFile: relative(path, runFile),
      text,
      vary,
      set,
      replicas,
      threads,
      defaults: DEFAULTS,
    });
    const simulation = await loadAnyPoint(unchecked, warn);
    checkStages(simulation);
    const ofOne = simulation.backendDemand;
    const demand = { ...ofOne, steps: unchecked.count * ofOne.steps };
    const directory = new SweepDirectory(path, { ...unchecked.definition, demand });
    const isTaken = (): boolean => existsSync(path) && readdirSync(path).some((name) => name !== ".lock");
    if (!isTaken()) mkdirSync(path, { recursive: true });
    const unlock = isTaken() ? undefined : lockDirectory(path);
    try {
      if (!unlock || isTaken()) {
        const cure = SweepDirectory.holdsSweep(path)
          ? "Resume that sweep, or choose another directory."
          : "Choose an empty one.";
        throw new InputError({ reason: "This directory is not empty.", cure, location: { file: path } });
      }
      directory.saveDefinition();
    } finally {
      unlock?.();
    }
    return new Sweep(directory);
  }

  static open(path: string): Sweep {
    return new Sweep(SweepDirectory.open(path));
  }

  /** Runs what is unfinished or has failed, on this machine's cores. Aborting saves every run and returns. */
  async run(
    options: { jobs?: number; signal?: AbortSignal; onProgress?: (done: number, total: number) => void } = {},
  ): Promise<void> {
    const { directory } = this;
    const { path, definition, count } = directory;
    await this.withUnfinished(async (indices) => {
      const stop = (): void => void (directory.isCancelled = true);
      options.signal?.addEventListener("abort", stop);
      if (options.signal?.aborted) stop();
      const size = options.jobs ?? Math.max(1, Math.floor(availableParallelism() / definition.threads));
      const workers = workerPool({ size, runFile: directory.runFile });
      let done = count - indices.length;
      const runOne = async (index: number): Promise<void> => {
        const outcome = await workers.run("sweepTask", { path, definition, index }).catch((error: unknown) => {
          directory.setResult(index, { failure: (error as Error).message, warnings: [] });
          return "failed";
        });
        if (outcome !== "stopped") options.onProgress?.(++done, count);
      };
      const waiting = indices.values();
      const runInTurn = async (): Promise<void> => {
        for (const index of waiting) await runOne(index);
      };
      await Promise.all(Array.from({ length: Math.min(size, indices.length) }, runInTurn)).finally(() => {
        options.signal?.removeEventListener("abort", stop);
        return workers.close();
      });
    });
  }

  /** Submits what is unfinished or has failed to Slurm as job arrays, and gives their numbers. */
  submit(options: SlurmOptions): Promise<string[]> {
    return this.withUnfinished((indices) => submit(this.directory, indices, options));
  }

  /** Every run saves and stops, wherever it is. */
  async cancel(): Promise<void> {
    this.directory.isCancelled = true;
    await cancelJobs(this.directory);
  }

  async status(): Promise<SweepStatus> {
    const { directory } = this;
    const inSlurm = await queuedRuns(directory);
    const isRunningHere = lockHolder(directory.path) !== undefined;
    const results = Array.from({ length: directory.count }, (_, index) => directory.result(index));
    const runs = results.map((result, index): SweepRun => {
      const folder = directory.runFolder(index);
      const here = isRunningHere ? (lockHolder(folder) === undefined ? "queued" : "running") : "unfinished";
      const failure = result && "failure" in result ? result.failure : null;
      const state = result ? (failure === null ? "done" : "failed") : (inSlurm.get(index) ?? here);
      return { index, ...runAt(directory.definition, index), folder, state, failure };
    });
    const points = gather(directory.definition, (index) => {
      const result = results[index];
      return result && "quantities" in result ? result.quantities : undefined;
    });
    const areCopies = runs.some(({ index, replica, state }) => {
      const isRepeat = state === "done" && index > 0 && replica > runs[index - 1].replica;
      return isRepeat && isDeepStrictEqual(results[index], results[index - 1]);
    });
    const copies = areCopies
      ? ["The replicas are identical, as nothing in the run file is random. Give system.temperature."]
      : [];
    return {
      version: 1,
      backend: settledBackend(directory) ?? null,
      runs,
      points,
      warnings: [...new Set(results.flatMap((result) => result?.warnings ?? [])), ...copies],
    };
  }

  private async withUnfinished<Result>(action: (indices: number[]) => Promise<Result>): Promise<Result> {
    const { directory } = this;
    const unlock = lockDirectory(directory.path);
    try {
      const held = (await queuedRuns(directory)).size;
      if (held > 0) {
        const location = { file: directory.path };
        throw new InputError({
          reason: `Slurm still holds ${held} of this sweep's runs.`,
          cure: "Wait for them, or cancel the sweep.",
          location,
        });
      }
      directory.isCancelled = false;
      const indices = Array.from({ length: directory.count }, (_, index) => index).filter(
        (index) => !("quantities" in (directory.result(index) ?? {})),
      );
      for (const index of indices) directory.setResult(index, undefined);
      return await action(indices);
    } finally {
      unlock();
    }
  }
}

async function loadAnyPoint(directory: SweepDirectory, warn: Warn): Promise<Simulation> {
  const last = directory.count - 1;
  const faults: unknown[] = [];
  for (const index of new Set(
    Array.from({ length: POINTS_TRIED }, (_, k) => Math.round((k * last) / (POINTS_TRIED - 1))),
  )) {
    try {
      return await loadRun(directory, index, warn);
    } catch (error) {
      faults.push(error);
    }
  }
  throw faults[0];
}

function checkStages({ settings }: Simulation): void {
  const { output, stages } = settings as { output: { directory: string }; stages: RecordedStage[] };
  if (stages.length === 0) throw new InputError({ reason: "The run file has no stages.", cure: "Add one." });
  for (const { name, output: own } of stages) {
    if (own.checkpoint && own.directory === output.directory && staysInside(own)) continue;
    throw new InputError({
      reason: `The stage "${name}" writes outside the run's own folder, or has no checkpoint.`,
      cure: "In a sweep, leave checkpoints on, give plain file names, and give no stage a directory.",
    });
  }
}
