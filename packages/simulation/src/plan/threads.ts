import type { System } from "@rb/core";
import { availableThreads } from "@rb/simd";
import type { Checkpoint } from "../checkpoint/checkpoint.js";
import type { CheckedRun } from "../run-file/run-file.js";

/** With fewer, a thread's share of a step is too short to pay for waking it. */
const SITES_PER_THREAD = 2500;
/** Past this, the part of a step that one thread does alone leaves little to gain. */
const MOST_BY_DEFAULT = 8;

/** The count fixes the order of sums. So a resumed run keeps its own, on any machine, unless it is told another. */
export function chooseThreads(
  { root, settings, validator }: CheckedRun,
  system: System,
  checkpoint: Checkpoint | undefined,
): number {
  const before = checkpoint?.threads;
  const worthwhile = Math.max(1, Math.floor(system.sites.count / SITES_PER_THREAD));
  const threads = settings.threads ?? before ?? Math.min(worthwhile, availableThreads(), MOST_BY_DEFAULT);
  if (before !== undefined && threads !== before) {
    root.at("threads").warner(validator.warn)({
      reason: `threads is ${threads}, but was ${before} when the checkpoint was written, so the run goes on with other round-off.`,
      cure: "To go on bit for bit, leave threads out.",
    });
  }
  return threads;
}
