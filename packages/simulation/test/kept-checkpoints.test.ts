import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { fileSource } from "@rb/io/node";
import { inspectFile } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { expect, test } from "vitest";
import { folder, maxDifference } from "#testing";
import { decode, encode } from "../src/checkpoint/codec.js";

// Each folder is a run that a release stopped midway. None may ever be changed: see docs/releasing.md.
const KEPT = fileURLToPath(new URL("fixtures/checkpoints/", import.meta.url));

// Other kernels give other round-off, which a dozen steps hardly amplify. In mixed precision they may also screen
// the charges by another polynomial, within the Ewald tolerance of 1e-3.
const TOLERANCE = { double: 1e-7, mixed: 1e-3 };

function copyOf(name) {
  const at = folder();
  cpSync(KEPT + name, at(), { recursive: true });
  return at;
}

async function expectToGoOn(at) {
  const expected = JSON.parse(readFileSync(at("expected.json"), "utf8"));
  const [rows, warnings] = [[], []];
  const warn = ({ reason }) => warnings.push(reason);
  const simulation = await loadSimulation(at("run.json"), { resume: true, warn });
  const from = simulation.step;
  const { stages } = await simulation.run({ onSample: (row) => rows.push(row) });
  const { averages, analyses = [] } = stages.at(-1);
  const tolerance = TOLERANCE[simulation.settings.precision];
  const expectNear = (found, wanted, name, scale = 1) =>
    expect(Math.abs(found - wanted), name).toBeLessThanOrEqual(tolerance * Math.max(scale, Math.abs(wanted)));

  expect(maxDifference(simulation.frame().positions, expected.positions)).toBeLessThan(tolerance);
  expect(rows.at(-1).step).toBe(expected.lastRow.step);
  for (const column of ["potential", "kinetic", "conserved"]) {
    expectNear(rows.at(-1).values[column], expected.lastRow.values[column], column);
  }
  expectNear(averages.potential.mean, expected.meanPotential, "mean potential");
  expect(analyses).toHaveLength(expected.analyses.length);
  expected.analyses.forEach((quantities, k) => {
    for (const [name, value] of Object.entries(quantities)) {
      expectNear(analyses[k].quantities.find((each) => each.name === name).value, value, name);
    }
  });
  return { from, warnings };
}

test.each(readdirSync(KEPT))("the kept run %s goes on as it did in the release that stopped it", async (name) => {
  const { from } = await expectToGoOn(copyOf(name));
  expect(from).toBe(name === "minimization" ? 0 : 27);
});

test("a kept run's log and trajectories grow whole, and its recorded settings still read", async () => {
  const at = copyOf("water");
  expect((await loadSimulation(at("output", "settings.yaml"))).system.molecules.count).toBe(32);
  await expectToGoOn(at);
  const rows = readFileSync(at("output", "log.csv"), "utf8").trim().split("\n").slice(1);
  expect(rows.map((row) => Number(row.split(",")[1]))).toEqual([0, 10, 20, 30, 40]);
  const trajectories = readdirSync(at("output")).filter((file) => file.startsWith("frames."));
  expect(trajectories).toHaveLength(9);
  for (const file of trajectories) expect((await inspectFile(fileSource(at("output", file)))).frames, file).toBe(5);
});

test.each([
  ["another layout", () => ({ clusters: new Int32Array(7) })],
  ["more groups", (saved) => ({ ...saved, centres: new Float64Array(300) })],
  ["as many groups, but others", (saved) => ({ ...saved, centres: saved.centres.toReversed() })],
])("a checkpoint of a release whose neighbour lists had %s goes on, with a warning", async (_, change) => {
  const at = copyOf("water");
  const checkpoint = decode(readFileSync(at("output", "state.rbc")), "state.rbc");
  const { variables } = checkpoint.stage;
  variables.forces = change(variables.forces);
  writeFileSync(at("output", "state.rbc"), encode({ ...checkpoint, release: "0.0.1-other" }));
  expect((await expectToGoOn(at)).warnings.join()).toMatch(/0\.0\.1-other wrote.*other round-off/);
});

const FIRST_DEFAULTS = readdirSync(KEPT).filter((name) => name.startsWith("first-defaults"));

test.each(FIRST_DEFAULTS)("the kept run %s keeps its defaults when it is stopped and resumed again", async (name) => {
  const at = copyOf(name);
  const quiet = { warn: () => undefined };
  await (await loadSimulation(at("run.json"), { resume: true, ...quiet })).run({ steps: 1 });
  expect((await expectToGoOn(at)).from).toBe(28);

  // A new run of the same file gets other settings, or is refused.
  const stagesOf = async (options) => (await loadSimulation(at("run.json"), { ...quiet, ...options })).settings.stages;
  const kept = await stagesOf({ resume: true });
  expect(await stagesOf({}).catch(() => [])).not.toEqual(kept);
  expect(await stagesOf({ defaults: 1 })).toMatchObject(kept);
});

test("under the first defaults, PME is tuned as the first release tuned it", async () => {
  const system = { lattice: { model: "tip4p", kind: "sc", cells: 9, spacing: 0.31 } };
  const at = folder({ "run.yaml": { system, stages: [{ steps: 1 }] } });
  const { settings } = await loadSimulation(at("run.yaml"), { defaults: 1, warn: () => undefined });
  expect(settings.stages[0].forces.coulomb).toMatchObject({ alpha: 3.381, grid: [35, 35, 35], order: 4 });
});

test("the first release's run with a langevin of no friction goes on with its heat capacity", async () => {
  const system = { lattice: { model: "argon", cells: 4, spacing: 0.38 }, temperature: 90 };
  const output = { log: { every: 1 }, analyses: { "heat-capacity": true } };
  const stages = [{ thermostat: { method: "langevin", friction: 0 }, steps: 60 }];
  const at = folder({ "run.yaml": { system, stages, output } });
  const warnings = [];
  const load = (options) => loadSimulation(at("run.yaml"), { warn: ({ reason }) => warnings.push(reason), ...options });
  await expect(load({})).rejects.toThrow("ensemble is not known");
  await (await load({ defaults: 1 })).run({ steps: 30 });
  warnings.length = 0;
  const resumed = await load({ resume: true });
  expect(resumed.step).toBe(30);
  expect((await resumed.run()).stages[0].analyses[0].title).toBe("Heat capacity");
  expect(warnings.join()).toMatch("does not sample the canonical ensemble");
});
