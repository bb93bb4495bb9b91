import type { Frame } from "@rb/core";
import { column, defineAnalysis, NOT_GIVEN, refuse, type Accumulator, type AnalysisContext } from "../analysis.js";
import { Flow, KEEP_FLOW } from "../geometry/flow.js";
import { Points } from "../geometry/points.js";
import { Spins } from "../geometry/spins.js";
import { frictionWarnings, needVelocities, timeOf } from "../needs.js";
import { BY, SELECT, TIME } from "../options.js";
import { together } from "../restorable.js";
import { BySpecies } from "../species.js";
import { Correlator } from "../statistics/correlator.js";
import { describeWindow, TRUSTED_SHARE } from "../statistics/fit-window.js";
import { timeText, unit } from "../units.js";

const UNTIL = {
  ...TIME,
  summary: "The longest lag. Left out, three times that at which the curve dies away.",
} as const;
const DIED_AWAY = 0.02;

export const velocityCorrelation = defineAnalysis({
  name: "velocity-correlation",
  needsDynamics: true,
  summary: "Autocorrelation of the velocities.",
  options: { select: SELECT, by: { ...BY, default: "centre" }, until: UNTIL, keepFlow: KEEP_FLOW },
  create({ select, by, until, keepFlow }, context) {
    const points = new Points(context, select, by);
    const flow = Flow.of(context, keepFlow);
    const measure = (frame: Frame): Float64Array => {
      const velocities = points.combine(needVelocities(frame));
      return flow?.relativeVelocities(frame, velocities) ?? velocities;
    };
    return autocorrelation(context, points, measure, until, ["Velocity", "v", "nm²/ps²", "nm²/ps"]);
  },
});

export const angularVelocityCorrelation = defineAnalysis({
  name: "angular-velocity-correlation",
  needsDynamics: true,
  summary: "Autocorrelation of the molecules' angular velocities, in the lab frame.",
  options: { select: SELECT, until: UNTIL },
  create({ select, until }, context) {
    const points = new Points(context, select, "molecule");
    const spins = new Spins(points);
    return autocorrelation(context, points, (frame) => spins.of(frame), until, [
      "Angular-velocity",
      "ω",
      "1/ps²",
      "1/ps",
    ]);
  },
});

function autocorrelation(
  context: AnalysisContext,
  points: Points,
  measure: (frame: Frame) => Float64Array,
  until: number | undefined,
  [subject, symbol, squareUnit, integralUnit]: readonly string[],
): Accumulator {
  const { units } = context;
  const correlators = new BySpecies(points, () => new Correlator(meanProduct, 1, 32));
  return {
    ...together(correlators),
    needsVelocities: true,
    addFrame: (frame) => correlators.add(measure(frame), (correlator, own) => correlator.add(timeOf(frame), own)),
    result: () =>
      correlators.result((correlator, of) => {
        const all = correlator.lagsReaching(until);
        if (until !== undefined && (until > correlator.duration * (1 + 1e-5) || until < all[1] * (1 - 1e-5))) {
          refuse(
            `The lag ${timeText(units, until)} is below the time between frames, or past the end of the run.`,
            `Choose until between ${describeWindow([all[1], correlator.duration / 2], units)}.`,
          );
        }
        const [mean] = correlator.mean(all);
        const trusted = Math.max(TRUSTED_SHARE * correlator.duration, all[4]);
        const hasDied = (k: number): boolean =>
          mean.slice(k, 2 * k + 2).every((value) => Math.abs(value) < DIED_AWAY * mean[0]);
        const memory = all.find((_, k) => hasDied(k)) ?? Infinity;
        const end = until ?? Math.min(trusted, 3 * memory);
        const lags = all.filter((lag, k) => k < 2 || lag <= end * (1 + 1e-5));
        const [square, integral, ...normalised] = correlator.estimate(
          lags,
          (curve) => [
            curve[0],
            lags.slice(1).reduce((sum, lag, k) => sum + ((lag - lags[k]) * (curve[k] + curve[k + 1])) / 6, 0),
            ...curve.map((value) => value / curve[0]),
          ],
          (k) => Math.max(memory, [0, lags[lags.length - 1], ...lags][k]),
        );
        const warnings = frictionWarnings(context, "this correlation");
        const isCoarse = mean[1] < 0.7 * mean[0];
        const isAlive = Math.abs(mean[lags.length - 1]) > 2 * DIED_AWAY * mean[0];
        if (isCoarse) {
          const reason = "The frames are too far apart to follow the first decay, so no integral is given.";
          warnings.push({ reason, cure: "Write them more often: about every 4 fs for water." });
        } else if (isAlive) {
          warnings.push({
            reason: `The correlation has not died away, so its integral is not ${until === undefined ? "given" : "complete"}.`,
            cure: "Run longer.",
          });
        }
        const name = `⟨${symbol}(0)·${symbol}(t)⟩ / ⟨${symbol}²⟩`;
        return {
          title: `${subject} correlation`,
          quantities: [
            { name: `⟨${symbol}²⟩${of}`, ...square, unit: unit(units, squareUnit) },
            {
              name: `integral / 3${of}`,
              ...(isCoarse || (isAlive && until === undefined) ? NOT_GIVEN : integral),
              unit: unit(units, integralUnit),
            },
          ],
          table: [{ name: "lag", unit: unit(units, "ps"), values: lags }, column(name + of, "", normalised)],
          plots: [{ label: name, columns: [name + of] }],
          notes: [`The integral, a diffusion coefficient, runs to ${timeText(units, lags[lags.length - 1])}.`],
          warnings,
        };
      }),
  };
}

function meanProduct(earlier: Float64Array, later: Float64Array, out: Float64Array, at: number): void {
  let sum = 0;
  for (let k = 0; k < later.length; k++) sum += earlier[k] * later[k];
  out[at] += (3 * sum) / later.length;
}
