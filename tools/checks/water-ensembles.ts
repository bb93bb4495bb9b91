// Holds 512 SPC/E waters under Langevin, at constant volume and with each barostat, to the averages of GROMACS.
// npx tsx tools/checks/water-ensembles.ts [PICOSECONDS a stage]
import { readFileSync } from "node:fs";
import { createSimulation, type StageSummary } from "@rb/simulation";

interface Measured {
  readonly mean: number;
  readonly standardError: number;
}
type Ensemble = Readonly<Record<"potentialEnergyPerMolecule" | "pressure", Measured>>;
interface Peer {
  readonly molecules: number;
  readonly model: { readonly sites: readonly object[] };
  readonly nvt: Ensemble & { readonly boxEdge: number };
  readonly npt: Ensemble & { readonly density: Measured };
}

const TEMPERATURE = 298.15;
const TIMESTEP = 0.002;
const SETTLING_TIME = 10;
const STANDARD_ERRORS = 3;

const duration = Number(process.argv.at(2) ?? 60);
if (!(duration >= SETTLING_TIME)) throw new Error(`A stage must last at least ${SETTLING_TIME} ps.`);
const file = new URL("../reference/peers/09-ensemble-spce.json", import.meta.url);
const peer = JSON.parse(readFileSync(file, "utf8")) as Peer;

function compare({ name, averages }: StageSummary, column: string, expected: Measured, unit = 1): void {
  const [mean, error] = [averages[column].mean / unit, (averages[column].error ?? NaN) / unit];
  const apart = (mean - expected.mean) / Math.hypot(error, expected.standardError);
  const show = (value: number, spread: number): string => `${value.toPrecision(5)} ± ${spread.toPrecision(2)}`;
  console.log(
    `| ${name} | ${column} | ${show(mean, error)} | ${show(expected.mean, expected.standardError)} | ${apart.toFixed(1)} |`,
  );
  if (!(Math.abs(apart) < STANDARD_ERRORS)) process.exitCode = 1;
}

const stage = (name: string, time: number, barostat?: string, friction = 1): object => ({
  name,
  integrator: { timestep: TIMESTEP },
  thermostat: { method: "langevin", friction },
  barostat,
  duration: time,
});
const simulation = await createSimulation({
  models: { water: { sites: peer.model.sites } },
  system: { pack: { water: peer.molecules }, box: peer.nvt.boxEdge, temperature: TEMPERATURE },
  forces: { lj: { cutoff: 0.9, modifier: "none", tail: true }, coulomb: { cutoff: 0.9, tolerance: 5e-4 } },
  stages: [
    { minimize: { steps: 200 } },
    stage("settle", SETTLING_TIME, undefined, 5),
    stage("constant volume", duration),
    // GROMACS's two ensembles differ in density by far less than its fluctuation, so these need no settling.
    stage("monte-carlo", duration, "monte-carlo"),
    stage("cell-rescaling", duration, "cell-rescaling"),
  ],
  output: { log: { every: 25 } },
});
const [fixed, ...free] = (await simulation.run()).stages.slice(2);
const bath = { mean: TEMPERATURE, standardError: 0 };

console.log(`${duration} ps a stage. Energies are in kJ/mol a molecule, and densities in g/cm³.\n`);
console.log("| Stage | Mean of | rb | Reference | Joint errors apart |\n|---|---|---|---|---|");
compare(fixed, "potential", peer.nvt.potentialEnergyPerMolecule, peer.molecules);
compare(fixed, "pressure", peer.nvt.pressure);
compare(fixed, "temperatureTranslational", bath);
compare(fixed, "temperatureRotational", bath);
for (const result of free) {
  compare(result, "potential", peer.npt.potentialEnergyPerMolecule, peer.molecules);
  compare(result, "density", peer.npt.density, 1000);
}
