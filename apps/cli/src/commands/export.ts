import type { Command } from "commander";
import { jsonOption, setOption } from "../run-file.js";
import type { LammpsFlags } from "../studies/lammps.js";
import { addWebTarget } from "../view/export-web.js";

export function addExport(program: Command): void {
  const command = program.command("export").description("turn a run file into something for elsewhere");
  addWebTarget(command);
  command
    .command("lammps")
    .description("write a data file and in.lammps, to run rigid molecules under MPI")
    .argument("<file>", "the run file")
    .requiredOption("--out <directory>", "where they go")
    .addOption(setOption())
    .option("--overwrite", "replace an earlier export")
    .addOption(jsonOption())
    .action(async (file: string, flags: LammpsFlags) =>
      (await import("../studies/lammps.js")).writeLammps(file, flags),
    );
}
