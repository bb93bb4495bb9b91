// Writes the checkpoints that every later release must open and continue: one for each method that has none yet.
// Those that exist are never written again. Run: npx tsx tools/release/keep-checkpoints.ts
// With names as arguments, it renews only how those kept runs go on, after a mend to one of their methods.
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "@rb/core";
import { createSimulation, type Sample, type Simulation } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { CASES, casesOfMethod, STOP_AFTER } from "./kept-runs.js";

const KEPT = fileURLToPath(new URL("../../packages/simulation/test/fixtures/checkpoints", import.meta.url));
const warn = (): void => undefined;

for (const name of process.argv.slice(2)) {
  await inScratch(async (folder) => {
    cpSync(join(KEPT, name), folder, { recursive: true });
    await recordEnd(await loadSimulation(join(folder, "run.json"), { warn, resume: true }), join(KEPT, name));
  });
}

const { methods } = await createSimulation({ system: { bodies: [{ model: "spce" }] } }, { warn });
const all = { ...CASES, ...Object.fromEntries(methods.flatMap(casesOfMethod)) };
for (const [name, candidates] of Object.entries(all)) {
  if (existsSync(join(KEPT, name))) continue;
  const refusals = [];
  for (const runFile of candidates) {
    const refusal = await keep(name, runFile);
    if (!refusal) break;
    refusals.push(refusal);
  }
  if (refusals.length < candidates.length) console.log(`Kept ${name}`);
  else {
    console.error(`Add a run that suits ${name} to kept-runs.ts.\n${refusals.join("\n")}`);
    process.exitCode = 1;
  }
}

/** Stops a run midway, keeps its folder, and records how it went on. Returns why the run is refused, if it is. */
async function keep(name: string, runFile: object): Promise<string | undefined> {
  try {
    await inScratch(async (folder) => {
      const [stopped, going] = [join(folder, "stopped"), join(folder, "going")];
      mkdirSync(going);
      writeFileSync(join(going, "run.json"), `${JSON.stringify(runFile)}\n`);
      const simulation = await loadSimulation(join(going, "run.json"), { warn });
      // With no steps allowed, the run stops before a minimisation.
      await simulation.run({ steps: name === "minimization" ? 0 : STOP_AFTER });
      cpSync(going, stopped, { recursive: true });
      // They repeat the run file at length, so only the named cases keep them.
      if (!(name in CASES)) rmSync(join(stopped, "output", "settings.yaml"));
      await recordEnd(simulation, stopped);
      cpSync(stopped, join(KEPT, name), { recursive: true });
    });
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

async function recordEnd(simulation: Simulation, folder: string): Promise<void> {
  const rows: Sample[] = [];
  const { stages } = await simulation.run({ onSample: (row) => rows.push(row) });
  const { averages, analyses = [] } = stages[stages.length - 1];
  const expected = {
    lastRow: rows.at(-1),
    meanPotential: averages.potential.mean,
    analyses: analyses.map(({ quantities }) => Object.fromEntries(quantities.map(({ name, value }) => [name, value]))),
    positions: Array.from(simulation.frame().positions),
  };
  const short = (_: string, value: unknown): unknown => (typeof value === "number" ? +value.toPrecision(11) : value);
  writeFileSync(join(folder, "expected.json"), `${JSON.stringify(expected, short)}\n`);
}

async function inScratch(work: (folder: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "rb-"));
  try {
    await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
