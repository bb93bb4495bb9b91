import { withTimestep, type StageSettings } from "../settings.js";
import type { Bench } from "./bench.js";

const MOST_TRIALS = 5;
/** Short trials scatter, so the search aims this far below the bound. */
export const SAFETY = 0.9;
/** No step changes by more than this between two trials, as the power law fails near the limit of stability. */
const LARGEST_CHANGE = 2.5;

export interface Candidate {
  readonly stage: StageSettings;
  readonly secondsPerStep: number;
  /** In per cent, from a short trial. */
  readonly fluctuation: number;
}

export function speedOf({ stage, secondsPerStep }: Omit<Candidate, "fluctuation">): number {
  return stage.integrator.timestep / secondsPerStep;
}

/** The stage with a step of two digits, rounded down, and the same duration. */
export function atStep(stage: StageSettings, timestep: number): StageSettings {
  const unit = 10 ** (Math.floor(Math.log10(timestep)) - 1);
  const rounded = Number((Math.floor(timestep / unit + 1e-9) * unit).toPrecision(2));
  return withTimestep(stage, rounded, stage.steps * stage.integrator.timestep);
}

/**
 * The longest step at which a method keeps the fluctuation within `bound`, by secants on the power law.
 * @param toBeat The step below which it would be no faster than the best so far. It is tried first.
 */
export async function longestStep(
  bench: Bench,
  { stage, secondsPerStep }: Omit<Candidate, "fluctuation">,
  bound: number,
  toBeat?: number,
): Promise<Candidate | undefined> {
  let best: Candidate | undefined;
  let failsAt = Infinity;
  let last: { timestep: number; fluctuation: number } | undefined;
  let trial = atStep(stage, toBeat ?? stage.integrator.timestep);
  for (let count = 0; count < MOST_TRIALS || (!best && count < 3 * MOST_TRIALS); count++) {
    const { timestep } = trial.integrator;
    const fluctuation = await bench.fluctuation(trial);
    if (fluctuation <= SAFETY * bound) best = { stage: trial, secondsPerStep, fluctuation };
    else if (toBeat !== undefined && !best) return undefined;
    else failsAt = timestep;
    const measured = last ? Math.log(fluctuation / last.fluctuation) / Math.log(timestep / last.timestep) : NaN;
    const power = measured > 1 && measured < 8 ? measured : 3;
    const change = ((0.98 * SAFETY * bound) / fluctuation) ** (1 / power) || 0;
    const passes = best?.stage.integrator.timestep ?? 0;
    const wanted = timestep * Math.min(LARGEST_CHANGE, Math.max(1 / LARGEST_CHANGE, change));
    trial = atStep(
      stage,
      wanted > passes && wanted < failsAt ? wanted : (passes + Math.min(failsAt, 1.1 * timestep)) / 2,
    );
    if (trial.integrator.timestep < 1.02 * passes) break;
    last = { timestep, fluctuation };
  }
  return best;
}
