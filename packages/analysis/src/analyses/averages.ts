import type { Units } from "@rb/core";
import { brief, defineAnalysis, type Verdict } from "../analysis.js";
import { needColumns, needSamples } from "../needs.js";
import { together } from "../restorable.js";
import { FEWEST_TO_JUDGE, LogSeries } from "../statistics/log-series.js";
import { columnUnit, knownUnit, timeText, unit } from "../units.js";

const TEMPERATURES = ["temperatureTranslational", "temperatureRotational"];
const GAP = "translational − rotational";
/** A sound time step for water, 2 fs, itself parts temperatures from whole-step momenta by up to 1%. */
const TOLERATED_GAP = 0.02;

export const averages = defineAnalysis({
  name: "averages",
  serves: ["plane"],
  readsLog: true,
  summary: "Means of the log's columns with their errors, after any transient.",
  options: {
    columns: { type: "list", of: { type: "text" }, optional: true, summary: "Left out, all of them." },
    keepAll: { type: "boolean", default: false, summary: "Average over the transient too." },
  },
  create(options, context) {
    const { units, columns: available = [] } = context;
    const names = options.columns ?? available;
    needColumns(context, names);
    const unitOf = (name: string): string =>
      context.hasOtherColumns ? (knownUnit(units, name) ?? "") : columnUnit(units, name);
    const hasBoth = TEMPERATURES.every((name) => names.includes(name));
    const gap = (values: Readonly<Record<string, number>>): number => values[TEMPERATURES[0]] - values[TEMPERATURES[1]];
    const log = LogSeries.watching(available, names, hasBoth ? { [GAP]: gap } : {});
    return {
      ...together(log),
      addRow: log.add,
      result() {
        needSamples(log.batches.count, 2);
        const first = options.keepAll ? 0 : log.settling().first;
        const { notes, warnings } = log.remarks(units);
        const varying = names.filter((name) => log.std(name, 0) > 0);
        const gaps = names.filter((name) => log.gapsIn(name) > 0).map((name) => `${log.gapsIn(name)} of ${name}`);
        const turns = hasBoth && varying.includes(TEMPERATURES[1]);
        const main = ["potential", "pressure", "density", ...(turns ? [] : ["temperature"])];
        const shown = varying.filter((name) => options.columns ?? main.includes(name));
        return {
          title: "Averages",
          quantities: names.map((name) => ({
            name,
            unit: unitOf(name),
            ...log.average(name, first),
            std: log.std(name, first),
          })),
          table: [
            log.timeColumn(units),
            ...names.map((name) => ({ name, unit: unitOf(name), values: log.series(name) })),
          ],
          plots: [
            ...shown.map((name) => ({ label: name, columns: [name] })),
            ...(turns && !options.columns ? [{ label: "temperature", columns: TEMPERATURES }] : []),
          ],
          notes: [
            `From ${log.batches.count} rows. Errors allow for correlation.`,
            ...(gaps.length > 0 ? [`Empty cells are left out: ${gaps.join(", ")}.`] : []),
            ...(options.keepAll ? [] : notes),
          ],
          warnings,
          verdicts: [equilibration(log, units), ...(turns ? [equipartition(log, first, units)] : [])],
        };
      },
    };
  },
});

function equilibration(log: LogSeries, units: Units): Verdict {
  const verdict = (status: Verdict["status"], text: string): Verdict => ({ topic: "equilibration", status, text });
  if (log.batches.count < FEWEST_TO_JUDGE) return verdict("unknown", "There are too few rows to judge equilibration.");
  const { first, slowest = "", settled, isCertain } = log.settling();
  if (!settled) return verdict(isCertain ? "bad" : "unknown", log.remarks(units).warnings[0].reason);
  if (first === 0) {
    const slow = log.watched.find((name) => log.average(name, 0).tooShort);
    if (slow)
      return verdict("unknown", `The run is too short for the correlation time of its ${slow} to judge equilibration.`);
    if (log.watched.length === 0) return verdict("unknown", "The log has no column by which to judge equilibration.");
    return verdict("good", "The run shows no transient: it looks equilibrated from its first row.");
  }
  const start = timeText(units, log.known("time")[first]);
  if (!isCertain) {
    const caveat = "the run is too short to tell a transient from a slow fluctuation";
    return verdict("unknown", `The ${slowest} before time ${start} differs from the rest, but ${caveat}.`);
  }
  return verdict("bad", `The run had not equilibrated at first: its ${slowest} settled only at time ${start}.`);
}

function equipartition(log: LogSeries, first: number, units: Units): Verdict {
  const [translational, rotational] = TEMPERATURES.map((name) => log.average(name, first).value ?? NaN);
  const { value, error } = log.average(GAP, first);
  const gap = Math.abs(value ?? NaN);
  const share = gap / ((translational + rotational) / 2);
  const both = `${translational.toPrecision(4)} and ${rotational.toPrecision(4)} ${unit(units, "K")}`.trim();
  const verdict = (status: Verdict["status"], text: string): Verdict => ({
    topic: "equipartition",
    status,
    text: `The translational and rotational temperatures (${both}) ${text}`,
  });
  if (share <= TOLERATED_GAP) return verdict("good", `agree within ${100 * TOLERATED_GAP}%.`);
  // A gap of many standard deviations is no noise, however slowly the series changes.
  if (!(gap > 4 * (error ?? log.std(GAP, first))) || log.batches.count < FEWEST_TO_JUDGE) {
    return verdict("unknown", "differ, but so short a run cannot tell that from noise.");
  }
  return verdict("bad", `are unequal, by ${brief(100 * share)}%. Shorten the time step, or equilibrate longer.`);
}
