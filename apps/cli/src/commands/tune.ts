import type { Command } from "commander";
import { jsonOption, setOption } from "../run-file.js";
import type { TuneFlags } from "../studies/tune.js";

export function addTune(program: Command): void {
  program
    .command("tune")
    .description("find the fastest method, rotor, time step and Ewald settings for a run file's last stage")
    .argument("<file>", "the run file")
    .option("--fluctuation <percent>", "the largest energy fluctuation", "1")
    .option("--drift <rate>", "the largest drift a molecule; by default 2e-4 kJ/mol/ps, and any in reduced units")
    .option("--force-error <tolerance>", "of Ewald sums; by default the run file's")
    .option("--budget <time>", "of wall time, like 90s or 5min", "150s")
    .option("--out <file>", "the tuned run file; by default NAME.tuned.yaml beside the run file")
    .option("--overwrite", "replace that file if it exists")
    .addOption(setOption())
    .addOption(jsonOption())
    .action(async (file: string, flags: TuneFlags) => (await import("../studies/tune.js")).runTune(file, flags));
}
