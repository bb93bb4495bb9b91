import { fitLine, mean } from "@rb/math";
import { blocked } from "./blocking.js";

/** The cut is the most extreme of many, and the noise is itself estimated, so the bar is high. */
const SIGNIFICANT = 6;
/** A stationary series of only seven correlation times passes that bar one time in six, and these about one in fifty. */
const CERTAIN = { errors: 14, deviations: 8 };

/**
 * How many values at the start of a series belong to a transient; at most half. The cut minimises the marginal
 * standard error (White, Simulation 69, 323 (1997)), and is made only if what it removes differs from the second half
 * by more than noise can explain.
 */
export function findTransient(series: readonly number[]): { length: number; isCertain: boolean } {
  const half = Math.floor(series.length / 2);
  const late = series.slice(half);
  const level = mean(late);
  let [cut, least, sum, squares] = [0, Infinity, 0, 0];
  for (let first = series.length - 1; first >= 0; first--) {
    const kept = series.length - first;
    sum += series[first] - level;
    squares += (series[first] - level) ** 2;
    const marginal = (squares - (sum * sum) / kept) / kept ** 2;
    if (first <= half && marginal <= least) [cut, least] = [first, marginal];
  }
  // A trend would pass for slow noise, and hide itself.
  const trend = fitLine([...late.keys()], late).slope.value;
  const { error, std } = blocked(late.map((value, k) => value - trend * k));
  if (cut === 0) return { length: 0, isCertain: false };
  let [excess, inErrors, inDeviations] = [0, 0, 0];
  for (let length = 1; length <= cut; length++) {
    excess += series[length - 1] - level;
    const noise = Math.hypot(Math.min(std, error * Math.sqrt(late.length / length)), error);
    inErrors = Math.max(inErrors, Math.abs(excess / length) / noise);
    inDeviations = Math.max(inDeviations, Math.abs(excess / length) / std);
  }
  if (inErrors <= SIGNIFICANT) return { length: 0, isCertain: false };
  return { length: cut, isCertain: inErrors > CERTAIN.errors || inDeviations > CERTAIN.deviations };
}
