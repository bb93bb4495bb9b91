import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, vi } from "vitest";
import { contentsOf, maxDifference, testOnMachine } from "#testing";
import { RB, ROOT, start } from "./processes.js";

const RUN = {
  backend: "native",
  threads: 2,
  system: { pack: { tip4p: 48 }, density: 900, temperature: 300 },
  forces: { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } },
  stages: [{ minimize: { steps: 20 } }, { thermostat: "bussi", steps: 40 }],
  output: { log: { every: 5 } },
};

/** Starts `rb run` in a folder of the machine's, after the words of `launcher`. */
function run(at, name, { changes = {}, flags = [], launcher = [], env = {}, ...options } = {}) {
  mkdirSync(at(name), { recursive: true });
  writeFileSync(at(name, "run.yaml"), JSON.stringify({ ...RUN, ...changes }));
  const command = [...launcher, ...RB, "run", "run.yaml", ...flags];
  return start(command, { cwd: at(name), env: { ...process.env, ...env }, ...options });
}

async function outputOf(at, name, options) {
  const { status, stderr } = await run(at, name, options).ended;
  expect(status, stderr).toBe(0);
  expect(stderr).toContain("Back end: native");
  return contentsOf(at(name, "out"));
}

const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });
const litter = (at) => [
  ...readdirSync(at("tmp")),
  ...readdirSync(at("cache", "rb-kernels")).filter((name) => !/^[\da-f]{64}$/.test(name)),
];

function lacks(what, [program, ...args]) {
  const isMissing = spawnSync(program, args).status !== 0;
  if (isMissing) console.warn(`Left out: a part that needs ${what}.`);
  return isMissing;
}

testOnMachine("runs that start together on a cold cache write the bytes of a warm one", async ({ at, compiled }) => {
  const together = await Promise.all(["a", "b", "c"].map((name) => outputOf(at, name)));
  await until(() => litter(at).length === 0);
  const before = compiled();
  const warm = await outputOf(at, "warm");
  for (const each of together) expect(each).toEqual(warm);
  expect(compiled()).toBe(before);

  const limited = ["sh", "-c", 'ulimit -v 2500000; exec "$@"', "sh"];
  if (process.platform === "linux") {
    expect(await outputOf(at, "limited", { launcher: limited, env: { XDG_CACHE_HOME: at("other") } })).toEqual(warm);
  }
  if (lacks("both GCC and Clang", ["sh", "-c", "gcc --version && clang --version"])) return;
  expect(await outputOf(at, "clang", { env: { CC: "clang" } })).toEqual(warm);
});

testOnMachine("Ctrl-C or a kill while kernels compile leaves no litter, and the run goes on", async (machine) => {
  const { at, compiled } = machine;
  const changes = { stages: [{ thermostat: "bussi", integrator: { timestep: 0.0005 }, steps: 2000 }] };
  for (const signal of ["SIGINT", "SIGKILL"]) {
    const before = compiled();
    const { child, ended } = run(at, "stopped", {
      changes,
      flags: ["--resume"],
      detached: true,
      env: { XDG_CACHE_HOME: at(signal === "SIGINT" ? "first" : "cache") },
    });
    // Past the loader and the trial kernel. A terminal signals the whole group.
    await until(() => compiled() > before + 3);
    process.kill(-child.pid, signal);
    const { stderr } = await ended;
    if (signal === "SIGINT") expect(stderr).toContain("To go on from the checkpoint");
    else await until(() => litter(at).length === 0);
    await until(() => readdirSync(at("tmp")).length === 0);
  }
  expect(await outputOf(at, "stopped", { changes, flags: ["--resume"] })).toEqual(
    await outputOf(at, "whole", { changes }),
  );
});

testOnMachine("a home that is read-only or noexec serves, and so does a noexec TMPDIR", async ({ at }) => {
  if (lacks("unshare, to mount folders", ["unshare", "-rm", "mount", "-t", "tmpfs", "none", at("tmp")])) return;
  mkdirSync(at("cache"));
  const few = { forces: { lj: { cutoff: 0.5 }, coulomb: false } };
  const mounting = (mounts, changes = {}) => {
    const lines = Object.entries(mounts).map(([path, option]) => `mount -t tmpfs -o ${option} none "${path}"`);
    const launcher = ["unshare", "-rm", "sh", "-ec", `${lines.join("; ")}; exec "$@"`, "sh"];
    return { launcher, changes: { ...few, ...changes } };
  };
  const [home, tmp] = [at("cache"), at("tmp")];
  const plain = await outputOf(at, "read-only", mounting({ [home]: "ro" }));
  expect(readdirSync(at("tmp", "rb-kernels-0")).length).toBeGreaterThan(2);
  expect(await outputOf(at, "both", mounting({ [home]: "noexec", [tmp]: "noexec" }))).toEqual(plain);
  expect(await outputOf(at, "only home", mounting({ [tmp]: "noexec", "/dev/shm": "noexec" }))).toEqual(plain);
  expect(await outputOf(at, "full", mounting({ [home]: "size=4k" }))).toEqual(plain);

  const nowhere = { [home]: "noexec", [tmp]: "noexec", "/dev/shm": "noexec" };
  const { status, stderr } = await run(at, "nowhere", mounting(nowhere)).ended;
  expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot be loaded from .*Set TMPDIR/)]);
});

testOnMachine("a checkpoint goes on at any other width, and on WebAssembly, to round-off", async ({ at, lanes }) => {
  const longer = { precision: "double", stages: [RUN.stages[0], { ...RUN.stages[1], steps: 50 }] };
  await outputOf(at, "first", { changes: { precision: "double" } });
  const last = [];
  for (const other of [{ lanes }, { lanes: 4 }, { backend: "wasm" }]) {
    const name = `resumed ${last.length}`;
    spawnSync("cp", ["-R", at("first"), at(name)]);
    const { status, stderr } = await run(at, name, { changes: { ...longer, ...other }, flags: ["--resume"] }).ended;
    expect([status, stderr.includes("other round-off")], stderr).toEqual([0, other.lanes !== lanes]);
    const row = readFileSync(at(name, "out", "log.csv"), "utf8")
      .trim()
      .split("\n")
      .at(-1);
    last.push(row.split(",").slice(1, 5).map(Number));
  }
  // Step, time and energies of some 1,000 kJ/mol, ten steps after round-off of 1e-16.
  for (const each of last) expect(maxDifference(each, last[0])).toBeLessThan(1e-8);
});

testOnMachine("a sweep on workers is native throughout, with the bytes of a lone run", async ({ at, lanes }) => {
  const alone = await outputOf(at, "alone");
  const sweep = "sweep run.yaml --replicas 3 --threads 2 --jobs 2".split(" ");
  const { status, stderr } = await start([...RB, ...sweep], { cwd: at("alone"), env: process.env }).ended;
  expect([status, stderr]).toEqual([0, expect.stringContaining(`Back end: native, ${lanes} lanes`)]);
  expect(contentsOf(at("alone", "run.sweep", "runs", "0"))["log.csv"]).toBe(alone["log.csv"]);
  await until(() => litter(at).length === 0);
});

testOnMachine("the libraries of teams that are let go are unloaded", async () => {
  if (!existsSync("/proc/self/maps")) return console.warn("Left out: a part that needs Linux.");
  const program = `import fs from "node:fs";
    import { nativeTarget, Team } from ${JSON.stringify(`${ROOT}packages/simd/dist/index.js`)};
    const target = nativeTarget();
    let most = 0;
    for (let run = 0; run < 60; run++) {
      const team = new Team({ target });
      team.allocate(Float64Array, 1000);
      const kernels = Array.from({ length: 20 }, (_, k) => team.kernel({ parameters: ["f64[]"] }, (_, at) => at.store(20 * run + k)));
      for (const kernel of kernels) team.share(kernel, 1, 4096);
      await new Promise((resolve) => setTimeout(resolve));
      most = Math.max(most, new Set(fs.readFileSync("/proc/self/maps", "utf8").match(/rb-\\S+ \\(deleted\\)/g)).size);
    }
    console.log(most);`;
  const { stdout, stderr } = await start([process.execPath, "--input-type=module", "-e", program], { env: process.env })
    .ended;
  expect(Number(stdout), stderr).toBeGreaterThan(20);
  expect(Number(stdout), "of 1,200").toBeLessThan(700);
});
