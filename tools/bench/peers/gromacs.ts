import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { environmentOf, extract, peersRoot, runPeer } from "./engines.js";
import { JOB, LIQUID, RATE_TIMES_STEP, type Contender } from "./water-job.js";

/** Writes `name.tpr`. All that is not named here is at GROMACS's defaults. */
export function prepare(
  folder: string,
  name: string,
  structure: string,
  settings: Record<string, string | number>,
  molecules = JOB.molecules,
): void {
  const includes = ["forcefield", "tip4p"].map((file) => `#include "oplsaa.ff/${file}.itp"`);
  const topology = [...includes, "[ system ]", "water", "[ molecules ]", `SOL ${molecules}`];
  const all = { coulombtype: "pme", rcoulomb: JOB.cutoff, rvdw: JOB.cutoff, dt: JOB.timestep, ...settings };
  const parameters = Object.entries(all).map(([key, value]) => `${key} = ${value}`);
  writeFileSync(join(folder, "water.top"), `${topology.join("\n")}\n`);
  writeFileSync(join(folder, `${name}.mdp`), `${parameters.join("\n")}\n`);
  runPeer("gmx", `grompp -f ${name}.mdp -c ${structure} -p water.top -o ${name} -maxwarn 2`, folder);
}

/** The path of the liquid, with velocities. GROMACS makes it on first use. */
export function liquidFile(): string {
  const folder = join(peersRoot, `tip4p-${JOB.molecules}`);
  const file = join(folder, LIQUID);
  if (existsSync(file)) return file;
  console.error(`Making the liquid in ${folder}.`);
  mkdirSync(folder, { recursive: true });
  runPeer("gmx", `solvate -cs tip4p.gro -box ${JOB.edge} -maxsol ${JOB.molecules} -o filled.gro`, folder);
  prepare(folder, "relaxed", "filled.gro", { integrator: "steep", nsteps: 50, emstep: 0.002 });
  runPeer("gmx", "mdrun -nt 1 -deffnm relaxed", folder);
  const bath = { tcoupl: "v-rescale", "tc-grps": "system", "tau-t": 0.1, "ref-t": JOB.temperature, "ld-seed": 1 };
  const velocities = { "gen-vel": "yes", "gen-temp": JOB.temperature, "gen-seed": 1 };
  prepare(folder, "warmed", "relaxed.gro", { nsteps: 2000, ...bath, ...velocities });
  runPeer("gmx", "mdrun -nt 1 -deffnm warmed", folder);
  renameSync(join(folder, "warmed.gro"), file);
  return file;
}

/** The folder of the force fields and solvents that come with GROMACS. */
export function gromacsLibrary(): string {
  return join(environmentOf("gmx"), "share", "gromacs", "top");
}

/** With these GROMACS keeps the energy to 1%, and within the bound on the drift. */
export const CONSERVING = { integrator: "md-vv", "verlet-buffer-tolerance": 1e-5 };

/** The liquid, with some settings changed. */
export function gromacs(folder: string, threads = 1, settings = {}): Contender {
  const name = `timed-${threads}-${Object.keys(settings).length}`;
  prepare(folder, name, LIQUID, settings);
  return mdrun(folder, name, 400, threads);
}

/** Runs `name.tpr`, and times the second half of the steps. */
export function mdrun(folder: string, name: string, steps: number, threads = 1): Contender {
  const flags = `-ntmpi 1 -ntomp ${threads} -nsteps ${steps} -notunepme -resethway -noconfout`;
  const about = runPeer("gmx", "--version", folder);
  return {
    name: `GROMACS ${extract(about, /GROMACS version:\s+([\d.]+)/)}, ${extract(about, /SIMD instructions:\s+(\S+)/)}`,
    time() {
      const output = runPeer("gmx", `mdrun ${flags} -deffnm ${name}`, folder, threads);
      return RATE_TIMES_STEP / Number(extract(output, /Performance:\s+([\d.]+)/));
    },
  };
}
