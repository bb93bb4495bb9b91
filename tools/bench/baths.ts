// What a thermostat and a barostat add to a step of 4,000 waters, and how the hydrodynamic step grows with the spheres.
// npx tsx tools/bench/baths.ts [water | spheres] [ROUNDS]
import { fileSource } from "@rb/io/node";
import { createSimulation, type Simulation } from "@rb/simulation";
import { liquidFile } from "./peers/gromacs.js";
import { JOB } from "./peers/water-job.js";

/** Two moves of the barostat. */
const WATER_STEPS = 50;
const SPHERES = [100, 300, 1000];
const VOLUME_FRACTION = 0.1;
const FOR_EVER = 1e9;

/** In milliseconds of CPU a step. */
async function timeSteps(simulation: Simulation, steps: number): Promise<number> {
  const before = process.cpuUsage();
  await simulation.run({ steps });
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / steps;
}

/** In turns, so that a busy spell of the machine does not fall on one. The first turn only warms up. */
async function timeInTurns(runs: readonly (readonly [Simulation, number])[], rounds: number): Promise<number[][]> {
  const times = runs.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [k, [simulation, steps]] of runs.entries()) times[k].push(await timeSteps(simulation, steps));
  }
  return times.map((each) => each.slice(1));
}

async function water(rounds: number): Promise<void> {
  const thermostat = { method: "langevin", temperature: 298 };
  const baths = {
    "constant energy": {},
    langevin: { thermostat },
    "langevin and monte-carlo": { thermostat, barostat: "monte-carlo" },
    "langevin and cell-rescaling": { thermostat, barostat: "cell-rescaling" },
  };
  const { cutoff, timestep } = JOB;
  const runs: [Simulation, number][] = [];
  for (const bath of Object.values(baths)) {
    const runFile = {
      threads: 1,
      system: { file: liquidFile(), residues: { SOL: "tip4p" } },
      forces: { lj: { cutoff }, coulomb: { cutoff, tolerance: 2e-3 } },
      stages: [{ integrator: { rotor: "dlm", timestep }, ...bath, steps: FOR_EVER }],
      output: { log: { every: FOR_EVER } },
    };
    runs.push([await createSimulation(runFile, { read: fileSource }), WATER_STEPS]);
  }
  // The mean, as the best turn would be one with rejected moves and few neighbour searches.
  const times = (await timeInTurns(runs, 4 * rounds)).map((each) => each.reduce((a, b) => a + b) / each.length);
  console.log(`${JOB.molecules} TIP4P waters, dlm, PME, a move of the box every 25 steps.\n`);
  console.log("| Baths | ms a step | The last one adds |\n|---|---|---|");
  Object.keys(baths).forEach((name, k) => {
    const added = k === 0 ? "" : `${(100 * (times[k] / times[Math.min(k - 1, 1)] - 1)).toFixed(1)}%`;
    console.log(`| ${name} | ${times[k].toFixed(2)} | ${added} |`);
  });
}

function sphereRun(count: number, isPeriodic: boolean): object {
  const spacing = Math.cbrt((4 * Math.PI) / 3 / VOLUME_FRACTION);
  const side = Math.ceil(Math.cbrt(count) - 1e-9);
  const edge = spacing * Math.cbrt(count);
  // Spread over a simple cubic lattice, and shaken so that it has no symmetry.
  const bodies = Array.from({ length: count }, (_, i) => {
    const site = Math.floor((i * side ** 3) / count);
    const cells = [site, site / side, site / side ** 2].map((place) => Math.floor(place) % side);
    return {
      model: "sphere",
      position: cells.map((cell, axis) => (cell * edge) / side + 0.4 * Math.sin(i * i + axis)),
    };
  });
  const thermostat = { method: "hydrodynamic", radius: 1, viscosity: 1 / (4 * Math.PI) };
  return {
    units: "reduced",
    models: { sphere: { mass: 1, inertia: [0.4, 0.4, 0.4], sites: [{ name: "S" }] } },
    system: { bodies, box: isPeriodic ? edge : "none", temperature: 0.1 },
    stages: [{ integrator: { timestep: 0.02 }, thermostat, steps: FOR_EVER }],
  };
}

async function spheres(rounds: number): Promise<void> {
  const growth = SPHERES[SPHERES.length - 1] / SPHERES[0];
  console.log(`\nMilliseconds a step of spheres that fill ${100 * VOLUME_FRACTION}% of the space.\n`);
  console.log(`| Space | ${SPHERES.join(" | ")} | Exponent |\n|${"---|".repeat(SPHERES.length + 2)}`);
  for (const isPeriodic of [false, true]) {
    const runs: [Simulation, number][] = [];
    for (const count of SPHERES) {
      runs.push([await createSimulation(sphereRun(count, isPeriodic)), Math.ceil((400 / count) ** 2)]);
    }
    const best = (await timeInTurns(runs, rounds)).map((each) => Math.min(...each));
    const exponent = Math.log(best[best.length - 1] / best[0]) / Math.log(growth);
    const figures = best.map((time) => time.toFixed(1)).join(" | ");
    console.log(`| ${isPeriodic ? "periodic" : "open"} | ${figures} | ${exponent.toFixed(2)} |`);
  }
}

const part = process.argv.at(2);
const rounds = Number(process.argv.at(3) ?? 3);
if (!(part === undefined || part === "water" || part === "spheres") || !Number.isInteger(rounds) || rounds < 1) {
  throw new Error("Give water or spheres, and then a whole number of rounds.");
}
if (part !== "spheres") await water(rounds);
if (part !== "water") await spheres(rounds);
