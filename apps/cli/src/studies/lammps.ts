import { join } from "node:path";
import { filesNear } from "@rb/simulation/node";
import { exportLammps } from "@rb/studies";
import { checkFree, makeDirectory, writeWhole } from "../files.js";
import { load } from "../run-file.js";
import { print, printJson } from "../terminal.js";

export interface LammpsFlags {
  readonly out: string;
  readonly set?: Record<string, string>;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

export async function writeLammps(file: string, { out, set, overwrite, json }: LammpsFlags): Promise<void> {
  const { files, notes } = await exportLammps(await load(file, { set }), filesNear(file));
  makeDirectory(out);
  for (const name of Object.keys(files)) checkFree(join(out, name), overwrite, [file]);
  for (const [name, pieces] of Object.entries(files)) {
    await writeWhole(join(out, name), (sink) => {
      for (const piece of pieces) sink.append(new TextEncoder().encode(piece));
      return Promise.resolve();
    });
  }
  if (json) {
    printJson({ directory: out, files: Object.keys(files), notes });
    return;
  }
  print(`Wrote ${Object.keys(files).join(", ")} to ${out}. There, run: mpirun -np N lmp -in in.lammps`);
  print("To read its results: rb analyze stage-N.csv averages, or rb view stage-N.lammpstrj system.data");
  print(`\nWhat differs in LAMMPS:\n${notes.map((note) => `- ${note}`).join("\n")}`);
}
