import { attempt, InputError, type State, type System } from "@rb/core";
import { distanceBetween } from "../distance.js";
import { withTimestep, type Base } from "../settings.js";
import type { Workers } from "../workers.js";

/** The most accurate first. `finest` is the shortest step to try, as a share of the shortest that is compared. */
const METHODS = [
  { method: "rkn6-14", coarsest: 2, finest: 1 / 4 },
  { method: "verlet", coarsest: 1 / 4, finest: 1 / 64 },
];
/** The reference is good enough when it errs by this share of the smallest error that it has to measure. */
const MARGIN = 0.05;

export interface Reference {
  readonly method: string;
  readonly timestep: number;
  /** Its distance from the run at twice its step: a bound on its own error. */
  readonly error: number;
}

/** A converged end of the trajectory, by halving the step until the errors of `ends` stand clear of its own. */
export async function convergedEnd(
  { base, system, workers }: { base: Base; system: System; workers: Workers },
  horizon: number,
  shortestStep: number,
  ends: readonly State[],
): Promise<(Reference & { state: State }) | undefined> {
  for (const { method, coarsest, finest } of METHODS) {
    const stage = { ...base.stage, levels: undefined, integrator: { method, timestep: NaN } };
    let best: (Reference & { state: State }) | undefined;
    for (
      let steps = Math.ceil(horizon / (coarsest * shortestStep));
      horizon / steps > 0.9 * finest * shortestStep;
      steps *= 2
    ) {
      const timestep = horizon / steps;
      const outcome = await attempt(() =>
        workers.run("trial", { base, stage: withTimestep(stage, timestep, horizon) }),
      );
      if (outcome instanceof InputError) break;
      if (outcome.failure !== undefined) continue;
      const { state } = outcome;
      best = { method, timestep, state, error: best ? distanceBetween(system, best.state, state) : Infinity };
      if (best.error <= MARGIN * Math.min(...ends.map((end) => distanceBetween(system, end, state)))) break;
    }
    if (best && Number.isFinite(best.error)) return best;
  }
  return undefined;
}
