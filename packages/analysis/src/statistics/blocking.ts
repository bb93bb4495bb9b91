import { standardError } from "@rb/math";

/** Welford's sums over the blocks of one length, the sum of squared steps from block to block, and the latest block. */
export type Level = { count: number; mean: number; squares: number; steps: number; latest: number };

/** All that rb knows of the uncertainty of a mean. */
export interface Blocked {
  readonly mean: number;
  readonly std: number;
  /** A lower bound only, if the series is too short. */
  readonly error: number;
  /** The series is too short for its correlation time. */
  readonly isTooShort: boolean;
}

// The limits are set by the coverage that tools/checks/error-bars.ts measures.
const FEWEST_SAMPLES = 20;
const FEWEST_BLOCKS = 6;
/** The length of a series is judged on this many blocks or up to twice as many, so fast noise hides no slow change. */
const JUDGED_BLOCKS = 48;
/** Among those blocks: by the correlation of neighbours, and by the error. */
const FEWEST_INDEPENDENT = { byNeighbours: 20, byError: 10 };
/** In standard deviations: by how much longer blocks may exceed a plateau. */
const CHANCE_RISE = 1.5;
const ROUND_OFF = 1e-12;

/** Blocks double in length from level to level: Flyvbjerg & Petersen, J. Chem. Phys. 91, 461 (1989). */
export function addSample(levels: Level[], sample: number): void {
  for (let depth = 0, value = sample; ; depth++) {
    const level = (levels[depth] ??= { count: 0, mean: 0, squares: 0, steps: 0, latest: value });
    const { latest } = level;
    const deviation = value - level.mean;
    level.mean += deviation / ++level.count;
    level.squares += deviation * (value - level.mean);
    level.steps += (value - latest) ** 2;
    level.latest = value;
    if (level.count % 2 === 1) return;
    value = (latest + value) / 2;
  }
}

/** The mean of a correlated series and its error. Two such errors cover the true mean 95% of the time. */
export function summarise(levels: readonly Level[]): Blocked {
  const { count, mean, squares } = levels.at(0) ?? { count: 0, mean: NaN, squares: NaN };
  const std = Math.sqrt(squares / (count - 1));
  if (!Number.isFinite(std)) return { mean, std, error: NaN, isTooShort: true };
  if (std <= ROUND_OFF * Math.abs(mean)) return { mean, std, error: 0, isTooShort: false };

  const usable = levels.filter((level, depth) => depth === 0 || level.count >= FEWEST_BLOCKS);
  const variances = usable.map((level, depth) => ((level.squares / (level.count - 1)) * 2 ** depth) / count);
  const isPlateau = (variance: number, depth: number): boolean =>
    // Lee et al., Phys. Rev. E 83, 066706 (2011), which alone stops short of a second, slower correlation.
    8 ** depth > 2 * count * (variance / variances[0]) ** 2 &&
    variances.every((longer, k) => {
      const noise = Math.sqrt(2 / (usable[k].count - 1) - 2 / (usable[depth].count - 1));
      return k <= depth || longer <= variance * (1 + CHANCE_RISE * noise);
    });
  const plateau = variances.findIndex(isPlateau);
  const depth = plateau >= 0 ? plateau : usable.length - 1;
  // Neighbouring blocks are still correlated, which hides a share (correlation time / block length) of the variance.
  const inefficiency = variances[depth] / variances[0];
  const beyondChance = correlationOf(usable[depth]) - 1 / Math.sqrt(usable[depth].count);
  const hidden = Math.max(0, (inefficiency - 1 / inefficiency) / 2 ** (depth + 1), 2 * beyondChance);
  const variance = variances[depth] * (1 + hidden);

  const at = Math.max(
    0,
    usable.findLastIndex((level) => level.count >= JUDGED_BLOCKS),
  );
  const judged = usable[at];
  const correlation = correlationOf(judged);
  // What is left of a fast oscillation within a block may beat slowly against the blocks.
  const hasCancelled = variances[at] <= variances[0] / 2;
  const isLongEnough =
    (judged.count * (1 - correlation)) / (1 + correlation) >= FEWEST_INDEPENDENT.byNeighbours &&
    judged.squares / (judged.count - 1) >= FEWEST_INDEPENDENT.byError * variance;
  return {
    mean,
    std,
    error: Math.sqrt(variance) * studentFactor(usable[depth].count),
    isTooShort: count < FEWEST_SAMPLES || !(isLongEnough || hasCancelled),
  };
}

export function blocked(series: Iterable<number>): Blocked {
  const levels: Level[] = [];
  for (const sample of series) addSample(levels, sample);
  return summarise(levels);
}

/** The error of the mean of a series, or null if it is too short for one. */
export function errorOfMean(series: Iterable<number>): number | null {
  const { error, isTooShort } = blocked(series);
  return isTooShort ? null : error;
}

/** The error of the mean of values that are known to be independent. */
export function errorOfIndependent(values: readonly number[]): number {
  return standardError(values) * studentFactor(values.length);
}

/** Of neighbouring blocks, by the ratio of von Neumann, Ann. Math. Stat. 12, 367 (1941). */
function correlationOf({ steps, squares }: Level): number {
  return squares > 0 ? 1 - steps / (2 * squares) : 0;
}

/** Widens an error from so many values, so that two of it cover 95%: Student's t by Abramowitz & Stegun, 26.7.5. */
function studentFactor(count: number): number {
  const x = 1 / (count - 1);
  return 1 + x * (1.25 + x * (1.531 + x * (1.43 + x * 0.922)));
}
