// How far the time step moves the energy and the density of water at 1 bar, under ps1, ps2 and GROMACS.
// npx tsx tools/bench/step-bias.ts [--method gromacs|ps1|ps2|verlet] [--runs N]
// It takes about twenty minutes. Finished runs are kept, so it goes on where it stopped. The options limit the new ones.
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { fitLine, mean, standardError } from "@rb/math";
import { environmentOf, execute, peersRoot, runPeer } from "./peers/engines.js";
import { prepare } from "./peers/gromacs.js";
import { GROMACS_AT_ONE_BAR, isobaricStage } from "./peers/isobaric-rows.js";
import { rb, smallBox, TOLERANCE, waterRun } from "./peers/rb.js";
import { JOB, LIQUID } from "./peers/water-job.js";

const MOLECULES = 320;
/** The bias comes from the nearest neighbours, so a short cut-off saves time. In nm. */
const CUTOFF = 0.75;
/** A run's start is left out, and the rest is cut into blocks of many correlation times. In ps. */
const [SETTLING, BLOCK] = [10, 45];
const EVALUATIONS_A_RUN = 100_000;
/** The runs at each step, in fs. A bias is measured where it is large, and scaled down by its order. */
const PLAN = { gromacs: { 2: 4, 6: 3 }, ps1: { 3: 3, 5: 2, 7: 2 }, ps2: { 8: 2 } };
const QUANTITIES = [
  { name: "Potential energy, kJ/mol a molecule", over: MOLECULES, digits: 3 },
  { name: "Density, kg/m³", over: 1, digits: 2 },
];
/** In kJ/mol/K, g/mol, and kJ/mol for a bar times a cm³/mol. */
const [BOLTZMANN, MOLAR_MASS, BAR_CM3] = [0.008314463, 18.015, 1e-4];

/** The time, and then other columns. */
type Rows = number[][];
type Estimate = readonly [value: number, error: number];

const { values: flags } = parseArgs({ options: { method: { type: "string" }, runs: { type: "string" } } });
let runsLeft = Number(flags.runs ?? Infinity);

const linesOf = (file: string): string[] => readFileSync(file, "utf8").trim().split("\n");
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const average = (values: readonly number[]): Estimate => [mean(values), standardError(values)];

function runRb(folder: string, seed: number, stage: object, every: number, columns: readonly string[]): Rows {
  const forces = { lj: { cutoff: CUTOFF }, coulomb: { method: "pme", cutoff: CUTOFF, tolerance: TOLERANCE } };
  const output = { log: { every, columns: ["wholeStep"] } };
  const job = waterRun({ steps: 0, system: { residues: { tip4p: "tip4p" } }, forces, output });
  rb(folder, "run", { ...job, seed, stages: [stage] });
  const [header, ...rows] = linesOf(join(folder, "out", "log.csv")).map((line) => line.split(","));
  return rows.map((row) => ["time", ...columns].map((name) => Number(row[header.indexOf(name)])));
}

function runGromacs(folder: string, seed: number, dt: number): Rows {
  const run = { dt, nsteps: EVALUATIONS_A_RUN, nstcalcenergy: 50, nstenergy: 50, "ld-seed": seed };
  prepare(folder, "run", LIQUID, { ...GROMACS_AT_ONE_BAR, rcoulomb: CUTOFF, rvdw: CUTOFF, ...run }, MOLECULES);
  runPeer("gmx", "mdrun -nt 1 -notunepme -deffnm run", folder);
  const gmx = join(environmentOf("gmx"), "bin", "gmx");
  execute("sh", ["-c", 'printf "Potential\\nDensity\\n" | "$0" energy -f run.edr -xvg none', gmx], folder);
  return linesOf(join(folder, "energy.xvg")).map((line) => line.trim().split(/\s+/).map(Number));
}

/** The means of the columns in each block of a run, which is made unless it has been kept. */
function blocksOf(method: string, name: string, length: number, run: (folder: string) => Rows): Rows {
  const kept = join(peersRoot, "step-bias");
  const file = join(kept, `${method}-${name}.json`);
  if (!existsSync(file)) {
    if (method !== (flags.method ?? method) || runsLeft-- <= 0) return [];
    const folder = mkdtempSync(join(tmpdir(), "rb-bias-"));
    copyFileSync(smallBox(MOLECULES), join(folder, LIQUID));
    mkdirSync(kept, { recursive: true });
    writeFileSync(file, JSON.stringify(run(folder)));
    rmSync(folder, { recursive: true });
  }
  const rows = (JSON.parse(readFileSync(file, "utf8")) as Rows).filter(([time]) => time > SETTLING);
  const count = Math.floor((rows[rows.length - 1][0] - SETTLING) / length);
  const size = Math.floor(rows.length / count);
  return Array.from({ length: count }, (_, b) =>
    rows[0].slice(1).map((_, column) => mean(rows.slice(b * size, (b + 1) * size).map((row) => row[column + 1]))),
  );
}

function measure(method: keyof typeof PLAN): { step: number; means: number[] }[] {
  return Object.entries(PLAN[method]).flatMap(([fs, runs]) =>
    Array.from({ length: runs }, (_, run) => {
      const [step, seed] = [Number(fs), 100 * Number(fs) + run];
      const stage = isobaricStage(method, step / 1000, EVALUATIONS_A_RUN / (method === "ps2" ? 2 : 1));
      const blocks = blocksOf(method, `${fs}fs-${seed}`, BLOCK, (folder) =>
        method === "gromacs"
          ? runGromacs(folder, seed, step / 1000)
          : runRb(folder, seed, stage, 50, ["potential", "density"]),
      );
      return blocks.map((means) => ({ step, means }));
    }).flat(),
  );
}

/**
 * The bias of ps1 at second order, for a step of 1 fs. Its kernel adds g = h² ⟨F²/m⟩/24 to a molecule's free energy, so
 * the energy gains g − T ∂g/∂T and the volume ∂g/∂P. Verlet's two temperatures differ by g/k, which a short run gives.
 */
function secondOrder(density: number): Estimate[] {
  const { temperature: T, timestep } = JOB;
  const slope = (key: "temperature" | "pressure", centre: number, reach: number): Estimate => {
    const [low, high] = [centre - reach, centre + reach].map((value) => {
      const stage = isobaricStage("verlet", timestep, 16_000, { [key]: value });
      const run = (folder: string): Rows => runRb(folder, 1, stage, 10, ["temperature", "temperatureWholeStep"]);
      return average(blocksOf("verlet", `${key}-${value}`, 2, run).map(([half, whole]) => 1 - whole / half));
    });
    const scale = (BOLTZMANN * T) / (1000 * timestep) ** 2 / (2 * reach);
    return [scale * (high[0] - low[0]), scale * Math.hypot(low[1], high[1])];
  };
  const times = (factor: number, [value, error]: Estimate): Estimate => [factor * value, Math.abs(factor) * error];
  const molarVolume = (1000 * MOLAR_MASS) / density;
  return [times(-T, slope("temperature", T, 20)), times(-density / molarVolume / BAR_CM3, slope("pressure", 0, 1000))];
}

/** Least squares of y = a + b x. The scatter about it gives the errors. */
function fit(x: readonly number[], y: readonly number[]): { limit: Estimate; slope: Estimate } {
  const { intercept, slope } = fitLine(x, y);
  return { limit: [intercept.value, intercept.error], slope: [slope.value, slope.error] };
}

const found = { gromacs: measure("gromacs"), ps1: measure("ps1"), ps2: measure("ps2") };
const responses = secondOrder(mean(found.ps1.map(({ means }) => means[1])));
QUANTITIES.forEach(({ name, over, digits }, column) => {
  const shown = ([value, error]: Estimate): string => `${value.toFixed(digits)} ± ${error.toFixed(digits)}`;
  const valueOf = ({ means }: { means: number[] }): number => means[column] / over;
  console.log(`${name}\n  Measured`);
  for (const [method, blocks] of Object.entries(found)) {
    for (const step of new Set(blocks.map((block) => block.step))) {
      const values = blocks.filter((block) => block.step === step).map(valueOf);
      console.log(`    ${method} at ${step} fs: ${shown(average(values))}, from ${values.length} blocks`);
    }
  }
  const { gromacs, ps1, ps2 } = found;
  const theirs = fit(
    gromacs.map(({ step }) => step ** 2),
    gromacs.map(valueOf),
  );
  const ours = fit(
    ps1.map(({ step }) => step ** 4),
    ps1.map((block) => valueOf(block) - responses[column][0] * block.step ** 2),
  );
  // The two methods have one limit.
  const [atLongStep, weight] = [average(ps2.map(valueOf)), mean(ps2.map(({ step }) => step ** 4))];
  const ofPs2: Estimate = [(atLongStep[0] - ours.limit[0]) / weight, Math.hypot(atLongStep[1], ours.limit[1]) / weight];
  console.log(`  With no step\n    gromacs: ${shown(theirs.limit)}\n    rb: ${shown(ours.limit)}\n  Against 0.5 fs`);
  const report = (method: string, steps: number[], byOrder: Record<number, Estimate>): void => {
    for (const step of steps) {
      const terms = Object.entries(byOrder).map(([order, term]) =>
        term.map((part) => part * (step ** +order - 0.5 ** +order)),
      );
      const bias: Estimate = [sum(terms.map(([value]) => value)), Math.hypot(...terms.map(([, error]) => error))];
      console.log(`    ${method} at ${step} fs: ${shown(bias)}`);
    }
  };
  report("gromacs", [2, 4], { 2: theirs.slope });
  report("ps1", [2.5, 4, 5], { 2: responses[column], 4: ours.slope });
  report("ps2", [5, 6, 7], { 4: ofPs2 });
});
