import { estimateOf, type Estimate } from "../analysis.js";
import { Composite } from "../restorable.js";
import { errorOfMean } from "./blocking.js";

/** Half as many still show whether the series is long enough for an error. */
const CAPACITY = 128;

/** Sums of a series of vectors over consecutive batches. When all are full, neighbours merge, so memory is fixed. */
export class Batches extends Composite {
  readonly sums: Float64Array;
  /** The number of samples, and of samples in a batch. */
  private readonly counts = Float64Array.of(0, 1);

  constructor(
    readonly width: number,
    private readonly capacity = CAPACITY,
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
   * Functions of the mean vector, from a batch on. Leaving out each batch in turn gives a series of pseudo-values, and
   * the error of their mean is that of the function: Künsch, Ann. Stat. 17, 1217 (1989).
   */
  estimate(
    derive: (mean: Float64Array) => readonly number[],
    first = 0,
    errorOf: (pseudoValues: number[]) => number | null = errorOfMean,
  ): Estimate[] {
    const mean = this.mean(first);
    const values = derive(mean);
    const samples = this.samplesIn(first, this.capacity);
    const odds = samples / this.batchSize - 1;
    const without = Array.from({ length: this.length - first }, (_, b) => {
      const own = this.mean(first + b, first + b + 1);
      return derive(mean.map((value, k) => value + (value - own[k]) / odds));
    });
    // The samples beyond the last full batch count in the value too.
    const share = Math.sqrt((without.length * this.batchSize) / samples);
    return values.map((value, k) => {
      const error = errorOf(without.map((others) => value + odds * (value - others[k])));
      return estimateOf(value, error && share * error);
    });
  }

  private samplesIn(first: number, end: number): number {
    return Math.min(this.count, end * this.batchSize) - first * this.batchSize;
  }

  protected parts(): Float64Array[] {
    return [this.sums, this.counts];
  }
}
