import { Option, type Command } from "commander";
import { assignments, countOption, jobsOption, jsonOption, setOption } from "../run-file.js";
import type { SweepFlags } from "../studies/sweep.js";

export function addSweep(program: Command): void {
  program
    .command("sweep")
    .description("run a run file over values of its variables, on this machine's cores or with Slurm")
    .argument("<file>", "the run file; or, for --resume, --status and --cancel, the sweep's directory")
    .option(
      "--vary <NAME=VALUES>",
      "a list like T=280K,300K or a range like T=280K:320K:10K; may be repeated",
      assignments,
    )
    .addOption(countOption("--replicas <N>", "independent runs at each point; by default 1"))
    .addOption(countOption("--threads <N>", "of each run; by default 1"))
    .addOption(setOption())
    .option("--out <directory>", "by default NAME.sweep beside the run file")
    .option("--stage <name>", "whose results are shown; by default the last")
    .addOption(new Option("--resume", "run only what is unfinished or has failed").conflicts(["status", "cancel"]))
    .addOption(new Option("--status", "show the runs' states and the results so far").conflicts("cancel"))
    .option("--cancel", "make every run save and stop")
    .addOption(new Option("--executor <name>", "where the runs go; by default local").choices(["local", "slurm"]))
    .addOption(jobsOption())
    .addOption(jsonOption())
    .optionsGroup("With --executor slurm:")
    .option("--partition <name>", "passed to sbatch")
    .option("--account <name>", "likewise")
    .option("--time <limit>", "of each task; one that nears it saves and is requeued")
    .option("--memory <size>", "of each task, like 2G")
    .option("--wait", "return only when Slurm holds no run any more")
    .addOption(new Option("--task", "the file is a job array's list, and this is one of its tasks").hideHelp())
    .action(async (file: string, flags: SweepFlags) => (await import("../studies/sweep.js")).runSweep(file, flags));
}
