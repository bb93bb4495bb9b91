import { statSync } from "node:fs";
import { analyses, type Accumulator } from "@rb/analysis";
import { writtenFiles } from "@rb/simulation/node";
import { print, printJson, tell, warn } from "../terminal.js";
import { refuse } from "../files.js";
import { addInputs, claimOutput, writeTogether } from "../outputs.js";
import { refuseUnused } from "../run-file.js";
import { feed, startAnalysis, type Input } from "./input.js";
import { openLoneLog } from "./lone-log.js";
import { openOtherFile } from "./other-files.js";
import { completion } from "./outcome.js";
import { openOwnRun, outcomeOf } from "./own-run.js";
import type { ReportFlags } from "./report.js";
import { asText, quantitiesAsCsv, tableAsCsv } from "./tables.js";

export interface Flags extends ReportFlags {
  csv?: string;
  summary?: string;
  plot?: string;
}

const OF_FRAMES = ["structure", "model", "charges", "masses", "interval", "unwrapped"] as const;
const OF_OTHER_FILES = [...OF_FRAMES, "units", "temperature", "pressure"] as const;
const CONDITIONS = ["ensemble", "temperature", "pressure"] as const;

export async function analyze(
  path: string,
  name: string | undefined,
  flags: Flags,
  options: Readonly<Record<string, unknown>>,
): Promise<void> {
  const entry = statSync(path, { throwIfNoEntry: false });
  if (!entry) refuse("There is no such file or directory.", "A run writes its output beside its run file.", path);
  const isDirectory = entry.isDirectory();
  if (isDirectory) addInputs(...writtenFiles(path));
  const unused = (keys: readonly (keyof Flags)[], why: string): void => refuseUnused(flags, keys, why);
  if (isDirectory) unused(OF_OTHER_FILES, "the run's own settings say it");
  else unused(["trajectory"], "it chooses among the files of an output directory");
  if (name === undefined) {
    if (!isDirectory) refuse("This is not an output directory.", "For a file, name an analysis, such as rdf.", path);
    unused(["csv", "summary", "plot", ...(Object.keys(options) as (keyof Flags)[])], "no analysis is named");
    return (await import("./report.js")).writeReport(path, flags);
  }
  unused(["report"], "a report holds all analyses, so none is named");
  const isLog = !isDirectory && /\.csv$/i.test(path);
  if (isLog) unused(OF_FRAMES, "it describes the frames of a trajectory, and this is a log");
  const run = isDirectory ? await outcomeOf(path) : undefined;
  const open = (wantsVelocities: boolean): Promise<Input> =>
    run ? openOwnRun(path, flags, wantsVelocities, run) : (isLog ? openLoneLog : openOtherFile)(path, flags);
  let input = await open(false);
  const isAsStored = Object.keys(options).length === 0 && (flags.trajectory ?? flags.ensemble) === undefined;
  const stored = isAsStored ? input.stored?.find(({ analysis }) => analysis === name) : undefined;
  let accumulator: Pick<Accumulator, "result"> & Partial<Accumulator> = stored
    ? { result: () => stored }
    : startAnalysis(input, name, options);
  if (accumulator.needsVelocities && isDirectory)
    accumulator = startAnalysis((input = await open(true)), name, options);
  if (!accumulator.addFrame) unused(["trajectory"], `${name} reads the log`);
  if (flags.plot !== undefined && !/\.svg$/i.test(flags.plot))
    refuse("A plot is an SVG file.", "End its name in .svg.");
  const { csv, summary, plot } = flags;
  addInputs(...input.files);
  for (const file of [csv, summary, plot])
    if (file !== undefined) claimOutput(file, { overwrite: flags.overwrite, isNamed: true });
  for (const [label, fact] of input.facts.slice(0, 2)) tell(`${label}: ${fact}`);
  if (run && run.outcome !== "finished")
    warn({ reason: completion(run).text, cure: "The figures are of what it wrote." });
  // What is true of the run changes no result that does not need it, so it is named and not refused.
  const { uses = [] } = analyses.find((each) => each.name === name) ?? {};
  for (const key of CONDITIONS.filter((each) => flags[each] !== undefined && !uses.includes(each))) {
    warn({ reason: `The analysis ${name} does not depend on --${key}.`, cure: "Leave it out." });
  }
  if (input.context.partial && accumulator.addFrame) {
    const reason = "The trajectory holds only some sites: centres, axes and indices are those of what it holds.";
    warn({ reason, cure: "For whole molecules, write it with select: all." });
  }
  if (stored) tell("This was worked out during the run.");
  else for (const fault of (await feed(input, [accumulator as Accumulator], flags)).values()) throw fault;
  const result = accumulator.result();
  const files = new Map<string, string>();
  if (csv !== undefined) files.set(csv, tableAsCsv(result));
  if (summary !== undefined) files.set(summary, quantitiesAsCsv(result));
  if (plot !== undefined) {
    const { chartsOf, plotSvg } = await import("@rb/plot");
    files.set(plot, plotSvg(...chartsOf(result)));
  }
  await writeTogether(files);
  if (flags.json) printJson({ analysis: name, ...result });
  else print(asText(result));
  result.warnings.forEach(warn);
}
