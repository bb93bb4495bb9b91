import type { Estimate } from "../analysis.js";
import { Composite } from "../restorable.js";

const MOST_GROUPS = 16;
const FEWEST_GROUPS = 4;

/** Sums of a series of vectors over consecutive batches. When all are full, neighbours merge, so memory is fixed. */
export class Batches extends Composite {
  readonly sums: Float64Array;
  /** The number of samples, and of samples in a batch. */
  private readonly counts = Float64Array.of(0, 1);

  constructor(
    readonly width: number,
    private readonly capacity = MOST_GROUPS,
  ) {
    super();
    this.sums = new Float64Array(width * capacity);
  }

  get count(): number {
    return this.counts[0];
  }

  get batchSize(): number {
    return this.counts[1];
  }

  /** The number of full batches. */
  get length(): number {
    return Math.floor(this.count / this.batchSize);
  }

  /** Begins a sample, and returns where in `sums` its components are to be added. */
  next(): number {
    const { sums, width, capacity } = this;
    if (this.length === capacity) {
      for (let b = 0; b < capacity / 2; b++) {
        for (let k = 0; k < width; k++) sums[b * width + k] = sums[2 * b * width + k] + sums[(2 * b + 1) * width + k];
      }
      sums.fill(0, (capacity / 2) * width);
      this.counts[1] *= 2;
    }
    return Math.floor(this.counts[0]++ / this.batchSize) * width;
  }

  add(sample: ArrayLike<number>): void {
    const at = this.next();
    for (let k = 0; k < this.width; k++) this.sums[at + k] += sample[k];
  }

  /** The mean of one component in each full batch. */
  series(component: number): number[] {
    return Array.from({ length: this.length }, (_, b) => this.sums[b * this.width + component] / this.batchSize);
  }

  /** The mean vector from one batch up to another, or else to the last sample. */
  mean(first = 0, end = this.capacity): Float64Array {
    const mean = new Float64Array(this.width);
    for (let at = first * this.width; at < end * this.width; at++) mean[at % this.width] += this.sums[at];
    const count = this.samplesIn(first, end);
    return mean.map((sum) => sum / count);
  }

  /**
   * Functions of the mean vector, with errors from leaving out each of up to 16 stretches of the series in turn:
   * the jackknife for unequal groups, Busing, Meijer & van der Leeden, Stat. Comput. 9, 3 (1999).
   */
  estimate(derive: (mean: Float64Array) => readonly number[], first = 0): Estimate[] {
    const mean = this.mean(first);
    const values = derive(mean);
    const groups = Math.min(MOST_GROUPS, this.length - first);
    const edge = (g: number): number =>
      g === groups ? this.capacity : first + Math.floor((g * (this.length - first)) / groups);
    const variances = values.map(() => (groups < FEWEST_GROUPS ? NaN : 0));
    for (let g = 0; groups >= FEWEST_GROUPS && g < groups; g++) {
      const odds = this.samplesIn(first, this.capacity) / this.samplesIn(edge(g), edge(g + 1)) - 1;
      const own = this.mean(edge(g), edge(g + 1));
      const without = derive(mean.map((value, k) => value + (value - own[k]) / odds));
      without.forEach((value, k) => (variances[k] += (odds * (value - values[k]) ** 2) / groups));
    }
    return values.map((value, k) => ({ value: finite(value), error: finite(Math.sqrt(variances[k])) }));
  }

  private samplesIn(first: number, end: number): number {
    return Math.min(this.count, end * this.batchSize) - first * this.batchSize;
  }

  protected parts(): Float64Array[] {
    return [this.sums, this.counts];
  }
}

export function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
