import type { Command } from "commander";
import { jobsOption, jsonOption, setOption } from "../run-file.js";
import type { CompareFlags } from "../studies/compare.js";

export function addCompare(program: Command): void {
  program
    .command("compare")
    .description("run methods and time steps side by side, from the state in which a run file's last stage starts")
    .argument("<file>", "the run file")
    .option("--methods <names>", "integrators, rotors or thermostats, with commas between")
    .option(
      "--variant <LABEL=YAML>",
      "a method with options, like 'exact={method: verlet, rotor: exact}', or keys of a stage; may be repeated",
      (text, earlier: string[] | undefined) => [...(earlier ?? []), text],
    )
    .option("--timesteps <times>", "like 1fs,2fs,4fs; by default the stage's, half of it and twice it")
    .option("--duration <time>", "of each run; by default the stage's")
    .option("--horizon <time>", "when trajectories are compared; by default 24 of the longest steps")
    .option("--average <column>", "whose bias is measured under a thermostat; by default potential")
    .option("--html <file>", "the page with the plots; by default beside the run file")
    .option("--overwrite", "replace the file that --html names, even if it is no such page")
    .addOption(jobsOption())
    .addOption(setOption())
    .addOption(jsonOption())
    .action(async (file: string, flags: CompareFlags) =>
      (await import("../studies/compare.js")).runCompare(file, flags),
    );
}
