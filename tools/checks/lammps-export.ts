// LAMMPS, on two MPI ranks, against rb for exported systems: npx tsx tools/checks/lammps-export.ts [NAME ...]
// Open MPI does not run as root. MPIRUN_FLAGS adds flags to mpirun.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createBox, KILOCALORIE } from "@rb/core";
import { bytesSource, createFrameWriter, memorySink, openFrames } from "@rb/io";
import { fileSource } from "@rb/io/node";
import { createSimulation, type SimulationOptions } from "@rb/simulation";
import { exportLammps } from "@rb/studies";
import { environmentOf, execute } from "../bench/peers/engines.js";

const TOLERANCE = 1e-5;
/** After the steps the two differ as their rotors do, in the second order of the step. */
const LATER_TOLERANCE = 1e-3;
const STEPS = 40;

interface Peer {
  readonly model: { moleculeTypes: Record<string, { sites: { name: string }[] }>; lj: { cutoff: number } };
  readonly molecules: string[];
  readonly box: number[][];
  readonly positions: number[][];
  readonly velocities: number[][];
}

interface Case {
  readonly runFile: object;
  readonly options?: SimulationOptions;
  /** What follows the steps at constant energy. */
  readonly baths: readonly object[];
}

function fromPeer(name: string, method: string, baths: readonly object[]): Case {
  const peer = JSON.parse(readFileSync(new URL(`../reference/peers/${name}.json`, import.meta.url), "utf8")) as Peer;
  const { moleculeTypes: models, lj } = peer.model;
  const sites = peer.molecules.flatMap((model, m) => models[model].sites.map((site) => ({ ...site, model, m })));
  const sink = memorySink();
  createFrameWriter("start.data", sink).write({
    positions: Float64Array.from(peer.positions.flat()),
    velocities: Float64Array.from(peer.velocities.flat()),
    box: createBox(peer.box),
    labels: {
      names: sites.map((site) => site.name),
      residueNames: sites.map(({ model }) => model),
      residueIndex: Int32Array.from(sites, ({ m }) => m),
    },
  });
  const ending = { cutoff: lj.cutoff, modifier: "none" };
  const forces = {
    lj: { ...ending, tail: true },
    coulomb: { ...ending, method, tolerance: method === "pme" ? 1e-5 : 1e-7 },
  };
  const options = { read: (path: string) => bytesSource(path, sink.bytes()) };
  return { runFile: { models, system: { file: "start.data" }, forces }, options, baths };
}

const langevin = { thermostat: { method: "langevin", temperature: 300 } };
const bussi = { thermostat: { method: "bussi", temperature: 300 } };
const barostat = { ...bussi, barostat: { method: "monte-carlo", pressure: 1 } };
const rods = (mu: number, nu: number, sigma0: number): Case => ({
  runFile: {
    units: "reduced",
    models: {
      rod: {
        mass: 1,
        inertia: [0.5 * sigma0 ** 2, 0.5 * sigma0 ** 2, 0],
        sites: [{ name: "R", sigma: sigma0, epsilon: 1.3 }],
      },
    },
    system: {
      lattice: { model: "rod", kind: "fcc", cells: [4, 4, 4], orientation: "random" },
      density: 0.05 / sigma0 ** 3,
      temperature: 1,
    },
    forces: { gayBerne: { kappa: 3, kappaPrime: 5, mu, nu, cutoff: 4.5 * sigma0, modifier: "none" } },
  },
  baths: [
    { thermostat: { method: "langevin", temperature: 1 } },
    { thermostat: { method: "bussi", temperature: 1 }, barostat: { method: "monte-carlo", pressure: 0.05 } },
  ],
});
/** Molecules on a lattice, with rb's default terms and mixing rule, unshifted and with a tight Ewald sum. */
function crystal(model: string | object, spacing: number, more: { lj?: object; baths?: object[] } = {}): Case {
  const [name, models] = typeof model === "string" ? [model, {}] : ["own", { own: { sites: model } }];
  const lattice = {
    model: name,
    kind: "sc",
    cells: Math.max(3, Math.ceil(2 / spacing)),
    spacing,
    orientation: "random",
  };
  const forces = {
    lj: { modifier: "none", ...more.lj },
    coulomb: { method: "ewald", modifier: "none", tolerance: 1e-7 },
  };
  return { runFile: { models, system: { lattice, temperature: 300 }, forces }, baths: more.baths ?? [langevin] };
}
const atom = (name: string, x: number, charge: number, sigma = 0.3): object => ({
  name,
  position: [x, 0, 0],
  ...{ mass: 14, charge, sigma, epsilon: 0.5 },
});
const CASES: Record<string, Case> = {
  "SPC/E, triclinic": fromPeer("03-spce-triclinic-ewald", "ewald", [langevin]),
  TIP4P: fromPeer("01-tip4p-ewald", "pme", [langevin, barostat]),
  "CO2 mixture": fromPeer("05a-mixture-ewald", "ewald", [langevin, bussi]),
  "Coincident sites": crystal(
    [atom("A", 0, 0.1), { name: "Q", position: [0, 0, 0], charge: -0.5 }, atom("B", 0.12, 0.4)],
    0.45,
  ),
  "Longer than the cut-off": crystal([atom("A", 0, 0.5), atom("B", 0.5, 0), atom("C", 1, -0.5)], 1.3),
  "Benzene, its own mixing": crystal("benzene", 0.7, {
    baths: ["semi-isotropic", "by-axis"].map((scaling) => ({
      ...barostat,
      barostat: { ...barostat.barostat, scaling },
    })),
  }),
  "Net charge, overrides": crystal([atom("A", 0, 0.3), atom("B", 0.15, -0.29, 0.2)], 0.45, {
    lj: { between: ["name A", "all"], overrides: [{ between: ["name A", "name B"], epsilon: 2 }] },
  }),
  "Gay-Berne (2, 1)": rods(2, 1, 1),
  "Gay-Berne (1, 3)": rods(1, 3, 1.7),
};

/** The rows of each run: step, time, potential, three parts of it, kinetic, total, temperature, pressure, volume. */
function thermo(log: string): number[][][] {
  const numbers = (row: string): number[] => row.trim().split(/\s+/).map(Number);
  const runs = log.split(/^\s*Step .*$/m).slice(1);
  return runs.map((run) =>
    run
      .split("Loop time")[0]
      .split("\n")
      .map(numbers)
      .filter((row) => row.length === 11 && Number.isInteger(row[0])),
  );
}

const bin = join(environmentOf("lmp"), "bin");
const wanted = process.argv.slice(2);
console.log(
  `| System | rb | LAMMPS | Relative difference | Kinetic energy | After ${STEPS} steps: potential | Pressure | Dumped positions |`,
);
for (const [name, { runFile, options, baths }] of Object.entries(CASES)) {
  if (wanted.length > 0 && !wanted.some((part) => name.includes(part))) continue;
  const stages = [{}, ...baths].map((bath) => ({ ...bath, integrator: { timestep: 0.001 }, steps: STEPS }));
  const output = { log: { every: 10 }, trajectory: { file: "frames.xyz", every: STEPS } };
  const simulation = await createSimulation(
    { ...runFile, precision: "double", threads: 1, stages, output },
    { ...options, warn: () => undefined },
  );
  const directory = mkdtempSync(join(tmpdir(), "rb-lammps-"));
  const { files } = await exportLammps(simulation, options);
  for (const [file, pieces] of Object.entries(files)) await writeFile(join(directory, file), pieces);
  const flags = process.env.MPIRUN_FLAGS?.split(" ") ?? [];
  const { stdout } = execute(
    join(bin, "mpirun"),
    [...flags, "-np", "2", join(bin, "lmp"), "-in", "in.lammps"],
    directory,
  );
  const runs = thermo(stdout);
  const [first, later] = [runs[0][0], runs[0][runs[0].length - 1]];

  const { name: units, pressure: pressureUnit } = simulation.system.units;
  const [toEnergy, toPressure] = units === "md" ? [KILOCALORIE, 1.01325] : [1, 1];
  const { energy, kineticEnergy } = await simulation.energy();
  const idealPressure = (pressureUnit * 2 * kineticEnergy.translational) / (3 * (simulation.state.box?.volume ?? NaN));
  await simulation.run({ steps: STEPS });
  const [end, { positions }] = [await simulation.energy(), simulation.frame()];
  const gaps = [];
  for await (const frame of await openFrames(fileSource(join(directory, "stage-1.lammpstrj")), { units })) {
    gaps.push(Math.max(...positions.map((x, k) => Math.abs(x - frame.positions[k]))));
  }
  const off = (theirs: number, ours: number, size = ours): number => Math.abs((theirs - ours) / size);
  const differences = [
    off(toEnergy * first[2], energy.potential),
    off(toEnergy * first[6], kineticEnergy.translational + kineticEnergy.rotational),
    off(toEnergy * later[2], end.energy.potential),
    // At step 0 fix rigid only guesses the virial of its constraints.
    off(toPressure * later[9], end.pressure ?? NaN, idealPressure),
    gaps[1],
  ];
  const limits = [TOLERANCE, TOLERANCE, LATER_TOLERANCE, 0.05, LATER_TOLERANCE];
  const energies = [energy.potential, toEnergy * first[2]].map((value) => value.toPrecision(10));
  console.log(`| ${[name, ...energies, ...differences.map((value) => value.toExponential(0))].join(" | ")} |`);

  const logged = readFileSync(join(directory, "stage-1.csv"), "utf8").trim().split("\n").slice(1);
  const [, time, potential, , , , pressure] = logged[logged.length - 1].split(",").map(Number);
  const errors = [off(time, STEPS * 0.001), off(potential, toEnergy * later[2]), off(pressure, toPressure * later[9])];
  const isLogged = logged.length === STEPS / 10 && errors.every((error) => error < 1e-9);
  const ranOnTwo =
    stdout.includes("with 2 MPI tasks") && runs.length === stages.length && runs.flat(2).every(Number.isFinite);
  if (differences.every((value, k) => value < limits[k]) && ranOnTwo && isLogged)
    rmSync(directory, { recursive: true });
  else {
    console.error(`${name} fails. Its files are in ${directory}`);
    process.exitCode = 1;
  }
}
