import { InputError, RunError, type Warn } from "@rb/core";
import { Team, type Target } from "@rb/simd";

/** A team that reports its troubles as a run does. */
export function createTeam(threads: number, warn: Warn | undefined, target?: Target): Team {
  if (!Number.isInteger(threads) || threads < 1) {
    throw new InputError({ reason: `There cannot be ${threads} threads.`, cure: "Give a whole number from 1 up." });
  }
  return new Team({
    threads,
    target,
    onAlone: () =>
      warn?.({
        reason: `Worker threads cannot be had here, so one thread does the work of ${threads}, with the same results.`,
        cure: "Raise any ulimit -v, or in a browser use a worker of a cross-origin-isolated page; or set threads to 1.",
      }),
    failure: (reason) =>
      new RunError({
        reason: `${reason}.`,
        cure: "Check that memory has not run out, and resume from the last checkpoint.",
      }),
  });
}
