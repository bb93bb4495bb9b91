import { symmetricEigen } from "@rb/math";
import { brief, defineAnalysis, refuse } from "../analysis.js";
import { AXIS, Axes } from "../geometry/axes.js";
import { Points } from "../geometry/points.js";
import { needSamples } from "../needs.js";
import { SELECT } from "../options.js";
import { together } from "../restorable.js";
import { BySpecies } from "../species.js";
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
    const logs = new BySpecies(points, () => new LogSeries(["S"]));
    /** Of all selected molecules, in the last frame. */
    const director = new Float64Array(3);
    const orderOf = (u: Float64Array): [order: number, director: number[]] => {
      const entry = (a: number, b: number): number => {
        let sum = 0;
        for (let at = 0; at < u.length; at += 3) sum += u[at + a] * u[at + b];
        return ((dimensions * sum) / (u.length / 3) - (a === b ? 1 : 0)) / (dimensions - 1);
      };
      const { values, vectors } = symmetricEigen(indices.map((a) => indices.map((b) => entry(a, b))));
      return [values[dimensions - 1], [...vectors[dimensions - 1]]];
    };
    return {
      ...together(axes, logs, director),
      addFrame(frame) {
        const u = axes.of(frame);
        if (dimensions === 2 && u.some((component, k) => k % 3 === 2 && Math.abs(component) > TILT)) {
          refuse(`A molecule's ${axes.describe()} leaves the plane.`, "Choose an axis in it, such as x or two sites.");
        }
        director.set(orderOf(u)[1]);
        logs.add(u, (log, own) => log.add({ time: frame.time, values: { S: orderOf(own)[0] } }));
      },
      result: () =>
        logs.result((log, of, count) => {
          needSamples(log.batches.count, 1);
          const name = `S${of}`;
          return {
            title: "Nematic order",
            quantities: [{ name, ...log.average("S", 0), unit: "" }],
            table: [log.timeColumn(context.units), { name, unit: "", values: log.series("S") }],
            plots: [{ label: "order parameter S", columns: [name] }],
            notes: [
              `Of each molecule's ${axes.describe()}. The last director is (${Array.from(director, (x) => x.toFixed(3)).join(", ")}).`,
              `With ${count} molecules, an isotropic fluid gives about ${brief((dimensions === 2 ? 0.89 : 0.8) / Math.sqrt(count))}, not zero.`,
            ],
            warnings: [],
          };
        }),
    };
  },
});
