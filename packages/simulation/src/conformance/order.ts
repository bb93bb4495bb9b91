import { RunError } from "@rb/core";
import type { TestProblem } from "./problems.js";
import { distance, siteMotion } from "./site-motion.js";
import { Trial, type Pairing } from "./trial.js";

/** Below this, the references' own errors and round-off show. */
const ERROR_FLOOR = 1e-10;
/** The error of a higher order reaches that floor before it falls at its full rate. */
const HIGHEST_MEASURABLE = 10;

/**
 * The order at the shortest steps whose errors still stand above round-off, since a lower-order term with a small
 * factor shows only there. Infinity if even the longest step that converges is right to round-off.
 */
export function measureOrder(pairing: Pairing, problem: TestProblem): number {
  const { system, duration } = problem;
  const [fewest, most] = problem.steps;
  const expected = problem.expected();
  let order = NaN;
  let coarser: number | undefined;
  for (let steps = fewest; steps <= most; steps *= 2) {
    let error;
    try {
      error = distance(
        siteMotion(system, new Trial(pairing, problem, duration / steps).start().run(steps).state),
        expected,
      );
    } catch (thrown) {
      // An iteration may fail at the longest steps.
      if (thrown instanceof RunError && steps < most / 2) continue;
      throw thrown;
    }
    if (coarser === undefined && error < ERROR_FLOOR) return Infinity;
    const latest = Math.log2((coarser ?? NaN) / error);
    // Round-off can only have made the last fall look smaller.
    if (error < ERROR_FLOOR) return Math.max(latest, order || 0);
    [order, coarser] = [latest, error];
  }
  return order;
}

/** Terms of higher order shift a measured order a little, and more at the long steps that high orders leave. */
export function leastOrder(claimed: number): number {
  if (claimed === Infinity) return Infinity;
  return Math.min(claimed - 0.3, 0.9 * Math.min(claimed, HIGHEST_MEASURABLE));
}
