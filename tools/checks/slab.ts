// Holds the surface tension of examples/slab.yaml to that of GROMACS with the same model, box and settings.
// npx tsx tools/checks/slab.ts [PICOSECONDS]
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { RunningAverage, type Average } from "@rb/analysis";
import { placeSites } from "@rb/core";
import { norm, subtract } from "@rb/math";
import { createSimulation, type Simulation } from "@rb/simulation";
import { environmentOf, runPeer } from "../bench/peers/engines.js";

const STANDARD_ERRORS = 2;
const SETTLING_TIME = 15;
/** 1 bar nm is 0.1 mN/m, and there are two surfaces. */
const PER_SURFACE = 0.1 / 2;

const duration = Number(process.argv.at(2) ?? 300);
if (!(duration >= SETTLING_TIME)) throw new Error(`The run must last at least ${SETTLING_TIME} ps.`);

function topologyOf({ system }: Simulation): string {
  const [o, h, other, m] = system.moleculeTypes[0].sites;
  const apart = (a: typeof o, b: typeof o): number => norm(subtract(a.position, b.position));
  const weight = apart(o, m) / (2 * Math.sqrt(apart(o, h) ** 2 - (apart(h, other) / 2) ** 2));
  return `[ defaults ]\n1 2 no 1 1
[ atomtypes ]\nO ${o.mass} 0 A ${o.sigma} ${o.epsilon}\nH ${h.mass} 0 A 0 0\nM 0 0 V 0 0
[ moleculetype ]\nSOL 2
[ atoms ]\n${[o, h, other, m].map(({ name, charge }, s) => `${s + 1} ${name} 1 SOL ${name} 1 ${charge}`).join("\n")}
[ settles ]\n1 1 ${apart(o, h)} ${apart(h, other)}
[ virtual_sites3 ]\n4 1 2 3 1 ${weight} ${weight}
[ exclusions ]\n1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3
[ system ]\nslab
[ molecules ]\nSOL ${system.molecules.count}\n`;
}

function structureOf({ system, state }: Simulation): string {
  const positions = new Float64Array(3 * system.sites.count);
  placeSites(positions, system, state);
  const rows = Array.from(system.sites.molecule, (m, s) => {
    const place = Array.from(positions.subarray(3 * s, 3 * s + 3), (x) => x.toFixed(3).padStart(8)).join("");
    return `${String(m + 1).padStart(5)}SOL      ${"OHHM"[s % 4]}${String(s + 1).padStart(5)}${place}`;
  });
  return `slab\n${rows.length}\n${rows.join("\n")}\n${state.box?.widths.join(" ") ?? ""}\n`;
}

/** The cut-off, and the Ewald parameters that rb chose. */
function forcesOf({ settings }: Simulation): string {
  const [stage] = settings.stages as {
    forces: { coulomb: Record<"cutoff" | "alpha" | "order", number> & { grid: number[] } };
  }[];
  const { cutoff, alpha, order, grid } = stage.forces.coulomb;
  // GROMACS takes α as erfc(α rc). The asymptotic series gives α back to four digits.
  const x = alpha * cutoff;
  const erfc = (Math.exp(-x * x) / (x * Math.sqrt(Math.PI))) * (1 - 0.5 / x ** 2 + 0.75 / x ** 4);
  return `coulombtype = pme\nrcoulomb = ${cutoff}\nrvdw = ${cutoff}\newald-rtol = ${erfc}\npme-order = ${order}
    fourier-nx = ${grid[0]}\nfourier-ny = ${grid[1]}\nfourier-nz = ${grid[2]}\nDispCorr = no\n`;
}

async function gromacs(simulation: Simulation, folder: string): Promise<Average> {
  const forces = forcesOf(simulation);
  const dynamics = `dt = 0.002\nnsteps = ${Math.round((SETTLING_TIME + duration) / 0.002)}
    tcoupl = v-rescale\ntc-grps = system\ntau-t = 0.5\nref-t = 300\nld-seed = 1\nnstcalcenergy = 10\nnstenergy = 10
    gen-vel = yes\ngen-temp = 300\ngen-seed = 1\n`;
  writeFileSync(join(folder, "slab.top"), topologyOf(simulation));
  writeFileSync(join(folder, "start.gro"), structureOf(simulation));
  writeFileSync(join(folder, "relax.mdp"), `${forces}integrator = steep\nnsteps = 50\n`);
  writeFileSync(join(folder, "sample.mdp"), forces + dynamics);
  runPeer("gmx", "grompp -f relax.mdp -c start.gro -p slab.top -o relax", folder);
  runPeer("gmx", "mdrun -nt 1 -deffnm relax", folder);
  runPeer("gmx", "grompp -f sample.mdp -c relax.gro -p slab.top -o sample", folder);
  const gmx = (args: string) =>
    promisify(execFile)(join(environmentOf("gmx"), "bin", "gmx"), args.split(" "), { cwd: folder });
  await gmx("mdrun -nt 1 -notunepme -deffnm sample");
  const reading = gmx(`energy -f sample.edr -b ${SETTLING_TIME} -xvg none -o tension.xvg`);
  reading.child.stdin?.end("#Surf*SurfTen\n");
  await reading;
  const tension = new RunningAverage();
  for (const row of readFileSync(join(folder, "tension.xvg"), "utf8").trim().split("\n")) {
    tension.add(PER_SURFACE * Number(row.trim().split(/\s+/)[1]));
  }
  return tension.result();
}

async function ours(simulation: Simulation): Promise<Average> {
  const height = simulation.state.box?.widths[2] ?? NaN;
  const tension = new RunningAverage();
  await simulation.run({
    onSample({ stage, values: { pressureXX, pressureYY, pressureZZ } }) {
      if (stage === "sample") tension.add(PER_SURFACE * height * (pressureZZ - (pressureXX + pressureYY) / 2));
    },
  });
  return tension.result();
}

const runFile = readFileSync(new URL("../../examples/slab.yaml", import.meta.url), "utf8");
const simulation = await createSimulation(runFile, { set: { duration } });
const folder = mkdtempSync(join(tmpdir(), "rb-slab-"));
try {
  const results = await Promise.all([gromacs(simulation, folder), ours(simulation)]);
  results.forEach(({ mean, error }, k) => {
    console.log(`${["GROMACS", "rb"][k]}: ${mean.toFixed(1)} ± ${error?.toFixed(1) ?? "?"} mN/m over ${duration} ps`);
  });
  const apart = (results[1].mean - results[0].mean) / Math.hypot(...results.map(({ error }) => error ?? NaN));
  console.log(`They are ${apart.toFixed(1)} joint errors apart.`);
  if (!(Math.abs(apart) < STANDARD_ERRORS)) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
