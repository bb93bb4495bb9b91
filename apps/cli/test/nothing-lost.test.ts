import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { fileURLToPath } from "node:url";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { contentsOf, folder } from "#testing";
import { beginCommand, writeTogether } from "../src/outputs.js";
import { call } from "./in-process.js";

const RUN = {
  models: { Ar: { file: "atom.xyz", types: { Ar: { sigma: 0.34, epsilon: 1 } } } },
  system: { file: "start.xyz", molecules: { Ar: 2 }, box: 3, temperature: 50 },
  stages: [{ integrator: { timestep: "2 fs" }, thermostat: "langevin", steps: 40 }],
  output: { log: { every: 1 }, trajectory: { every: 4 } },
};
const FILES = { "run.yaml": RUN, "atom.xyz": "1\n\nAr 0 0 0\n", "start.xyz": "2\n\nAr 0 0 0\nAr 3.8 0 0\n" };

/** A folder, and a command in which a word that begins with @ is a path within it. */
function prepare(files = {}) {
  const at = folder({ ...FILES, ...files });
  const rb = (line) => call(...line.split(" ").map((word) => (word.startsWith("@") ? at(word.slice(1)) : word)));
  async function expectRefusal(line, message) {
    const before = contentsOf(at());
    await expect(rb(line)).rejects.toThrow(message);
    expect(contentsOf(at())).toEqual(before);
  }
  return { at, rb, expectRefusal };
}

// Each run listens for these for the rest of its process.
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
const listeners = SIGNALS.flatMap((signal) => process.listeners(signal));
afterEach(() => {
  for (const signal of SIGNALS)
    for (const listener of process.listeners(signal)) if (!listeners.includes(listener)) process.off(signal, listener);
});

test.each([
  ["convert @start.xyz @link.xyz", "link.xyz", "start.xyz"],
  ["convert @start.xyz @link.xyz --structure @atom.xyz", "link.xyz", "atom.xyz"],
  ["tune @run.yaml --out @link", "link", "atom.xyz"],
  ["compare @run.yaml --html @link", "link", "start.xyz"],
  ["export lammps @run.yaml --out @.", "system.data", "start.xyz"],
])("rb %s spares its input behind a link", async (line, name, input) => {
  const { at, expectRefusal } = prepare();
  for (const link of [symlinkSync, linkSync]) {
    link(at(input), at(name));
    await expectRefusal(`${line} --overwrite`, "would replace the input");
    rmSync(at(name));
  }
});

test("rb analyze spares every file of the run, and one of its outputs from another", async () => {
  const { at, rb, expectRefusal } = prepare();
  await rb("run @run.yaml");
  for (const name of ["settings.yaml", "state.rbc", "status.json", "trajectory.xyz"]) {
    await expectRefusal(`analyze @out averages --csv @out/${name} --overwrite`, "would replace the input");
  }
  await expectRefusal("analyze @out --report @out/log.csv --overwrite", "would replace the input");
  await expectRefusal("analyze @out/log.csv averages --csv @out/settings.yaml --overwrite", "would replace the input");
  symlinkSync(at(), at("here"));
  await expectRefusal("analyze @out averages --csv @a.csv --summary @here/a.csv", "the same name");
});

test.each([
  ["export lammps @run.yaml --out @. --overwrite", "in.lammps"],
  ["export lammps @run.yaml --out @. --overwrite", "system.data"],
  ["export web @run.yaml --output @. --overwrite", "index.html"],
  ["export web @run.yaml --output @. --overwrite", "site.json"],
  ["tune @run.yaml --overwrite", "run.tuned.yaml"],
  ["compare @run.yaml --overwrite", "run.compare.html"],
  ["reproduce --out @. --overwrite", "index.html"],
])("rb %s spares another program's %s", async (line, name) => {
  await prepare({ [name]: "mine" }).expectRefusal(line, "did not write it");
});

test("an export replaces its own earlier one, unless the run starts from that", async () => {
  const { at, rb, expectRefusal } = prepare();
  await rb("export lammps @run.yaml --out @.");
  await expectRefusal("export lammps @run.yaml --out @.", "--overwrite");
  await rb("export lammps @run.yaml --out @. --overwrite");
  writeFileSync(
    at("run.yaml"),
    JSON.stringify({ ...RUN, system: { file: "system.data", molecules: { Ar: 2 }, temperature: 50 } }),
  );
  await expectRefusal("export lammps @run.yaml --out @. --overwrite", "would replace the input");
});

test("a sweep spares a page that is not its own, and the output of a run whose checkpoint is gone", async () => {
  const { at, rb, expectRefusal } = prepare();
  await rb("sweep @run.yaml --jobs 1");
  for (const name of ["state.rbc", "result.json"]) rmSync(at("run.sweep", "runs", "0", name));
  const log = readFileSync(at("run.sweep", "runs", "0", "log.csv"), "utf8");
  onTestFinished(() => void (process.exitCode = undefined));
  expect((await rb("sweep @run.sweep --resume --jobs 1")).runs[0].failure).toContain("checkpoint is gone");
  expect(readFileSync(at("run.sweep", "runs", "0", "log.csv"), "utf8")).toBe(log);
  writeFileSync(at("run.sweep", "index.html"), "mine");
  await expectRefusal("sweep @run.sweep --status", "did not write it");
});

test("an exchange replaces only what an exchange wrote", async () => {
  const { at, rb, expectRefusal } = prepare();
  const line = "exchange @run.yaml --temperatures 50,60 --every 10 --jobs 1 --out @x";
  mkdirSync(at("x"));
  writeFileSync(at("x", "exchange.json"), '{ "EUR": 1 }');
  await expectRefusal(`${line} --overwrite`, "which no exchange wrote");
  rmSync(at("x"), { recursive: true });
  await rb(line.replace("50,60", "50,60,70"));
  writeFileSync(at("x", "temperatures", "0", "notes.txt"), "mine");
  await rb(`${line} --overwrite`);
  expect(readdirSync(at("x", "temperatures"))).toEqual(["0", "1"]);
  expect(readFileSync(at("x", "temperatures", "0", "notes.txt"), "utf8")).toBe("mine");

  for (const [change, message] of [
    [{ system: { file: "x/temperatures/1/state.rbc", temperature: 50 } }, "which is its input"],
    [{ output: { trajectory: { file: at("atom.xyz") } } }, "outside their folders"],
  ]) {
    writeFileSync(at("run.yaml"), JSON.stringify({ ...RUN, ...change }));
    await expectRefusal(`${line} --overwrite`, message);
  }
  writeFileSync(at("run.yaml"), JSON.stringify(RUN));
  rmSync(at("x", "exchange.json"));
  await expectRefusal(`${line} --resume`, "exchange.json is gone");
});

test.each([
  ["sweep @. --status --out @elsewhere", "--out has no use"],
  ["sweep @. --status --jobs 2", "--jobs has no use"],
  ["sweep @. --cancel --executor slurm", "--executor has no use"],
  ["exchange @run.yaml --temperatures 50,60 --spacing inverse", "--spacing has no use"],
  ["exchange @run.yaml --temperatures 50,60 --discard 0.5", "needs a coordinate"],
  ["view @run.yaml --units reduced", "--units has no use"],
  ["compare @run.yaml --methods langevin --horizon 20fs", "every method has a thermostat"],
])("rb %s is refused, as a flag would do nothing", (line, message) => prepare().expectRefusal(line, message));

test("files that belong together appear together, and a signal removes their drafts", async () => {
  const at = folder({ a: "old" });
  const before = contentsOf(at());
  beginCommand();
  const write = (second) =>
    writeTogether([
      [at("a"), "new"],
      [at("b"), second],
    ]);
  await expect(write(() => Promise.reject(new Error("full")))).rejects.toThrow("full");
  expect(contentsOf(at())).toEqual(before);

  const kill = vi.spyOn(process, "kill").mockImplementation(() => {
    throw new Error("ended");
  });
  onTestFinished(() => kill.mockRestore());
  const hangUp = () => {
    expect(readdirSync(at())).toHaveLength(3);
    expect(() => process.emit("SIGHUP", "SIGHUP")).toThrow("ended");
    expect(contentsOf(at())).toEqual(before);
    throw new Error("heard");
  };
  await expect(write(hangUp)).rejects.toThrow("heard");
  expect(kill).toHaveBeenCalledWith(process.pid, "SIGHUP");
});

test.skipIf(process.platform === "win32")("SIGHUP saves a run that can write to its terminal no more", async () => {
  const { at } = prepare({ "run.yaml": { ...RUN, stages: [{ steps: 1e9 }], output: { checkpoint: { every: 1e9 } } } });
  const command = fileURLToPath(new URL("../dist/index.js", import.meta.url));
  const child = spawn(process.execPath, [command, "run", "run.yaml"], { cwd: at() });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stderr.on("data", (text) => {
    if (!String(text).includes("/1000000000")) return;
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
    child.kill("SIGHUP");
  });
  expect(await once(child, "exit")).toEqual([1, null]);
  const { outcome, steps, savedSteps } = JSON.parse(readFileSync(at("out", "status.json"), "utf8"));
  expect([outcome, savedSteps]).toEqual(["stopped", steps]);
  expect(steps).toBeGreaterThan(0);
  expect(existsSync(at("out", ".lock"))).toBe(false);
});
