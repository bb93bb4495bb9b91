import { brief, column, defineAnalysis, refuse, refuseUnused } from "../analysis.js";
import { PairHistogram } from "../geometry/pair-histogram.js";
import { Points } from "../geometry/points.js";
import { needBox, needSamples } from "../needs.js";
import { BINS, BY, SELECTION } from "../options.js";
import { together } from "../restorable.js";
import { mixtureNotes } from "../species.js";
import { Batches } from "../statistics/batches.js";
import { framesText, unit } from "../units.js";

/** The default range, in mean spacings of the molecules. */
const SPACINGS = 5;

export const rdf = defineAnalysis({
  name: "rdf",
  serves: ["plane"],
  summary: "Radial distribution of sites or of centres, and the coordination number.",
  options: {
    select: { ...SELECTION, optional: true },
    with: { ...SELECTION, optional: true, summary: "The partners, if they are not the selection itself." },
    by: { ...BY, optional: true, summary: "Left out: by site if there is a selection, and otherwise by centre." },
    range: { type: "number", dimension: "length", above: 0, optional: true, summary: "The largest distance." },
    bins: { ...BINS, default: 200 },
    intramolecular: { type: "boolean", default: false, summary: "Count pairs within a molecule too." },
  },
  create(options, context) {
    const { units } = context;
    const { bins, select = "all", by = (options.select ?? options.with) ? "site" : "centre" } = options;
    if (options.intramolecular && by === "centre") {
      refuseUnused(
        context,
        "A molecule has one centre, so intramolecular adds no pairs.",
        "Set by to site, or leave it out.",
      );
    }
    const own = new Points(context, select, by);
    const other = options.with === undefined ? own : new Points(context, options.with, by);
    const [tags, otherTags] = [own, other].map((points) => (options.intramolecular ? points.first : points.molecule));
    const pairs = countPairs(tags, otherTags);
    if (pairs === 0) refuse("The selection holds no pair.", "Select sites of at least two molecules.");
    const isPlanar = own.system.dimensions === 2;
    const root = isPlanar ? Math.sqrt : Math.cbrt;
    const histogram = new PairHistogram(bins, tags, other === own ? undefined : otherTags);
    const batches = new Batches(bins + 1);
    const range = Float64Array.of(options.range ?? 0);
    return {
      ...together(batches, range),
      addFrame(frame) {
        const box = needBox(frame);
        const half = Math.min(...box.widths) / 2;
        // The margin leaves room for a box that shrinks.
        range[0] ||= Math.min(0.95 * half, SPACINGS * root(box.volume / own.system.molecules.count));
        if (range[0] > half * (1 + 1e-9)) {
          refuse(`The range ${brief(range[0])} is over half the box's width, ${brief(half)}.`, "Give a shorter range.");
        }
        const positions = own.positions(frame);
        histogram.count(box, range[0], positions, other === own ? positions : other.positions(frame));
        histogram.counts[bins] = box.volume;
        batches.add(histogram.counts);
      },
      result() {
        needSamples(batches.count, 1);
        const width = range[0] / bins;
        const radii = Array.from({ length: bins }, (_, bin) => (bin + 0.5) * width);
        const shells = radii.map((radius) =>
          isPlanar ? 2 * Math.PI * radius * width : 4 * Math.PI * width * (radius ** 2 + width ** 2 / 12),
        );
        const distribution = (mean: Float64Array): number[] =>
          shells.map((shell, k) => (mean[k] * mean[bins]) / (pairs * shell));
        const neighbours = (mean: Float64Array): number[] => {
          let sum = 0;
          return radii.map((_, bin) => (sum += mean[bin] / own.count));
        };
        const curve = distribution(batches.mean());
        const top = curve.reduce((best, value, bin) => (value > curve[best] ? bin : best), 0);
        const [position, height] = batches.estimate((mean) => {
          const [before, at, after] = [-1, 0, 1].map((step) => distribution(mean)[top + step]);
          const shift = (before - after) / (2 * (before - 2 * at + after));
          return [radii[top] + shift * width, at - ((before - after) * shift) / 4];
        });
        const length = unit(units, "nm");
        return {
          title: "Radial distribution",
          quantities: [
            { name: "highest peak at", ...position, unit: length },
            { name: "its height", ...height, unit: "" },
          ],
          table: [
            { name: "r", unit: length, values: radii },
            column("g(r)", "", batches.estimate(distribution)),
            column("neighbours", "", batches.estimate(neighbours)),
          ],
          plots: [{ label: "g(r)", columns: ["g(r)"] }],
          notes: [
            `Between ${own.count} ${by}s (${String(select)})${options.with ? ` and ${other.count} (${String(options.with)})` : ""}, over ${framesText(batches.count)}.`,
            ...mixtureNotes(own, other),
          ],
          warnings: [],
        };
      },
    };
  },
});

/** Ordered pairs whose tags differ. */
function countPairs(tags: Int32Array, otherTags: Int32Array): number {
  const counts = new Map<number, number>();
  for (const tag of otherTags) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  return tags.reduce((sum, tag) => sum + otherTags.length - (counts.get(tag) ?? 0), 0);
}
