import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { loadSimulation, lockDirectory } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { reportPage } from "../src/analyze/page.js";
import { call } from "./in-process.js";

async function ran({ timestep = 0.002, every = 2, steps } = {}) {
  const at = folder({
    "run.yaml": {
      system: { lattice: { model: "spce", kind: "sc", cells: 2, spacing: 0.6 }, temperature: 300 },
      forces: { lj: { cutoff: 0.5 }, coulomb: { method: "reaction-field", cutoff: 0.5 } },
      stages: ["warm", "sample"].map((name) => ({ name, integrator: { method: "verlet", timestep }, steps: 100 })),
      output: { log: { every } },
    },
  });
  const simulation = await loadSimulation(at("run.yaml"), { warn: () => undefined });
  const failure = await simulation.run({ steps }).then(
    () => undefined,
    (error) => error,
  );
  return { at, out: at("out"), failure };
}

async function reportOn(out) {
  const report = await call("analyze", out);
  const page = readFileSync(report.file, "utf8");
  return { ...report, page, opening: /<h2>(.*?)<\/h2>/.exec(page)[1], progress: report.verdicts[0].text };
}

test("a report opens with how the run ended, and repeats its warnings", async () => {
  const { at, out } = await ran({ every: "5 fs" });
  const { opening, progress, page } = await reportOn(out);
  expect([opening, progress]).toEqual([
    "The run finished, with warnings",
    "The run finished: 200 of 200 steps are done.",
  ]);
  expect(page).toMatch("is rounded to 3");
  rmSync(at("out", "status.json"));
  expect(await reportOn(out)).toMatchObject({ opening: "The run finished", run: { steps: 200, warnings: null } });
});

test("a run that was stopped, killed or is going on gives its steps against those planned", async () => {
  const { at, out } = await ran({ steps: 131 });
  const stopped = await reportOn(out);
  expect(stopped.progress).toBe('The run was interrupted in the stage "sample": 131 of 200 steps are done.');
  expect(stopped.facts.Stage).toMatch("31 of 100 steps");
  expect((await call("analyze", out, "averages")).stderr).toMatch("was interrupted");

  const status = at("out", "status.json");
  writeFileSync(status, readFileSync(status, "utf8").replace('"stopped"', '"running"').replace("131", "100"));
  expect((await reportOn(out)).progress).toMatch(/^The run was killed.*at least 131 of 200/);
  const unlock = lockDirectory(out);
  expect((await reportOn(out).finally(unlock)).opening).toMatch("The run is still running");

  // As the first release left it: the checkpoint tells, or else the log.
  rmSync(status);
  expect((await reportOn(out)).progress).toMatch(/did not finish.*"sample": at least 131 of 200/);
  rmSync(at("out", "state.rbc"));
  expect((await reportOn(out)).progress).toMatch(/did not finish.*"sample": at least 130 of 200/);

  // Only in an unfinished run may the last number be cut short.
  writeFileSync(at("out", "log.csv"), readFileSync(at("out", "log.csv"), "utf8").trimEnd());
  cpSync(at("out", "log.csv"), at("copy.csv"));
  const rowsOf = async (path) => (await call("analyze", path, "averages")).notes[0];
  expect(await rowsOf(at("out", "log.csv"))).toMatch("From 14 rows");
  expect(await rowsOf(at("copy.csv"))).toMatch("From 15 rows");
});

test("a temperature of a replica exchange has no correlations in time", async () => {
  const { at, out } = await ran();
  cpSync(out, at("temperatures", "0"), { recursive: true });
  writeFileSync(at("exchange.json"), "{}");
  await expect(call("analyze", at("temperatures", "0"), "viscosity")).rejects.toThrow("no motion to follow");
});

test("a run that blew up says why", async () => {
  const { out, failure } = await ran({ timestep: 0.2 });
  const { opening, progress } = await reportOn(out);
  expect(opening).toMatch("The run failed");
  expect(progress).toContain(failure.problem.reason);
});

test.each([
  ["finished", [], "good", true],
  ["killed", [], "good", false],
  ["running", [], "good", false],
  ["finished", [{ reason: "It drifts.", cure: "Mend it." }], "good", false],
  ["finished", [], "unknown", false],
])("a %s run with the warnings %j and a %s check passes: %s", (outcome, warnings, status, passes) => {
  const verdicts = ["good", "good", status].map((each) => ({ status: each, text: "" }));
  const page = reportPage({ name: "", facts: [], run: { outcome, warnings }, verdicts, results: [], skipped: [] });
  expect(page.includes("passes its checks")).toBe(passes);
});
