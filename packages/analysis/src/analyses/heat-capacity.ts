import { defineAnalysis, refuse, type AnalysisContext, type Row } from "../analysis.js";
import { needColumns, needSamples } from "../needs.js";
import { together } from "../restorable.js";
import { FEWEST_TO_JUDGE, LogSeries } from "../statistics/log-series.js";
import { customary, unit } from "../units.js";

const FORMULAS = {
  microcanonical: "k / (1 − (1 − 2/f) ⟨K⟩⟨1/K⟩) for f degrees of freedom",
  canonical: "var(E) / kT²",
  isokinetic: "fk/2 + var(U) / kT² for f degrees of freedom",
  "isothermal-isobaric": "var(E + PV) / kT²",
};

/** At constant energy: Pearson, Halicioglu & Tiller, Phys. Rev. A 32, 3030 (1985). */
export const heatCapacity = defineAnalysis({
  name: "heat-capacity",
  serves: ["plane"],
  summary: "Heat capacity from fluctuations, by the formula of the run's ensemble.",
  options: {},
  create(_, context) {
    const { units, system, columns } = context;
    const ensemble =
      context.ensemble ??
      refuse(
        "The run's ensemble is not known, so its fluctuations give no heat capacity.",
        "Use a thermostat that samples one exactly, or none; or name it with --ensemble.",
      );
    const isobaric = ensemble === "isothermal-isobaric";
    needColumns(context, ["potential", "kinetic", "temperature", ...(isobaric ? ["volume"] : [])]);
    const pressure = isobaric ? needPressure(context) / units.pressure : 0;
    const energies: Record<typeof ensemble, [string, Measure]> = {
      microcanonical: ["kinetic energy", (values) => values.kinetic],
      isokinetic: ["potential energy", (values) => values.potential],
      canonical: ["energy", (values) => values.potential + values.kinetic],
      "isothermal-isobaric": ["enthalpy", (values) => values.potential + values.kinetic + pressure * values.volume],
    };
    const [name, fluctuating] = energies[ensemble];
    const inverse: Measure = (values) => (ensemble === "microcanonical" ? 1 / values.kinetic : 0);
    const log = LogSeries.watching(columns, ["kinetic"], { fluctuating, inverse });
    return {
      ...together(log),
      addRow: log.add,
      result() {
        needSamples(log.batches.count, FEWEST_TO_JUDGE);
        const k = units.boltzmann;
        const molecules = system && !context.partial ? system.molecules.count : NaN;
        const [total, each] = log.estimate((of) => {
          const halfFreedom = of("kinetic").mean / (k * of("temperature").mean);
          const temperature = context.temperature ?? of("temperature").mean;
          const capacity =
            ensemble === "microcanonical"
              ? k / (1 - (1 - 1 / halfFreedom) * of("kinetic").mean * of("inverse").mean)
              : of("fluctuating").variance / (k * temperature ** 2) + (ensemble === "isokinetic" ? k * halfFreedom : 0);
          return [capacity, (customary(units, 1000) * capacity) / molecules];
        }, log.settling().first);
        const { notes, warnings } = log.remarks(units, "fluctuating");
        if (!((total.value ?? 0) > 2 * (total.error ?? 0))) {
          warnings.push({ reason: "The heat capacity is lost in the noise.", cure: "Run longer." });
        }
        const symbol = isobaric ? "Cp" : "Cv";
        return {
          title: "Heat capacity",
          quantities: [
            { name: symbol, ...total, unit: unit(units, "kJ/mol/K") },
            ...(each.value === null ? [] : [{ name: `${symbol} per molecule`, ...each, unit: unit(units, "J/mol/K") }]),
          ],
          table: [log.timeColumn(units), { name, unit: unit(units, "kJ/mol"), values: log.series("fluctuating") }],
          plots: [{ label: name, columns: [name] }],
          notes: [`Classical, in the ${ensemble} ensemble: ${FORMULAS[ensemble]}.`, ...notes],
          warnings,
        };
      },
    };
  },
});

type Measure = (values: Row["values"]) => number;

function needPressure({ pressure }: AnalysisContext): number {
  return pressure ?? refuse("The barostat's pressure is not known.", "Give it with --pressure.");
}
