import { rmSync, statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { Random } from "@rb/math";
import { expect, test } from "vitest";
import { contentsOf, folder } from "#testing";
import { RB, start, succeed } from "./processes.js";

const KILLS = 100;
const ENDINGS = ["dcd", "xtc", "trr", "gsd", "gro", "pdb", "xyz.gz", "lammpstrj"];

// Files and checkpoints are written so often that most kills land among them.
const RUN = {
  threads: 2,
  system: { pack: { tip4p: 48 }, density: 900, temperature: 300 },
  forces: { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } },
  stages: [
    { minimize: { steps: 20 } },
    { thermostat: "langevin", barostat: { method: "monte-carlo", every: 10 }, steps: 400 },
    { thermostat: "nose-hoover-chain", steps: 400, output: { analyses: { rdf: { every: 5 } } } },
    { integrator: "ps1", steps: 400 },
  ],
  output: {
    log: { every: 1 },
    trajectory: ENDINGS.map((ending, k) => ({ file: `frames.${ending}`, every: 2 + k })),
    checkpoint: { every: 7 },
  },
};

const contents = (at) => contentsOf(at("out"));
const stat = (path) => statSync(path, { throwIfNoEntry: false });

test(`a run that is killed ${KILLS} times ends with the bytes of an unbroken one`, async () => {
  const [unbroken, at] = [folder({ "run.yaml": RUN }), folder({ "run.yaml": RUN })];
  await succeed([...RB, "run", "run.yaml"], unbroken());
  const whole = contents(unbroken);
  const random = new Random(1, "kills");
  let kills = 0;

  /** Resumes, and kills the run a random moment after it has opened its output and its log has reached a size. */
  async function resumeUntil(size) {
    const opened = () => stat(at("out", "settings.yaml"))?.mtimeMs;
    const before = opened();
    const { child, ended } = start([...RB, "run", "run.yaml", "--resume"], { cwd: at() });
    const isDue = () => opened() !== before && (stat(at("out", "log.csv"))?.size ?? 0) >= size;
    while (child.exitCode === null && !isDue()) await setTimeout(1);
    await setTimeout(10 * random.uniform());
    child.kill("SIGKILL");
    const { status, signal, stderr } = await ended;
    if (signal === null) expect(status, stderr).toBe(0);
    else kills++;
  }

  while (kills < KILLS) {
    // The moments go by the log and not by the clock, so they cover the run on a machine of any speed. The first two
    // fall before the first step, and a size that the log has passed already falls while the files are cut back.
    const sizes = Array.from({ length: 25 }, (_, k) => (k < 2 ? 0 : random.uniform() * whole["log.csv"].length));
    for (const size of sizes.sort((a, b) => a - b)) if (kills < KILLS) await resumeUntil(size);
    await succeed([...RB, "run", "run.yaml", "--resume"], at());
    const found = contents(at);
    expect(Object.keys(found)).toEqual(Object.keys(whole));
    expect(Object.keys(whole).filter((file) => found[file] !== whole[file])).toEqual([]);
    rmSync(at("out"), { recursive: true });
  }
});

test("of runs that start at once in one directory, after a crash too, only one writes", async () => {
  const at = folder({ "run.yaml": { ...RUN, stages: [{ steps: 1e9 }] } });
  for (let round = 0; round < 2; round++) {
    const rivals = [0, 1, 2].map(() => start([...RB, "run", "run.yaml", "--resume"], { cwd: at() }));
    const refused = [];
    for (const { ended } of rivals) void ended.then((result) => refused.push(result));
    try {
      await expect.poll(() => refused.length, { timeout: 300_000 }).toBe(2);
      for (const { status, stderr } of refused) {
        expect(stderr).toContain("Another run");
        expect(status).toBe(2);
      }
    } finally {
      for (const { child } of rivals) child.kill("SIGKILL");
      await Promise.all(rivals.map(({ ended }) => ended));
    }
  }
});
