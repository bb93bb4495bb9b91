// Alanine dipeptide's potential of mean force along ψ at 300 K, from replica exchange in rb and in OpenMM.
// OpenMM reads Amber's own files: npx tsx tools/checks/dipeptide.ts PRMTOP INPCRD [ROUNDS]
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Estimate, WhamSeries } from "@rb/analysis";
import { mdUnits } from "@rb/core";
import { createSimulation } from "@rb/simulation";
import { exchangeProfile, replicaExchange, temperatureLadder } from "@rb/studies";
import { environmentOf } from "../bench/peers/engines.js";

const PSI = { kind: "torsion", sites: [6, 8, 14, 16] } as const;
/** Of 13 differences with errors from 20 blocks each, chance puts one beyond this in about 1 run in 60. */
const MOST_ERRORS = 3.5;

if (process.argv.length < 4)
  throw new Error("Give the prmtop and the inpcrd of Ace-Ala-Nme in ff96, with mbondi2 radii.");
const [prmtop, inpcrd, rounds = "1500"] = process.argv.slice(2);
const plan = {
  temperatures: temperatureLadder(273, 600, 10, "inverse"),
  every: 50,
  timestep: 0.003,
  rounds: Number(rounds),
  sites: PSI.sites,
};
const script = fileURLToPath(new URL("dipeptide.py", import.meta.url));
const python = join(environmentOf("openmm"), "bin", "python");
const peer = promisify(execFile)(python, [script, prmtop, inpcrd, JSON.stringify(plan)], { maxBuffer: 2 ** 30 });

const runFile = readFileSync(new URL("../../examples/dipeptide.yaml", import.meta.url), "utf8");
const simulation = await createSimulation(runFile, {
  set: { duration: String(plan.rounds * plan.every * plan.timestep) },
});
const exchange = await replicaExchange(simulation, { ...plan, coordinate: PSI });
const [ours, theirs] = [exchange.temperatures, JSON.parse((await peer).stdout) as WhamSeries[]].map((series) =>
  exchangeProfile(series, { temperature: 300, boltzmann: mdUnits.boltzmann, range: [-180, 180], bins: 12 }),
);

const shown = ({ value, error }: Estimate): string => `${value?.toFixed(2) ?? "–"} ± ${error?.toFixed(2) ?? "–"}`;
function compare(name: string, a: Estimate, b: Estimate): void {
  const errors = ((a.value ?? NaN) - (b.value ?? NaN)) / Math.hypot(a.error ?? NaN, b.error ?? NaN);
  console.log(`| ${name} | ${shown(a)} | ${shown(b)} | ${errors.toFixed(1)} |`);
  if (!(Math.abs(errors) <= MOST_ERRORS)) process.exitCode = 1;
}
console.log("| ψ | rb (kJ/mol) | OpenMM (kJ/mol) | Difference over joint error |\n|---|---|---|---|");
ours.centres.forEach((psi, bin) => compare(`${psi}°`, ours.freeEnergy[bin], theirs.freeEnergy[bin]));
compare("Mean potential energy", ours.meanEnergy, theirs.meanEnergy);
console.log(`Acceptance ${exchange.temperatures.map(({ acceptance }) => acceptance?.toFixed(2)).join(" ")}`);
console.log(
  `${exchange.roundTrips} round trips. Errors reliable: ${ours.areErrorsReliable}, ${theirs.areErrorsReliable}`,
);
