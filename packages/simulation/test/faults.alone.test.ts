import { appendFileSync, chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { RunError } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { inspectFile } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { contentsOf, folder } from "#testing";

/** How many more bytes the disk takes. Like a real one, it writes what fits before it fails. */
const disk = vi.hoisted(() => ({ free: Infinity, written: 0, middles: {}, onStat: undefined }));
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const paths = new Map();
  function openSync(path, ...rest) {
    const descriptor = fs.openSync(path, ...rest);
    paths.set(descriptor, path);
    return descriptor;
  }
  function writeSync(descriptor, bytes, offset, length, position) {
    const reused = Math.max(0, fs.fstatSync(descriptor).size - position);
    const room = Math.min(length, reused + disk.free);
    if (room === 0) throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
    const growth = Math.max(0, room - reused);
    if (growth > 0) (disk.middles[paths.get(descriptor)] ??= []).push(disk.written + Math.floor(growth / 2));
    disk.free -= growth;
    disk.written += growth;
    return fs.writeSync(descriptor, bytes, offset, room, position);
  }
  function statSync(path, ...rest) {
    disk.onStat?.(path);
    return fs.statSync(path, ...rest);
  }
  return { ...fs, openSync, statSync, writeSync };
});

const TRAJECTORIES = ["t.dcd", "t.xtc", "t.gsd", "t.xyz.gz"];
const RUN = {
  system: { lattice: { model: "spce", kind: "sc", cells: 3, spacing: 0.4 }, temperature: 300 },
  forces: { lj: { cutoff: 0.5 }, coulomb: { method: "reaction-field", cutoff: 0.5, epsilon: 80 } },
  stages: [{ thermostat: "langevin", steps: 20 }],
  output: { log: { every: 1 }, trajectory: TRAJECTORIES.map((file) => ({ file, every: 2 })), checkpoint: { every: 8 } },
};

const contents = (at) => contentsOf(at("out"));
const rewrite = (at, runFile) => writeFileSync(at("run.yaml"), JSON.stringify(runFile, null, 1));

async function resume(at, steps) {
  return (await loadSimulation(at("run.yaml"), { resume: true, warn: () => undefined })).run({ steps });
}

async function runFor(steps, runFile = RUN) {
  const at = folder({ "run.yaml": runFile });
  await resume(at, steps);
  return at;
}

test("a disk that fills at any point gives a clear error, whole rows and frames, and a run that can go on", async () => {
  onTestFinished(() => void (disk.free = Infinity));
  Object.assign(disk, { written: 0, middles: {} });
  const whole = contents(await runFor());
  const failed = new Set();
  // In the first, a middle and the last write to each file.
  const rooms = Object.values(disk.middles).flatMap((all) => [all[0], all[all.length >> 1], all.at(-1)]);
  for (const free of new Set(rooms)) {
    const at = folder({ "run.yaml": RUN });
    disk.free = free;
    const error = await resume(at).catch((thrown) => thrown);
    disk.free = Infinity;
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toMatch(/the disk is full\. Free some space/);
    failed.add(error.problem.location.file.split(/[\\/]/).at(-1));

    const left = contents(at);
    expect(Object.keys(whole)).toEqual(expect.arrayContaining(Object.keys(left)));
    expect(left["log.csv"] ?? "").toMatch(/(^|\n)$/);
    if (left["state.rbc"]) {
      for (const file of ["state.rbc", ...TRAJECTORIES]) {
        await inspectFile(fileSource(at("out", file)), { frame: -1, warn: ({ reason }) => expect.fail(reason) });
      }
    }
    await resume(at);
    expect(contents(at), `with ${free} bytes free`).toEqual(whole);
  }
  expect([...failed]).toEqual(
    expect.arrayContaining(["settings.yaml.part", "state.rbc.part", "log.csv", ...TRAJECTORIES]),
  );
});

// Windows has no such modes for folders.
describe.skipIf(process.platform === "win32")("without the right to write", () => {
  /** Root may write anywhere, so it acts as nobody. */
  async function asUser(at, action) {
    const isRoot = process.geteuid() === 0;
    chmodSync(at(), 0o755);
    if (isRoot) process.seteuid(65534);
    try {
      await action();
    } finally {
      if (isRoot) process.seteuid(0);
    }
  }

  test.each([
    ["the directory", "", 0o555, /out: .*permission denied.*choose another output\.directory/],
    ["the last trajectory", "t.xyz.gz", 0o444, /t\.xyz\.gz: .*permission is denied/],
  ])("%s, a run is refused, and goes on once it may", async (_, name, mode, message) => {
    const [whole, at] = [await runFor(), await runFor(11)];
    const before = contents(at);
    for (const each of ["", ...Object.keys(before)]) chmodSync(at("out", each), each === name ? mode : 0o777);
    await asUser(at, () => expect(resume(at)).rejects.toThrow(message));
    chmodSync(at("out", name), 0o777);
    expect(contents(at)).toEqual(before);
    await resume(at);
    expect(contents(at)).toEqual(contents(whole));
  });
});

test("half a checkpoint and half a frame, as a kill may leave them, do no harm", async () => {
  const [whole, at] = [await runFor(), await runFor(11)];
  writeFileSync(at("out", "state.rbc.part"), readFileSync(at("out", "state.rbc")).subarray(0, 999));
  for (const file of ["log.csv", ...TRAJECTORIES]) appendFileSync(at("out", file), "half");
  await resume(at);
  expect(contents(at)).toEqual(contents(whole));
});

test("a missing trajectory is refused before any other file is cut back to the checkpoint", async () => {
  const at = await runFor(11);
  const earlier = readFileSync(at("out", "state.rbc"));
  await resume(at, 4);
  writeFileSync(at("out", "state.rbc"), earlier);
  rmSync(at("out", "t.gsd"));
  const before = contents(at);
  await expect(resume(at)).rejects.toThrow(/t\.gsd: .*at least.*system\.file/);
  expect(contents(at)).toEqual(before);
});

test("a lock keeps a run out while its process may live, and is taken over otherwise", async () => {
  const at = await runFor(3);
  for (const holder of [`${process.ppid} ${hostname()}`, "7 another-machine"]) {
    writeFileSync(at("out", ".lock"), holder);
    const before = contents(at);
    await expect(resume(at)).rejects.toThrow(/Another run \(process \d+ on .*If it is gone, delete/);
    expect(contents(at)).toEqual(before);
  }
  for (const holder of [`${2 ** 30} ${hostname()}`, ""]) {
    writeFileSync(at("out", ".lock"), holder);
    await resume(at, 1);
    expect(contents(at)).not.toHaveProperty([".lock"]);
  }
});

test("a change to the forces or the output that all stages share is refused at its own line", async () => {
  const forces = { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } };
  const base = { ...RUN, forces, output: { analyses: { rdf: { every: 1 } } } };
  const at = await runFor(3, base);
  for (const [key, change] of [
    ["tolerance", { forces: { ...forces, coulomb: { cutoff: 0.5, tolerance: 1e-5 } } }],
    ["alpha", { forces: { ...forces, coulomb: { cutoff: 0.5, alpha: 4 } } }],
    ["range", { output: { analyses: { rdf: { every: 1, range: 0.4 } } } }],
  ]) {
    rewrite(at, { ...base, ...change });
    const lines = readFileSync(at("run.yaml"), "utf8").split("\n");
    const line = lines.findIndex((text) => text.includes(key)) + 1;
    await expect(resume(at)).rejects.toThrow(new RegExp(`run\\.yaml:${line}:\\d+: .*${key} is .*, but was `));
  }
});

test("a run starts, whenever a sibling makes the folder above its own", async () => {
  onTestFinished(() => void (disk.onStat = undefined));
  const run = { ...RUN, stages: [{ steps: 0 }], output: { directory: "runs/0", log: { every: 1 } } };
  for (let moment = 1, looks = Infinity; moment <= looks; moment++) {
    const at = folder({ "run.yaml": run });
    looks = 0;
    disk.onStat = (path) => path === at("runs") && ++looks === moment && mkdirSync(path, { recursive: true });
    expect((await (await loadSimulation(at("run.yaml"))).run()).finished).toBe(true);
    if (moment === 1) expect(looks).toBeGreaterThan(1);
  }
});
