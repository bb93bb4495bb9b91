import { Option, type Command } from "commander";
import { jobsOption, jsonOption } from "../run-file.js";
import type { ReproduceFlags } from "../studies/reproduce.js";

export function addReproduce(program: Command): void {
  program
    .command("reproduce")
    .description("rerun the papers' main experiments, and set each result beside the paper's")
    .argument("[papers...]", "named like omelyan-2008; by default all")
    .option("--quick", "short runs, with larger error bars")
    .option("--out <directory>", "for the results and the page with the plots", "reproduction")
    .option("--resume", "keep the experiments that the directory holds already (the default)")
    .addOption(new Option("--overwrite", "run them again").conflicts("resume"))
    .addOption(jobsOption())
    .addOption(jsonOption())
    .action(async (papers: string[], flags: ReproduceFlags) =>
      (await import("../studies/reproduce.js")).runReproduce(papers, flags),
    );
}
