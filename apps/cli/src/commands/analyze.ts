import { analyses, ENSEMBLES, type Analysis } from "@rb/analysis";
import type { Option as Described } from "@rb/core";
import { Option, type Command } from "commander";
import { unitsOption } from "../frames/frame-input.js";
import { jsonOption, numberAbove } from "../run-file.js";
import { table } from "../terminal.js";

export function addAnalyze(program: Command): void {
  const command = program
    .command("analyze")
    .description("a report on a run, or one analysis of a run, a trajectory or a log")
    .argument("<input>", "an output directory, a trajectory or a CSV log")
    .argument("[analysis]", "one of those below; left out, an HTML report is written")
    .option("--stage <name>", "the stage; by default the last")
    .option("--from <time>", "leave out what is earlier, in ps", numberAbove(-Infinity))
    .option("--to <time>", "leave out what is later", numberAbove(-Infinity))
    .option("--trajectory <file>", "which of a stage's trajectories")
    .optionsGroup("Output:")
    .option("--csv <file>", "write the table")
    .option("--summary <file>", "write the single values, as CSV")
    .option("--plot <file>", "write the plot, as SVG")
    .option("--report <file>", "where the report goes; by default report.html in the directory")
    .option("--overwrite", "replace files that exist")
    .addOption(jsonOption())
    .optionsGroup("For another engine's files:")
    .option("--structure <file>", "names, residues and masses of the atoms")
    .option("--model <list>", "masses and charges of a built-in model, like spce or SOL=spce")
    .option("--charges <list>", "by atom name, like OW=-0.82,HW1=0.41,HW2=0.41")
    .option("--masses <list>", "likewise")
    .option("--interval <time>", "the time between frames, in place of the stored times", numberAbove(0))
    .option("--unwrapped", "molecules are whole and their paths continuous")
    .addOption(unitsOption())
    .option("--temperature <K>", "of the run", numberAbove(0))
    .option("--pressure <bar>", "of its barostat", numberAbove(-Infinity))
    .addOption(new Option("--ensemble <name>", "what it samples").choices(ENSEMBLES))
    .addHelpText("after", describeAnalyses);
  const own = new Map(analyses.flatMap(({ options }) => Object.entries(options)));
  for (const [key, option] of own) command.addOption(new Option(flagOf(key, option)).hideHelp());
  command.action(async (input: string, name: string | undefined, flags: Record<string, unknown>) => {
    // Loaded only now, so that other commands start quickly.
    const { analyze } = await import("../analyze/analyze.js");
    await analyze(input, name, flags, Object.fromEntries(Object.entries(flags).filter(([key]) => own.has(key))));
  });
}

function flagOf(key: string, { type }: Described): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}${type === "boolean" ? "" : " <value>"}`;
}

function describeAnalyses(): string {
  const sections = analyses.map(({ name, summary, options }: Analysis) => {
    const rows = Object.entries(options).map(([key, option]) => [
      flagOf(key, option)
        .replace("<value>", option.type === "choice" ? option.choices.join("|") : "<value>")
        .padEnd(19),
      `${option.summary ?? ""}${option.default ? ` Default: ${JSON.stringify(option.default)}.` : ""}`,
    ]);
    return `  ${name}: ${summary}${rows.length > 0 ? `\n${table(rows, "", "      ")}` : ""}`;
  });
  return `\nAnalyses. Numbers are in nm and ps, and lists have commas:\n${sections.join("\n")}`;
}
