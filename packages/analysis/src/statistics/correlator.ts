import type { Restorable, Saved } from "@rb/core";
import { estimateOf, refuse, type Estimate } from "../analysis.js";
import { needSamples } from "../needs.js";
import { together } from "../restorable.js";
import { Batches } from "./batches.js";
import { errorOfIndependent } from "./blocking.js";

type Variables = readonly [sums: readonly Saved[], kept: readonly (readonly [index: number, sample: Float64Array])[]];

/** Enough for 2^40 samples. */
const LEVELS = 36;
const FEWEST_SAMPLES = 10;
/** Errors come from half as many stretches of the run or more. */
const STRETCHES = 16;

/** Adds what a pair of samples contributes to each curve, from `out[at]` on. */
export type Kernel = (earlier: Float64Array, later: Float64Array, out: Float64Array, at: number) => void;

/** The mean over `count` items of the squared difference. */
export function squaredDifference(count: number): Kernel {
  return (earlier, later, out, at) => {
    let sum = 0;
    for (let k = 0; k < later.length; k++) sum += (later[k] - earlier[k]) * (later[k] - earlier[k]);
    out[at] += sum / count;
  };
}

/**
 * Time correlations by multiple lags: every lag below `points` samples, then `points / 2` lags in each octave, with
 * time origins as far apart as those lags. Samples are skipped, never averaged, so no value is smoothed. The cost is
 * linear in the samples, and the memory logarithmic. Compare Frenkel & Smit, Understanding Molecular Simulation, ch. 4.
 */
export class Correlator implements Restorable<Variables> {
  private kept = new Map<number, Float64Array>();
  private readonly spare: Float64Array[] = [];
  /** For each lag: the number of pairs, then the sum for each curve. */
  private readonly batches: Batches;
  /** The first time and the latest. */
  private readonly span = new Float64Array(2);
  private readonly stride: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly curves = 1,
    private readonly points = 16,
  ) {
    this.stride = curves + 1;
    this.batches = new Batches((this.stride * (LEVELS + 1) * points) / 2, STRETCHES);
  }

  get duration(): number {
    return this.span[1] - this.span[0];
  }

  get interval(): number {
    return this.duration / (this.batches.count - 1);
  }

  add(time: number | undefined, sample: Float64Array): void {
    const { kept, points, stride, batches } = this;
    const index = batches.count;
    this.keepTime(time, index);
    const copy = this.spare.pop() ?? new Float64Array(sample.length);
    copy.set(sample);
    kept.set(index, copy);
    const base = batches.next();
    for (let level = 0, gap = 1; index % gap === 0 && level < LEVELS; level++, gap *= 2) {
      for (let j = level === 0 ? 0 : points / 2; j < points; j++) {
        const earlier = kept.get(index - j * gap);
        if (!earlier) break;
        const at = base + stride * ((level * points) / 2 + j);
        batches.sums[at]++;
        this.kernel(earlier, copy, batches.sums, at + 1);
      }
      const oldest = index - (points - 1) * gap;
      const leaving = oldest % (2 * gap) === 0 ? undefined : kept.get(oldest);
      if (leaving && kept.delete(oldest)) this.spare.push(leaving);
    }
  }

  /** The lags, as times, up to a share of the run. */
  lags(share: number): number[] {
    needSamples(this.batches.count, FEWEST_SAMPLES);
    const lags: number[] = [];
    for (let lag = 0, gap = 1; lag <= share * (this.batches.count - 1); lag += gap) {
      lags.push(lag * this.interval);
      if (lag === this.points * gap) gap *= 2;
    }
    return lags;
  }

  /** The lags up to half the run, or all of them if a longer one is asked for. */
  lagsReaching(longest = 0): number[] {
    return this.lags(longest > this.duration / 2 ? 1 : 0.5);
  }

  /**
   * Functions of the curves at the first so many lags.
   * @param memoryOf The correlation time of each result: the longest lag that it uses, or the time in which the
   * process forgets, if that is longer. A result has an error only if a stretch of the run is about as long.
   */
  estimate(
    lags: readonly number[],
    derive: (...curves: number[][]) => readonly number[],
    memoryOf: (result: number) => number,
  ): Estimate[] {
    const longest = ((1 + 1e-5) * this.duration) / (STRETCHES / 2);
    return this.batches
      .estimate((mean) => derive(...this.curvesOf(mean, lags)), 0, errorOfIndependent)
      .map((found, k) => (memoryOf(k) <= longest ? found : estimateOf(found.value ?? NaN, null)));
  }

  mean(lags: readonly number[]): number[][] {
    return this.curvesOf(this.batches.mean(), lags);
  }

  private curvesOf(mean: Float64Array, lags: readonly number[]): number[][] {
    const { stride } = this;
    return Array.from({ length: this.curves }, (_, c) =>
      lags.map((_, k) => mean[stride * k + 1 + c] / mean[stride * k]),
    );
  }

  private keepTime(time: number | undefined, index: number): void {
    if (time === undefined)
      refuse("The frames do not say their times.", "Give the time between them, with --interval.");
    const gap = time - this.span[1];
    // The second term allows for files that store the time in single precision.
    const isUneven = index > 1 && Math.abs(gap - this.interval) > 2e-3 * gap + 2.4e-7 * Math.abs(time);
    if (index > 0 && (isUneven || !(gap > 0))) {
      refuse(
        `The samples are not evenly spaced: time ${time} follows ${this.span[1]}${index > 1 ? `, after steps of ${this.interval}` : ""}.`,
        "Choose an evenly spaced range with --from and --to, or give --interval if the stored times are wrong.",
      );
    }
    this.span.fill(time, index === 0 ? 0 : 1);
  }

  save(): Variables {
    return [together(this.batches, this.span).save(), [...this.kept]];
  }

  restore([sums, kept]: Variables): void {
    together(this.batches, this.span).restore(sums);
    this.kept = new Map(kept.map(([index, sample]) => [index, sample.slice()]));
  }
}
