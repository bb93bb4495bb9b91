import { join } from "node:path";
import { makeDirectory } from "@rb/io/node";
import { filesNear } from "@rb/simulation/node";
import { exportLammps } from "@rb/studies";
import { claimOutput, writeTogether } from "../outputs.js";
import { load } from "../run-file.js";
import { print, printJson } from "../terminal.js";

export interface LammpsFlags {
  readonly out: string;
  readonly set?: Record<string, string>;
  readonly overwrite?: boolean;
  readonly json?: boolean;
}

const SIGNATURES = { "in.lammps": /^# Written by rb\./, "system.data": /^LAMMPS data file written by rb,/ };

export async function writeLammps(file: string, { out, set, overwrite, json }: LammpsFlags): Promise<void> {
  const { files, notes } = await exportLammps(await load(file, { set }), filesNear(file));
  const names = Object.keys(files) as (keyof typeof files)[];
  for (const name of names) claimOutput(join(out, name), { overwrite, isNamed: false, signature: SIGNATURES[name] });
  makeDirectory(out);
  await writeTogether(
    names.map((name) => [
      join(out, name),
      (sink) => {
        for (const piece of files[name]) sink.append(new TextEncoder().encode(piece));
      },
    ]),
  );
  if (json) {
    printJson({ directory: out, files: names, notes });
    return;
  }
  print(`Wrote ${names.join(", ")} to ${out}. There, run: mpirun -np N lmp -in in.lammps`);
  print("To read its results: rb analyze stage-N.csv averages, or rb view stage-N.lammpstrj system.data");
  print(`\nWhat differs in LAMMPS:\n${notes.map((note) => `- ${note}`).join("\n")}`);
}
