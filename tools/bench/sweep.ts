// What a sweep costs beyond its runs. After `npm run bundle`: npx tsx tools/bench/sweep.ts
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const CLI = fileURLToPath(new URL("../../apps/cli/dist/index.js", import.meta.url));
const ROUNDS = 2;
const runFile = (count: number, cutoff: number, method: string, steps: number): string =>
  JSON.stringify({
    threads: 1,
    variables: { out: "out" },
    system: { pack: { spce: count }, density: 997, temperature: 298 },
    forces: { lj: { cutoff }, coulomb: { method, cutoff } },
    stages: [{ thermostat: "langevin", steps }],
    output: { directory: "${out}" },
  });

const cwd = mkdtempSync(join(tmpdir(), "rb-bench-"));
const rb = (...args: string[]): Promise<unknown> => promisify(execFile)(process.execPath, [CLI, ...args], { cwd });
let folders = 0;
const fresh = (): string => `out-${folders++}`;
const sweep = (file: string, runs: number): Promise<unknown> =>
  rb("sweep", file, "--replicas", String(runs), "--jobs", "2", "--out", fresh());

async function seconds(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

try {
  writeFileSync(join(cwd, "long.json"), runFile(216, 0.9, "pme", 25_000));
  // Choosing a mesh would take longer than all that the sweep does.
  writeFileSync(join(cwd, "short.json"), runFile(10, 0.3, "reaction-field", 1));
  let [apart, swept] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    apart = Math.min(
      apart,
      await seconds(() => Promise.all([0, 1].map(() => rb("run", "long.json", "--set", `out=${fresh()}`)))),
    );
    swept = Math.min(swept, await seconds(() => sweep("long.json", 2)));
  }
  console.log(
    `Two runs: ${apart.toFixed(1)} s as two processes, ${swept.toFixed(1)} s as a sweep (${(swept / apart).toFixed(2)})`,
  );
  // Starting the process and its threads would hide any growth.
  const start = await seconds(() => sweep("short.json", 2));
  for (const runs of [100, 1000]) {
    const each = ((await seconds(() => sweep("short.json", runs))) - start) / (runs - 2);
    console.log(`${runs} runs of one step: ${(1000 * each).toFixed(0)} ms a run`);
  }
} finally {
  rmSync(cwd, { recursive: true });
}
