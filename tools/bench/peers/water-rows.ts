import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { inChromium } from "./chromium.js";
import { cutCluster } from "./gro.js";
import { CONSERVING, gromacs, gromacsLibrary } from "./gromacs.js";
import { lammpsMelt, lammpsMw, lammpsWater, MELT, MW } from "./lammps.js";
import { pythonPeer } from "./python.js";
import type { Race, Timed } from "./race.js";
import { conservation, forceError, smallBox, TOLERANCE, waterRun, type Ours } from "./rb.js";
import { megabytes, shown, speedOver, type Row } from "./row.js";
import { JOB, LIQUID } from "./water-job.js";

/** The second half is timed, as GROMACS's is. */
const STEPS = 400;
const TIMED = { command: "secondHalf" } as const;
/** In ps, from the longest. */
const LONG_STEPS = [0.005, 0.0045, 0.004, 0.003];
const MOST = { fluctuation: 0.01, drift: 2e-4 };
export const SIZES = [
  { molecules: 40_000, replicate: [5, 2, 1], steps: 100, rounds: 2 },
  { molecules: 400_000, replicate: [5, 5, 4], steps: 16, rounds: 1 },
];

const WATER = "4,000 waters";
export const water = (race: Race): Timed<Ours>[] => race.ours(WATER, waterRun({ steps: STEPS }), TIMED);
const gromacsWater = (race: Race): Timed => race.peer(WATER, "gromacs", () => gromacs(race.folder));
export const largeWater = (
  race: Race,
  { molecules, replicate, steps, rounds }: (typeof SIZES)[number],
): Timed<Ours>[] =>
  race.ours(`${molecules.toLocaleString("en")} waters`, waterRun({ steps, system: { replicate } }), { rounds });

/** The rows on rigid water and on atoms. */
export const WATER_ROWS: Readonly<Record<string, Row>> = {
  gromacs(race) {
    const [runs, peer] = [water(race), gromacsWater(race)];
    const error = forceError(race.folder).toExponential(1);
    return () => [
      {
        measure: "Steps a second, against GROMACS's defaults",
        figures: speedOver(peer, runs),
      },
      { measure: `Force error at \`tolerance: ${TOLERANCE}\`, where GROMACS's is 2.2e-3`, figures: [error] },
      {
        measure: "Memory at 4,000 molecules",
        figures: runs.map(({ contender }) => megabytes(contender)),
      },
    ];
  },

  accuracy(race) {
    const { integrator, fluctuation, drift } = longestStep(race);
    const label = `\`ps1\` at ${1000 * integrator.timestep} fs`;
    const runs = race.ours(`${WATER}, ${label}`, waterRun({ steps: STEPS, integrator }), TIMED);
    const peer = race.peer(`${WATER}, \`md-vv\` at 2 fs`, "gromacs", () => gromacs(race.folder, 1, CONSERVING));
    const figures = (): string[] => speedOver(peer, runs, integrator.timestep / JOB.timestep);
    return () => [
      { measure: `ns/day at equal accuracy, against GROMACS: ${label}`, figures: figures() },
      { measure: "Its energy fluctuation", figures: [shown(100 * fluctuation, 2, "%")] },
      { measure: "Its drift, kJ/mol a molecule a ps", figures: [drift.toExponential(1)] },
    ];
  },

  threads(race) {
    const job = `${WATER}, two threads`;
    const [one, two] = [water(race), race.ours(job, waterRun({ steps: STEPS, threads: 2 }), TIMED)];
    const [peerOne, peerTwo] = [gromacsWater(race), race.peer(job, "gromacs", () => gromacs(race.folder, 2))];
    return () => {
      const gain = peerOne.best / peerTwo.best;
      const figures = one.map(({ best }, n) => shown(best / two[n].best / gain));
      const measure = `Gain from a second thread, against GROMACS's gain of ${shown(gain)}`;
      return [{ measure, figures }];
    };
  },

  sizes(race) {
    const [base, large] = [water(race), SIZES.map((size) => largeWater(race, size))];
    const largest = (figure: (run: Ours) => string): string[] => large[1].map(({ contender }) => figure(contender));
    return () => [
      ...SIZES.map(({ molecules }, s) => ({
        measure: `Cost a molecule at ${molecules.toLocaleString("en")}, against 4,000`,
        figures: large[s].map(({ best }, n) => shown(best / molecules / (base[n].best / JOB.molecules))),
      })),
      {
        measure: "Memory at 400,000 molecules",
        figures: largest(({ peakBytes }) => shown(peakBytes / 1e9, 2, " GB")),
      },
      { measure: "Set-up and exit at 400,000", figures: largest(({ setUpSeconds }) => shown(setUpSeconds, 1, " s")) },
    ];
  },

  cutoff(race) {
    const [job, file, { cutoff }] = ["256 waters with a plain cut-off", "box.gro", JOB];
    copyFileSync(smallBox(256), join(race.folder, file));
    const forces = { lj: { cutoff }, coulomb: { method: "direct", cutoff } };
    const runs = race.ours(job, waterRun({ steps: 3000, system: { file }, forces }));
    const peer = race.peer(job, "lammps", () => lammpsWater(race.folder, file, "cutoff", 300));
    return () => [{ measure: `${job}, against LAMMPS`, figures: speedOver(peer, runs) }];
  },

  cluster(race) {
    const [job, file] = ["A cluster of 23 waters", "cluster.gro"];
    cutCluster(join(race.folder, LIQUID), 23, join(race.folder, file));
    const forces = { lj: {}, coulomb: { method: "direct" } };
    const runs = race.ours(job, waterRun({ steps: 60_000, system: { file, box: "none" }, forces }));
    const peer = race.peer(job, "lammps", () => lammpsWater(race.folder, file, "open", 10_000));
    return () => [{ measure: `${job}, against LAMMPS`, figures: speedOver(peer, runs) }];
  },

  atoms(race) {
    const job = "32,000 Lennard-Jones atoms";
    const { cells, density, temperature, cutoff, timestep, steps } = MELT;
    const runs = race.ours(job, {
      units: "reduced",
      threads: 1,
      models: { atom: { sites: [{ name: "A", position: [0, 0, 0], mass: 1, sigma: 1, epsilon: 1 }] } },
      system: { lattice: { model: "atom", kind: "fcc", cells }, density, temperature },
      forces: { lj: { cutoff } },
      stages: [{ integrator: { timestep }, steps }],
    });
    const peer = race.peer(job, "lammps", () => lammpsMelt(race.folder));
    return () => [{ measure: `${job}, against LAMMPS`, figures: speedOver(peer, runs) }];
  },

  mw(race) {
    const job = "4,096 beads of mW water";
    const { cells, spacing, temperature, timestep, steps } = MW;
    const runs = race.ours(job, {
      threads: 1,
      system: { lattice: { model: "mw", kind: "sc", cells: [cells, cells, cells], spacing }, temperature },
      stages: [{ integrator: { timestep }, thermostat: { method: "bussi", temperature, couplingTime: 0.1 }, steps }],
    });
    const peer = race.peer(job, "lammps", () => lammpsMw(race.folder));
    return () => [{ measure: `${job}, against LAMMPS`, figures: speedOver(peer, runs) }];
  },

  chromium(race) {
    const runs = water(race);
    const page = race.peer(WATER, "chromium", () => inChromium(race.folder, waterRun({ steps: STEPS })));
    const figures = (): string[] => runs.map(({ best }, n) => (n > 0 ? shown(best / page.best) : ""));
    return () => [{ measure: "In Chromium, against WebAssembly in Node", figures: figures() }];
  },

  others(race) {
    const runs = water(race);
    const { folder } = race;
    const lammps = race.peer(WATER, "lammps", () => lammpsWater(folder, LIQUID, "mesh", 30), 2);
    const openmm = race.peer(WATER, "openmm", () => pythonPeer(folder, "openmm"), 2);
    const hoomd = race.peer(WATER, "hoomd", () => pythonPeer(folder, "hoomd"), 2);
    return () => [
      { measure: "Steps a second, against LAMMPS", figures: speedOver(lammps, runs) },
      { measure: "Steps a second, against OpenMM's CPU platform", figures: speedOver(openmm, runs) },
      { measure: "Steps a second, against HOOMD-blue", figures: speedOver(hoomd, runs) },
    ];
  },

  start(race) {
    const runFile = waterRun({ steps: 1, tolerance: 1e-3, system: { file: join(gromacsLibrary(), "tip4p.gro") } });
    const runs = race.ours("216 waters, the first step", runFile);
    const figures = (): string[] => runs.map(({ contender }) => shown(contender.wholeSeconds, 2, " s"));
    return () => [{ measure: "A process that takes one step of 216 waters", figures: figures() }];
  },
};

/** The longest step at which `ps1` keeps the energy well enough. */
function longestStep({ folder }: Race) {
  for (const timestep of LONG_STEPS) {
    const integrator = { method: "ps1", timestep };
    const { fluctuation, drift } = conservation(folder, integrator);
    console.error(`ps1 at ${timestep} ps: fluctuation ${shown(100 * fluctuation)}%, drift ${drift.toExponential(1)}`);
    if (fluctuation <= MOST.fluctuation && Math.abs(drift) <= MOST.drift) return { integrator, fluctuation, drift };
  }
  throw new Error("ps1 keeps the energy at none of the steps that were tried.");
}
