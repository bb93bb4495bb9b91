import { readFileSync } from "node:fs";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, test } from "vitest";
import { folder } from "#testing";
import { rb } from "./rb.js";

const WATER = `variables: { T: 298 }
threads: 2
system: { pack: { q-spc-fw: 8 }, box: 1.3, temperature: "\${T}" }
forces: { lj: { cutoff: 0.6 }, coulomb: { method: pme, cutoff: 0.6, alpha: 4, grid: 16, order: 4 } }
stages:
  - { integrator: { timestep: 1 fs }, levels: [{ forces: [bonded], substeps: 2 }, { forces: [lj, coulomb] }], steps: 4 }
output: { directory: out, log: { every: 2 } }
`;
const ulimit = 16_000_000;

describe.runIf(process.platform === "linux")("under a limit on the address space", () => {
  test("a sweep on workers, with a mesh, levels, packing and threads, logs the same bytes", async () => {
    const at = folder({ "run.yaml": WATER });
    const sweep = "sweep run.yaml --vary T=298 --threads 2 --jobs 2".split(" ");
    expect(await rb(sweep, { cwd: at(), ulimit })).toMatchObject({ status: 0 });
    await (await loadSimulation(at("run.yaml"), { warn: () => undefined })).run();
    const logOf = (...path) => readFileSync(at(...path, "log.csv"), "utf8");
    expect(logOf("run.sweep", "runs", "0")).toBe(logOf("out"));
  });

  test("a signal saves the run, and the exit status is the run's", async () => {
    const at = folder({
      "run.yaml":
        "system: { bodies: [{ model: spce }] }\nforces: { gravity: { acceleration: [0, 0, 0] } }\nstages: [{ steps: 1e9 }]",
    });
    const onStderr = (text, child) => text.includes("stage-1") && !child.killed && child.kill("SIGTERM");
    const stopped = await rb(["run", "run.yaml"], { cwd: at(), ulimit, onStderr });
    expect(stopped).toMatchObject({ status: 1, stderr: expect.stringContaining("--resume") });
  });
});
