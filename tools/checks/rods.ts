// Runs examples/rods.yaml at two densities, and holds the rods to be nematic at one and isotropic at the other.
// npx tsx tools/checks/rods.ts
import { readFileSync } from "node:fs";
import { RunningAverage } from "@rb/analysis";
import { quaternionAt, rotate, symmetricEigen } from "@rb/math";
import { createSimulation, type Simulation } from "@rb/simulation";

/** Independent rods have an order of about 0.8/√N, which is 0.05 here; correlations near the transition triple it. */
const PHASES = [
  { name: "nematic", density: 0.335, order: [0.5, 0.85] },
  { name: "isotropic", density: 0.27, order: [0, 0.2] },
];

/** The largest eigenvalue of ⟨3uu − 1⟩/2. */
function nematicOrder({ system, state }: Simulation): number {
  const axes = Array.from(system.bodies.mass, (_, i) => rotate(quaternionAt(state.orientation, i), [0, 0, 1]));
  const mean = (a: number, b: number): number => axes.reduce((sum, u) => sum + u[a] * u[b], 0) / axes.length;
  return 1.5 * symmetricEigen([0, 1, 2].map((a) => [0, 1, 2].map((b) => mean(a, b)))).values[2] - 0.5;
}

const runFile = readFileSync(new URL("../../examples/rods.yaml", import.meta.url), "utf8");
for (const { name, density, order } of PHASES) {
  const simulation = await createSimulation(runFile, { set: { density } });
  const average = new RunningAverage();
  await simulation.run({ onSample: ({ stage }) => stage === "sample" && average.add(nematicOrder(simulation)) });
  const { mean, error } = average.result();
  const holds = mean > order[0] && mean < order[1];
  console.log(`At ${density}, S = ${mean.toFixed(3)} ± ${error?.toFixed(3) ?? "?"}: ${holds ? "" : "NOT "}${name}`);
  if (!holds) process.exitCode = 1;
}
