// How far the time step moves the energy and the density of water at 1 bar, under ps1 and under GROMACS.
// npx tsx tools/bench/step-bias.ts [--engine rb|gromacs] [--runs N]
// It takes half an hour. Finished runs are kept, so it goes on where it stopped; --runs limits the new ones.
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { execute, environmentOf, peersRoot, runPeer } from "./peers/engines.js";
import { prepare } from "./peers/gromacs.js";
import { GROMACS_AT_ONE_BAR, isobaricStage } from "./peers/isobaric-rows.js";
import { rb, smallBox, TOLERANCE, waterRun } from "./peers/rb.js";
import { LIQUID } from "./peers/water-job.js";

const MOLECULES = 320;
/** The bias comes from the nearest neighbours, so a short cut-off saves time. In nm. */
const CUTOFF = 0.75;
/** Of one run. Its start is left out, and the rest is cut into blocks of many correlation times. In ps. */
const [STEPS, SETTLING, BLOCK] = [100_000, 10, 45];
/** The runs at each step, in fs. The bias is measured where it is large, and taken to grow as the square of the step. */
const PLAN = { gromacs: { 2: 4, 6: 3 }, rb: { 3: 12, 5: 5, 7: 8 } };
const COLUMNS = ["energy, kJ/mol a molecule", "density, kg/m³"];

type Engine = keyof typeof PLAN;
/** The time, the potential energy and the density. */
type Rows = number[][];

const numbersOf = (lines: string[], separator: RegExp): Rows =>
  lines.map((line) => line.trim().split(separator).map(Number));
const linesOf = (file: string): string[] => readFileSync(file, "utf8").trim().split("\n");
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: readonly number[]): number => sum(values) / values.length;

const RUNNERS: Record<Engine, (folder: string, timestep: number, seed: number) => Rows> = {
  rb(folder, timestep, seed) {
    const forces = { lj: { cutoff: CUTOFF }, coulomb: { method: "pme", cutoff: CUTOFF, tolerance: TOLERANCE } };
    const job = waterRun({
      steps: STEPS,
      system: { residues: { tip4p: "tip4p" } },
      forces,
      output: { log: { every: 50 } },
    });
    rb(folder, "run", { ...job, seed, stages: [isobaricStage(timestep, STEPS)] });
    const [header, ...lines] = linesOf(join(folder, "out", "log.csv"));
    const columns = ["time", "potential", "density"].map((name) => header.split(",").indexOf(name));
    return numbersOf(lines, /,/).map((row) => columns.map((column) => row[column]));
  },
  gromacs(folder, dt, seed) {
    const settings = {
      ...GROMACS_AT_ONE_BAR,
      rcoulomb: CUTOFF,
      rvdw: CUTOFF,
      dt,
      nsteps: STEPS,
      nstcalcenergy: 50,
      nstenergy: 50,
      "ld-seed": seed,
    };
    prepare(folder, "run", LIQUID, settings, MOLECULES);
    runPeer("gmx", "mdrun -nt 1 -notunepme -deffnm run", folder);
    const gmx = join(environmentOf("gmx"), "bin", "gmx");
    execute("sh", ["-c", 'printf "Potential\\nDensity\\n" | "$0" energy -f run.edr -xvg none', gmx], folder);
    return numbersOf(linesOf(join(folder, "energy.xvg")), /\s+/);
  },
};

const { values } = parseArgs({ options: { engine: { type: "string" }, runs: { type: "string" } } });
let runsLeft = Number(values.runs ?? Infinity);

/** The mean energy and density of each block of a run. */
function blocksOf(engine: Engine, step: number, seed: number): number[][] {
  const kept = join(peersRoot, "step-bias");
  const file = join(kept, `${engine}-${step}fs-${seed}.json`);
  if (!existsSync(file)) {
    if (runsLeft-- <= 0) return [];
    const folder = mkdtempSync(join(tmpdir(), "rb-bias-"));
    copyFileSync(smallBox(MOLECULES), join(folder, LIQUID));
    const rows = RUNNERS[engine](folder, step / 1000, seed);
    rmSync(folder, { recursive: true });
    mkdirSync(kept, { recursive: true });
    writeFileSync(file, JSON.stringify(rows));
  }
  const rows = (JSON.parse(readFileSync(file, "utf8")) as Rows).filter(([time]) => time > SETTLING);
  const count = Math.floor((rows[rows.length - 1][0] - SETTLING) / BLOCK);
  const length = Math.floor(rows.length / count);
  return Array.from({ length: count }, (_, b) => {
    const block = rows.slice(b * length, (b + 1) * length);
    return [mean(block.map((row) => row[1])) / MOLECULES, mean(block.map((row) => row[2]))];
  });
}

/** Least squares of a + c h² through all blocks. Their scatter about it gives the error of c. */
function fit(points: readonly { step: number; value: number }[]): { limit: number; slope: number; error: number } {
  const [x, y] = [points.map(({ step }) => step * step), points.map(({ value }) => value)];
  const spread = sum(x.map((each) => (each - mean(x)) ** 2));
  const slope = sum(x.map((each, k) => (each - mean(x)) * y[k])) / spread;
  const limit = mean(y) - slope * mean(x);
  const variance = sum(y.map((each, k) => (each - limit - slope * x[k]) ** 2)) / (points.length - 2);
  return { limit, slope, error: Math.sqrt(variance / spread) };
}

for (const engine of (Object.keys(PLAN) as Engine[]).filter((name) => name === (values.engine ?? name))) {
  const plan = Object.entries(PLAN[engine]).map(([step, runs]) => ({ step: Number(step), runs }));
  const most = Math.max(...plan.map(({ runs }) => runs));
  // The steps take turns, so that an unfinished measurement has them all.
  const blocks = Array.from({ length: most }, (_, run) =>
    plan.flatMap(({ step, runs }) =>
      run < runs ? blocksOf(engine, step, 100 * step + run).map((means) => ({ step, means })) : [],
    ),
  ).flat();
  COLUMNS.forEach((name, column) => {
    const points = blocks.map(({ step, means }) => ({ step, value: means[column] }));
    const shown = (value: number): string => value.toFixed(column === 0 ? 3 : 2);
    console.log(`${engine}: ${name}`);
    for (const { step } of plan) {
      const found = points.filter((point) => point.step === step).map(({ value }) => value);
      const error = Math.sqrt(mean(found.map((value) => (value - mean(found)) ** 2)) / (found.length - 1));
      console.log(`  at ${step} fs: ${shown(mean(found))} ± ${shown(error)}, from ${found.length} blocks`);
    }
    const { limit, slope, error } = fit(points);
    const biases = [2, 4, 5].map((step) => {
      const gap = step * step - 0.5 * 0.5;
      return `${step} fs ${shown(slope * gap)} ± ${shown(error * gap)}`;
    });
    console.log(`  fitted: ${shown(limit)} at no step; against 0.5 fs, ${biases.join(", ")}`);
  });
}
