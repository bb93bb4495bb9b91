import type { System } from "@rb/core";
import { defaultThreads } from "@rb/integrators";
import type { Checkpoint } from "../checkpoint/checkpoint.js";
import type { CheckedRun } from "../run-file/run-file.js";

/** The count fixes the order of sums. So a resumed run keeps its own, on any machine, unless it is told another. */
export function chooseThreads(
  { root, settings, validator }: CheckedRun,
  system: System,
  checkpoint: Checkpoint | undefined,
): number {
  const before = checkpoint?.threads;
  const threads = settings.threads ?? before ?? defaultThreads(system);
  if (before !== undefined && threads !== before) {
    root.at("threads").warner(validator.warn)({
      reason: `threads is ${threads}, but was ${before} when the checkpoint was written, so the run goes on with other round-off.`,
      cure: "To go on bit for bit, leave threads out.",
    });
  }
  return threads;
}
