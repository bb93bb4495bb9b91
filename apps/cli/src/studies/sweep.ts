import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sweepCharts, type SweepPoint } from "@rb/studies";
import { runSlurmTask, Sweep, type SweepStatus } from "@rb/studies/node";
import { csv } from "../csv.js";
import { refuse } from "../files.js";
import { tooShortLegend } from "../format.js";
import { htmlTable, page, signature, text, verdictLine } from "../html.js";
import { claimOutput, writeTogether } from "../outputs.js";
import { refuseUnused, stopSignal, tellBackend } from "../run-file.js";
import { print, printJson, table, tell, warn } from "../terminal.js";
import { estimateCell, showProgress } from "./shared.js";

export interface SweepFlags {
  vary?: Record<string, string>;
  replicas?: number;
  threads?: number;
  set?: Record<string, string>;
  out?: string;
  stage?: string;
  resume?: boolean;
  status?: boolean;
  cancel?: boolean;
  executor?: "local" | "slurm";
  jobs?: number;
  json?: boolean;
  partition?: string;
  account?: string;
  time?: string;
  memory?: string;
  wait?: boolean;
  task?: boolean;
}

/** The columns of the log that the terminal has room for. The files have all. */
const SHOWN = /^(potential|temperature|pressure|density)$|: /;
const OF_SBATCH = ["partition", "account", "time", "memory"] as const;
const TABLE = /^.*"replicas","stage","quantity",/;
const LONGEST_POLL_MILLISECONDS = 30_000;

export async function runSweep(file: string, flags: SweepFlags): Promise<void> {
  if (flags.task) return void (process.exitCode = (await runSlurmTask(file)) ? 0 : 1);
  const isDirectory = statSync(file, { throwIfNoEntry: false })?.isDirectory() ?? false;
  const directory = isDirectory ? file : (flags.out ?? `${file.replace(/\.(ya?ml|json)$/i, "")}.sweep`);
  const isNew = !(isDirectory || flags.resume || flags.status || flags.cancel);
  const isToRun = isNew || flags.resume === true;
  const unused = (keys: readonly (keyof SweepFlags)[], why: string): void => refuseUnused(flags, keys, why);
  if (isDirectory) unused(["out"], "the sweep's directory is given already");
  if (!isNew) unused(["vary", "replicas", "threads", "set"], "a sweep keeps what it was started with");
  if (!isToRun)
    unused(["jobs", ...OF_SBATCH, ...(flags.wait ? [] : ["executor" as const])], "nothing is run without --resume");
  else if (flags.executor === "slurm") unused(["jobs"], "Slurm does the scheduling");
  else unused([...OF_SBATCH, "wait"], "it is for --executor slurm");
  const sweep = isNew ? await Sweep.create(file, directory, { ...flags, warn }) : Sweep.open(directory);
  let jobs: string[] | undefined;
  if (flags.cancel) await sweep.cancel();
  claimOutput(join(directory, "index.html"), { isNamed: false, signature: signature("sweep"), renews: true });
  claimOutput(join(directory, "table.csv"), { isNamed: false, signature: TABLE, renews: true });
  if (isToRun && flags.executor !== "slurm") {
    const onProgress = (done: number, total: number): void => showProgress(`${done} of ${total} runs have ended`);
    await sweep.run({ jobs: flags.jobs, signal: stopSignal(), onProgress });
  } else if (isToRun) {
    const command = [process.execPath, ...process.execArgv, resolve(process.argv[1]), "sweep", "--task"];
    jobs = await sweep.submit({ ...flags, command });
    if (jobs.length > 0) tell(`Submitted job ${jobs.join(", ")}. To see how far it is: rb sweep ${directory} --status`);
  }
  let status = await sweep.status();
  const isBusy = (): boolean => status.runs.some(({ state }) => state === "queued" || state === "running");
  for (let pause = 1000; flags.wait && isBusy(); pause = Math.min(1.2 * pause, LONGEST_POLL_MILLISECONDS)) {
    await sleep(pause);
    status = await sweep.status();
  }
  await report(directory, status, flags, jobs);
  if (isToRun && !isBusy() && status.runs.some(({ state }) => state !== "done")) process.exitCode = 1;
}

async function report(directory: string, status: SweepStatus, flags: SweepFlags, jobs?: string[]): Promise<void> {
  const { runs, points, warnings } = status;
  const stages = [...new Set(points.flatMap(({ quantities }) => quantities.map(({ stage }) => stage)))];
  const { stage = stages.at(-1) } = flags;
  if (stages.length > 0 && !stages.includes(stage ?? ""))
    refuse(`There is no stage "${stage ?? ""}".`, `Choose from: ${stages.join(", ")}.`);
  const states = [...new Set(runs.map(({ state }) => state))];
  const tally = states.map((each) => `${runs.filter(({ state }) => state === each).length} ${each}`).join(", ");
  const failures = runs.flatMap(({ folder, values, replica, failure }) => {
    const settings = [...Object.entries(values).map(([name, value]) => `${name} = ${value}`), `replica ${replica}`];
    return failure === null ? [] : [`${folder} (${settings.join(", ")}) failed: ${failure}`];
  });
  const done = runs.filter(({ state }) => state === "done").length;
  const isBusy = states.includes("running") || states.includes("queued");
  const headline = done === runs.length ? "finished" : isBusy ? "is still running" : "did not finish";
  const progress = `The sweep ${headline}: ${done} of ${runs.length} runs are done${done < runs.length ? ", and only those count" : ""}.`;
  const rows = stage === undefined ? [] : rowsOf(points, stage);
  const legend = tooShortLegend(rows.join());
  if (stage !== undefined) {
    const { plotSvg } = await import("@rb/plot");
    const plots = sweepCharts(points, stage).map((chart) => `<div class="plots">${plotSvg(chart)}</div>`);
    const body = `${verdictLine({ status: done === runs.length ? "good" : isBusy ? "unknown" : "bad", text: progress })}
<p>${text(`Stage ${stage}. Runs: ${tally}. Errors and bands are one standard error.`)}</p>
${[...failures, ...warnings].map((line) => `<p class="warning">${text(line)}</p>`).join("")}
<section>${htmlTable(rows)}<p class="note">${text(legend.join())}</p></section><section><div class="split">${plots.join("")}</div></section>`;
    await writeTogether([
      [join(directory, "index.html"), page("sweep", `The sweep ${directory}`, body)],
      [join(directory, "table.csv"), longTable(points)],
    ]);
  }
  if (status.backend) tellBackend(status.backend);
  for (const line of warnings) tell(`warning: ${line}`);
  if (flags.json) {
    printJson({ ...status, directory, jobs });
    return;
  }
  if (stage !== undefined) print(`\n${[table(rows), ...legend].join("\n\n")}\n`);
  print([progress, `Runs: ${tally}.`, ...failures].join("\n"));
  if (stage !== undefined)
    tell(`All results are in ${join(directory, "table.csv")}, and the plots in ${join(directory, "index.html")}`);
  if (states.includes("unfinished")) tell(`To go on: rb sweep ${directory} --resume`);
}

function rowsOf(points: readonly SweepPoint[], stage: string): string[][] {
  const own = ({ quantities }: SweepPoint): SweepPoint["quantities"] =>
    quantities.filter((q) => q.stage === stage && SHOWN.test(q.name));
  const units = new Map(points.flatMap(own).map(({ name, unit }) => [name, unit]));
  const heading = [
    ...Object.keys(points[0].values),
    "replicas",
    ...[...units].map(([name, unit]) => (unit ? `${name} (${unit})` : name)),
  ];
  const rows = points.map((point) => [
    ...Object.values(point.values),
    String(point.replicas),
    ...[...units.keys()].map((name) => {
      const found = own(point).find((quantity) => quantity.name === name);
      return (
        estimateCell(found ?? null) + (found && found.replicas < point.replicas ? ` (from ${found.replicas})` : "")
      );
    }),
  ]);
  return [heading, ...rows];
}

/** One row for each point, stage and quantity. */
function longTable(points: readonly SweepPoint[]): string {
  const asNumber = (value: string): string | number => (Number.isFinite(Number(value)) ? Number(value) : value);
  const rows = points.flatMap(({ values, quantities }) =>
    quantities.map(({ replicas, stage, name, value, error, unit }) => [
      ...Object.values(values).map(asNumber),
      replicas,
      stage,
      name,
      value,
      error,
      unit,
    ]),
  );
  return csv([[...Object.keys(points[0].values), "replicas", "stage", "quantity", "value", "error", "unit"], ...rows]);
}
