import type { Frame } from "@rb/core";
import { defineAnalysis, refuse, type Row } from "../analysis.js";
import { moleculeDipole } from "../geometry/axes.js";
import { Points } from "../geometry/points.js";
import { needBox, needColumns, needSamples } from "../needs.js";
import { together } from "../restorable.js";
import { Batches } from "../statistics/batches.js";
import { LogSeries } from "../statistics/log-series.js";
import { unit } from "../units.js";

const DIPOLE = ["dipoleX", "dipoleY", "dipoleZ"];

/** (ε − 1)(2ε′ + 1) / (2ε′ + ε) = var(M) / (3 ε0 V kT) within a medium ε′: Neumann, Mol. Phys. 50, 841 (1983). */
export const dielectric = defineAnalysis({
  name: "dielectric",
  readsLog: true,
  uses: ["temperature"],
  summary: "Static dielectric constant from the total dipole, for the run's own boundary.",
  options: {
    boundary: {
      type: "either",
      forms: [
        { type: "choice", choices: ["tin-foil"] },
        { type: "number", min: 1 },
      ],
      optional: true,
      summary: "For another engine's run: tin-foil, or the permittivity of its reaction field.",
    },
  },
  create({ boundary }, context) {
    const { units, system, columns = [] } = context;
    const outside =
      (boundary === "tin-foil" ? Infinity : (boundary ?? context.permittivity)) ??
      refuse(
        "The run is not known to have an Ewald sum or a reaction field, and the formula depends on which.",
        "Give --boundary tin-foil, or the reaction field's permittivity.",
      );
    if (context.temperature === undefined && !columns.includes("temperature")) {
      refuse("The temperature is not known.", "Give it with --temperature.");
    }
    const hasIons = system?.moleculeTypes.some(
      ({ sites }) => Math.abs(sites.reduce((sum, s) => sum + s.charge, 0)) > 1e-3,
    );
    const fromLog = !system || (DIPOLE.every((name) => columns.includes(name)) && (context.partial ?? !hasIons));
    if (fromLog || context.partial) needColumns(context, [...DIPOLE, "volume"], "dipole");
    const log = new LogSeries([...DIPOLE, "volume"]);
    const temperatures = new Batches(1);
    const points = fromLog ? undefined : new Points(context, "all", "molecule");
    const addRow = (row: Row): void => {
      if (fromLog) log.add(row);
      const temperature = context.temperature ?? row.values.temperature;
      if (Number.isFinite(temperature)) temperatures.add([temperature]);
    };
    return {
      ...together(log, temperatures),
      addRow: fromLog || context.temperature === undefined ? addRow : undefined,
      addFrame: points && ((frame) => log.add({ time: frame.time, values: measure(points, frame) })),
      result() {
        needSamples(log.batches.count, 10);
        const kT = units.boltzmann * (context.temperature ?? temperatures.mean()[0]);
        const {
          found: [constant],
        } = log.fluctuations(
          DIPOLE,
          (of) => {
            const variance = DIPOLE.reduce((sum, name) => sum + of(name).variance, 0);
            const y = (4 * Math.PI * units.coulomb * variance) / (3 * of("volume").mean * kT);
            const screening = 1 - y / (2 * outside + 1);
            return [screening > 0 ? 1 + y / screening : NaN];
          },
          0,
        );
        if (DIPOLE.every((name) => log.std(name, 0) === 0)) {
          refuse(
            "The total dipole never changes, or the sites have no charges.",
            "Give them with --charges or --model.",
          );
        }
        const reason = "The total dipole has changed too few times, so no dielectric constant is given.";
        return {
          title: "Dielectric constant",
          quantities: [{ name: "dielectric constant", ...constant, unit: "" }],
          table: [
            log.timeColumn(units),
            ...DIPOLE.map((name) => ({ name, unit: unit(units, "e nm"), values: log.series(name) })),
          ],
          plots: [{ label: "total dipole", columns: DIPOLE }],
          notes: [
            outside === Infinity
              ? "For a conducting (tin-foil) boundary."
              : `For a reaction field of permittivity ${outside}.`,
            ...(hasIons && !fromLog ? ["The translation of ions is left out of the dipole."] : []),
          ],
          warnings: constant.value === null ? [{ reason, cure: "Run longer: water needs a nanosecond or more." }] : [],
        };
      },
    };
  },
});

function measure(points: Points, frame: Frame): Row["values"] {
  const positions = points.wholeSites(frame);
  const sums = new Float64Array(6);
  for (let p = 0; p < points.count; p++) {
    moleculeDipole(sums, 3, points, p, positions, frame.dipoles);
    for (let k = 0; k < 3; k++) sums[k] += sums[3 + k];
  }
  return { dipoleX: sums[0], dipoleY: sums[1], dipoleZ: sums[2], volume: needBox(frame).volume };
}
