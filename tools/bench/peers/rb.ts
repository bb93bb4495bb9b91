import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { EnergyReport, RunSummary, StageSummary } from "@rb/simulation";
import { execute, extract, peersRoot, type Output } from "./engines.js";
import { JOB, LIQUID, type Contender } from "./water-job.js";

export const CLI = process.env.RB_CLI ?? fileURLToPath(new URL("../../../apps/cli/dist/index.js", import.meta.url));
/** GROMACS's defaults give a force error of 2.2e-3 on this job. */
export const TOLERANCE = 2e-3;
/** Makes a Node process print its peak resident memory, in KiB, as it ends. `maxRSS` would start at its parent's. */
const MEMORY_PROBE = `data:text/javascript,process.on("exit", () => console.error("peak memory", process.getBuiltinModule("fs").readFileSync("/proc/self/status", "utf8").split("VmHWM:")[1].trim()))`;

export interface WaterRun {
  readonly steps: number;
  readonly threads?: number;
  readonly precision?: string;
  readonly tolerance?: number;
  readonly system?: object;
  readonly forces?: object;
  readonly integrator?: object;
  readonly output?: object;
}

/** The run file of the job, with some changes. */
export function waterRun({ steps, tolerance = TOLERANCE, system, integrator, ...rest }: WaterRun): object {
  const { cutoff, timestep } = JOB;
  return {
    threads: 1,
    system: { file: LIQUID, residues: { SOL: "tip4p" }, ...system },
    forces: { lj: { cutoff }, coulomb: { method: "pme", cutoff, tolerance } },
    stages: [{ integrator: { method: "verlet", timestep, ...integrator }, steps }],
    ...rest,
  };
}

const SECOND_HALF = fileURLToPath(new URL("second-half.js", import.meta.url));
const LIBRARY = new URL("../../../packages/simulation/dist/node.js", pathToFileURL(CLI)).href;

/** What Node is given. The last two time the second half of a stage, as GROMACS does. */
const COMMANDS = {
  run: [CLI, "run", "run.json", "--json", "--overwrite"],
  energy: [CLI, "energy", "run.json", "--json"],
  secondHalf: [SECOND_HALF, LIBRARY],
  profiledSecondHalf: [SECOND_HALF, LIBRARY, "--profile"],
};
export type Command = keyof typeof COMMANDS;

/** A way to run rb. Each is a column of the table. */
export interface Setup {
  readonly node: string;
  readonly backend: "native" | "wasm";
  /** Whether each run starts with no compiled kernels. */
  readonly isCold?: boolean;
}

export function titleOf({ node, backend, isCold }: Setup): string {
  const kernels = backend === "wasm" ? "WebAssembly" : isCold ? "native, empty cache" : "native";
  return `${kernels}, Node ${parseInt(nodeVersion(node))}`;
}

export function rb(folder: string, command: Command, runFile: object, setup?: Setup): Output {
  writeFileSync(join(folder, "run.json"), JSON.stringify({ ...runFile, backend: setup?.backend }));
  const env = setup?.isCold ? { XDG_CACHE_HOME: mkdtempSync(join(folder, "cache-")) } : {};
  return execute(setup?.node ?? process.execPath, ["--import", MEMORY_PROBE, ...COMMANDS[command]], folder, env);
}

/** What `rb energy` says of the start of a run. */
export function energyReport(folder: string, runFile: object): EnergyReport {
  return JSON.parse(rb(folder, "energy", runFile).stdout) as EnergyReport;
}

export interface Ours extends Contender {
  /** The most over all runs. */
  peakBytes: number;
  /** The least that a process took outside its stepping loop. */
  setUpSeconds: number;
  /** The least that a process took in all. */
  wholeSeconds: number;
  /** The timed steps of the fastest run. */
  fastest?: Pick<StageSummary, "seconds" | "profile">;
}

export function ours(folder: string, setup: Setup, runFile: object, command: Command = "run"): Ours {
  return {
    name: `rb, ${titleOf(setup)}`,
    peakBytes: NaN,
    setUpSeconds: NaN,
    wholeSeconds: NaN,
    time() {
      const start = performance.now();
      const { stdout, stderr } = rb(folder, command, runFile, setup);
      const whole = (performance.now() - start) / 1000;
      const { stages } = JSON.parse(stdout) as RunSummary;
      const seconds = stages.reduce((sum, stage) => sum + stage.seconds, 0);
      const last = stages[stages.length - 1];
      if (last.seconds < (this.fastest?.seconds ?? Infinity)) this.fastest = last;
      this.peakBytes = Math.max(this.peakBytes || 0, 1024 * Number(extract(stderr, /peak memory (\d+)/)));
      this.setUpSeconds = Math.min(this.setUpSeconds || Infinity, whole - seconds);
      this.wholeSeconds = Math.min(this.wholeSeconds || Infinity, whole);
      return (1000 * last.seconds) / last.steps;
    },
  };
}

export function nodeVersion(node: string): string {
  return execute(node, ["--version"], ".").stdout.trim().slice(1);
}

/** The relative RMS error of the molecular forces that the timed run starts with. */
export function forceError(folder: string): number {
  const forces = (changes: object): number[] => energyReport(folder, waterRun({ steps: 1, ...changes })).forces.flat();
  const [timed, converged] = [forces({}), forces({ precision: "double", tolerance: 1e-7 })];
  return Math.hypot(...timed.map((force, i) => force - converged[i])) / Math.hypot(...converged);
}

/** Over 10 ps: sd(total)/sd(potential) without the linear drift, and that drift in kJ/mol a molecule a ps. */
export function conservation(folder: string, integrator: { timestep: number }): { fluctuation: number; drift: number } {
  const steps = Math.round(10 / integrator.timestep);
  rb(folder, "run", waterRun({ steps, integrator, output: { log: { every: 10 } } }));
  const lines = readFileSync(join(folder, "out", "log.csv"), "utf8")
    .trim()
    .split("\n");
  const [names, ...rows] = lines.map((line) => line.split(","));
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  const [time, total, potential] = ["time", "total", "potential"].map((name) => {
    const values = rows.map((row) => Number(row[names.indexOf(name)]));
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
  const slope = mean(time.map((t, i) => t * total[i])) / mean(time.map((t) => t * t));
  const residual = total.map((energy, i) => energy - slope * time[i]);
  return { fluctuation: Math.hypot(...residual) / Math.hypot(...potential), drift: slope / JOB.molecules };
}

/** The path of a small box of liquid, with velocities. rb makes it on first use. */
export function smallBox(molecules: number): string {
  const folder = join(peersRoot, `tip4p-${molecules}`);
  const file = join(folder, LIQUID);
  if (existsSync(file)) return file;
  mkdirSync(folder, { recursive: true });
  const { temperature } = JOB;
  const output = { trajectory: { file: "frames.gro", every: 2000, velocities: true } };
  rb(folder, "run", {
    system: { pack: { tip4p: molecules }, density: 997, temperature },
    stages: [{ minimize: {} }, { thermostat: { method: "langevin", temperature, friction: 10 }, steps: 2000, output }],
  });
  execute(process.execPath, [CLI, "convert", "out/frames.gro", "last.gro", "--frames=-1"], folder);
  copyFileSync(join(folder, "last.gro"), file);
  return file;
}
