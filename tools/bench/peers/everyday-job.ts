import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { runPeer } from "./engines.js";
import { gromacsLibrary } from "./gromacs.js";
import { energyReport, rb } from "./rb.js";

/** The folder of the jobs' files, which are not ours to ship. */
export const EVERYDAY_FILES = process.env.RB_SHARED && join(process.env.RB_SHARED, "public", "everyday");

/** What is tried for rb, in steps of a tenth. */
const TOLERANCES = Array.from({ length: 48 }, (_, k) => Number((1e-3 * 1.1 ** k).toPrecision(2)));

/** Unpacks a job into `folder`, and writes `name.tpr`, with `name-forces.tpr` which saves its forces. */
export function prepareEveryday(files: string, folder: string, name: string): void {
  writeFileSync(join(folder, `${name}.gro`), gunzipSync(readFileSync(join(files, `${name}.gro.gz`))));
  writeFileSync(join(folder, `${name}.top`), readFileSync(join(files, `${name}.top`)));
  const settings = readFileSync(join(files, "npt.mdp"), "utf8");
  for (const [run, more] of [
    [name, ""],
    [`${name}-forces`, "nstfout = 1"],
  ]) {
    writeFileSync(join(folder, `${run}.mdp`), `${settings}\n${more}\n`);
    // The one warning is of the proteins' net charge.
    runPeer("gmx", `grompp -f ${run}.mdp -c ${name}.gro -p ${name}.top -o ${run} -maxwarn 1`, folder);
  }
}

/** A run file with the settings of `npt.mdp`. */
export function everydayRun(name: string, tolerance: number, steps: number, forces = {}): object {
  const topology = { file: `${name}.top`, constraints: "h-bonds", include: [gromacsLibrary()] };
  const cutoff = 0.9;
  return {
    threads: 1,
    system: { file: `${name}.gro`, topology },
    forces: { lj: { cutoff, modifier: "shift", tail: true }, coulomb: { method: "pme", cutoff, tolerance }, ...forces },
    stages: [
      {
        integrator: { timestep: 0.002 },
        thermostat: { method: "bussi", temperature: 298, couplingTime: 0.5 },
        barostat: { method: "cell-rescaling", pressure: 1, couplingTime: 2, compressibility: 4.5e-5 },
        steps,
      },
    ],
  };
}

export interface Match {
  readonly tolerance: number;
  /** The RMS errors of the two engines' forces, over the RMS of the forces that are not bonded. */
  readonly ours: number;
  readonly theirs: number;
}

/**
 * Finds by bisection the loosest tolerance at which rb's force error is no larger than GROMACS's. Both engines get the
 * same positions, and are held against one converged sum. GROMACS has a fresh pair list, so it misses no pair.
 */
export function matchForceError(folder: string, name: string): Match {
  const onBodies = bodySums(join(folder, `${name}.gro`));
  const run = (tolerance: number, forces = {}): object => everydayRun(name, tolerance, 0, forces);
  const forcesOf = (runFile: object): Float64Array => onBodies(energyReport(folder, runFile).siteForces);
  const converged = forcesOf({ ...run(1e-6), precision: "double" });
  // Bonded forces are large and exact, and would hide the error.
  const scale = norm(forcesOf(run(TOLERANCES[0], { bonded: false })));
  const errorOf = (forces: Float64Array): number => norm(forces.map((force, i) => force - converged[i])) / scale;

  // rb has moved the rounded positions onto the constraints.
  rb(folder, "run", { ...run(TOLERANCES[0]), output: { trajectory: { file: "start.trr", every: 1 } } });
  runPeer("gmx", `mdrun -nt 1 -deffnm ${name}-forces -rerun out/start.trr`, folder);
  const rows = runPeer("gmx", `dump -f ${name}-forces.trr`, folder).matchAll(/\bf\[ *\d+\]=\{(.*)\}/g);
  const theirs = errorOf(onBodies(Array.from(rows, ([, vector]) => vector.split(",").map(Number))));
  // A larger one is not the mesh's, and would let rb off too lightly.
  if (!(theirs < 0.01)) throw new Error(`The engines do not agree on the forces of ${name}: they differ by ${theirs}.`);

  let match: Match | undefined;
  for (let [low, high] = [0, TOLERANCES.length]; low < high;) {
    const middle = (low + high) >> 1;
    const tolerance = TOLERANCES[middle];
    const ours = errorOf(forcesOf(run(tolerance)));
    if (ours <= theirs) [low, match] = [middle + 1, { tolerance, ours, theirs }];
    else high = middle;
  }
  if (!match)
    throw new Error(`No tolerance from ${TOLERANCES[0]} up gives ${name} a force error as small as GROMACS's.`);
  return match;
}

const norm = (values: Float64Array): number => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

/** Makes what sums the forces on a GRO file's atoms over each rigid water. Any other atom is a body of its own. */
function bodySums(structure: string): (forces: readonly (readonly number[])[]) => Float64Array {
  const [, count, ...lines] = readFileSync(structure, "utf8").split("\n");
  let last = -1;
  const bodies = lines.slice(0, Number(count)).map((line) => (/^.{5}SOL +(HW|MW)/.test(line) ? last : ++last));
  return (forces) => {
    const sums = new Float64Array(3 * (last + 1));
    bodies.forEach((body, atom) => forces[atom].forEach((force, axis) => (sums[3 * body + axis] += force)));
    return sums;
  };
}
