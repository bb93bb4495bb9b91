import { createBox } from "@rb/core";
import { defineAnalysis } from "../analysis.js";
import { needColumns, needSamples } from "../needs.js";
import { DIRECTION } from "../options.js";
import { together } from "../restorable.js";
import { LogSeries } from "../statistics/log-series.js";
import { customary, unit } from "../units.js";

const AXES = ["X", "Y", "Z"];
const BOX_COLUMNS = ["A", "B", "C"].map((vector) => AXES.map((axis) => `box${vector}${axis}`));

/** Kirkwood & Buff, J. Chem. Phys. 17, 338 (1949). */
export const surfaceTension = defineAnalysis({
  name: "surface-tension",
  readsLog: true,
  summary: "Surface tension of a slab, from the pressure tensor.",
  options: {
    normal: { ...DIRECTION, summary: "The direction across the surfaces." },
    surfaces: { type: "number", integer: true, min: 1, default: 2, summary: "How many the box holds." },
  },
  create({ normal, surfaces }, context) {
    const { units } = context;
    const across = "xyz".indexOf(normal);
    const diagonal = AXES.map((axis) => `pressure${axis}${axis}`);
    needColumns(context, diagonal, "pressureTensor");
    if (!context.box) needColumns(context, BOX_COLUMNS.flat(), "box");
    const log = LogSeries.watching(context.columns, [], {
      tension(values) {
        if (!context.box && !BOX_COLUMNS.flat().every((name) => name in values)) return NaN;
        const box = context.box ?? createBox(BOX_COLUMNS.map((row) => row.map((name) => values[name])));
        const excess = diagonal.reduce((sum, name, k) => sum + (k === across ? 1 : -0.5) * values[name], 0);
        // 1 bar nm is 0.1 mN/m.
        return (customary(units, 0.1) * excess * box.widths[across]) / surfaces;
      },
    });
    return {
      ...together(log),
      addRow: log.add,
      result() {
        needSamples(log.batches.count, 2);
        const { notes, warnings } = log.remarks(units);
        const described = { name: "surface tension", unit: unit(units, "mN/m") };
        return {
          title: "Surface tension",
          quantities: [{ ...described, ...log.average("tension", log.settling().first) }],
          table: [log.timeColumn(units), { ...described, values: log.series("tension") }],
          plots: [{ label: described.name, columns: [described.name] }],
          notes: [
            `For ${surfaces} surfaces across ${normal}. Nothing is added for forces beyond the cut-off.`,
            ...notes,
          ],
          warnings,
        };
      },
    };
  },
});
