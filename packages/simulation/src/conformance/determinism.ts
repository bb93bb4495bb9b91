import { STATE_ARRAYS } from "@rb/core";
import type { TestProblem } from "./problems.js";
import { Trial, type Pairing } from "./trial.js";

const TIMESTEP = 0.05;
/** Past the start-up of a multistep method. */
const STEPS = 10;

/** The numbers that differ between a whole run and runs that are saved, and restored in new objects, on the way. */
export function resumeDifferences(pairing: Pairing, problem: TestProblem): number {
  const create = (): Trial => new Trial(pairing, problem, TIMESTEP);
  const whole = create().start();
  const checkpoints = Array.from({ length: STEPS }, () => {
    const checkpoint = { saved: whole.save(), seen: numbersOf(whole) };
    whole.run(1);
    return checkpoint;
  });
  const end = numbersOf(create().start().run(STEPS));
  return [0, 1, 2, STEPS - 2].reduce((count, step) => {
    const resumed = create().restore(checkpoints[step].saved);
    const atOnce = differences(numbersOf(resumed), checkpoints[step].seen);
    return count + atOnce + differences(numbersOf(resumed.run(STEPS - step)), end);
  }, 0);
}

/**
 * The numbers that differ between a run that is never looked at and runs that are, with right and wrong hints.
 * The count of force evaluations is one of them: an observer's evaluation could rebuild a neighbour list.
 */
export function loggingDifferences(pairing: Pairing, problem: TestProblem): number {
  const [quiet, ...logged] = [Infinity, 1, 3].map((every) => {
    const trial = new Trial(pairing, problem, TIMESTEP).start();
    for (let step = 0; step < STEPS; step++) {
      if (step % every === 0 && every < Infinity) for (const want of ["all", "forces"] as const) trial.observe(want);
      trial.integrator.step(every < Infinity && step % 2 === 0 ? "all" : "forces");
    }
    const evaluations = [trial, ...trial.levels].map(({ forces }) => forces.evaluations);
    return [...evaluations, ...numbersOf(trial)];
  });
  return logged.reduce((count, numbers) => count + differences(numbers, quiet), 0);
}

function numbersOf(trial: Trial): number[] {
  const { state, forces, bathEnergy } = trial.observe("all");
  return [...STATE_ARRAYS.flatMap((key) => [...state[key]]), ...forces.energy, bathEnergy];
}

/** NaN differs from itself, so a run that has blown up never passes. */
function differences(a: readonly number[], b: readonly number[]): number {
  return a.filter((value, k) => value !== b[k]).length;
}
