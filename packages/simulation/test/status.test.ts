import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { loadSimulation, readRunStatus } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder } from "#testing";

const FRAME = "2\n\nAr 0 0 0\nAr 3.8 0 0\n";
const RUN = {
  models: { Ar: { sites: [{ name: "Ar", position: [0, 0, 0], mass: 39.948, sigma: 0.34, epsilon: 1 }] } },
  // Only building the start finds that the file has two frames, and a resumed run does not build it.
  system: { file: "two.xyz", molecules: { Ar: 2 }, temperature: 20 },
  stages: [
    { name: "relax", minimize: { steps: 3, tolerance: 1e-12 } },
    { name: "first", integrator: { timestep: "2 fs" }, steps: 30 },
    { name: "second", integrator: { timestep: "2 fs" }, steps: 20 },
  ],
  output: { checkpoint: { every: 10 }, log: { every: 1 } },
};

const prepare = (runFile = RUN) => folder({ "run.yaml": runFile, "two.xyz": FRAME + FRAME });
const load = (at, options) => loadSimulation(at("run.yaml"), { warn: () => undefined, ...options });

test("a run records that it was stopped, and once resumed the bytes of an unbroken run, warnings included", async () => {
  const at = prepare();
  await (await load(at)).run();
  const whole = readFileSync(at("out", "status.json"), "utf8");
  await (await load(at, { overwrite: true })).run({ steps: 37 });
  expect(await readRunStatus(at("out"))).toMatchObject({
    outcome: "stopped",
    steps: 37,
    plannedSteps: 50,
    savedSteps: 37,
    stages: [
      { name: "relax", plannedSteps: 3, finished: true },
      { name: "first", steps: 30, plannedSteps: 30, finished: true },
      { name: "second", steps: 7, plannedSteps: 20, finished: false },
    ],
  });
  await (await load(at, { resume: true })).run();
  const { outcome, steps, warnings } = await readRunStatus(at("out"));
  expect([outcome, steps]).toEqual(["finished", 50]);
  expect(warnings).toContainEqual(
    expect.objectContaining({
      cure: expect.stringContaining("system.frame"),
      location: expect.objectContaining({ file: "run.yaml" }),
    }),
  );
  expect(readFileSync(at("out", "status.json"), "utf8")).toBe(whole);
});

test("a run that blows up records why, and how far it came", async () => {
  const at = prepare({ ...RUN, stages: [RUN.stages[1], { integrator: { timestep: "50 ps" }, steps: 99 }] });
  await expect((await load(at)).run()).rejects.toThrow("blew up at step 31");
  expect(await readRunStatus(at("out"))).toMatchObject({
    outcome: "failed",
    error: { reason: expect.stringContaining("blew up at step 31") },
    steps: 30,
    plannedSteps: 129,
  });
});

test("a run reads as running while it holds its directory, and as killed once nothing does", async () => {
  const at = prepare();
  const seen = [];
  const visit = async () => {
    seen.push(await readRunStatus(at("out")));
    if (seen.length === 1) cpSync(at("out"), at("killed"), { recursive: true });
  };
  await (await load(at)).run({ pause: { every: 25, visit } });
  expect(seen[0]).toMatchObject({ outcome: "running", savedSteps: 20 });
  rmSync(at("killed", ".lock"));
  expect(await readRunStatus(at("killed"))).toMatchObject({ outcome: "killed", savedSteps: 20, plannedSteps: 50 });
});

test("a directory may have no status, and that of a newer release is refused", async () => {
  const at = folder();
  expect(await readRunStatus(at())).toBeUndefined();
  writeFileSync(at("status.json"), JSON.stringify({ version: 2, outcome: "finished" }));
  await expect(readRunStatus(at())).rejects.toThrow(/version 2.*Upgrade/);
});
