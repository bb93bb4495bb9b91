import { appendFileSync, copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileSource } from "@rb/io/node";
import { inspectFile } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folder, maxDifference } from "#testing";
import { decode, encode } from "../src/checkpoint/codec.js";
import { sitesOf, SMALL_WATER } from "./support.js";

const STAGES = [
  { minimize: { steps: 10 } },
  { name: "warm", thermostat: "langevin", steps: 60 },
  { name: "=free, at last", steps: 60 },
];
const OUTPUT = {
  log: { every: 10, columns: ["pressureTensor", "box", "dipole"] },
  trajectory: [
    { file: "all.dcd", every: 20 },
    { file: "oxygen.xyz", every: 30, select: "tip4p.O", velocities: true },
  ],
};
const RUN = { ...SMALL_WATER, stages: STAGES, output: OUTPUT };
const FILES = ["log.csv", "all.dcd", "oxygen.xyz", "state.rbc", "settings.yaml"];

const contents = (at, directory = "out") => FILES.map((file) => readFileSync(at(directory, file), "latin1"));
const rewrite = (at, runFile) => writeFileSync(at("run.yaml"), JSON.stringify(runFile, null, 1));

async function run(at, options = {}, steps = undefined, file = "run.yaml") {
  const simulation = await loadSimulation(at(file), options);
  return { simulation, summary: await simulation.run({ steps }) };
}

async function finished(runFile = RUN) {
  const at = folder({ "run.yaml": runFile });
  return { at, ...(await run(at)) };
}

test("a run writes its log, trajectories and checkpoint, and its averages are the log's", async () => {
  const { at, simulation, summary } = await finished();
  const [header, ...rows] = readFileSync(at("out", "log.csv"), "utf8").trim().split("\n");
  expect(header).toMatch(
    /^stage,step,time,potential,kinetic,total,conserved,temperature,temperatureTranslational,temperatureRotational,pressure,volume,density,lj,coulomb,pressureXX,.*,boxCZ,dipoleX,dipoleY,dipoleZ$/,
  );
  expect(rows).toHaveLength(13);
  expect(rows[12]).toMatch(/^"'=free, at last",120,0\.24,/);
  const warm = rows.slice(0, 7).map((row) => Number(row.split(",")[3]));
  expect(summary.stages[1].averages.potential.mean).toBeCloseTo(warm.reduce((a, b) => a + b) / 7, 9);
  expect(summary.stages[1].forceEvaluations).toBe(61);

  const { positions, velocities } = sitesOf(simulation);
  const last = (file) => inspectFile(fileSource(at("out", file)), { frame: -1 });
  const [dcd, xyz, checkpoint] = [await last("all.dcd"), await last("oxygen.xyz"), await last("state.rbc")];
  expect([dcd.frames, xyz.frames, checkpoint.frames]).toEqual([7, 5, 1]);
  expect(maxDifference(dcd.frame.positions, positions)).toBeLessThan(1e-6);
  expect(
    maxDifference(
      xyz.frame.velocities,
      velocities.filter((_, k) => k % 12 < 3),
    ),
  ).toBeLessThan(1e-6);
  expect(checkpoint.frame.positions).toEqual(positions);
});

test("the recorded settings repeat the run", async () => {
  const { at } = await finished();
  await run(at, {}, undefined, "out/settings.yaml");
  expect(contents(at, "out/out").slice(0, 3)).toEqual(contents(at).slice(0, 3));
});

describe("resuming", () => {
  test("gives every file byte for byte, wherever the run stopped and whatever it wrote after its checkpoint", async () => {
    const [{ at: whole }, at] = [await finished(), folder({ "run.yaml": RUN })];
    for (const steps of [0, 23, 37, 1, 29]) {
      expect((await run(at, { resume: true }, steps)).summary.finished).toBe(false);
      for (const file of FILES.slice(0, 3)) appendFileSync(at("out", file), "half a row");
    }
    await run(at, { resume: true });
    expect(contents(at)).toEqual(contents(whole));
  });

  test("accepts a longer last stage and added stages", async () => {
    const [{ at: whole }, { at }] = [
      await finished(),
      await finished({ ...RUN, stages: [STAGES[0], { ...STAGES[1], steps: 25 }] }),
    ];
    rewrite(at, RUN);
    await run(at, { resume: true });
    expect(contents(at)).toEqual(contents(whole));
  });

  test("refuses changed physics, a damaged or newer checkpoint and a shortened log, and touches nothing", async () => {
    const { at } = await finished();
    const before = contents(at);
    const changes = [
      [{ seed: 2 }, /seed is 2, but was 1/],
      [{ forces: { ...RUN.forces, lj: { cutoff: 0.45 } } }, /lj\.cutoff is 0\.45, but was 0\.5/],
      [{ stages: STAGES.with(1, { ...STAGES[1], steps: 70 }) }, /steps is 70, but was 60/],
      [{ stages: STAGES.with(2, { ...STAGES[2], thermostat: "langevin" }) }, /thermostat is/],
      [{ stages: STAGES.with(2, { ...STAGES[2], steps: 50 }) }, /60 are done/],
    ];
    for (const [change, message] of changes) {
      rewrite(at, { ...RUN, ...change });
      await expect(run(at, { resume: true })).rejects.toThrow(message);
    }
    expect(contents(at)).toEqual(before);
    rewrite(at, RUN);
    writeFileSync(at("out", "log.csv"), "stage");
    await expect(run(at, { resume: true })).rejects.toThrow(/log\.csv.*at least/);
    const bytes = readFileSync(at("out", "state.rbc"));
    for (const [spoilt, message] of [
      [bytes.with(5000, ~bytes[5000]), "damaged"],
      [bytes.subarray(0, 900), "damaged"],
      [bytes.with(8, 2), "version 2"],
    ]) {
      writeFileSync(at("out", "state.rbc"), spoilt);
      await expect(run(at, { resume: true })).rejects.toThrow(message);
    }
  });
});

test("a new run starts from a checkpoint's exact state, with its models, step and time", async () => {
  const { at, simulation } = await finished();
  copyFileSync(at("out", "state.rbc"), at("start.rbc"));
  rewrite(at, { forces: RUN.forces, system: { file: "start.rbc" } });
  const next = await loadSimulation(at("run.yaml"));
  expect(next.state).toEqual(simulation.state);
  expect([next.step, next.time]).toEqual([120, 0.24]);
  rewrite(at, { ...RUN, system: { file: "out/state.rbc", temperature: 300 } });
  await expect(run(at, { overwrite: true })).rejects.toThrow("input of this run");
});

test("earlier output is replaced only when asked, and two runs never share a directory", async () => {
  const { at } = await finished();
  const before = contents(at);
  rewrite(at, { ...RUN, seed: 5 });
  await expect(run(at)).rejects.toThrow(/earlier output.*--resume.*--overwrite/);
  expect(contents(at)).toEqual(before);
  const [first, second] = [
    await loadSimulation(at("run.yaml"), { overwrite: true }),
    await loadSimulation(at("run.yaml"), { overwrite: true }),
  ];
  const running = first.run();
  await expect(second.run()).rejects.toThrow("Another run");
  await running;
  expect(contents(at)[0]).not.toEqual(before[0]);
  expect(existsSync(at("out", ".lock"))).toBe(false);
});

test("a blow-up keeps the last good checkpoint", async () => {
  const at = folder({ "run.yaml": { ...RUN, stages: [STAGES[1], { integrator: { timestep: "50 fs" }, steps: 99 }] } });
  await expect(run(at)).rejects.toThrow("blew up");
  expect((await inspectFile(fileSource(at("out", "state.rbc")))).frame.step).toBe(60);
  expect(contents(at)[0] + contents(at)[2]).not.toMatch(/NaN|Infinity/);
});

test("the checkpoint's encoding keeps every bit", () => {
  const leaf = fc.oneof(fc.double(), fc.string(), fc.float64Array(), fc.int32Array(), fc.constant(null));
  fc.assert(
    fc.property(fc.array(fc.array(leaf)), (content) => void expect(decode(encode(content), "file")).toEqual(content)),
  );
});
