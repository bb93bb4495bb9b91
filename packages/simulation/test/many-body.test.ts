import { InputError, RunError } from "@rb/core";
import { checkForces } from "@rb/simulation/conformance";
import { loadSimulation } from "@rb/simulation/node";
import { folder } from "#testing";
import { expect, test } from "vitest";
import { simulate } from "./support.js";

const quiet = { warn: () => undefined };
const SYSTEM = { pack: { mw: 64 }, density: 997, temperature: 298 };

test("mW brings its term, and resumes bit for bit with levels and a barostat", async () => {
  const stage = {
    integrator: { timestep: 0.01 },
    levels: [{ forces: ["mwPotential.triplets"], substeps: 2 }, { forces: ["mwPotential.pairs"] }],
    thermostat: { method: "langevin", temperature: 298 },
    barostat: { method: "monte-carlo", pressure: 1 },
    steps: 80,
  };
  const runFile = { system: SYSTEM, stages: [stage] };
  const path = folder({ "run.yaml": runFile });
  await (await loadSimulation(path("run.yaml"), quiet)).run({ steps: 37 });
  const resumed = await loadSimulation(path("run.yaml"), { ...quiet, resume: true });
  await resumed.run();
  const whole = await simulate(runFile);
  await whole.run();
  expect(resumed.state).toEqual(whole.state);
  expect(Object.keys((await whole.energy()).energyParts)).toEqual(["mwPotential.pairs", "mwPotential.triplets"]);
});

test("a model made from mW keeps the term, and false takes it away", async () => {
  const runFile = {
    models: { heavy: { from: "mw" } },
    system: { ...SYSTEM, pack: { heavy: 64 } },
    stages: [{ steps: 1 }],
  };
  const named = await simulate({ ...runFile, forces: { mwPotential: {} } });
  expect((await (await simulate(runFile)).energy()).energy).toEqual((await named.energy()).energy);
  expect((await (await simulate({ ...runFile, forces: { mwPotential: false } })).energy()).energy.potential).toBe(0);
});

const about = { kind: "force", name: "mine", source: "Me 2027", citations: [], summary: "Mine.", options: {} };
const withPart = (part) => ({ ...quiet, methods: [{ ...about, create: () => ({ parts: [part] }) }] });
const RUN = { system: SYSTEM, forces: { mwPotential: false, mine: {} }, stages: [{ steps: 2 }] };
const TRIPLETS = {
  kind: "three-body",
  name: "triplets",
  energy: "k * cos * (0.4 - r1)^2 * (0.4 - r2)^2",
  cutoff: 0.4,
  parameters: () => ({ k: 1000 }),
};
const springs = (factor) => ({
  kind: "neighbours",
  name: "springs",
  list: "half",
  cutoff: 0.4,
  add(_at, { siteForce, virial }, _want, { start, site, separation, distance }) {
    let energy = 0;
    for (let i = 0, n = 0; i < start.length - 1; i++) {
      for (; n < start[i + 1]; n++) {
        energy += (0.4 - distance[n]) ** 2;
        for (let b = 0; b < 3; b++) {
          const force = (factor * (0.4 - distance[n]) * separation[3 * n + b]) / distance[n];
          siteForce[3 * site[n] + b] += force;
          siteForce[3 * i + b] -= force;
          for (let a = 0; a < 3; a++) virial[3 * a + b] += separation[3 * n + a] * force;
        }
      }
    }
    return energy;
  },
});

test.each([
  ["a three-body part", TRIPLETS, []],
  ["one that jumps", { ...TRIPLETS, energy: "k * cos^2" }, ["cut-off"]],
  ["a loop over neighbours", springs(2), []],
  ["one with wrong forces", springs(1), ["force", "virial"]],
])("the check of %s", async (_, part, failing) => {
  const checks = await checkForces(RUN, withPart(part));
  expect(checks.filter(({ verdict }) => verdict === "fail").map(({ name }) => name)).toEqual(failing);
  expect(checks.map(({ name }) => name)).toContain("cut-off");
});

test.each([
  [{ ...TRIPLETS, cutoff: undefined }, InputError, /cutoff/],
  [{ ...TRIPLETS, energy: "k * r" }, InputError, /cannot be read/],
  [{ ...TRIPLETS, parameters: () => 3 }, InputError, /object of numbers/],
  [{ ...springs(2), list: "both" }, InputError, /list/],
  [springs(NaN), RunError, /NaN into siteForce/],
])("a faulty part names its method (%#)", async (part, Kind, message) => {
  const error = await simulate(RUN, withPart(part))
    .then((simulation) => simulation.run())
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Kind);
  expect(error.message).toMatch(message);
  expect(error.message).toContain('"mine"');
});
