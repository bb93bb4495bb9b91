// The figures of docs/constraints.md and docs/multiple-time-steps.md, in about five minutes:
// npx tsx tools/bench/middle-scheme.ts [schemes] [levels] [bonds] [settle]
import { RunError, type State, type System } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { createSimulation, type Simulation } from "@rb/simulation";
import { liquidFile } from "./peers/gromacs.js";

const TEMPERATURE = 298.15;
const LANGEVIN = { method: "langevin", friction: 5 };

interface Estimate {
  readonly mean: number;
  readonly error: number;
}

function open(runFile: object): Promise<Simulation> {
  return createSimulation(runFile, { read: fileSource, warn: () => undefined });
}

function row(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

function header(title: string, ...cells: string[]): void {
  console.log(`\n${title}\n`);
  row(...cells);
  row(...cells.map(() => "---"));
}

function show({ mean, error }: Estimate, digits: number): string {
  return `${mean.toFixed(digits)} ± ${error.toFixed(digits)}`;
}

/**
 * Prints a row for each way of running a liquid: its potential energy a molecule, the difference from the first row's,
 * and its temperature. `gentle` is a stage that can take the packed start.
 */
async function compare(
  liquid: object,
  gentle: object,
  duration: number,
  runs: readonly (readonly [name: string, stage: object])[],
): Promise<void> {
  let reference: Estimate | undefined;
  for (const [name, stage] of runs) {
    const stages = [
      { minimize: { steps: 30 } },
      { ...gentle, thermostat: { ...LANGEVIN, friction: 20 }, duration: 3 },
      { ...stage, duration: 5 },
      { ...stage, duration },
    ];
    const simulation = await open({ ...liquid, stages, output: { log: { every: "60 fs" } } });
    try {
      const { averages } = (await simulation.run()).stages[3];
      const estimate = (column: string, count = 1): Estimate => ({
        mean: averages[column].mean / count,
        error: (averages[column].error ?? NaN) / count,
      });
      const energy = estimate("potential", simulation.system.molecules.count);
      const bias = reference && {
        mean: energy.mean - reference.mean,
        error: Math.hypot(energy.error, reference.error),
      };
      row(name, show(energy, 2), bias ? show(bias, 2) : "", show(estimate("temperature"), 1));
      reference ??= energy;
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      row(name, "blows up", "", "");
    }
  }
}

async function schemes(): Promise<void> {
  header("216 constrained TIP3P waters, 120 ps each", "Scheme", "U, kJ/mol", "Bias", "T, K");
  const liquid = {
    models: { water: { from: "tip3p", treatment: "constrained" } },
    system: { pack: { water: 216 }, density: 997, temperature: TEMPERATURE },
  };
  const run = (method: string, femtoseconds: number, options = {}): [string, object] => [
    `\`${method}\`, ${femtoseconds} fs`,
    { integrator: { method, timestep: femtoseconds / 1000, ...options }, thermostat: LANGEVIN },
  ];
  await compare(liquid, { integrator: { timestep: 0.003 } }, 120, [
    run("vv-middle", 2),
    run("vv-middle", 7),
    run("lf-middle", 7, { halfStepMomenta: true }),
    run("g-baoab", 7),
    run("vv-side", 7),
    run("bbk", 7),
  ]);
}

async function levels(): Promise<void> {
  header("40 q-SPC/Fw waters, 48 ps each, inner step 0.5 fs", "Method", "U, kJ/mol", "Bias", "T, K");
  const liquid = {
    system: { pack: { "q-spc-fw": 40 }, density: 997, temperature: TEMPERATURE },
    forces: { bonded: {}, lj: { cutoff: 0.53 }, coulomb: { cutoff: 0.53 } },
  };
  const nested = (thermostat: string, femtoseconds: number): [string, object] => [
    `\`${thermostat}\`, ${femtoseconds} fs`,
    {
      integrator: { timestep: femtoseconds / 1000 },
      levels: [{ forces: ["bonded"], substeps: 2 * femtoseconds }, { forces: ["lj", "coulomb"] }],
      thermostat: { method: thermostat, friction: 5 },
    },
  ];
  await compare(liquid, nested("langevin", 2)[1], 48, [
    ["`langevin`, one level of 0.25 fs", { integrator: { timestep: 0.00025 }, thermostat: LANGEVIN }],
    ...[2, 3, 4, 6, 12, 30, 60].map((step) => nested("langevin", step)),
    ...[2, 4, 6, 12, 30, 60].map((step) => nested("middle-sinr", step)),
    nested("sinr", 2),
  ]);
}

/** Each over its length. */
function bondErrors({ constraints }: System, { position }: Readonly<State>): number[] {
  return constraints.flatMap((bond) => {
    if (!("length" in bond)) return [];
    const [a, b] = bond.points;
    return Math.hypot(...[0, 1, 2].map((k) => position[3 * a + k] - position[3 * b + k])) / bond.length - 1;
  });
}

async function bonds(): Promise<void> {
  header(
    "16 toluene dumbbells at 320 K, steps of 4.55 fs",
    "Variant",
    "Thermostat",
    "Steps",
    "Mean error",
    "RMS error",
  );
  const runs = [
    ["1a", "none", 1e6],
    ["1a", "toxvaerd-nose-hoover", 1e6],
    ...["1", "2", "0"].map((variant) => [variant, "none", 1e5] as const),
    ["linear", "none", 1e3],
  ] as const;
  for (const [variant, thermostat, steps] of runs) {
    const simulation = await open({
      system: { pack: { "toluene-dumbbell": 16 }, density: 1166, temperature: 320 },
      forces: { lj: { cutoff: 0.63, modifier: "force-shift" } },
      stages: [
        { minimize: {} },
        { integrator: { timestep: 0.004 }, thermostat: LANGEVIN, steps: 2000 },
        { integrator: { method: "toxvaerd", variant, timestep: 0.00455 }, thermostat, steps },
      ],
      output: { log: { every: 1000 } },
    });
    await simulation.run();
    const errors = bondErrors(simulation.system, simulation.state);
    const mean = errors.reduce((sum, error) => sum + error, 0) / errors.length;
    const rms = Math.hypot(...errors) / Math.sqrt(errors.length);
    row(variant, thermostat, steps.toLocaleString("en"), mean.toExponential(1), rms.toExponential(1));
  }
}

async function settle(): Promise<void> {
  header("4,000 TIP4P waters with PME, steps of 2 fs", "Thermostat", "Rigid, ms", "SETTLE, ms", "Ratio");
  const [rounds, steps] = [6, 40];
  for (const thermostat of ["none", { ...LANGEVIN, temperature: TEMPERATURE }]) {
    const simulations = [];
    for (const treatment of ["rigid", "constrained"]) {
      const models = { water: { from: "tip4p", treatment } };
      const system = { file: liquidFile(), residues: { SOL: "water" } };
      simulations.push(await open({ threads: 1, models, system, stages: [{ thermostat, steps: 2 * rounds * steps }] }));
    }
    const best = [Infinity, Infinity];
    // In turns, so that a busy spell of the machine does not fall on one of them.
    for (let round = 0; round < rounds; round++) {
      for (const [k, simulation] of simulations.entries()) {
        const before = process.cpuUsage().user;
        await simulation.run({ steps });
        best[k] = Math.min(best[k], (process.cpuUsage().user - before) / 1000 / steps);
      }
    }
    const figures = [...best, best[1] / best[0]].map((figure) => figure.toFixed(2));
    row(typeof thermostat === "string" ? thermostat : thermostat.method, ...figures);
  }
}

const parts = new Map(Object.entries({ schemes, levels, bonds, settle }));
for (const name of process.argv.length > 2 ? process.argv.slice(2) : parts.keys()) {
  const part = parts.get(name);
  if (!part) throw new Error(`There is no part "${name}". Choose among ${[...parts.keys()].join(", ")}.`);
  await part();
}
