import type { Units } from "@rb/core";
import { refuse, type Column, type Estimate, type Row } from "../analysis.js";
import { Composite } from "../restorable.js";
import { timeText, unit } from "../units.js";
import { Batches } from "./batches.js";
import { averageOf, findTransient } from "./settling.js";

const BATCHES = 1024;
/** Fewer rows cannot tell a transient from noise. */
export const FEWEST_TO_JUDGE = 40;
/** A variance from fewer independent samples is low by over 3%, and they are overcounted in so short a run. */
export const FEWEST_INDEPENDENT = 30;
/** The columns by which equilibration is judged. The total energy is not among them: it may wander by round-off. */
const WATCHED = ["potential", "temperature", "volume"];

/** Quantities of the log against time, in fixed memory, with their means and variances once the run has settled. */
export class LogSeries extends Composite {
  readonly batches: Batches;
  /** The first row. Sums are taken from it, so that variances keep their digits. */
  private readonly origin: Float64Array;
  private readonly names: string[];
  /** How many samples came with no time, and go by their number. */
  private readonly untimed = new Float64Array(1);

  /** @param derived Quantities that are worked out from each row. Any other name is a column. */
  constructor(
    columns: readonly string[],
    private readonly derived: Readonly<Record<string, (values: Row["values"]) => number>> = {},
  ) {
    super();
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

  readonly add = (row: Pick<Row, "values"> & Partial<Row>): void => {
    const { time = this.batches.count, values } = row;
    if (row.time === undefined) this.untimed[0]++;
    const at = this.batches.next();
    this.names.forEach((name, k) => {
      const value = k === 0 ? time : Object.hasOwn(this.derived, name) ? this.derived[name](values) : values[name];
      if (!Number.isFinite(value)) refuse(`At time ${time} the log has no finite ${name}.`, "Leave that part out.");
      if (this.batches.count === 1) this.origin[k] = value;
      this.batches.sums[at + 2 * k] += value - this.origin[k];
      this.batches.sums[at + 2 * k + 1] += (value - this.origin[k]) ** 2;
    });
  };

  /** Means over equal stretches of the run: the rows themselves, up to 1024 of them. */
  series(name: string): number[] {
    const k = this.names.indexOf(name);
    return this.batches.series(2 * k).map((value) => value + this.origin[k]);
  }

  timeColumn(units: Units): Column {
    const label = this.untimed[0] > 0 ? { name: "frame", unit: "" } : { name: "time", unit: unit(units, "ps") };
    return { ...label, values: this.series("time") };
  }

  /** The first batch after the transient, the column that settles last, whether it does, and whether noise is ruled out. */
  settling(): { first: number; slowest?: string; settled: boolean; isCertain: boolean } {
    let isCertain = false;
    let [first, slowest]: [number, string | undefined] = [0, undefined];
    for (const name of WATCHED.filter((watched) => this.names.includes(watched))) {
      const series = this.series(name);
      const { mean, std } = averageOf(series);
      if (series.length < FEWEST_TO_JUDGE || (std ?? 0) <= 1e-9 * Math.abs(mean)) continue;
      const found = findTransient(series);
      isCertain ||= found.isCertain;
      if (found.length > first) [first, slowest] = [found.length, name];
    }
    return { first, slowest, settled: first <= 0.45 * this.batches.length, isCertain };
  }

  /** What a reader must know of the rows that were left out, and of a quantity whose variance is used. */
  remarks(units: Units, fluctuating?: string): { notes: string[]; warnings: { reason: string; cure: string }[] } {
    const { first, slowest = "", settled, isCertain } = this.settling();
    const start = first > 0 ? timeText(units, this.series("time")[first]) : "";
    const reason = `The run ${isCertain ? "had not" : "may not have"} equilibrated: its ${slowest} was still changing halfway through.`;
    const warnings = settled ? [] : [{ reason, cure: "Run longer before you rely on these figures." }];
    if (fluctuating !== undefined && this.independentSamples(fluctuating, first) < FEWEST_INDEPENDENT) {
      const few =
        "The run holds too few independent fluctuations, so the value is likely too low and its error too small.";
      warnings.push({ reason: few, cure: "Run at least ten times longer." });
    }
    return {
      notes:
        first > 0 ? [`Rows before time ${start} are left out, since the ${slowest} differs there from the rest.`] : [],
      warnings,
    };
  }

  /** From a batch on. The error allows for correlation of any length that the run can show. */
  average(name: string, first: number): { value: number; error: number | null; std: number } {
    const { mean, variance } = this.moments(this.batches.mean(first), name);
    return { value: mean, error: averageOf(this.series(name).slice(first)).error, std: Math.sqrt(variance) };
  }

  independentSamples(name: string, first: number): number {
    const { error, std } = this.average(name, first);
    return std > 0 ? (std / (error ?? std)) ** 2 : Infinity;
  }

  /** Functions of means and variances, from a batch on. */
  estimate(derive: (of: (name: string) => { mean: number; variance: number }) => number[], first: number): Estimate[] {
    return this.batches.estimate((sums) => derive((name) => this.moments(sums, name)), first);
  }

  private moments(sums: Float64Array, name: string): { mean: number; variance: number } {
    const k = this.names.indexOf(name);
    return { mean: this.origin[k] + sums[2 * k], variance: Math.max(0, sums[2 * k + 1] - sums[2 * k] ** 2) };
  }

  protected parts(): [Batches, ...Float64Array[]] {
    return [this.batches, this.origin, this.untimed];
  }
}
