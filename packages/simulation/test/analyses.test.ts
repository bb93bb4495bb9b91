import { readFileSync } from "node:fs";
import { createAnalysis } from "@rb/analysis";
import { loadSimulation } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { simulate, SMALL_WATER } from "./support.js";

const RDF = { every: 10, select: "tip4p.O" };
const RUN = {
  ...SMALL_WATER,
  stages: [{ thermostat: "langevin", steps: 200 }],
  output: { log: { every: 5 }, analyses: { rdf: [RDF, { every: "0.1 ps" }], "heat-capacity": true } },
};

test("an analysis during a run gives what it gives on the run's frames", async () => {
  const simulation = await simulate(RUN);
  const { system, state } = simulation;
  const apart = createAnalysis("rdf", { select: RDF.select }, { units: system.units, system, box: state.box });
  apart.addFrame(simulation.frame());
  let summary;
  do {
    summary = await simulation.run({ steps: RDF.every });
    apart.addFrame(simulation.frame());
  } while (!summary.finished);
  const { analyses } = summary.stages[0];
  expect(analyses.map(({ analysis }) => analysis)).toEqual(["heat-capacity", "rdf", "rdf"]);
  expect(analyses[1].table).toEqual(apart.result().table);
});

test.each([
  ["in a box", SMALL_WATER],
  ["in open space", { system: { bodies: [0, 0.3].map((x) => ({ model: "spce", position: [x, 0, 0] })) } }],
])("averages with no options takes every measured column, %s", async (_, base) => {
  const run = { ...base, stages: [{ steps: 40 }], output: { log: { every: 1 }, analyses: { averages: {} } } };
  const [{ analyses }] = (await (await simulate(run)).run()).stages;
  const names = analyses[0].quantities.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(["potential", "coulomb"]));
  expect(names).not.toContain("step");
});

test("its results are the same bytes after a resume", async () => {
  const [whole, broken] = [folder({ "run.yaml": RUN }), folder({ "run.yaml": RUN })];
  await (await loadSimulation(whole("run.yaml"), { warn: () => undefined })).run();
  for (const steps of [73, undefined])
    await (await loadSimulation(broken("run.yaml"), { resume: true, warn: () => undefined })).run({ steps });
  const [expected, found] = [whole, broken].map((at) => readFileSync(at("out", "analyses.json"), "utf8"));
  expect(JSON.parse(found).results).toHaveLength(3);
  expect(found).toBe(expected);
});

test("an analysis that the stage cannot answer is refused before step one", async () => {
  await expect(simulate({ ...RUN, output: { analyses: { compressibility: {} } } })).rejects.toThrow(
    /pressure|barostat/,
  );
  await expect(simulate({ ...RUN, output: { analyses: { rfd: {} } } })).rejects.toThrow('no key "rfd"');
});

test("an analysis of the log takes rows at its own interval, or else the log's, also after a resume", async () => {
  const averages = (logEvery, asked) => ({
    ...SMALL_WATER,
    stages: [{ steps: 24 }],
    output: { log: { every: logEvery }, analyses: { averages: asked } },
  });
  const [dense] = (await (await simulate(averages(3, {}))).run()).stages;
  const at = folder({ "run.yaml": averages(8, [{ every: 3 }, {}]) });
  const load = (file, resume) => loadSimulation(at(file), { resume, warn: () => undefined });
  await (await load("run.yaml")).run({ steps: 10 });
  const [{ analyses }] = (await (await load("run.yaml", true)).run()).stages;
  expect(analyses[0]).toEqual(dense.analyses[0]);
  expect(analyses[1].notes[0]).toMatch("From 4 rows");
  expect(readFileSync(at("out", "log.csv"), "utf8").trim().split("\n")).toHaveLength(5);
  const recorded = (await load("out/settings.yaml")).settings.stages[0].output.analyses.averages;
  expect(recorded.map(({ every }) => every)).toEqual([3, undefined]);
});

test("what can have no effect is refused before step one", async () => {
  await expect(simulate({ ...RUN, output: { analyses: { rdf: { intramolecular: true } } } })).rejects.toThrow(
    "no pairs",
  );
});
