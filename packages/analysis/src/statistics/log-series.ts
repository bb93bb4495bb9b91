import type { Problem, Restorable, Saved, Units } from "@rb/core";
import { estimateOf, NOT_GIVEN, refuse, type Column, type Estimate, type Row } from "../analysis.js";
import { together } from "../restorable.js";
import { timeText, unit } from "../units.js";
import { Batches } from "./batches.js";
import { blocked, errorOfMean } from "./blocking.js";
import { findTransient } from "./settling.js";

const BATCHES = 1024;
/** Fewer rows cannot tell a transient from noise. */
export const FEWEST_TO_JUDGE = 40;
/** A variance from n independent samples is low by 1/n, and where it is low by chance so is its error. */
const FEWEST_FOR_VARIANCE = { value: 16, error: 40 };
/** The columns by which equilibration is judged. The total energy is not among them: it may wander by round-off. */
const WATCHED = ["potential", "temperature", "volume"];

export type Moments = (name: string) => { mean: number; variance: number };

/** Quantities of the log against time, in fixed memory, with their means and variances once the run has settled. */
export class LogSeries implements Restorable<readonly Saved[]> {
  readonly batches: Batches;
  /** The share of the rows that lack each quantity. It is kept from the first row that lacks one. */
  private gaps?: Batches;
  /** The first value of each. Sums are taken from it, so that variances keep their digits. */
  private readonly origin: Float64Array;
  private readonly names: string[];
  /** How many samples came with no time, and go by their number. */
  private readonly untimed = new Float64Array(1);

  /** @param derived Quantities that are worked out from each row. Any other name is a column. */
  constructor(
    columns: readonly string[],
    private readonly derived: Readonly<Record<string, (values: Row["values"]) => number>> = {},
  ) {
    this.names = [...new Set(["time", ...columns, ...Object.keys(derived)])];
    this.batches = new Batches(2 * this.names.length, BATCHES);
    this.origin = new Float64Array(this.names.length);
  }

  /** With the columns that tell whether the run has settled, if the log has them. */
  static watching(
    available: readonly string[] = [],
    columns: readonly string[],
    derived?: LogSeries["derived"],
  ): LogSeries {
    return new LogSeries([...columns, ...WATCHED.filter((name) => available.includes(name))], derived);
  }

  get watched(): string[] {
    return WATCHED.filter((name) => this.names.includes(name));
  }

  /** How many rows lack a quantity. */
  gapsIn(name: string): number {
    return Math.round((this.gaps?.mean()[this.names.indexOf(name)] ?? 0) * this.batches.count);
  }

  /** A row may lack any value. */
  readonly add = (row: Pick<Row, "values"> & Partial<Row>): void => {
    const { batches, origin } = this;
    const { time = batches.count, values } = row;
    if (row.time === undefined) this.untimed[0]++;
    const sample = this.names.map((name, k) =>
      k === 0 ? time : Object.hasOwn(this.derived, name) ? this.derived[name](values) : (values[name] ?? NaN),
    );
    if (sample.includes(NaN) && !this.gaps) this.gaps = this.noGaps(batches.count);
    this.gaps?.add(sample.map((value) => Number(Number.isNaN(value))));
    const at = batches.next();
    sample.forEach((value, k) => {
      if (batches.count === 1 || Number.isNaN(origin[k])) origin[k] = value;
      if (Number.isNaN(value)) return;
      if (!Number.isFinite(value))
        refuse(`At time ${time} the log has no finite ${this.names[k]}.`, "Leave that part out.");
      batches.sums[at + 2 * k] += value - origin[k];
      batches.sums[at + 2 * k + 1] += (value - origin[k]) ** 2;
    });
  };

  private noGaps(rows: number): Batches {
    const gaps = new Batches(this.names.length, BATCHES);
    while (gaps.count < rows) gaps.next();
    return gaps;
  }

  /** Means over equal stretches of the run: the rows themselves, up to 1024 of them. Null where no row has a value. */
  series(name: string): (number | null)[] {
    const k = this.names.indexOf(name);
    const gaps = this.gaps?.series(k);
    return this.batches
      .series(2 * k)
      .map((sum, b) => (gaps?.[b] === 1 ? null : sum / (1 - (gaps?.[b] ?? 0)) + this.origin[k]));
  }

  /** The series from a batch on, less its gaps. */
  known(name: string, first = 0): number[] {
    return this.series(name)
      .slice(first)
      .filter((value) => value !== null);
  }

  timeColumn(units: Units): Column {
    const label = this.untimed[0] > 0 ? { name: "frame", unit: "" } : { name: "time", unit: unit(units, "ps") };
    return { ...label, values: this.series("time") };
  }

  /** The first batch after the transient, the column that settles last, whether it does, and whether noise is ruled out. */
  settling(): { first: number; slowest?: string; settled: boolean; isCertain: boolean } {
    let isCertain = false;
    let [first, slowest]: [number, string | undefined] = [0, undefined];
    for (const name of this.watched) {
      const series = this.known(name);
      const { mean, std } = blocked(series);
      if (series.length < FEWEST_TO_JUDGE || std <= 1e-9 * Math.abs(mean)) continue;
      const found = findTransient(series);
      isCertain ||= found.isCertain;
      const end = this.series(name).flatMap((value, b) => (value === null ? [] : [b]))[found.length];
      if (found.length > 0 && end > first) [first, slowest] = [end, name];
    }
    return { first, slowest, settled: first <= 0.45 * this.batches.length, isCertain };
  }

  /** What a reader must know of the rows that were left out. */
  remarks(units: Units): { notes: string[]; warnings: Problem[] } {
    const { first, slowest = "", settled, isCertain } = this.settling();
    const start = first > 0 ? timeText(units, this.known("time")[first]) : "";
    const reason = `The run ${isCertain ? "had not" : "may not have"} equilibrated: its ${slowest} was still changing halfway through.`;
    return {
      notes:
        first > 0 ? [`Rows before time ${start} are left out, since the ${slowest} differs there from the rest.`] : [],
      warnings: settled ? [] : [{ reason, cure: "Run longer before you rely on these figures." }],
    };
  }

  /** From a batch on. The error allows for correlation of any length that the run can show. */
  average(name: string, first: number): Estimate {
    return estimateOf(this.momentsFrom(first)(name).mean, errorOfMean(this.known(name, first)));
  }

  std(name: string, first: number): number {
    return Math.sqrt(this.momentsFrom(first)(name).variance);
  }

  /**
   * Functions of means and variances, from a batch on. None is given if the quantities whose variances they use have
   * changed too seldom, as it would be too low.
   */
  fluctuations(
    fluctuating: readonly string[],
    derive: (of: Moments) => number[],
    first: number,
  ): { found: Estimate[]; warnings: Problem[] } {
    const moments = this.moments(first);
    const found = this.batches.estimate((sums) => derive(moments(sums)), first);
    let [variance, lost] = [0, 0];
    for (const name of fluctuating) {
      variance += this.std(name, first) ** 2;
      lost += blocked(this.known(name, first)).error ** 2;
    }
    // The noise of a sum of independent variances falls as the root of their number.
    lost /= Math.sqrt(fluctuating.length);
    if (variance >= FEWEST_FOR_VARIANCE.error * lost) return { found, warnings: [] };
    if (variance >= FEWEST_FOR_VARIANCE.value * lost) {
      return { found: found.map(({ value }) => estimateOf(value ?? NaN, null)), warnings: [] };
    }
    const reason = "The run holds too few independent fluctuations, so the value would be too low, and is not given.";
    return { found: found.map(() => NOT_GIVEN), warnings: [{ reason, cure: "Run at least ten times longer." }] };
  }

  private momentsFrom(first: number): Moments {
    return this.moments(first)(this.batches.mean(first));
  }

  private moments(first: number): (sums: Float64Array) => Moments {
    const gaps = this.gaps?.mean(first);
    return (sums) => (name) => {
      const k = this.names.indexOf(name);
      const share = 1 - (gaps?.[k] ?? 0);
      const [mean, square] = [sums[2 * k] / share, sums[2 * k + 1] / share];
      return { mean: this.origin[k] + mean, variance: Math.max(0, square - mean ** 2) };
    };
  }

  save(): readonly Saved[] {
    return together(this.batches, this.origin, this.untimed, this.gaps).save();
  }

  restore(saved: readonly Saved[]): void {
    this.gaps = saved.at(3) ? this.noGaps(0) : undefined;
    together(this.batches, this.origin, this.untimed, this.gaps).restore(saved);
  }
}
