import { readFileSync, writeFileSync } from "node:fs";
import { Sweep } from "@rb/studies/node";
import fc from "fast-check";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { secondsOf } from "../src/node/sweep/slurm.js";
import { parseValues, runAt, runCount } from "../src/sweep/grid.js";

const RUN_FILE = `units: reduced
variables: { T: 1, steps: 400 }
models: { atom: { sites: [{ name: A, mass: 1 }] } }
system: { pack: { atom: 50 }, box: 10, temperature: "\${T}" }
stages: [{ name: gas, integrator: { timestep: 0.5 }, thermostat: langevin, steps: "\${steps}" }]
output: { log: { every: 2 } }
`;

test("lists and ranges give their values, with no trace of round-off", () => {
  expect(parseValues("280K, 300 K")).toEqual(["280K", "300 K"]);
  expect(parseValues("280K:300K:10")).toEqual(["280 K", "290 K", "300 K"]);
  expect(parseValues("0.3:-0.1:-0.1")).toEqual(["0.3", "0.2", "0.1", "0", "-0.1"]);
  for (const bad of ["1,,2", "1,1", "1:2:0", "2:1:1", "1K:2nm:1", "0:1e9:1"])
    expect(() => parseValues(bad), bad).toThrow(bad);
});

test("every combination of values and replicas is one run", () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 }),
      fc.integer({ min: 1, max: 3 }),
      (sizes, replicas) => {
        const grid = {
          replicas,
          vary: sizes.map((size, v) => ({ name: `v${v}`, values: Array.from({ length: size }, (_, k) => String(k)) })),
        };
        const runs = Array.from({ length: runCount(grid) }, (_, index) => JSON.stringify(runAt(grid, index)));
        expect(new Set(runs).size).toBe(sizes.reduce((a, b) => a * b, replicas));
      },
    ),
  );
});

test("time limits are read as sbatch reads them", () => {
  expect(["90", "1:30", "2:00:00", "1-2", "1-2:03", "1-0:0:4", "0"].map(secondsOf)).toEqual([
    5400,
    90,
    7200,
    93600,
    93780,
    86404,
    Infinity,
  ]);
});

test("a sweep gathers independent replicas, lists a failed run, and holds its directory", async () => {
  const at = folder({ "run.yaml": RUN_FILE });
  const sweep = await Sweep.create(at("run.yaml"), at("out"), { vary: { T: "-1,1,2" }, replicas: 6 });
  await expect(Sweep.create(at("run.yaml"), at("out"))).rejects.toThrow("Resume that sweep");
  writeFileSync(at("run.yaml"), "edited meanwhile");
  const running = sweep.run({ jobs: 1 });
  await expect(Sweep.open(at("out")).run({ jobs: 1 })).rejects.toThrow("Another run");
  await running;
  const { runs, points } = await sweep.status();
  expect(runs.map(({ state }) => state[0]).join("")).toBe("ffffffdddddddddddd");
  expect(runs[0].failure).toMatch(/run\.yaml:4:.*temperature is -1/);
  for (const [k, temperature] of [1, 2].entries()) {
    const { value, error } = points[k + 1].quantities.find(({ name }) => name === "temperature");
    // 150 degrees of freedom and about 150 independent rows in each of 6 replicas give 0.4%.
    expect(error / temperature).toBeGreaterThan(0.001);
    expect(error / temperature).toBeLessThan(0.01);
    expect(Math.abs(value / temperature - 1)).toBeLessThan(0.015);
  }
});

test("a cancelled sweep resumes only what is unfinished, to the same bytes", async () => {
  const at = folder({ "run.yaml": RUN_FILE });
  const [whole, broken] = await Promise.all(
    ["a", "b"].map((name) => Sweep.create(at("run.yaml"), at(name), { replicas: 3 })),
  );
  await whole.run({ jobs: 1 });
  await broken.run({ jobs: 1, onProgress: () => broken.cancel() });
  expect((await broken.status()).runs.map(({ state }) => state)).toEqual(["done", "unfinished", "unfinished"]);
  const ended = [];
  await broken.run({ jobs: 1, onProgress: (done) => ended.push(done) });
  expect(ended).toEqual([2, 3]);
  expect((await broken.status()).points).toEqual((await whole.status()).points);
  expect(readFileSync(at("b", "runs", "2", "log.csv"), "utf8")).toBe(
    readFileSync(at("a", "runs", "2", "log.csv"), "utf8"),
  );
});

test("a fault of the run file, or output that runs would share, is refused at once", async () => {
  const at = folder({ "run.yaml": RUN_FILE, "shared.yaml": RUN_FILE.replace("every: 2", "file: ../log.csv") });
  await expect(Sweep.create(at("run.yaml"), at("out"), { vary: { t: "1,2" } })).rejects.toThrow('Did you mean "T"');
  await expect(Sweep.create(at("shared.yaml"), at("out"))).rejects.toThrow("outside the run's own folder");
});

test("options that are refused today do not stop a sweep that the first release stored", async () => {
  const stage = { thermostat: { method: "nose-hoover", mass: 10, couplingTime: 0.1 }, steps: 2 };
  const system = { pack: { spce: 2 }, box: 2, temperature: 300 };
  const output = { analyses: { rdf: { by: "centre", intramolecular: true, every: 1 } } };
  const text = JSON.stringify({ system, stages: [stage], output });
  const stored = { version: 1, runFile: "run.yaml", text, vary: [], set: {}, replicas: 1, threads: 1 };
  const at = folder({ "run.yaml": text, "sweep.json": stored });
  await Sweep.open(at()).run({ jobs: 1 });
  const { failure, warnings } = JSON.parse(readFileSync(at("runs", "0", "result.json"), "utf8"));
  expect(failure).toBeUndefined();
  expect(warnings.join()).toMatch("both set the same coupling");
});

test("a sweep that the first release stored keeps its defaults in the runs that had not begun", async () => {
  const text = "{ system: { bodies: [{ model: q-spc-fw }], temperature: 300 }, stages: [{ steps: 1 }] }";
  const at = folder({ "run.yaml": text });
  await (await Sweep.create(at("run.yaml"), at("new"))).run({ jobs: 1 });
  await Sweep.create(at("run.yaml"), at("old"));
  const stored = { version: 1, runFile: "../run.yaml", text, vary: [], set: {}, replicas: 1, threads: 1 };
  writeFileSync(at("old", "sweep.json"), JSON.stringify(stored));
  await Sweep.open(at("old")).run({ jobs: 1 });
  expect(readFileSync(at("new", "runs", "0", "settings.yaml"), "utf8")).toMatch("timestep: 0.0005");
  expect(readFileSync(at("old", "runs", "0", "settings.yaml"), "utf8")).toMatch("timestep: 0.002");
});
