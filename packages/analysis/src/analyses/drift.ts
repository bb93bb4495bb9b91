import { fitLine } from "@rb/math";
import { brief, defineAnalysis, estimateOf, type Quantity, type Verdict } from "../analysis.js";
import { needColumns, needSamples } from "../needs.js";
import { TIME } from "../options.js";
import { Composite, together } from "../restorable.js";
import { RunningAverage } from "../running-average.js";
import { errorOfIndependent } from "../statistics/blocking.js";
import { LogSeries } from "../statistics/log-series.js";
import { timeText, unit } from "../units.js";

const SEGMENTS = 8;
const FEWEST_IN_WINDOW = 10;
/** Of the kinetic energy: over the whole run, or over 1000 steps if a bath takes the heat away. */
const TOLERATED_DRIFT = 0.01;

/** Welford's sums for time, energy and potential energy. */
class Scatter extends Composite {
  /** The count; the three means; the three sums of squares; the sum of time × energy; the first time. */
  private readonly sums = new Float64Array(9);

  get count(): number {
    return this.sums[0];
  }

  get start(): number {
    return this.sums[8];
  }

  get slope(): number {
    return this.sums[7] / this.sums[4];
  }

  /** sd(energy about its line) / sd(potential energy). */
  get fluctuation(): number {
    return Math.sqrt(Math.max(0, this.sums[5] - this.slope * this.sums[7]) / this.sums[6]);
  }

  add(sample: readonly number[]): void {
    const { sums } = this;
    if (sums[0]++ === 0) sums[8] = sample[0];
    const delay = sample[0] - sums[1];
    sample.forEach((value, k) => {
      const deviation = value - sums[1 + k];
      sums[1 + k] += deviation / sums[0];
      sums[4 + k] += deviation * (value - sums[1 + k]);
    });
    sums[7] += delay * (sample[1] - sums[2]);
  }

  clear(): void {
    this.sums.fill(0);
  }

  protected parts(): Float64Array[] {
    return [this.sums];
  }
}

export const drift = defineAnalysis({
  name: "drift",
  needsDynamics: true,
  serves: ["plane"],
  readsLog: true,
  uses: ["ensemble", "temperature"],
  summary: "Drift and fluctuation of the conserved energy.",
  options: {
    window: {
      ...TIME,
      optional: false,
      default: 10,
      summary: "The time over which a fluctuation is taken. It is at least ten rows.",
    },
  },
  create({ window }, context) {
    const { units, ensemble } = context;
    needColumns(context, ["conserved", "potential", "kinetic"]);
    const log = new LogSeries(["conserved", "kinetic"]);
    const [whole, recent, windows] = [new Scatter(), new Scatter(), new RunningAverage()];
    /** The first step, the latest, and the latest time. */
    const clock = new Float64Array(3);
    return {
      ...together(log, whole, recent, windows, clock),
      addRow(row) {
        const sample = [row.time, row.values.conserved, row.values.potential];
        if (!sample.every(Number.isFinite)) return;
        clock.fill(row.step ?? 0, whole.count === 0 ? 0 : 1);
        clock[2] = row.time;
        log.add(row);
        whole.add(sample);
        recent.add(sample);
        if (row.time - recent.start < window * (1 - 1e-9) || recent.count < FEWEST_IN_WINDOW) return;
        windows.add(recent.fluctuation);
        recent.clear();
        recent.add(sample);
      },
      result() {
        needSamples(whole.count, 4);
        const [times, energies] = [log.known("time"), log.known("conserved")];
        // Round-off makes the energy a random walk, for which the usual error of a slope is far too small.
        const edge = (k: number): number => Math.floor((k * times.length) / SEGMENTS);
        const slopes = Array.from(
          { length: SEGMENTS },
          (_, k) => fitLine(times.slice(edge(k), edge(k + 1)), energies.slice(edge(k), edge(k + 1))).slope.value,
        );
        const error = errorOfIndependent(slopes);
        const rate = (name: string, divisor: number): Quantity => ({
          name,
          ...estimateOf(whole.slope / divisor, error / divisor),
          unit: unit(units, "kJ/mol/ps"),
        });
        const taken = windows.count > 0 ? windows.result() : { mean: whole.fluctuation, error: null };
        const duration = clock[2] - whole.start;
        const share = Math.abs(whole.slope * duration) / (log.average("kinetic", 0).value ?? NaN);
        const hasBath = ensemble === undefined ? context.temperature !== undefined : ensemble !== "microcanonical";
        return {
          title: "Energy conservation",
          quantities: [
            rate("drift", 1),
            ...(context.system && !context.partial ? [rate("drift per molecule", context.system.molecules.count)] : []),
            {
              name: "fluctuation",
              ...estimateOf(100 * taken.mean, taken.error && 100 * taken.error),
              unit: "%",
            },
          ],
          table: [
            log.timeColumn(units),
            { name: "change", unit: unit(units, "kJ/mol"), values: energies.map((energy) => energy - energies[0]) },
          ],
          plots: [{ label: "change in energy", columns: ["change"] }],
          notes: [
            `The fluctuation is sd(conserved)/sd(potential) over ${timeText(units, windows.count > 0 ? (recent.start - whole.start) / windows.count : duration)}, with the linear drift removed.`,
          ],
          warnings: [],
          verdicts: [judge(share, hasBath ? clock[1] - clock[0] : 0)],
        };
      },
    };
  },
});

/** @param bathSteps The steps taken under a thermostat. */
function judge(share: number, bathSteps: number): Verdict {
  const [measure, span] =
    bathSteps > 1000 ? [(1000 * share) / bathSteps, "every 1000 steps"] : [share, "from the first row to the last"];
  const change = `conserved energy changed by ${brief(100 * measure)}% of the kinetic energy ${span}`;
  if (!Number.isFinite(measure)) return { topic: "drift", status: "unknown", text: "Nothing moves in this run." };
  return measure > TOLERATED_DRIFT
    ? { topic: "drift", status: "bad", text: `The run drifted: its ${change}. Check the time step and the cut-offs.` }
    : { topic: "drift", status: "good", text: `No drift to speak of: the ${change}.` };
}
