// `rb tune` on the benchmark water at 1%: its wall time, and the speed that it finds beside verlet's at that accuracy.
// Usage: npm run bundle && npx tsx tools/bench/tune.ts
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Tuning } from "@rb/studies";
import { execute } from "./peers/engines.js";
import { liquidFile } from "./peers/gromacs.js";
import { CLI, waterRun } from "./peers/rb.js";
import { LIQUID } from "./peers/water-job.js";

const folder = mkdtempSync(join(tmpdir(), "rb-tune-"));
try {
  copyFileSync(liquidFile(), join(folder, LIQUID));
  writeFileSync(join(folder, "run.json"), JSON.stringify(waterRun({ steps: 5000 })));
  const start = performance.now();
  const { stdout } = execute(process.execPath, [CLI, "tune", "run.json", "--fluctuation", "1", "--json"], folder);
  const seconds = (performance.now() - start) / 1000;
  const { tried, best, confirmed } = JSON.parse(stdout) as Tuning;
  console.table(tried.map(({ integrator, ...figures }) => ({ ...integrator, ...figures })));
  const gain = best.nsPerDay / tried[0].nsPerDay;
  console.log(
    `In ${seconds.toFixed(0)} s it chose ${best.integrator.method} at ${(1000 * best.integrator.timestep).toPrecision(2)} fs:`,
    `${gain.toFixed(2)} times verlet's speed, and ${confirmed.fluctuation.toFixed(2)}% over a fresh ${confirmed.duration.toFixed(1)} ps.`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
