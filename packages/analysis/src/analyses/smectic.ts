import { fractionAt, type Box, type Frame } from "@rb/core";
import { norm } from "@rb/math";
import { brief, defineAnalysis, refuse } from "../analysis.js";
import { Points } from "../geometry/points.js";
import { needBox, needSamples } from "../needs.js";
import { SELECT } from "../options.js";
import { together } from "../restorable.js";
import { mixtureNotes } from "../species.js";
import { LogSeries } from "../statistics/log-series.js";
import { unit } from "../units.js";

/** Layers are sought up to this factor either side of the spacing that is expected. */
const LEEWAY = 1.5;
const MOST_WAVES = 1_000_000;

/** A density wave that fits the box: its whole number of periods along each edge. */
type Wave = readonly [h: number, k: number, l: number];

export const smectic = defineAnalysis({
  name: "smectic",
  summary: "Layering: the largest τ = |⟨exp(ik·r)⟩| of the centres in each frame, among the waves that fit the box.",
  options: {
    select: SELECT,
    spacing: {
      type: "number",
      dimension: "length",
      above: 0,
      optional: true,
      summary: "Of the layers, to within a factor of 1.5. By default the length of the ellipsoids.",
    },
  },
  create({ select, spacing }, context) {
    const points = new Points(context, select, "centre");
    const log = new LogSeries(["tau"]);
    /** Of the last frame: the length of the strongest wave, and how many were tried. */
    const last = new Float64Array(2);
    return {
      ...together(log, last),
      addFrame(frame) {
        const box = needBox(frame);
        const waves = wavesNear(spacing ?? ellipsoidLength(points, frame), box);
        const amplitudes = amplitudesOf(waves, points.positions(frame), box);
        const tau = amplitudes.reduce((most, each) => Math.max(most, each));
        last.set([wavelength(waves[amplitudes.indexOf(tau)], box), waves.length]);
        log.add({ time: frame.time, values: { tau } });
      },
      result() {
        needSamples(log.batches.count, 1);
        // N τ² is exponential for each wave, and the mean of the largest of M is near ln M + Euler's constant.
        const noise = Math.sqrt((Math.log(last[1]) + 0.58) / points.count);
        return {
          title: "Smectic order",
          quantities: [{ name: "tau", ...log.average("tau", 0), unit: "" }],
          table: [log.timeColumn(context.units), { name: "tau", unit: "", values: log.series("tau") }],
          plots: [{ label: "order parameter τ", columns: ["tau"] }],
          notes: [
            `The strongest of ${last[1]} waves in the last frame has the length ${`${brief(last[0])} ${unit(context.units, "nm")}`.trim()}.`,
            `${points.count} molecules placed at random give about ${brief(noise)}, not zero.`,
            ...mixtureNotes(points),
          ],
          warnings: [],
        };
      },
    };
  },
});

function ellipsoidLength({ first }: Points, { labels }: Frame): number {
  const semiAxes = labels?.shapes?.subarray(3 * first[0], 3 * first[0] + 3) ?? [];
  return 2 * Math.max(0, ...semiAxes) || refuse("The molecules are no ellipsoids.", "Give the spacing of the layers.");
}

function wavelength([h, k, l]: Wave, { reciprocal: [a, b, c] }: Box): number {
  return 1 / Math.hypot(...[0, 1, 2].map((axis) => h * a[axis] + k * b[axis] + l * c[axis]));
}

/** Of each pair k and −k, one. */
function wavesNear(spacing: number, box: Box): Wave[] {
  const [mostH, mostK, mostL] = box.vectors.map((edge) => Math.floor((LEEWAY * norm(edge)) / spacing));
  if (4 * mostH * mostK * mostL > MOST_WAVES)
    refuse(`Over a million waves near the spacing ${brief(spacing)} fit the box.`, "Give a larger spacing.");
  const waves: Wave[] = [];
  for (let h = 0; h <= mostH; h++) {
    for (let k = h === 0 ? 0 : -mostK; k <= mostK; k++) {
      for (let l = h === 0 && k === 0 ? 1 : -mostL; l <= mostL; l++) {
        if (Math.abs(Math.log(wavelength([h, k, l], box) / spacing)) <= Math.log(LEEWAY)) waves.push([h, k, l]);
      }
    }
  }
  if (waves.length === 0)
    refuse(`No wave near the spacing ${brief(spacing)} fits the box.`, "Give a smaller spacing, or use a larger box.");
  return waves;
}

/** Each phase factor is a product of three from a table, so the sines do not grow with the number of waves. */
function amplitudesOf(waves: readonly Wave[], positions: Float64Array, box: Box): number[] {
  const most = waves.reduce((largest, wave) => Math.max(largest, ...wave.map(Math.abs)), 0);
  const middleOf = (edge: number): number => (2 * most + 1) * edge + most;
  const places = Int32Array.from(waves.flatMap((wave) => wave.map((periods, edge) => middleOf(edge) + periods)));
  const [cos, sin] = [0, 1].map(() => new Float64Array(middleOf(2) + most + 1));
  const [real, imaginary] = [0, 1].map(() => new Float64Array(waves.length));
  for (let at = 0; at < positions.length; at += 3) {
    for (let edge = 0; edge < 3; edge++) {
      const angle = 2 * Math.PI * fractionAt(positions, at, box.reciprocal[edge]);
      for (let n = 0, middle = middleOf(edge); n <= most; n++) {
        cos[middle - n] = cos[middle + n] = Math.cos(n * angle);
        sin[middle - n] = -(sin[middle + n] = Math.sin(n * angle));
      }
    }
    for (let w = 0; w < waves.length; w++) {
      const a = places[3 * w];
      const b = places[3 * w + 1];
      const c = places[3 * w + 2];
      const x = cos[a] * cos[b] - sin[a] * sin[b];
      const y = sin[a] * cos[b] + cos[a] * sin[b];
      real[w] += x * cos[c] - y * sin[c];
      imaginary[w] += y * cos[c] + x * sin[c];
    }
  }
  return waves.map((_, w) => (3 * Math.hypot(real[w], imaginary[w])) / positions.length);
}
