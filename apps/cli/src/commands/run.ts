import { dirname, isAbsolute, join } from "node:path";
import { columnUnit, estimateOfAverage } from "@rb/analysis";
import type { Units } from "@rb/core";
import type { StageSummary } from "@rb/simulation";
import type { Command } from "commander";
import { duration, estimateCells, rounded, speed, tooShortLegend } from "../format.js";
import { progressDisplay } from "../progress.js";
import { jsonOption, load, setOption, stopSignal, tellBackend } from "../run-file.js";
import { print, printJson, table, tell, warn } from "../terminal.js";

interface Flags {
  resume?: boolean;
  overwrite?: boolean;
  profile?: boolean;
  set?: Record<string, string>;
  json?: boolean;
}

export function addRun(program: Command): void {
  program
    .command("run")
    .description("run the stages of a run file; Ctrl-C saves and stops")
    .argument("<file>", "the run file")
    .option("--resume", "go on from the checkpoint, bit for bit")
    .option("--overwrite", "replace earlier output")
    .option("--profile", "show where the time of a step goes")
    .addOption(setOption())
    .addOption(jsonOption())
    .action(run);
}

async function run(file: string, { json, ...options }: Flags): Promise<void> {
  const simulation = await load(file, options);
  const units = simulation.system.units.name;
  tellBackend(simulation.backend);
  if (options.resume) tell(`Going on from step ${simulation.step}`);
  const summary = await simulation.run({ signal: stopSignal(), onProgress: progressDisplay(units) });
  for (const { analyses = [] } of summary.stages) for (const { warnings } of analyses) warnings.forEach(warn);
  const { directory } = simulation.settings.output as { directory: string };
  if (json) {
    printJson({ ...summary, backend: simulation.backend, largestShift: simulation.largestShift ?? null });
  } else {
    const stages = summary.stages.map(
      (stage) => describeStage(stage, simulation.system.units) + describeProfile(stage),
    );
    for (const text of [...stages, ...tooShortLegend(stages.join())]) print(`\n${text}`);
    if (summary.citations.length > 0)
      print(`\nPlease cite:\n${summary.citations.map((line) => `  ${line}`).join("\n")}`);
  }
  if (summary.finished) {
    tell(`\nThe output is in ${isAbsolute(directory) ? directory : join(dirname(file), directory)}`);
    return;
  }
  tell(`\nStopped at step ${simulation.step}. To go on from the checkpoint, repeat the command with --resume.`);
  process.exitCode = 1;
}

function describeProfile({ profile }: StageSummary): string {
  if (!profile || profile.steps === 0) return "";
  const { steps, seconds, serialSeconds } = profile;
  const sum = (accounts: typeof seconds): number => Object.values(accounts).reduce((total, time) => total + time, 0);
  const share = (time: number): string => `${((100 * time) / sum(seconds)).toFixed(1)}%`;
  const row = (name: string, of: (accounts: typeof seconds) => number): string[] => [
    name,
    ((1000 * of(seconds)) / steps).toFixed(4),
    share(of(seconds)),
    ...(serialSeconds ? [share(of(serialSeconds))] : []),
  ];
  const rows = [
    ["Profile", "ms a step", "share", ...(serialSeconds ? ["serial"] : [])],
    ...Object.keys(seconds).map((name) => row(name, (accounts) => accounts[name])),
    row("total", sum),
  ];
  const legend = serialSeconds
    ? `\n  Threads cannot divide ${share(sum(serialSeconds))} of a step: the serial share.`
    : "";
  return `\n\n${table(rows, "lrrr", "  ")}${legend}`;
}

function describeStage(stage: StageSummary, units: Units): string {
  const { name, steps, seconds, nsPerDay, averages, largestForce } = stage;
  const took = seconds > 0 ? ` in ${duration(seconds)}` : "";
  if (largestForce !== undefined) {
    const [energy, force] = units.name === "md" ? [" kJ/mol", " kJ/mol/nm"] : ["", ""];
    const outcome = `potential ${rounded(averages.potential.mean)}${energy}, largest force ${rounded(largestForce, 3)}${force}`;
    return `${name}: ${steps} iterations${took}; ${outcome}`;
  }
  const rows = Object.entries(averages).map(([column, average]) => [
    column,
    ...estimateCells(estimateOfAverage(average)),
    average.std === null ? "" : rounded(average.std, 3),
    columnUnit(units, column),
  ]);
  const heading = `${name}: ${steps} steps${took}${nsPerDay === null ? "" : `, ${speed(nsPerDay, units.name)}`}`;
  const analyses = (stage.analyses ?? []).map(({ title, quantities }) => {
    const found = quantities.map((quantity) => [quantity.name, ...estimateCells(quantity), quantity.unit]);
    return `\n  ${title}\n${table(found, "lrll", "    ")}`;
  });
  return [
    heading,
    ...(rows.length > 0 ? [table([["", "mean", "  error", "std"], ...rows], "lrlrl", "  ")] : []),
    ...analyses,
  ].join("\n");
}
