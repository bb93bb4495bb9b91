import { fractionAt, MASS_DENSITY } from "@rb/core";
import { dot } from "@rb/math";
import { column, defineAnalysis } from "../analysis.js";
import { Points } from "../geometry/points.js";
import { needBox, needSamples } from "../needs.js";
import { BINS, BY, DIRECTION, SELECT } from "../options.js";
import { together } from "../restorable.js";
import { mixtureNotes } from "../species.js";
import { Batches } from "../statistics/batches.js";
import { customary, framesText, unit } from "../units.js";

export const densityProfile = defineAnalysis({
  name: "density-profile",
  summary: "Number and mass density across the box.",
  options: {
    select: SELECT,
    by: { ...BY, default: "site" },
    normal: {
      ...DIRECTION,
      summary: "Across the slices. In a tilted box, x, y and z stand for the faces bc, ca and ab.",
    },
    bins: { ...BINS, default: 100 },
    recentre: { type: "boolean", default: false, summary: "Keep the slab of all molecules in the middle of the box." },
  },
  create({ select, by, normal, bins, recentre }, context) {
    const { units } = context;
    const points = new Points(context, select, by);
    const across = "xyz".indexOf(normal);
    const masses = Float64Array.from(points.first, (site, p) => {
      const { mass, sites } = points.typeOf(p);
      if (by === "centre") return mass;
      // A mass given outright belongs to no site.
      return sites.every((each) => each.mass === 0)
        ? NaN
        : sites[site - points.system.molecules.firstSite[points.molecule[p]]].mass;
    });
    const hasMasses = masses.every(Number.isFinite);
    const batches = new Batches(2 * bins + 1);
    return {
      ...together(batches),
      addFrame(frame) {
        const { reciprocal, widths, volume } = needBox(frame);
        const dual = reciprocal[across];
        let start = dot(frame.origin ?? [0, 0, 0], dual);
        if (recentre) {
          // The mean angle on a circle finds a slab that straddles the boundary.
          let [sine, cosine] = [0, 0];
          for (let at = 0; at < frame.positions.length; at += 3) {
            sine += Math.sin(2 * Math.PI * fractionAt(frame.positions, at, dual));
            cosine += Math.cos(2 * Math.PI * fractionAt(frame.positions, at, dual));
          }
          start = Math.atan2(sine, cosine) / (2 * Math.PI) - 0.5;
        }
        const positions = points.positions(frame);
        const base = batches.next();
        for (let p = 0; p < points.count; p++) {
          const along = fractionAt(positions, 3 * p, dual) - start;
          const bin = Math.min(bins - 1, Math.floor((along - Math.floor(along)) * bins));
          batches.sums[base + bin] += bins / volume;
          if (hasMasses)
            batches.sums[base + bins + bin] += (customary(units, MASS_DENSITY) * masses[p] * bins) / volume;
        }
        batches.sums[base + 2 * bins] += widths[across];
      },
      result() {
        needSamples(batches.count, 1);
        const found = batches.estimate((mean) => [...mean]);
        const width = batches.mean()[2 * bins] / bins;
        const profiles = [
          column("number density", unit(units, "1/nm³"), found.slice(0, bins)),
          ...(hasMasses ? [column("mass density", unit(units, "kg/m³"), found.slice(bins, -1))] : []),
        ];
        const { name, unit: densityUnit } = profiles[profiles.length - 1];
        const [overall] = batches.estimate((mean) => {
          const first = hasMasses ? bins : 0;
          return [mean.subarray(first, first + bins).reduce((sum, density) => sum + density) / bins];
        });
        return {
          title: "Density profile",
          quantities: [{ name: `mean ${name}`, ...overall, unit: densityUnit }],
          table: [
            {
              name: normal,
              unit: unit(units, "nm"),
              values: Array.from({ length: bins }, (_, k) => (k + 0.5) * width),
            },
            ...profiles,
          ],
          plots: [{ label: name, columns: [name] }],
          notes: [`Of ${points.count} ${by}s, over ${framesText(batches.count)}.`, ...mixtureNotes(points)],
          warnings: [],
        };
      },
    };
  },
});
