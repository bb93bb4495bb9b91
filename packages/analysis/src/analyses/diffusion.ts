import type { Box } from "@rb/core";
import { dot } from "@rb/math";
import {
  brief,
  column,
  defineAnalysis,
  estimateOf,
  NOT_GIVEN,
  refuseUnused,
  type AnalysisResult,
  type Estimate,
  type Quantity,
} from "../analysis.js";
import { describeFlow, Flow, KEEP_FLOW } from "../geometry/flow.js";
import { Paths } from "../geometry/paths.js";
import { Points } from "../geometry/points.js";
import { frictionWarnings, timeOf } from "../needs.js";
import { BY, FIT, SELECT } from "../options.js";
import { together } from "../restorable.js";
import { BySpecies } from "../species.js";
import { Batches } from "../statistics/batches.js";
import { Correlator, squaredDifference } from "../statistics/correlator.js";
import { checkWindow, describeWindow, givenWindow, TRUSTED_SHARE, type Window } from "../statistics/fit-window.js";
import { slopeWithin } from "../statistics/line.js";
import { customary, unit } from "../units.js";
import { STRESS_COLUMNS, viscosity } from "./viscosity.js";

/** D∞ = D + ξ kT / (6π η L) in a cube: Yeh & Hummer, J. Phys. Chem. B 108, 15873 (2004). */
const XI = 2.837297;
/** How far the exponent of the curve may be from 1: always, and at most if noise explains it. */
const [SLIGHT_BEND, MOST_BEND] = [0.25, 0.5];

export const diffusion = defineAnalysis({
  name: "diffusion",
  needsDynamics: true,
  serves: ["plane"],
  uses: ["temperature"],
  summary: "Mean squared displacement and self-diffusion of each species, with the Yeh–Hummer size correction.",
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
    const correlators = new BySpecies(points, (count) => new Correlator(squaredDifference(count)));
    const given = givenWindow(options);
    if (options.viscosity !== undefined && dimensions === 2) {
      refuseUnused(
        context,
        "In two dimensions there is no size correction, so the viscosity has no use.",
        "Leave it out.",
      );
    } else if (
      options.viscosity !== undefined &&
      context.temperature === undefined &&
      !columns.includes("temperature")
    ) {
      refuseUnused(
        context,
        "The size correction needs the temperature beside the viscosity.",
        "Give it with --temperature.",
      );
    }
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
      if (!value || error === null || value < 2 * error)
        return "it needs the viscosity (--viscosity, or a longer log of the pressure tensor)";
      const friction = (6 * Math.PI * Math.cbrt(volume) * value) / (customary(units, 1e-4) * units.pressure);
      const term = (customary(units, 1000) * XI * units.boltzmann * temperature) / friction;
      return { value: term, error: (term * error) / value };
    }

    function resultOf(
      correlator: Correlator,
      of: string,
      count: number,
      correction: Estimate | string,
    ): AnalysisResult {
      const lags = correlator.lagsReaching(given?.[1]);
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
      checkWindow(window, lags, correlator.duration, units);
      // 1 nm²/ps is 1e-6 m²/s.
      const [slope, ...displacements] = correlator.estimate(
        lags,
        (squares) => [(customary(units, 1000) * slopeWithin(lags, squares, window)) / (2 * dimensions), ...squares],
        (k) => (k === 0 ? window[1] : lags[k - 1]),
      );
      const [power] = correlator.estimate(
        lags,
        (squares) => [slopeWithin(lags, squares, window, Math.log)],
        () => 0,
      );
      // The curve of a few molecules bends by chance.
      const isDiffusive =
        Math.abs((power.value ?? 0) - 1) < Math.min(MOST_BEND, Math.max(SLIGHT_BEND, 3 * (power.error ?? 0)));
      const warnings = frictionWarnings(context, "diffusion");
      if (!isDiffusive) {
        const reason = `The motion is not diffusive within the fit: the curve grows as t^${brief(power.value ?? 0)}${given ? "" : ", so no D is given"}.`;
        warnings.push({ reason, cure: "Run longer, or fit at longer lags." });
      }
      if (paths.doubtfulMoves > 0) {
        warnings.push({
          reason: `${paths.doubtfulMoves} moves between frames came near half the box, so paths may be unwrapped wrongly, and no D is given.`,
          cure: "Write frames more often, or give --unwrapped if they were never wrapped.",
        });
      }
      if (typeof correction === "string" && options.viscosity !== undefined) {
        const reason = `The viscosity that was given is not used, as there is no size correction: ${correction}.`;
        warnings.push({ reason, cure: "Leave it out here." });
      }
      const found = (isDiffusive || given) && paths.doubtfulMoves === 0 ? slope : NOT_GIVEN;
      const quantity = (name: string, estimate: Estimate): Quantity => ({
        name,
        ...estimate,
        unit: unit(units, "1e-9 m²/s"),
      });
      return {
        title: "Diffusion",
        quantities: [
          quantity(`D${of}`, found),
          ...(typeof correction === "string"
            ? []
            : [
                quantity("Yeh–Hummer correction", correction),
                quantity(`D${of}, infinite box`, sum(found, correction)),
              ]),
        ],
        table: [
          { name: "lag", unit: unit(units, "ps"), values: lags },
          column(`MSD${of}`, unit(units, "nm²"), displacements),
        ],
        plots: [{ label: "mean squared displacement", columns: [`MSD${of}`] }],
        notes: [
          `${count} ${options.by}s, fitted from ${describeWindow(window, units)}.`,
          describeFlow(flow),
          ...(typeof correction === "string" ? [`There is no Yeh–Hummer size correction: ${correction}.`] : []),
        ],
        warnings,
      };
    }

    return {
      ...together(paths, flow, correlators, stress, boxes, temperatures),
      addFrame(frame) {
        paths.add(frame);
        const displacements = flow?.relativeDisplacements(frame, paths) ?? paths.displacement;
        correlators.add(displacements, (correlator, own) => correlator.add(timeOf(frame), own));
        boxes.add([frame.box?.volume ?? 0, isCubic(frame.box) ? 0 : 1]);
      },
      addRow: columns.includes("temperature")
        ? (row) => {
            if (Number.isFinite(row.values.temperature)) temperatures.add([row.values.temperature]);
            stress?.addRow?.(row);
          }
        : undefined,
      result() {
        const correction = sizeCorrection();
        return correlators.result((correlator, of, count) => resultOf(correlator, of, count, correction));
      },
    };
  },
});

function sum(a: Estimate, b: Estimate): Estimate {
  return estimateOf((a.value ?? NaN) + (b.value ?? NaN), Math.hypot(a.error ?? NaN, b.error ?? NaN));
}

function isCubic(box: Box | null): boolean {
  if (!box) return false;
  const square = box.volume ** (2 / 3);
  return box.vectors.every((u, a) =>
    box.vectors.every((v, b) => Math.abs(dot(u, v) / square - Number(a === b)) < 0.02),
  );
}
