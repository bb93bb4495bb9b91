import type { Restorable, Saved } from "@rb/core";

export interface Average {
  readonly mean: number;
  /** The standard error of the mean, allowing for correlation. Null with fewer than two samples. */
  readonly error: number | null;
  /** The standard deviation of the samples. Null with fewer than two. */
  readonly std: number | null;
}

/** Welford's sums over the blocks of one length, and the block that waits for its partner. */
type Level = { count: number; mean: number; squares: number; waiting: number };

/** An error estimated from fewer blocks than this is itself uncertain by more than 40%. */
const FEWEST_BLOCKS = 4;

/**
 * The mean of a correlated series and its error, in memory that grows as the logarithm of its length.
 * Blocks are doubled as in Flyvbjerg & Petersen, J. Chem. Phys. 91, 461 (1989), and their length is chosen as in
 * Lee et al., Phys. Rev. E 83, 066706 (2011).
 */
export class RunningAverage implements Restorable {
  private levels: Level[] = [];

  get count(): number {
    return this.levels.at(0)?.count ?? 0;
  }

  add(sample: number): void {
    for (let depth = 0, value = sample; ; depth++) {
      const level = (this.levels[depth] ??= { count: 0, mean: 0, squares: 0, waiting: 0 });
      const deviation = value - level.mean;
      level.mean += deviation / ++level.count;
      level.squares += deviation * (value - level.mean);
      if (level.count % 2 === 1) {
        level.waiting = value;
        return;
      }
      value = (level.waiting + value) / 2;
    }
  }

  /** The mean is NaN before the first sample. */
  result(): Average {
    const { count } = this;
    const mean = this.levels.at(0)?.mean ?? NaN;
    if (count < 2) return { mean, error: null, std: null };
    const errors = this.levels
      .filter((level, depth) => depth === 0 || level.count >= FEWEST_BLOCKS)
      .map((level, depth) => Math.sqrt(((level.squares / (level.count - 1)) * 2 ** depth) / count));
    const settled = errors.findIndex((error, depth) => 8 ** depth > 2 * count * (error / errors[0]) ** 4);
    const depth = settled >= 0 ? settled : Math.max(0, errors.indexOf(Math.max(...errors)));
    // Neighbouring blocks are still correlated, which hides a share (correlation time / block length) of the variance.
    const inefficiency = (errors[depth] / errors[0]) ** 2;
    const hidden = inefficiency > 1 ? (inefficiency - 1 / inefficiency) / 2 ** (depth + 1) : 0;
    return { mean, error: errors[depth] * Math.sqrt(1 + hidden), std: errors[0] * Math.sqrt(count) };
  }

  save(): Saved {
    return this.levels;
  }

  restore(saved: Saved): void {
    this.levels = (saved as Level[]).map((level) => ({ ...level }));
  }
}
