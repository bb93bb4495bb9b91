import { defineAnalysis, refuse } from "../analysis.js";
import { needColumns, needSamples } from "../needs.js";
import { together } from "../restorable.js";
import { FEWEST_TO_JUDGE, LogSeries } from "../statistics/log-series.js";
import { unit } from "../units.js";

export const compressibility = defineAnalysis({
  name: "compressibility",
  serves: ["plane"],
  readsLog: true,
  uses: ["ensemble", "temperature"],
  summary: "Isothermal compressibility from the fluctuations of the volume.",
  options: {},
  create(_, context) {
    const { units, temperature } = context;
    if (context.ensemble !== "isothermal-isobaric") {
      refuse(
        "The compressibility needs a run that samples the isothermal-isobaric ensemble.",
        "Use a stage with a thermostat and a barostat.",
      );
    }
    needColumns(context, temperature === undefined ? ["volume", "temperature"] : ["volume"]);
    const log = LogSeries.watching(context.columns, ["volume"]);
    return {
      ...together(log),
      addRow: log.add,
      result() {
        needSamples(log.batches.count, FEWEST_TO_JUDGE);
        const { found, warnings } = log.fluctuations(
          ["volume"],
          (of) => {
            const kT = units.boltzmann * (temperature ?? of("temperature").mean);
            return [of("volume").variance / (kT * of("volume").mean * units.pressure)];
          },
          log.settling().first,
        );
        const remarks = log.remarks(units);
        return {
          title: "Compressibility",
          quantities: [{ name: "isothermal compressibility", ...found[0], unit: unit(units, "1/bar") }],
          table: [log.timeColumn(units), { name: "volume", unit: unit(units, "nm³"), values: log.series("volume") }],
          plots: [{ label: "volume", columns: ["volume"] }],
          notes: ["From var(V) / (kT ⟨V⟩).", ...remarks.notes],
          warnings: [...remarks.warnings, ...warnings],
        };
      },
    };
  },
});
