import { column, defineAnalysis } from "../analysis.js";
import { AXIS, Axes } from "../geometry/axes.js";
import { Points } from "../geometry/points.js";
import { frictionWarnings, timeOf } from "../needs.js";
import { SELECT } from "../options.js";
import { together } from "../restorable.js";
import { BySpecies } from "../species.js";
import { Correlator } from "../statistics/correlator.js";
import { slopeWithin } from "../statistics/line.js";
import { unit } from "../units.js";

/** Below this the curve is mostly noise, and an exponential stands in for it. */
const TAIL_START = 0.1;

export const reorientation = defineAnalysis({
  name: "reorientation",
  needsDynamics: true,
  summary: "Orientational correlations C1 and C2 of a molecular axis, and their times.",
  options: { select: SELECT, axis: AXIS },
  create({ select, axis }, context) {
    const { units } = context;
    const points = new Points(context, select, "molecule");
    const axes = new Axes(points, axis, "dipole");
    const correlators = new BySpecies(points, () => new Correlator(legendre, 2));
    return {
      ...together(axes, correlators),
      addFrame: (frame) => correlators.add(axes.of(frame), (correlator, own) => correlator.add(timeOf(frame), own)),
      result: () =>
        correlators.result((correlator, of) => {
          const all = correlator.lags(0.5);
          const means = correlator.mean(all);
          const last = all.find((_, k) => Math.max(means[0][k], means[1][k]) < TAIL_START / 5) ?? Infinity;
          const lags = all.filter((lag, k) => k < 5 || lag <= last);
          const warnings = frictionWarnings(context, "reorientation");
          const quantities = means.map((mean, c) => {
            const below = mean.findIndex((value) => value < TAIL_START);
            const end = below < 0 ? mean.length - 1 : below - 1;
            const fault =
              end < 3
                ? {
                    reason: `C${c + 1} decays within three frames, so its time is not given.`,
                    cure: "Write frames more often.",
                  }
                : mean[end] > 1 / Math.E
                  ? { reason: `C${c + 1} has not decayed to 1/e, so its time is not given.`, cure: "Run longer." }
                  : undefined;
            if (fault) warnings.push(fault);
            const [time] = correlator.estimate(
              all,
              (...curves) => [fault ? NaN : integralTime(all, curves[c], end)],
              () => all[end],
            );
            return { name: `τ${c + 1}${of}`, ...time, unit: unit(units, "ps") };
          });
          return {
            title: "Reorientation",
            quantities,
            table: [
              { name: "lag", unit: unit(units, "ps"), values: lags },
              ...[0, 1].map((c) =>
                column(
                  `C${c + 1}${of}`,
                  "",
                  correlator.estimate(
                    lags,
                    (...curves) => curves[c],
                    (k) => lags[k],
                  ),
                ),
              ),
            ],
            plots: [{ label: "correlation", columns: [`C1${of}`, `C2${of}`] }],
            notes: [`Of each molecule's ${axes.describe()}. A time is the curve's integral, with an exponential tail.`],
            warnings,
          };
        }),
    };
  },
});

function legendre(earlier: Float64Array, later: Float64Array, out: Float64Array, at: number): void {
  let sum = 0;
  let squares = 0;
  for (let k = 0; k < later.length; k += 3) {
    const cosine = earlier[k] * later[k] + earlier[k + 1] * later[k + 1] + earlier[k + 2] * later[k + 2];
    sum += cosine;
    squares += cosine * cosine;
  }
  out[at] += (3 * sum) / later.length;
  out[at + 1] += (4.5 * squares) / later.length - 0.5;
}

/** Joins the points up to `end` by exponentials, and goes on at the rate of the later half of them. */
function integralTime(lags: readonly number[], curve: readonly number[], end: number): number {
  const logarithms = curve.map(Math.log);
  const rate = -slopeWithin(lags, logarithms, [lags[end] / 2, lags[end]]);
  let area = rate > 0 ? curve[end] / rate : NaN;
  for (let k = 0; k < end; k++) {
    const fall = logarithms[k] - logarithms[k + 1];
    area += (lags[k + 1] - lags[k]) * (Math.abs(fall) < 1e-8 ? curve[k] : (curve[k] - curve[k + 1]) / fall);
  }
  return area;
}
