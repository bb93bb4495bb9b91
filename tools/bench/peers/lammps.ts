import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { extract, runPeer } from "./engines.js";
import { JOB, LIQUID, type Contender } from "./water-job.js";

const STEPS = 80;
const ANGSTROMS = 10;

/** LAMMPS places the site M itself, from the bond and angle of type 1, and reads its charge from O. */
const SCRIPT = `units real
atom_style full
read_data water.data
reset_atoms image all
pair_style lj/cut/tip4p/long 1 2 1 1 0.15 ${JOB.cutoff * ANGSTROMS}
pair_coeff 1 1 0.155 3.15365
pair_coeff 2 2 0 1
bond_style zero
bond_coeff 1 0.9572
angle_style zero
angle_coeff 1 104.52
kspace_style pppm/tip4p 1e-4
neighbor 1.5 bin
neigh_modify delay 0 every 1 check yes
velocity all create ${JOB.temperature} 1
fix water all rigid/nve/small molecule
timestep ${JOB.timestep * 1000}
run ${STEPS}
`;

export function lammps(folder: string): Contender {
  writeFileSync(join(folder, "water.data"), dataFile(readFileSync(join(folder, LIQUID), "utf8")));
  writeFileSync(join(folder, "water.in"), SCRIPT);
  return {
    name: `LAMMPS ${extract(runPeer("lmp", "-help", folder), /Simulator - (\d+ \w+ \d+)/)}`,
    time: () => (1000 * Number(extract(runPeer("lmp", "-in water.in -sf opt", folder), /Loop time of (\S+)/))) / STEPS,
  };
}

/** `reset_atoms image` makes split molecules whole, by their bonds. */
function dataFile(gro: string): string {
  const lines = gro.split("\n").slice(2);
  const atoms: string[] = [];
  const bonds: string[] = [];
  for (let molecule = 0; molecule < JOB.molecules; molecule++) {
    const oxygen = atoms.length + 1;
    for (let site = 0; site < 3; site++) {
      const line = lines[4 * molecule + site];
      const position = [20, 28, 36].map((column) => (ANGSTROMS * Number(line.slice(column, column + 8))).toFixed(2));
      atoms.push([oxygen + site, molecule + 1, site === 0 ? "1 -1.04" : "2 0.52", ...position].join(" "));
      if (site > 0) bonds.push(`${bonds.length + 1} 1 ${oxygen} ${oxygen + site}`);
    }
  }
  const counts = [`${atoms.length} atoms`, `${bonds.length} bonds`, "2 atom types", "1 bond types", "1 angle types"];
  const bounds = ["x", "y", "z"].map((axis) => `0 ${(ANGSTROMS * JOB.edge).toFixed(3)} ${axis}lo ${axis}hi`);
  const sections = [["TIP4P water"], [...counts, ...bounds], ["Masses"], ["1 15.9994", "2 1.008"]];
  return [...sections, ["Atoms # full"], atoms, ["Bonds"], bonds]
    .map((section) => `${section.join("\n")}\n`)
    .join("\n");
}
