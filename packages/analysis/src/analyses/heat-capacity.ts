import { defineAnalysis, NOT_GIVEN, refuse, type AnalysisContext, type Row } from "../analysis.js";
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
  readsLog: true,
  uses: ["ensemble", "temperature", "pressure"],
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
    const { degreesOfFreedom } = context;
    if (degreesOfFreedom === null && (ensemble === "microcanonical" || ensemble === "isokinetic")) {
      refuse("The formula needs the degrees of freedom, which this log does not show.", "Analyse the run's directory.");
    }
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
        const { found, warnings } = log.fluctuations(
          ["fluctuating"],
          (of) => {
            const halfFreedom = degreesOfFreedom
              ? degreesOfFreedom / 2
              : of("kinetic").mean / (k * of("temperature").mean);
            const temperature = context.temperature ?? of("temperature").mean;
            const capacity =
              ensemble === "microcanonical"
                ? k / (1 - (1 - 1 / halfFreedom) * of("kinetic").mean * of("inverse").mean)
                : of("fluctuating").variance / (k * temperature ** 2) +
                  (ensemble === "isokinetic" ? k * halfFreedom : 0);
            return [capacity, (customary(units, 1000) * capacity) / molecules];
          },
          log.settling().first,
        );
        // At constant energy the formula has a pole, past which noise can carry it.
        const isLost = found[0].value !== null && !(found[0].value > 2 * (found[0].error ?? 0));
        if (isLost)
          warnings.push({ reason: "The heat capacity is lost in the noise, so it is not given.", cure: "Run longer." });
        const [total, each] = isLost ? [NOT_GIVEN, NOT_GIVEN] : found;
        const remarks = log.remarks(units);
        const symbol = isobaric ? "Cp" : "Cv";
        return {
          title: "Heat capacity",
          quantities: [
            { name: symbol, ...total, unit: unit(units, "kJ/mol/K") },
            ...(Number.isNaN(molecules)
              ? []
              : [{ name: `${symbol} per molecule`, ...each, unit: unit(units, "J/mol/K") }]),
          ],
          table: [log.timeColumn(units), { name, unit: unit(units, "kJ/mol"), values: log.series("fluctuating") }],
          plots: [{ label: name, columns: [name] }],
          notes: [`Classical, in the ${ensemble} ensemble: ${FORMULAS[ensemble]}.`, ...remarks.notes],
          warnings: [...remarks.warnings, ...warnings],
        };
      },
    };
  },
});

type Measure = (values: Row["values"]) => number;

function needPressure({ pressure }: AnalysisContext): number {
  return pressure ?? refuse("The barostat's pressure is not known.", "Give it with --pressure.");
}
