import { dot, norm } from "@rb/math";
import { bondsOf } from "./bonds.js";
import type { TestProblem } from "./problems.js";
import { Trial, type Pairing } from "./trial.js";

const TIMESTEP = 0.05;
const STEPS = 5;

/** The largest error of a distance, or rate of its change, in the states that a run shows. */
export function constraintError(pairing: Pairing, problem: TestProblem): number {
  const trial = new Trial(pairing, problem, TIMESTEP).start();
  const errors = Array.from({ length: STEPS }, () =>
    bondsOf(problem.system, trial.run(1).state).map(({ length, apart, parting }) =>
      Math.max(Math.abs(norm(apart) - length), Math.abs(dot(apart, parting))),
    ),
  );
  return Math.max(...errors.flat());
}

/** How many levels are not evaluated at their own rate: the outermost once a step, and each other `substeps` times as often. */
export function levelsOutOfStep(pairing: Pairing, problem: TestProblem): number {
  const trial = new Trial(pairing, problem, TIMESTEP).start().run(1);
  const before = trial.levels.map(({ forces }) => forces.evaluations);
  const counts = trial.run(STEPS).levels.map(({ forces }, level) => forces.evaluations - before[level]);
  return trial.levels.filter(({ substeps }, level) => counts[level] < substeps * (counts.at(level + 1) ?? STEPS))
    .length;
}
