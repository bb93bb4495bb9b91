import { cpSync, linkSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, test } from "vitest";
import { contentsOf, folder } from "#testing";

const INPUTS = {
  "guest.xyz": "1\n\nAr 0 0 0\n",
  "start.xyz": "2\n\nAr 0 0 0\nAr 3.8 0 0\n",
  "plugin.mjs": "export default { apiVersion: 1, methods: [] };\n",
};
const RUN = {
  plugins: ["./plugin.mjs"],
  models: { guest: { file: "guest.xyz", types: { Ar: { sigma: 0.34, epsilon: 1 } } } },
  system: { file: "start.xyz", molecules: { guest: 2 }, temperature: 20 },
  stages: [{ integrator: { timestep: "2 fs" }, steps: 6 }],
  output: { log: { every: 2 }, trajectory: { every: 2 } },
};
const TOPOLOGY = {
  "topol.top": '#include "argon.itp"\n[ system ]\ntwo\n[ molecules ]\nAr 2\n',
  "argon.itp": `[ defaults ]\n1 2\n[ atomtypes ]\nAr 18 39.948 0 A 0.34 1
[ moleculetype ]\nAr 1\n[ atoms ]\n1 Ar 1 Ar Ar 1 0 39.948\n`,
};

const withOutput = (output) => ({ ...RUN, output: { ...RUN.output, ...output } });
const prepare = (runFile = RUN) => folder({ "run.yaml": runFile, ...INPUTS, ...TOPOLOGY });
const rewrite = (at, runFile) => writeFileSync(at("run.yaml"), JSON.stringify(runFile));
const run = async (at, options, runOptions) =>
  (await loadSimulation(at("run.yaml"), { warn: () => undefined, ...options })).run(runOptions);

async function expectRefusal(at, options, message) {
  const before = contentsOf(at());
  await expect(run(at, options)).rejects.toThrow(message);
  expect(contentsOf(at())).toEqual(before);
}

describe("an input", () => {
  test.each(["run.yaml", ...Object.keys(INPUTS)])("such as %s is not replaced under any name", async (input) => {
    const at = prepare(withOutput({ directory: ".", log: { file: input } }));
    await expectRefusal(at, { overwrite: true }, `${input}, which is input`);
    rewrite(at, RUN);
    mkdirSync(at("out"));
    for (const [link, name] of [
      [symlinkSync, "log.csv"],
      [linkSync, "trajectory.xyz"],
      [symlinkSync, "state.rbc.part"],
    ]) {
      link(at(input), at("out", name));
      await expectRefusal(at, { overwrite: true }, `${name}, which is input`);
      rmSync(at("out", name));
    }
  });

  test.each(Object.keys(TOPOLOGY))("such as a topology's %s is not replaced", async (file) => {
    const system = { file: "start.xyz", topology: "topol.top" };
    const at = prepare({ system, stages: RUN.stages, output: { directory: ".", checkpoint: { file } } });
    await expectRefusal(at, { overwrite: true }, `${file}, which is input`);
  });

  test("is not replaced by a resumed run, which does not read it", async () => {
    const at = prepare();
    await run(at, {}, { steps: 1 });
    rmSync(at("out", "trajectory.xyz"));
    writeFileSync(at("guest.xyz"), INPUTS["guest.xyz"].repeat(99));
    symlinkSync(at("guest.xyz"), at("out", "trajectory.xyz"));
    await expectRefusal(at, { resume: true }, "trajectory.xyz, which is input");
  });
});

describe("overwriting", () => {
  test.each(["analyses.json", "settings.yaml", "status.json", "log.csv", "state.rbc", "trajectory.xyz"])(
    "spares another program's %s",
    async (name) => {
      const at = prepare(withOutput({ directory: "." }));
      writeFileSync(at(name), '{ "version": 1, "results": [1] }');
      await expectRefusal(at, { overwrite: true }, `${name}, which no run of rb wrote`);
    },
  );

  test("replaces a file that the run file names, and rb's own, but not a backup made of hard links", async () => {
    const at = prepare(withOutput({ log: { file: "mine.csv" }, analyses: { averages: {} } }));
    mkdirSync(at("out"));
    writeFileSync(at("out", "mine.csv"), "a,b\n");
    await expectRefusal(at, {}, "--overwrite");
    await run(at, { overwrite: true });
    linkSync(at("out", "mine.csv"), at("backup.csv"));
    const first = readFileSync(at("backup.csv"), "utf8");
    await run(at, { overwrite: true, overrides: { seed: 2 } });
    expect(readFileSync(at("backup.csv"), "utf8")).toBe(first);
    expect(readFileSync(at("out", "mine.csv"), "utf8")).not.toBe(first);
  });

  test("keeps the earlier output if the new run cannot start", async () => {
    const at = prepare();
    await run(at);
    rewrite(at, { ...RUN, forces: { pair: { energy: "sqrt(0.1 - r)", cutoff: 1 } } });
    await expectRefusal(at, { overwrite: true }, /finite/);
  });
});

describe("resuming with no checkpoint", () => {
  test.each([
    ["a finished run", undefined, RUN, []],
    ["a stopped run", 3, RUN, []],
    ["a run with no status", undefined, RUN, ["status.json"]],
    ["a run with no status and one row", undefined, withOutput({ log: { every: 100 } }), ["status.json"]],
  ])("is refused for %s", async (_, steps, runFile, gone) => {
    const at = prepare(runFile);
    await run(at, {}, { steps });
    for (const name of ["state.rbc", ...gone]) rmSync(at("out", name));
    await expectRefusal(at, { resume: true }, "its checkpoint is gone");
    rewrite(at, { ...runFile, seed: 2 });
    await expectRefusal(at, { resume: true }, "No checkpoint of this run accounts for it");
  });

  test("is refused if only an earlier stage's is left", async () => {
    const at = prepare({
      ...RUN,
      stages: ["a", "b"].map((file) => ({ ...RUN.stages[0], output: { checkpoint: { file } } })),
    });
    await run(at);
    rmSync(at("out", "b"));
    await expectRefusal(at, { resume: true }, "its checkpoint is gone");
  });

  test.each([
    ["as it was", [], RUN],
    ["with no status and other settings", ["status.json"], { ...RUN, seed: 2 }],
  ])("starts a run again that died before its first one, %s", async (_, gone, earlier) => {
    const at = prepare(earlier);
    const onSample = ({ step }) => step === 0 && cpSync(at("out"), at("died"), { recursive: true });
    await run(at, {}, { onSample });
    rewrite(at, RUN);
    await run(at, { overwrite: true });
    const whole = contentsOf(at("out"));
    rmSync(at("out"), { recursive: true });
    for (const name of gone) rmSync(at("died", name));
    expect(readdirSync(at("died"))).not.toContain("state.rbc");
    cpSync(at("died"), at("out"), { recursive: true });
    await run(at, { resume: true });
    expect(contentsOf(at("out"))).toEqual(whole);
  });
});

test("a lock with our own process id is stale, unless this process holds it", async () => {
  const at = prepare();
  mkdirSync(at("out"));
  writeFileSync(at("out", ".lock"), `${process.pid} ${hostname()}`);
  const visit = () => expect(run(at, { resume: true })).rejects.toThrow("Another run");
  const { finished } = await run(at, {}, { pause: { every: 4, visit: () => visit().then(() => undefined) } });
  expect(finished).toBe(true);
});
