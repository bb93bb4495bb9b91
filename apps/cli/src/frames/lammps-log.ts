import { createReadStream, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import type { Companion } from "./companion.js";

/** LAMMPS's default time step in each style that rb reads, and how many of its units of time make one of ours. */
const STYLES = new Map<string, { units: Companion["units"]; timestep: number; perOurs: number }>([
  ["lj", { units: "reduced", timestep: 0.005, perOurs: 1 }],
  ["real", { units: "real", timestep: 1, perOurs: 1000 }],
  ["metal", { units: "metal", timestep: 0.001, perOurs: 1 }],
]);

/** For each command that names a file of atoms, the place of that name among its words. */
const FILE_AT = new Map(Object.entries({ dump: 5, write_dump: 3, write_data: 1, read_data: 1 }));

/**
 * What the logs beside a file say of it, if they name it and agree. A log shows the commands as they were run, where
 * an input script may have been edited since.
 */
export async function fromLammpsLog(path: string): Promise<Companion | undefined> {
  const logs = readdirSync(dirname(path))
    .filter((name) => /^log\.|\.log$/.test(name))
    .map((name) => join(dirname(path), name))
    .filter((log) => statSync(log, { throwIfNoEntry: false })?.isFile());
  const found: Told[] = [];
  // A log that cannot be read says nothing.
  for (const log of logs) found.push(...(await readLog(log, basename(path)).catch(() => [])));
  const style = STYLES.get(found.at(0)?.style ?? "");
  if (!style || found.some((each) => each.style !== found[0].style)) return undefined;
  const steps = new Set(found.flatMap(({ timesteps }) => timesteps.map((each) => each ?? style.timestep)));
  const [timestep] = steps;
  const isEven = steps.size === 1 && timestep > 0;
  return {
    file: found[0].log,
    units: style.units,
    ...(isEven && { timeAt: (step: number) => (step * timestep) / style.perOurs }),
  };
}

interface Told {
  readonly log: string;
  /** Empty if it came from a restart file. */
  readonly style: string;
  /** Of each run since the count of steps began: undefined for the default, and NaN for one that is not known. */
  readonly timesteps: readonly (number | undefined)[];
}

async function readLog(log: string, name: string): Promise<Told[]> {
  const input = createReadStream(log);
  let style: string | undefined;
  let timestep: number | undefined;
  let timesteps: (number | undefined)[] = [];
  let [isFirst, isVariable] = [true, false];
  const found: Told[] = [];
  try {
    for await (const line of createInterface({ input, crlfDelay: Infinity })) {
      if (isFirst && !line.startsWith("LAMMPS (")) break;
      isFirst = false;
      const words = line.split("#", 1)[0].trim().split(/\s+/);
      const [command, value = ""] = words;
      // A command with a variable is shown twice, the second time with its value.
      if (value.includes("$")) continue;
      if (command === "clear") [style, timestep, timesteps, isVariable] = [undefined, undefined, [], false];
      else if (command === "units") [style, timestep] = [value, undefined];
      else if (command === "read_restart") [style, timestep] = [style ?? "", NaN];
      else if (command === "timestep") timestep = Number(value);
      else if (command === "fix" && words.at(3) === "dt/reset") isVariable = true;
      else if (command === "run") timesteps.push(isVariable ? NaN : timestep);
      else if (command === "reset_timestep" && found.length === 0) timesteps = [];
      else if (basename(words.at(FILE_AT.get(command) ?? Infinity) ?? "") === name) {
        found.push({ log, style: style ?? "lj", timesteps: command === "dump" ? timesteps : [NaN] });
      }
    }
  } finally {
    input.destroy();
  }
  return found;
}
