import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { extract, runPeer } from "./engines.js";
import { readWaters, type Waters } from "./gro.js";
import { JOB, type Contender } from "./water-job.js";

const ANGSTROMS = 10;
/** The edge of the box that stands for open space, in Å. No molecule leaves it within a run. */
const OPEN_EDGE = 2000;
const CUTOFF = JOB.cutoff * ANGSTROMS;

/** LAMMPS places the site M itself, from the bond and angle of type 1, and reads its charge from O. */
const SITE_M = "1 2 1 1 0.15";
const ELECTROSTATICS = {
  mesh: `pair_style lj/cut/tip4p/long ${SITE_M} ${CUTOFF}\nkspace_style pppm/tip4p 1e-4\nneighbor 1.5 bin`,
  cutoff: `pair_style lj/cut/tip4p/cut ${SITE_M} ${CUTOFF}\nneighbor 1.5 bin`,
  open: `pair_style lj/cut/tip4p/cut ${SITE_M} 100\nneighbor 20 nsq`,
};

export function lammpsWater(folder: string, gro: string, kind: keyof typeof ELECTROSTATICS, steps: number): Contender {
  writeFileSync(join(folder, `${kind}.data`), dataFile(readWaters(join(folder, gro)), kind === "open"));
  const script = `units real
atom_style full
boundary ${kind === "open" ? "f f f" : "p p p"}
read_data ${kind}.data
reset_atoms image all
${ELECTROSTATICS[kind]}
pair_coeff 1 1 0.155 3.15365
pair_coeff 2 2 0 1
bond_style zero
bond_coeff 1 0.9572
angle_style zero
angle_coeff 1 104.52
neigh_modify delay 0 every 1 check yes
velocity all create ${JOB.temperature} 1
fix water all rigid/nve/small molecule
timestep ${JOB.timestep * 1000}`;
  return lammps(folder, kind, script, steps);
}

/** The melt that LAMMPS is usually timed on. As there, its list is rebuilt every 20 steps and never checked. */
export const MELT = { cells: 20, density: 0.8442, temperature: 1.44, cutoff: 2.5, timestep: 0.005, steps: 100 };

export function lammpsMelt(folder: string): Contender {
  const script = `units lj
lattice fcc ${MELT.density}
region cube block ${`0 ${MELT.cells} `.repeat(3)}
create_box 1 cube
create_atoms 1 box
mass 1 1
velocity all create ${MELT.temperature} 1
pair_style lj/cut ${MELT.cutoff}
pair_coeff 1 1 1 1
neighbor 0.3 bin
neigh_modify delay 0 every 20 check no
fix melt all nve
timestep ${MELT.timestep}`;
  return lammps(folder, "melt", script, MELT.steps);
}

/** A simple cubic lattice of mW beads at the liquid's density, which melts at once. */
export const MW = { cells: 16, spacing: 0.3107, temperature: 298, timestep: 0.01, steps: 400 };

export function lammpsMw(folder: string): Contender {
  writeFileSync(
    join(folder, "mW.sw"),
    "mW mW mW 6.189 2.3925 1.8 23.15 1.2 -0.333333333 7.049556277 0.6022245584 4 0 0\n",
  );
  const script = `units real
lattice sc ${ANGSTROMS * MW.spacing}
region cube block ${`0 ${MW.cells} `.repeat(3)}
create_box 1 cube
create_atoms 1 box
mass 1 18.015
velocity all create ${MW.temperature} 1
pair_style sw
pair_coeff * * mW.sw mW
neighbor 1 bin
neigh_modify delay 0 every 1 check yes
fix move all nve
fix bath all temp/csvr ${MW.temperature} ${MW.temperature} 100 1
timestep ${1000 * MW.timestep}`;
  return lammps(folder, "mw", script, MW.steps);
}

function lammps(folder: string, name: string, script: string, steps: number): Contender {
  writeFileSync(join(folder, `${name}.in`), `${script}\nrun ${steps}\n`);
  return {
    name: `LAMMPS ${extract(runPeer("lmp", "-help", folder), /Simulator - (\d+ \w+ \d+)/)}`,
    time: () =>
      (1000 * Number(extract(runPeer("lmp", `-in ${name}.in -sf opt`, folder), /Loop time of (\S+)/))) / steps,
  };
}

function dataFile({ molecules, edge }: Waters, isOpen: boolean): string {
  const atoms: string[] = [];
  const bonds: string[] = [];
  molecules.forEach((sites, molecule) => {
    const oxygen = atoms.length + 1;
    for (let site = 0; site < 3; site++) {
      const position = sites[site].map((x) => (ANGSTROMS * x).toFixed(2));
      atoms.push([oxygen + site, molecule + 1, site === 0 ? "1 -1.04" : "2 0.52", ...position].join(" "));
      if (site > 0) bonds.push(`${bonds.length + 1} 1 ${oxygen} ${oxygen + site}`);
    }
  });
  const counts = [`${atoms.length} atoms`, `${bonds.length} bonds`, "2 atom types", "1 bond types", "1 angle types"];
  const range = isOpen ? `${-OPEN_EDGE / 2} ${OPEN_EDGE / 2}` : `0 ${(ANGSTROMS * edge).toFixed(4)}`;
  const bounds = ["x", "y", "z"].map((axis) => `${range} ${axis}lo ${axis}hi`);
  const sections = [["TIP4P water"], [...counts, ...bounds], ["Masses"], ["1 15.9994", "2 1.008"]];
  return [...sections, ["Atoms # full"], atoms, ["Bonds"], bonds]
    .map((section) => `${section.join("\n")}\n`)
    .join("\n");
}
