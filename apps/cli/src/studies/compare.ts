import { basename } from "node:path";
import { refusal } from "@rb/core";
import { plotSvg } from "@rb/plot";
import { filesNear } from "@rb/simulation/node";
import { compare, comparisonCharts, type Comparison, type Variant } from "@rb/studies";
import { workerPool } from "@rb/studies/node";
import { parse } from "yaml";
import { parsedIfSound } from "../files.js";
import { rounded, tooShortLegend } from "../format.js";
import { htmlTable, page, signature, text } from "../html.js";
import { claimOutput, writeWhole } from "../outputs.js";
import { load, tellBackend } from "../run-file.js";
import { print, printJson, table, tell, warn } from "../terminal.js";
import { cell, estimateCell, quantityOf, showProgress, stepCell } from "./shared.js";

export interface CompareFlags {
  methods?: string;
  variant?: string[];
  timesteps?: string;
  duration?: string;
  horizon?: string;
  average?: string;
  html?: string;
  overwrite?: boolean;
  jobs?: number;
  set?: Record<string, string>;
  json?: boolean;
}

export async function runCompare(file: string, flags: CompareFlags): Promise<void> {
  const { html = `${file.replace(/\.(ya?ml|json)$/i, "")}.compare.html` } = flags;
  const variants = [
    ...(flags.methods?.split(",").map((name) => name.trim()) ?? []),
    ...(flags.variant ?? []).map(variantOf),
  ];
  const simulation = await load(file, { set: flags.set });
  const isNamed = flags.html !== undefined;
  claimOutput(html, { overwrite: flags.overwrite, isNamed, signature: signature("compare"), renews: true });
  const timeOf = (flag: string, given: string): number => quantityOf(flag, given, "time", simulation.system.units);
  const workers = workerPool({ size: flags.jobs, runFile: file });
  const plan = {
    variants: variants.length > 0 ? variants : undefined,
    timesteps: flags.timesteps?.split(",").map((given) => timeOf("timesteps", given)),
    duration: flags.duration === undefined ? undefined : timeOf("duration", flags.duration),
    horizon: flags.horizon === undefined ? undefined : timeOf("horizon", flags.horizon),
    average: flags.average,
    workers,
    onBackend: tellBackend,
    onProgress: (done: number, total: number) => showProgress(`${done} of ${total} runs done`),
  };
  const comparison = await compare(simulation, plan, { ...filesNear(file), warn }).finally(() => workers.close());
  const [rows, notes] = [rowsOf(comparison), notesOf(comparison)];
  const plots = comparisonCharts(comparison).map(
    ({ title, chart }) => `<div class="plots"><h2>${text(title)}</h2>${plotSvg(chart)}</div>`,
  );
  const body = `<section><div class="split">${plots.join("")}</div></section>
<section>${htmlTable(rows)}${notes.map((note) => `<p class="note">${text(note)}</p>`).join("")}</section>`;
  await writeWhole(html, page("compare", `Methods compared on ${basename(file)}`, body));
  if (flags.json) printJson(comparison);
  else print(`\n${table(rows, "l".padEnd(rows[0].length, "r"))}\n\n${notes.join("\n")}`);
  tell(`\nThe plots are in ${html}`);
}

function variantOf(given: string): Variant {
  const at = given.indexOf("=");
  const keys = parsedIfSound(() => parse(given.slice(at + 1)));
  if (at < 1 || typeof keys !== "object" || keys === null || Array.isArray(keys)) {
    throw refusal(`--variant ${given} is not understood.`, "Write it like 'exact={method: verlet, rotor: exact}'.");
  }
  return { label: given.slice(0, at), stage: { ...keys } };
}

/** Columns with nothing in them are left out. */
function rowsOf({ methods, units, average }: Comparison): string[][] {
  const heading = [
    "method",
    "step",
    "fluctuation %",
    "drift",
    "error",
    "order",
    `mean ${average}`,
    "bias",
    "evaluations",
    "seconds",
  ];
  const rows = methods.flatMap(({ label, runs, order }) =>
    runs.map((run, k) => [
      k === 0 ? label : "",
      stepCell(run.timestep, units),
      run.failure === null ? cell(run.fluctuation) : "stopped",
      cell(run.drift?.value, 2),
      cell(run.trajectoryError),
      k === 0 ? (order?.toFixed(1) ?? "–") : "",
      estimateCell(run.average),
      cell(run.bias, 2),
      cell(run.forceEvaluations, 12),
      cell(run.seconds),
    ]),
  );
  const isUsed = heading.map((_, column) => rows.some((row) => !["", "–"].includes(row[column])));
  return [heading, ...rows].map((row) => row.filter((_, column) => isUsed[column]));
}

function notesOf({ methods, units, duration, horizon, average }: Comparison): string[] {
  const [ps, nm, drift] =
    units === "md" ? [" ps", " nm", "kJ/mol a molecule a ps"] : ["", "", "energy a molecule a unit of time"];
  const references = methods.map(
    ({ reference }) =>
      reference &&
      `${reference.method} at ${stepCell(reference.timestep, units)} (itself good to ${rounded(reference.error, 2)}${nm})`,
  );
  const distinct = [...new Set(references)].filter((reference) => reference !== null);
  return [
    `Each run lasts ${rounded(duration)}${ps}. Drift is in ${drift}.`,
    ...distinct.map((reference) => {
      const labels = methods.filter((_, k) => references[k] === reference).map(({ label }) => label);
      const whose = distinct.length > 1 ? `With the forces of ${labels.join(", ")}, error` : "Error";
      return `${whose} is the RMS distance${nm && " in nm"} after ${rounded(horizon)}${ps}, in double precision, from ${reference}.`;
    }),
    ...methods.flatMap(({ label, extrapolation, runs }) => [
      ...(extrapolation ? [`${label}: mean ${average} at zero step is ${estimateCell(extrapolation.intercept)}.`] : []),
      ...(!extrapolation && runs.length > 1 && runs.some((run) => run.average?.error === null)
        ? [`${label}: the runs are too short for error bars, so there is no bias. Give a longer --duration.`]
        : []),
      ...runs.flatMap(({ timestep, failure }) =>
        failure === null ? [] : [`${label} at ${stepCell(timestep, units)}: ${failure}`],
      ),
    ]),
    ...tooShortLegend(methods.flatMap(({ runs }) => runs.map((run) => estimateCell(run.average))).join()),
  ];
}
