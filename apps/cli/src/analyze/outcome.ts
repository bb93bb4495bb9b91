import type { Verdict } from "@rb/analysis";
import { describeProblem, type Problem } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { openCheckpoint, type RecordedStage } from "@rb/simulation";
import { lockHolder, readRunStatus, type RunStatus } from "@rb/simulation/node";
import { readLog } from "./log.js";

/** How far a run got, and how it ended. */
export interface RunOutcome extends Pick<RunStatus, "error" | "steps" | "plannedSteps" | "stages"> {
  /** `unfinished` if the directory does not record why it ended. */
  readonly outcome: RunStatus["outcome"] | "unfinished";
  /** Null if the directory does not record them. */
  readonly warnings: readonly Problem[] | null;
}

const HEADLINES: Record<RunOutcome["outcome"], string> = {
  finished: "The run finished",
  running: "The run is still running",
  stopped: "The run was interrupted",
  failed: "The run failed",
  killed: "The run was killed",
  unfinished: "The run did not finish",
};

/** Such a run may have taken more steps than it has recorded. */
const LAGGING: readonly RunOutcome["outcome"][] = ["running", "killed", "unfinished"];

type Files = Record<"checkpoints" | "logs", readonly string[]>;

export async function readOutcome(
  directory: string,
  planned: readonly RecordedStage[],
  files: Files,
): Promise<RunOutcome> {
  const status = await readRunStatus(directory);
  if (status && !LAGGING.includes(status.outcome)) return status;
  const written = await writtenProgress(planned, files);
  if (status) {
    if (written.steps <= status.steps) return status;
    const stages = written.stages.map((stage, index) => ({ ...status.stages[index], ...stage }));
    return { ...status, steps: written.steps, stages };
  }
  // The first release wrote no status.
  const ended = written.stages.every(({ finished }) => finished) ? "finished" : "unfinished";
  return { outcome: lockHolder(directory) === undefined ? ended : "running", ...written, warnings: null };
}

/** How far the checkpoints and the logs show a run to have got. */
async function writtenProgress(
  planned: readonly RecordedStage[],
  files: Files,
): Promise<Pick<RunOutcome, "steps" | "plannedSteps" | "stages">> {
  const done = planned.map(() => 0);
  let reached = 0;
  const reach = (index: number, steps: number): void => {
    done[index] = Math.max(done[index], steps);
    reached = Math.max(reached, index);
  };
  for (const path of files.checkpoints) {
    const { stage } = await openCheckpoint(fileSource(path));
    if (stage.index < planned.length) reach(stage.index, stage.steps);
  }
  const lengths = planned.map(({ integrator, steps }) => (integrator ? steps : 0));
  const starts = lengths.map((_, index) => sum(lengths.slice(0, index)));
  const logged = new Set<number>();
  // The clock need not start at zero, and the first row is at the start of its stage.
  let offset: number | undefined;
  for (const path of files.logs) {
    for await (const { stage, step = 0 } of readLog({ path, mayBeCut: true, warn: () => undefined })) {
      const index = planned.findIndex(({ name }) => name === stage);
      if (index < 0) continue;
      reach(index, step - starts[index] - (offset ??= step - starts[index]));
      logged.add(index);
    }
  }
  const stages = planned.map(({ name, integrator }, index) => {
    const steps = index < reached ? lengths[index] : Math.min(done[index], lengths[index]);
    // A minimisation logs only its result.
    const finished = index < reached || (integrator ? steps === lengths[index] : logged.has(index));
    return { name, steps, plannedSteps: lengths[index], finished };
  });
  return { steps: sum(stages.map(({ steps }) => steps)), plannedSteps: sum(lengths), stages };
}

export function headlineOf({ outcome }: RunOutcome): string {
  return HEADLINES[outcome];
}

export function completion(run: RunOutcome): Verdict {
  const { outcome, error, steps, plannedSteps, stages } = run;
  const last = outcome === "finished" ? undefined : stages.find(({ finished }) => !finished);
  const progress = `${LAGGING.includes(outcome) ? "at least " : ""}${steps} of ${plannedSteps} steps are done`;
  return {
    topic: "completion",
    status: outcome === "finished" ? "good" : outcome === "running" ? "unknown" : "bad",
    text: [
      `${HEADLINES[outcome]}${last ? ` in the stage "${last.name}"` : ""}: ${progress}.`,
      ...(error ? [describeProblem(error)] : []),
      ...(outcome === "unfinished" ? ["Its directory does not record why."] : []),
    ].join(" "),
  };
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
