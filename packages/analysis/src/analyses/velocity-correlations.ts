import type { Frame } from "@rb/core";
import { column, defineAnalysis, type Accumulator, type AnalysisContext } from "../analysis.js";
import { Flow, KEEP_FLOW } from "../geometry/flow.js";
import { Points } from "../geometry/points.js";
import { Spins } from "../geometry/spins.js";
import { frictionWarnings, needVelocities } from "../needs.js";
import { BY, SELECT, TIME } from "../options.js";
import { together } from "../restorable.js";
import { Correlator } from "../statistics/correlator.js";
import { TRUSTED_SHARE } from "../statistics/fit-window.js";
import { timeText, unit } from "../units.js";

const UNTIL = {
  ...TIME,
  summary: "The longest lag. Left out, three times that at which the curve dies away.",
} as const;
const DIED_AWAY = 0.02;

export const velocityCorrelation = defineAnalysis({
  name: "velocity-correlation",
  summary: "Autocorrelation of the velocities.",
  options: { select: SELECT, by: { ...BY, default: "centre" }, until: UNTIL, keepFlow: KEEP_FLOW },
  create({ select, by, until, keepFlow }, context) {
    const points = new Points(context, select, by);
    const flow = Flow.of(context, keepFlow);
    const measure = (frame: Frame): Float64Array => {
      const velocities = points.combine(needVelocities(frame));
      return flow?.relativeVelocities(frame, velocities) ?? velocities;
    };
    return autocorrelation(context, measure, until, ["Velocity", "v", "nm²/ps²", "nm²/ps"]);
  },
});

export const angularVelocityCorrelation = defineAnalysis({
  name: "angular-velocity-correlation",
  summary: "Autocorrelation of the molecules' angular velocities, in the lab frame.",
  options: { select: SELECT, until: UNTIL },
  create({ select, until }, context) {
    const spins = new Spins(new Points(context, select, "molecule"));
    return autocorrelation(context, (frame) => spins.of(frame), until, ["Angular-velocity", "ω", "1/ps²", "1/ps"]);
  },
});

function autocorrelation(
  context: AnalysisContext,
  measure: (frame: Frame) => Float64Array,
  until: number | undefined,
  [subject, symbol, squareUnit, integralUnit]: readonly string[],
): Accumulator {
  const { units } = context;
  const correlator = new Correlator(meanProduct, 1, 32);
  return {
    ...together(correlator),
    needsVelocities: true,
    addFrame: (frame) => correlator.add(frame.time, measure(frame)),
    result() {
      const all = correlator.lags(0.5);
      const [mean] = correlator.mean(all);
      const trusted = Math.max(TRUSTED_SHARE * correlator.duration, all[4]);
      const hasDied = (k: number): boolean =>
        mean.slice(k, 2 * k + 2).every((value) => Math.abs(value) < DIED_AWAY * mean[0]);
      const end = until ?? Math.min(trusted, 3 * (all.find((_, k) => hasDied(k)) ?? Infinity));
      const lags = all.filter((lag, k) => k < 2 || lag <= end * (1 + 1e-5));
      const [square, integral, ...normalised] = correlator.estimate(lags, (curve) => [
        curve[0],
        lags.slice(1).reduce((sum, lag, k) => sum + ((lag - lags[k]) * (curve[k] + curve[k + 1])) / 6, 0),
        ...curve.map((value) => value / curve[0]),
      ]);
      const warnings = frictionWarnings(context, "this correlation");
      const isCoarse = mean[1] < 0.7 * mean[0];
      if (isCoarse) {
        const reason = "The frames are too far apart to follow the first decay, so no integral is given.";
        warnings.push({ reason, cure: "Write them more often: about every 4 fs for water." });
      } else if (Math.abs(mean[lags.length - 1]) > 2 * DIED_AWAY * mean[0]) {
        warnings.push({
          reason: "The correlation has not died away, so its integral is not complete.",
          cure: "Run longer.",
        });
      }
      const name = `⟨${symbol}(0)·${symbol}(t)⟩ / ⟨${symbol}²⟩`;
      return {
        title: `${subject} correlation`,
        quantities: [
          { name: `⟨${symbol}²⟩`, ...square, unit: unit(units, squareUnit) },
          {
            name: "integral / 3",
            ...(isCoarse ? { value: null, error: null } : integral),
            unit: unit(units, integralUnit),
          },
        ],
        table: [{ name: "lag", unit: unit(units, "ps"), values: lags }, column(name, "", normalised)],
        plots: [{ label: name, columns: [name] }],
        notes: [`The integral, a diffusion coefficient, runs to ${timeText(units, lags[lags.length - 1])}.`],
        warnings,
      };
    },
  };
}

function meanProduct(earlier: Float64Array, later: Float64Array, out: Float64Array, at: number): void {
  let sum = 0;
  for (let k = 0; k < later.length; k++) sum += earlier[k] * later[k];
  out[at] += (3 * sum) / later.length;
}
