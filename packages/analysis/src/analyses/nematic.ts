import { symmetricEigen } from "@rb/math";
import { brief, defineAnalysis, refuse } from "../analysis.js";
import { AXIS, Axes } from "../geometry/axes.js";
import { Points } from "../geometry/points.js";
import { needSamples } from "../needs.js";
import { SELECT } from "../options.js";
import { together } from "../restorable.js";
import { mixtureNotes } from "../species.js";
import { LogSeries } from "../statistics/log-series.js";

/** More than the rounding of a file explains. */
const TILT = 0.01;

/** Eppenga & Frenkel, Mol. Phys. 52, 1303 (1984). */
export const nematic = defineAnalysis({
  name: "nematic",
  serves: ["plane"],
  summary: "Nematic order: the largest eigenvalue of Q = ⟨3uu − 1⟩/2 in each frame, or of ⟨2uu − 1⟩ in a plane.",
  options: { select: SELECT, axis: AXIS },
  create({ select, axis }, context) {
    const points = new Points(context, select, "molecule");
    const axes = new Axes(points, axis, "long");
    const { dimensions } = points.system;
    const indices = [0, 1, 2].slice(0, dimensions);
    const log = new LogSeries(["S"]);
    const director = new Float64Array(3);
    return {
      ...together(axes, log, director),
      addFrame(frame) {
        const u = axes.of(frame);
        if (dimensions === 2 && u.some((component, k) => k % 3 === 2 && Math.abs(component) > TILT)) {
          refuse(`A molecule's ${axes.describe()} leaves the plane.`, "Choose an axis in it, such as x or two sites.");
        }
        const entry = (a: number, b: number): number => {
          let sum = 0;
          for (let at = 0; at < u.length; at += 3) sum += u[at + a] * u[at + b];
          return ((dimensions * sum) / points.count - (a === b ? 1 : 0)) / (dimensions - 1);
        };
        const { values, vectors } = symmetricEigen(indices.map((a) => indices.map((b) => entry(a, b))));
        director.set(vectors[dimensions - 1]);
        log.add({ time: frame.time, values: { S: values[dimensions - 1] } });
      },
      result() {
        needSamples(log.batches.count, 1);
        return {
          title: "Nematic order",
          quantities: [{ name: "S", ...log.average("S", 0), unit: "" }],
          table: [log.timeColumn(context.units), { name: "S", unit: "", values: log.series("S") }],
          plots: [{ label: "order parameter S", columns: ["S"] }],
          notes: [
            `Of each molecule's ${axes.describe()}. The last director is (${Array.from(director, (x) => x.toFixed(3)).join(", ")}).`,
            `With ${points.count} molecules, an isotropic fluid gives about ${brief((dimensions === 2 ? 0.89 : 0.8) / Math.sqrt(points.count))}, not zero.`,
            ...mixtureNotes(points),
          ],
          warnings: [],
        };
      },
    };
  },
});
