// Times rb beside GROMACS and LAMMPS on 4,000 TIP4P waters, on one thread.
// After `npm run build`: npx tsx tools/bench/water.ts [ROUNDS]
import { copyFileSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execute, extract, type Output } from "./peers/engines.js";
import { gromacs, liquidFile, smallLiquidFile } from "./peers/gromacs.js";
import { lammps } from "./peers/lammps.js";
import { JOB, LIQUID, RATE_TIMES_STEP, type Contender } from "./peers/water-job.js";

const CLI = fileURLToPath(new URL("../../apps/cli/dist/index.js", import.meta.url));
/** GROMACS's defaults give a force error of 2.2e-3 on this job. */
const TOLERANCE = 2e-3;
const STEPS = 1000;
/** Makes a Node process print its peak resident memory, in KiB, as it ends. */
const MEMORY_PROBE = `data:text/javascript,process.on("exit", () => console.error("peak memory", process.resourceUsage().maxRSS))`;

interface RunFile {
  readonly structure?: string;
  readonly precision?: string;
  readonly tolerance?: number;
  readonly steps?: number;
}

function rb(folder: string, command: "run" | "energy", settings: RunFile): Output {
  const { structure = LIQUID, precision = "mixed", tolerance = TOLERANCE, steps = STEPS } = settings;
  const { cutoff, timestep } = JOB;
  const runFile = {
    precision,
    system: { file: structure, residues: { SOL: "tip4p" } },
    forces: { lj: { cutoff }, coulomb: { method: "pme", cutoff, tolerance } },
    stages: [{ name: "timed", integrator: { method: "verlet", timestep }, steps }],
  };
  writeFileSync(join(folder, "run.json"), JSON.stringify(runFile));
  const flags = command === "run" ? ["--json", "--overwrite"] : ["--json"];
  return execute(process.execPath, ["--import", MEMORY_PROBE, CLI, command, "run.json", ...flags], folder);
}

/** The relative RMS error of the molecular forces that the timed run starts with. */
function forceError(folder: string): number {
  const forces = (settings: RunFile): number[] =>
    (JSON.parse(rb(folder, "energy", settings).stdout) as { forces: number[][] }).forces.flat();
  const [timed, converged] = [forces({}), forces({ precision: "double", tolerance: 1e-7 })];
  return Math.hypot(...timed.map((force, i) => force - converged[i])) / Math.hypot(...converged);
}

/** A whole process that takes one step, so a little more than the time to the first step. */
function startUpSeconds(folder: string): number {
  const start = performance.now();
  rb(folder, "run", { structure: smallLiquidFile(), tolerance: 1e-3, steps: 1 });
  return (performance.now() - start) / 1000;
}

function benchmark(folder: string, rounds: number): void {
  copyFileSync(liquidFile(), join(folder, LIQUID));
  let peakBytes = 0;
  const ours: Contender = {
    name: `rb on Node ${process.versions.node}`,
    time() {
      const { stdout, stderr } = rb(folder, "run", {});
      peakBytes = Math.max(peakBytes, 1024 * Number(extract(stderr, /peak memory (\d+)/)));
      const [stage] = (JSON.parse(stdout) as { stages: { seconds: number; steps: number }[] }).stages;
      return (1000 * stage.seconds) / stage.steps;
    },
  };
  const contenders = [ours, gromacs(folder), lammps(folder)];
  const best = contenders.map(() => Infinity);
  let startUp = Infinity;
  // In turns, so that a busy spell of the machine does not fall on one engine.
  for (let round = 1; round <= rounds; round++) {
    contenders.forEach((contender, i) => {
      const milliseconds = contender.time();
      best[i] = Math.min(best[i], milliseconds);
      console.error(`Round ${round}: ${contender.name}, ${milliseconds.toFixed(2)} ms a step`);
    });
    startUp = Math.min(startUp, startUpSeconds(folder));
  }

  console.log(`${JOB.molecules} TIP4P waters, PME, ${JOB.cutoff} nm, ${1000 * JOB.timestep} fs, one thread.`);
  console.log(`Best of ${rounds} on ${cpus()[0].model}.\n`);
  console.log("| Engine | ms a step | ns/day | rb's speed over it |\n|---|---|---|---|");
  contenders.forEach(({ name }, i) => {
    const figures = [best[i], RATE_TIMES_STEP / best[i], best[i] / best[0]].map((figure) => figure.toFixed(2));
    console.log(`| ${[name, ...figures].join(" | ")} |`);
  });
  console.log(`\nrb's peak memory: ${(peakBytes / 1e6).toFixed(0)} MB`);
  console.log(
    `rb's force error: ${forceError(folder).toExponential(1)}, at a tolerance of ${TOLERANCE.toExponential()}`,
  );
  console.log(`One step of 216 waters, from the process's start to its end: ${startUp.toFixed(2)} s`);
}

const rounds = Number(process.argv.at(2) ?? 3);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error("The number of rounds must be a whole number above zero.");
if (!existsSync(CLI)) throw new Error(`${CLI} is missing. Run \`npm run build\` first.`);
const folder = mkdtempSync(join(tmpdir(), "rb-bench-"));
try {
  benchmark(folder, rounds);
} finally {
  rmSync(folder, { recursive: true });
}
