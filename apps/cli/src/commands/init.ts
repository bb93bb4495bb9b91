import { basename, dirname } from "node:path";
import { makeDirectory } from "@rb/io/node";
import type { Command } from "commander";
import { claimOutput, writeWhole } from "../outputs.js";
import { jsonOption } from "../run-file.js";
import { print, printJson } from "../terminal.js";

const TEMPLATE = `# A run file of rb. Try it with: rb run FILE
# Bare numbers are in nm, ps, amu, kJ/mol, K, e and bar. Or write the unit: 2 fs, 9 Å, 0.155 kcal/mol.
version: 1
seed: 1
variables:
  T: 298 K                   # change it for one run with --set T=310K

system:
  pack: { tip4p: 216 }       # "rb methods" lists the built-in models
  density: 0.997 g/cm^3
  temperature: \${T}          # draws the starting velocities
  # Or start from a structure (GRO, PDB, XYZ) or a checkpoint, in place of pack and density:
  # file: conf.gro
  # residues: { SOL: tip4p }

# Your own rigid molecule, in any frame:
# models:
#   co2:
#     sites:
#       - { name: C, position: [0, 0, 0], mass: 12.011, charge: 0.7, sigma: 0.28, epsilon: 0.2245 }
#       - { name: O, position: [0.116, 0, 0], mass: 15.9994, charge: -0.35, sigma: 0.305, epsilon: 0.6568 }
#       - { name: O, position: [-0.116, 0, 0], mass: 15.9994, charge: -0.35, sigma: 0.305, epsilon: 0.6568 }

forces:
  lj: { cutoff: 0.9 nm, modifier: shift }
  coulomb: { method: pme, cutoff: 0.9 nm, tolerance: 1e-3 }   # or ewald, reaction-field, direct

stages:
  - name: relax
    minimize: { steps: 50 }
  - name: equilibrate
    integrator: { method: verlet, timestep: 2 fs }
    thermostat: { method: langevin, temperature: "\${T}", friction: 5 /ps }
    duration: 5 ps
  - name: sample
    integrator: { method: ps1, timestep: 4 fs }   # or ps2; they keep the energy at twice the step of verlet
    thermostat: { method: bussi, temperature: "\${T}" }   # leave out for constant energy; langevin needs verlet
    # barostat: { method: monte-carlo, pressure: 1 bar }   # or cell-rescaling; needs a box well over two cut-offs wide
    duration: 10 ps

output:
  directory: out             # beside this file
  log: { file: log.csv, every: 100 }                  # a bare number counts steps
  trajectory: { file: trajectory.xyz, every: 1 ps }   # or .dcd
  checkpoint: { file: state.rbc, every: 10000 }       # Ctrl-C saves too; go on with --resume
`;

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write a commented run file to start from")
    .argument("[file]", "where to write it; by default run.yaml")
    .option("--overwrite", "replace the file if it is named here, or if rb init wrote it")
    .addOption(jsonOption())
    .action(async (named: string | undefined, { overwrite, json }: { overwrite?: boolean; json?: boolean }) => {
      const file = named ?? "run.yaml";
      makeDirectory(dirname(file));
      claimOutput(file, { overwrite, isNamed: named !== undefined, signature: /^# A run file of rb\./ });
      await writeWhole(
        file,
        TEMPLATE.replace("FILE", () => basename(file)),
      );
      if (json) printJson({ file });
      else print(`Wrote ${file}. Run it with: rb run ${file}`);
    });
}
