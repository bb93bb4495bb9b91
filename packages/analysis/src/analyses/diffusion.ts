import type { Box, Problem } from "@rb/core";
import { dot } from "@rb/math";
import { brief, column, defineAnalysis, type Estimate, type Quantity } from "../analysis.js";
import { describeFlow, Flow, KEEP_FLOW } from "../geometry/flow.js";
import { Paths } from "../geometry/paths.js";
import { Points } from "../geometry/points.js";
import { frictionWarnings } from "../needs.js";
import { BY, FIT, SELECT } from "../options.js";
import { together } from "../restorable.js";
import { Batches } from "../statistics/batches.js";
import { Correlator, squaredDifference } from "../statistics/correlator.js";
import { checkWindow, describeWindow, givenWindow, TRUSTED_SHARE, type Window } from "../statistics/fit-window.js";
import { slopeWithin } from "../statistics/line.js";
import { customary, unit } from "../units.js";
import { STRESS_COLUMNS, viscosity } from "./viscosity.js";

/** D∞ = D + ξ kT / (6π η L) in a cube: Yeh & Hummer, J. Phys. Chem. B 108, 15873 (2004). */
const XI = 2.837297;

export const diffusion = defineAnalysis({
  name: "diffusion",
  serves: ["plane"],
  summary: "Mean squared displacement and self-diffusion, with the Yeh–Hummer size correction.",
  options: {
    select: SELECT,
    by: { ...BY, default: "centre" },
    ...FIT,
    keepFlow: KEEP_FLOW,
    viscosity: {
      type: "number",
      above: 0,
      optional: true,
      summary: "For the size correction, in mPa s. Left out, it comes from the log's pressure tensor.",
    },
  },
  create(options, context) {
    const { units, columns = [] } = context;
    const points = new Points(context, options.select, options.by);
    const { dimensions } = points.system;
    const paths = new Paths(points, context.unwrapped ?? false);
    const flow = Flow.of(context, options.keepFlow);
    const correlator = new Correlator(squaredDifference(points.count));
    const given = givenWindow(options);
    const hasStress = [...STRESS_COLUMNS, "volume", "temperature"].every((name) => columns.includes(name));
    const stress =
      hasStress && dimensions === 3 && options.viscosity === undefined ? viscosity.create({}, context) : undefined;
    const [boxes, temperatures] = [new Batches(2), new Batches(1)];

    /** The term to add, or why there is none. */
    function sizeCorrection(): Estimate | string {
      const [volume, notCubic] = boxes.mean();
      const temperature = context.temperature ?? temperatures.mean()[0];
      if (dimensions === 2) return "in two dimensions D grows without limit with the box";
      if (notCubic > 0) return "it holds for a cubic box only";
      if (context.friction !== undefined) return "friction screens the flow that it corrects for";
      if (Number.isNaN(temperature)) return "it needs the temperature (--temperature)";
      const measured = temperatures.count >= 100 ? stress?.result() : undefined;
      const sound = measured?.warnings.length === 0 ? measured.quantities[0] : undefined;
      const { value, error } = sound ?? { value: options.viscosity, error: 0 };
      if (!value || value < 2 * (error ?? 0))
        return "it needs the viscosity (--viscosity, or a longer log of the pressure tensor)";
      const friction = (6 * Math.PI * Math.cbrt(volume) * value) / (customary(units, 1e-4) * units.pressure);
      const term = (customary(units, 1000) * XI * units.boltzmann * temperature) / friction;
      return { value: term, error: (term * (error ?? 0)) / value };
    }

    return {
      ...together(paths, flow, correlator, stress, boxes, temperatures),
      addFrame(frame) {
        paths.add(frame);
        correlator.add(frame.time, flow?.relativeDisplacements(frame, paths) ?? paths.displacement);
        boxes.add([frame.box?.volume ?? 0, isCubic(frame.box) ? 0 : 1]);
      },
      addRow: columns.includes("temperature")
        ? (row) => {
            temperatures.add([row.values.temperature]);
            stress?.addRow?.(row);
          }
        : undefined,
      result() {
        const lags = correlator.lags(given && given[1] > correlator.duration / 2 ? 1 : 0.5);
        const [curve] = correlator.mean(lags);
        const exponent = (window: Window): number => slopeWithin(lags, curve, window, Math.log);
        const longest = Math.max(TRUSTED_SHARE * correlator.duration, lags[2]);
        const squaredSpacing = (boxes.mean()[0] / points.system.molecules.count) ** (2 / dimensions);
        // Diffusion has set in once a molecule has left its neighbours and the curve is straight. Later lags are noisier.
        const onset = lags.find(
          (lag, k) =>
            k > 0 && 4 * lag <= longest && curve[k] >= squaredSpacing && Math.abs(exponent([lag, 4 * lag]) - 1) < 0.1,
        );
        const window = given ?? (onset === undefined ? [longest / 4, longest] : [onset, 4 * onset]);
        const warnings: Problem[] = [
          ...frictionWarnings(context, "diffusion"),
          ...checkWindow(window, lags, correlator.duration, units),
        ];
        if (!(Math.abs(exponent(window) - 1) < 0.25)) {
          const reason = `The motion is not diffusive within the fit: the curve grows as t^${brief(exponent(window) || 0)}.`;
          warnings.push({ reason, cure: "Run longer, or fit at longer lags." });
        }
        if (paths.doubtfulMoves > 0) {
          warnings.push({
            reason: `${paths.doubtfulMoves} moves between frames came near half the box, so paths may be unwrapped wrongly.`,
            cure: "Write frames more often, or give --unwrapped if they were never wrapped.",
          });
        }
        // 1 nm²/ps is 1e-6 m²/s.
        const [found, ...displacements] = correlator.estimate(lags, (squares) => [
          (customary(units, 1000) * slopeWithin(lags, squares, window)) / (2 * dimensions),
          ...squares,
        ]);
        const correction = sizeCorrection();
        const quantity = (name: string, estimate: Estimate): Quantity => ({
          name,
          ...estimate,
          unit: unit(units, "1e-9 m²/s"),
        });
        return {
          title: "Diffusion",
          quantities: [
            quantity("D", found),
            ...(typeof correction === "string"
              ? []
              : [quantity("Yeh–Hummer correction", correction), quantity("D, infinite box", sum(found, correction))]),
          ],
          table: [
            { name: "lag", unit: unit(units, "ps"), values: lags },
            column("MSD", unit(units, "nm²"), displacements),
          ],
          plots: [{ label: "mean squared displacement", columns: ["MSD"] }],
          notes: [
            `${points.count} ${options.by}s, fitted from ${describeWindow(window, units)}.`,
            describeFlow(flow),
            ...(typeof correction === "string" ? [`There is no Yeh–Hummer size correction: ${correction}.`] : []),
          ],
          warnings,
        };
      },
    };
  },
});

function sum(a: Estimate, b: Estimate): Estimate {
  return { value: (a.value ?? NaN) + (b.value ?? NaN), error: a.error && Math.hypot(a.error, b.error ?? 0) };
}

function isCubic(box: Box | null): boolean {
  if (!box) return false;
  const square = box.volume ** (2 / 3);
  return box.vectors.every((u, a) =>
    box.vectors.every((v, b) => Math.abs(dot(u, v) / square - Number(a === b)) < 0.02),
  );
}
