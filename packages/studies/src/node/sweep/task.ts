import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { describeProblem, InputError, RunError, type Warn } from "@rb/core";
import type { Simulation } from "@rb/simulation";
import { loadSimulation, lockDirectory, readRunStatus, type LoadOptions } from "@rb/simulation/node";
import { quantitiesOf } from "../../sweep/gather.js";
import { runAt } from "../../sweep/grid.js";
import { sweepBackend } from "./backend.js";
import { SweepDirectory, type SweepDefinition } from "./directory.js";

export interface Task {
  readonly path: string;
  readonly definition: SweepDefinition;
  readonly index: number;
  readonly signal?: AbortSignal;
  /** Whether other runs may be on other machines. */
  readonly isOnCluster?: boolean;
}

export function loadRun(sweep: SweepDirectory, index: number, warn: Warn, more: LoadOptions = {}): Promise<Simulation> {
  const { text, set, threads, defaults = 1 } = sweep.definition;
  const { values, replica } = runAt(sweep.definition, index);
  const overrides = { threads, output: { directory: resolve(sweep.runFolder(index)) } };
  return loadSimulation(sweep.runFile, {
    text,
    defaults,
    set: { ...set, ...values },
    replica,
    overrides,
    warn,
    ...more,
  });
}

/** Runs one run of a sweep, from its checkpoint if it has one. Its failure is stored, and spoils no other. */
export async function runTask({
  path,
  definition,
  index,
  signal,
  isOnCluster,
}: Task): Promise<"done" | "failed" | "stopped"> {
  const sweep = new SweepDirectory(path, definition);
  const cancel = new AbortController();
  const lookForStop = (): void => {
    if (sweep.isCancelled || signal?.aborted) cancel.abort();
  };
  lookForStop();
  if (cancel.signal.aborted) return "stopped";
  const earlier = sweep.result(index);
  if (earlier) return "failure" in earlier ? "failed" : "done";
  const warnings: string[] = [];
  try {
    // A task that was killed on another machine leaves its lock, and no two tasks ever have one run.
    mkdirSync(sweep.runFolder(index), { recursive: true });
    lockDirectory(sweep.runFolder(index), true)();
    const more = { resume: true, backend: await sweepBackend(sweep, index, isOnCluster) };
    const simulation = await loadRun(sweep, index, (problem) => warnings.push(describeProblem(problem)), more);
    const { finished, stages } = await simulation.run({ signal: cancel.signal, onProgress: lookForStop });
    if (!finished) return "stopped";
    const ofAnalyses = stages.flatMap(({ analyses = [] }) =>
      analyses.flatMap((result) => result.warnings.map(describeProblem)),
    );
    // The status also holds the warnings from before a resume.
    const heard = (await readRunStatus(sweep.runFolder(index)))?.warnings ?? [];
    sweep.setResult(index, {
      quantities: quantitiesOf(stages, simulation.system.units),
      warnings: [...heard.map(describeProblem), ...ofAnalyses],
    });
    return "done";
  } catch (error) {
    const isOurs = error instanceof InputError || error instanceof RunError;
    sweep.setResult(index, { failure: isOurs ? error.message : String(error), warnings });
    return "failed";
  }
}
