import { dirname, resolve } from "node:path";
import { InputError, reducedUnits } from "@rb/core";
import { filesNear, readRunFileText } from "@rb/simulation/node";
import { applyTuning, tune, type TunedMethod, type Tuning } from "@rb/studies";
import { rounded, speed } from "../format.js";
import { claimOutput, writeWhole } from "../outputs.js";
import { load, tellBackend } from "../run-file.js";
import { print, printJson, table, tell } from "../terminal.js";
import { quantityOf, showProgress, stepCell } from "./shared.js";

export interface TuneFlags {
  fluctuation: string;
  drift?: string;
  forceError?: string;
  budget: string;
  out?: string;
  overwrite?: boolean;
  set?: Record<string, string>;
  json?: boolean;
}

/** A tuned run file is known by the form in which its integrator is written. */
const TUNED = /integrator"?:\s*\{\s*method: [^]*?timestep: /;
const SECONDS: Readonly<Record<string, number>> = { "": 1, s: 1, m: 60, min: 60, h: 3600 };

export async function runTune(file: string, flags: TuneFlags): Promise<void> {
  const { out = `${file.replace(/\.(ya?ml|json)$/i, "")}.tuned.yaml` } = flags;
  const simulation = await load(file, { set: flags.set });
  claimOutput(out, { overwrite: flags.overwrite, isNamed: flags.out !== undefined, signature: TUNED });
  const plain = (flag: string, given?: string): number | undefined =>
    given === undefined ? undefined : quantityOf(flag, given, "none", reducedUnits);
  const goal = {
    fluctuation: plain("fluctuation", flags.fluctuation.replace(/\s*%$/, "")),
    drift: plain("drift", flags.drift),
    forceError: plain("force-error", flags.forceError),
    budget: secondsOf(flags.budget),
    onProgress: showProgress,
  };
  tellBackend(simulation.backend);
  const tuning = await tune(simulation, goal, { ...filesNear(file), set: flags.set });
  await writeWhole(out, applyTuning(await readRunFileText(file), tuning));
  if (flags.json) printJson({ ...tuning, file: out });
  else print(describe(tuning));
  const moved =
    resolve(dirname(out)) === resolve(dirname(file)) ? "" : ` Its paths are still relative to ${dirname(file)}.`;
  tell(`\nThe tuned run file is ${out}.${moved}`);
}

function secondsOf(budget: string): number {
  const match = /^(\d+\.?\d*)\s*(|s|m|min|h)$/.exec(budget.trim());
  if (!match)
    throw new InputError({ reason: `--budget ${budget} is not a wall time.`, cure: "Write it like 90s, 5min or 1h." });
  return Number(match[1]) * SECONDS[match[2]];
}

function describe({ tried, best, confirmed, forces, units }: Tuning): string {
  const name = ({ integrator: { method, rotor } }: TunedMethod): string =>
    typeof rotor === "string" ? `${method} with ${rotor}` : method;
  const rows = tried.map((each) => [
    name(each),
    stepCell(each.integrator.timestep, units),
    rounded(each.fluctuation, 2),
    speed(each.nsPerDay, units),
  ]);
  const changes = Object.entries(forces).map(([label, term]) => `${label}: ${JSON.stringify(term)}`);
  const [ps, drift] = units === "md" ? [" ps", " kJ/mol a molecule a ps"] : ["", " a molecule a unit of time"];
  return [
    `\n${table([["method", "longest step", "fluctuation %", "speed"], ...rows], "lrrr")}\n`,
    `Best: ${name(best)} at ${stepCell(best.integrator.timestep, units)}, ${speed(best.nsPerDay, units)}.`,
    ...changes,
    `Over a fresh ${rounded(confirmed.duration, 3)}${ps} its energy fluctuated by ${rounded(confirmed.fluctuation, 2)}%, and drifted by ${rounded(confirmed.drift, 2)}${drift}.`,
  ].join("\n");
}
