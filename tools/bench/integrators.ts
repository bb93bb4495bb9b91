// Energy fluctuation and cost in liquid water, and the work that each integrator needs for an accuracy.
// Usage: npx tsx tools/bench/integrators.ts [water] [defaults] [precision] [epsilon]     (all by default)
import { cpus } from "node:os";
import { RunError } from "@rb/core";
import { fitLine, standardDeviation } from "@rb/math";
import { createSimulation, type Sample } from "@rb/simulation";
import { validChoice } from "../../packages/simulation/src/conformance/choices.js";
import { heavyTop, waterCluster, type TestProblem } from "../../packages/simulation/src/conformance/problems.js";
import { distance, siteMotion } from "../../packages/simulation/src/conformance/site-motion.js";
import { refusal, Trial, type Pairing } from "../../packages/simulation/src/conformance/trial.js";
import { Registry } from "../../packages/simulation/src/registry.js";

const MOLECULES = 512;
/** In ps. */
const DURATION = 10;
const FORCES = {
  "a tight Ewald sum": { lj: { cutoff: 1.2 }, coulomb: { method: "ewald", cutoff: 1.2, tolerance: 1e-5 } },
  "the default forces": { lj: {}, coulomb: {} },
};
const ACCURACIES = [1e-3, 1e-6, 1e-9];
const MOST_EVALUATIONS = 20_000;

interface WaterRun {
  readonly method: string;
  readonly timestep: number;
  readonly [option: string]: unknown;
}

function printTable(header: readonly string[], rows: readonly (readonly string[])[]): void {
  for (const cells of [header, header.map(() => "---"), ...rows]) console.log(`| ${cells.join(" | ")} |`);
  console.log();
}

function trend(x: readonly number[], y: readonly number[]): { slope: number; spread: number; scatter: number } {
  const slope = fitLine(x, y).slope.value;
  return { slope, spread: standardDeviation(y), scatter: standardDeviation(y.map((value, k) => value - slope * x[k])) };
}

/** The system of Omelyan, Phys. Rev. E 78, 026702 (2008), Sec. III. Each run follows a spell in the bath. */
async function water(precision: string, forces: keyof typeof FORCES, runs: readonly WaterRun[]): Promise<void> {
  const bath = (duration: number): object => ({ thermostat: { method: "langevin", friction: 5 }, duration });
  const measured = runs.map((integrator, i) => ({
    name: `run-${i}`,
    integrator,
    duration: DURATION,
    output: { log: { every: Math.round(0.04 / integrator.timestep) } },
  }));
  const simulation = await createSimulation({
    precision,
    system: { pack: { tip4p: MOLECULES }, density: "1 g/cm^3", temperature: 292 },
    forces: FORCES[forces],
    stages: [{ minimize: { steps: 100 } }, bath(5), ...measured.flatMap((stage) => [bath(1), stage])],
  });
  const samples: Sample[] = [];
  const { stages } = await simulation.run({ onSample: (sample) => void samples.push(sample) });
  const rows = measured.map(({ name, integrator: { method, timestep, ...options } }) => {
    const log = samples.filter(({ stage }) => stage === name);
    const times = log.map(({ time }) => time);
    const [total, potential] = ["total", "potential"].map((key) =>
      trend(
        times,
        log.map(({ values }) => values[key]),
      ),
    );
    const { forceEvaluations, seconds } = stages[stages.findIndex((stage) => stage.name === name)];
    return [
      [method, ...Object.entries(options).map((entry) => entry.join(" "))].join(", "),
      String(1000 * timestep),
      ((100 * total.scatter) / potential.spread).toPrecision(2),
      ((1000 * total.slope) / MOLECULES).toPrecision(2),
      (forceEvaluations / DURATION).toFixed(0),
      (seconds / DURATION).toFixed(2),
    ];
  });
  console.log(`${MOLECULES} TIP4P waters at 292 K, ${forces}, ${precision} precision, ${DURATION} ps each.\n`);
  const header = ["method", "step, fs", "fluctuation, %", "drift, kJ/mol/ns a molecule", "evaluations a ps", "s a ps"];
  printTable(header, rows);
}

/** The force evaluations after which the error stays below each accuracy, as the number of steps grows. */
function evaluationsNeeded(pairing: Pairing, problem: TestProblem): string[] {
  if (refusal(pairing, problem)) return ACCURACIES.map(() => "refused");
  const runs: { error: number; evaluations: number }[] = [];
  for (let steps = 1; ; steps = Math.ceil(1.1 * steps)) {
    const trial = new Trial(pairing, problem, problem.duration / steps);
    let error = Infinity;
    try {
      error = distance(siteMotion(problem.system, trial.start().run(steps).state), problem.expected());
    } catch (thrown) {
      if (!(thrown instanceof RunError)) throw thrown;
    }
    runs.push({ error, evaluations: trial.forces.evaluations });
    if (error < Math.min(...ACCURACIES) / 2 || trial.forces.evaluations > MOST_EVALUATIONS) break;
    // Once the error is small it is smooth in the step, so wider strides and interpolation serve.
    if (error < 1e-4 && steps > 30) steps *= 2;
  }
  return ACCURACIES.map((accuracy) => {
    const last = runs.findLastIndex(({ error }) => !(error < accuracy));
    if (last === runs.length - 1) return "-";
    const [above, below] = [runs[Math.max(last, 0)], runs[last + 1]];
    const share = Math.log(above.error / accuracy) / Math.log(above.error / below.error);
    const between = above.evaluations * (below.evaluations / above.evaluations) ** share;
    return String(Number((Number.isFinite(between) ? between : below.evaluations).toPrecision(2)));
  });
}

function workAndPrecision(): void {
  const registry = new Registry();
  const problems = [heavyTop(), waterCluster()];
  const rows = registry.ofKind("integrator").map((method) => {
    const integrator = validChoice(method, {}, registry);
    const needed = problems.flatMap((problem) => evaluationsNeeded({ integrator, find: registry.find }, problem));
    return [method.name, String(method.claims?.(integrator, registry.find).order), ...needed];
  });
  console.log("Force evaluations for a relative error in the sites' positions and velocities.\n");
  const columns = problems.flatMap(({ name }) => ACCURACIES.map((error) => `${name}, ${error.toExponential()}`));
  printTable(
    ["method", "order", ...columns],
    rows.filter((row) => !row.includes("refused")),
  );
}

const parts: Readonly<Record<string, () => Promise<void> | void>> = {
  water: () =>
    water("mixed", "a tight Ewald sum", [
      { method: "verlet", timestep: 0.005 },
      { method: "ps1", timestep: 0.005 },
      { method: "ps1", timestep: 0.005, rotor: "dlm" },
      { method: "ps1", timestep: 0.004 },
      { method: "verlet", timestep: 0.002 },
      { method: "ps1", timestep: 0.002 },
      { method: "optimized-verlet", timestep: 0.004 },
      { method: "ps2", timestep: 0.004 },
    ]),
  defaults: () =>
    water(
      "mixed",
      "the default forces",
      [0.005, 0.004, 0.002].flatMap((timestep) => ["verlet", "ps1"].map((method) => ({ method, timestep }))),
    ),
  precision: workAndPrecision,
  async epsilon() {
    const runs = [1e-4, 1e-3, 1e-2, 1 / 12].map((epsilon) => ({ method: "ps2", timestep: 0.004, epsilon }));
    for (const precision of ["mixed", "double"]) await water(precision, "the default forces", runs);
  },
};

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = asked.find((name) => !Object.hasOwn(parts, name));
if (unknown) throw new Error(`There is no part "${unknown}". Choose from ${Object.keys(parts).join(", ")}.`);
console.log(`Node ${process.versions.node} on ${cpus()[0].model}.\n`);
for (const name of asked) await parts[name]();
