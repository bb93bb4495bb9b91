import { truncateSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { RB, start } from "./processes.js";

const HEAP_MEGABYTES = 256;
const RESIDENT_MEGABYTES = 512;
/** Of the processor, so that a busy machine does not matter. */
const SECONDS = 10;

const USAGE = `
  import { writeSync } from "node:fs";
  process.on("exit", () => writeSync(1, JSON.stringify(process.resourceUsage())));`;

function rb(at, nodeOptions, watcher, timeout) {
  const options = [...nodeOptions, "--import", pathToFileURL(at(watcher)).href];
  return start([RB[0], ...options, RB[1], "run", "run.yaml"], { cwd: at(), timeout, killSignal: "SIGKILL" }).ended;
}

const stages = [{ steps: 1 }];
const TWO = { bodies: [0, 0.4].map((x) => ({ model: "spce", position: [x, 0, 0] })), box: 2 };
const lattice = (cells) => ({ model: "spce", kind: "sc", cells, spacing: 0.3 });
const times = (count, text) => Array.from({ length: count }, (_, k) => text(k));
const laughs = times(12, (k) => `a${k + 1}: &a${k + 1} [${times(9, () => `*a${k}`).join(", ")}]`).join("\n");

test.each([
  ["a lattice", { system: { lattice: lattice(1000) } }, /3000000000 sites.*at most/],
  ["a packing", { system: { pack: { spce: 1e9 }, density: 997 } }, /3000000000 sites/],
  ["a box to fill", { system: { pack: { spce: "fill" }, density: 997, box: 1e4 } }, /sites.*at most/],
  ["copies", { system: { ...TWO, replicate: [1000, 1000, 1000] } }, /6000000000 sites/],
  ["a mesh", { system: TWO, forces: { coulomb: { grid: [1024, 1024, 1024] } } }, /more than 67108864 points/],
  ["a box for a mesh", { system: { ...TWO, box: 1e5 }, forces: { coulomb: { cutoff: 0.9 } } }, /mesh of more than/],
  ["an Ewald sum", { system: TWO, forces: { coulomb: { method: "ewald", kMax: 900 } } }, /too large/],
  [
    "a box for an Ewald sum",
    { system: { ...TWO, box: 1e5 }, forces: { coulomb: { method: "ewald", cutoff: 0.9 } } },
    /too large/,
  ],
  ["threads", { system: TWO, threads: 1e6 }, /up to 64/],
  ["bins", { system: TWO, output: { analyses: { rdf: { bins: 1e9 } } } }, /bins.*up to/],
  [
    "a chain",
    { system: TWO, stages: [{ thermostat: { method: "nose-hoover-chain", temperature: 300, length: 1e9 }, steps: 1 }] },
    /length.*up to/,
  ],
  ["an expression", { system: TWO, forces: { pair: { energy: `r${"+r".repeat(1e6)}`, cutoff: 0.9 } } }, /4,?000/],
  ["a run file's size", "", /over 32 MiB/, 2 ** 33],
  ["a run file's items", `a: [${"0,".repeat(15e6)}0]`, /too many for a run file/],
  ["brackets", `a: ${"[".repeat(1e5)}${"]".repeat(1e5)}`, /nests deeper than 32/],
  ["open brackets", `a: ${"[".repeat(3e5)}`, /nests deeper than 32/],
  ["dashes", `a:\n${"- ".repeat(3e5)}0`, /nests deeper than 32/],
  ["an alias of itself", "a: &a [*a]", /nests deeper than 32/],
  ["aliases of aliases", `a0: &a0 0\n${laughs}`, /Aliases repeat over/],
  ["aliases in a key", `a0: &a0 0\n? ${laughs.replaceAll("\n", "\n  ")}\n: 0`, /Aliases repeat over/],
  ["many aliases", `a: &a [0, 0, 0, 0, 0, 0, 0, 0, 0]\nb: [${"*a, ".repeat(4e4)}0]`, /Aliases repeat over/],
  ["many keys", times(4e4, (k) => `k${k}: 0`).join("\n"), /no key "k0"/],
  ["a long key", `? ${"k".repeat(1e6)}\n: 0`, /no key "kkk/],
  ["a repeated list", { variables: { a: times(1e4, () => 0) }, b: times(1e4, () => "${a}") }, /Variables repeat/],
  ["repeated text", { variables: { a: "x".repeat(1e6) }, b: "${a}".repeat(1e4) }, /Variables repeat/],
  ...["many.xyz", "many.gro"].map((file) => [`the count in ${file}`, { system: { file } }, /many\./]),
])("past the limit on %s comes a quick refusal", async (_, runFile, message, size) => {
  const at = folder({
    "run.yaml": typeof runFile === "string" ? runFile : { stages, ...runFile },
    "usage.mjs": USAGE,
    "many.xyz": "2000000000\n\nO 0 0 0\n",
    "many.gro": "title\n2000000000\n    1SOL     OW    1   0.000   0.000   0.000\n1 1 1\n",
  });
  if (size) truncateSync(at("run.yaml"), size);
  const { status, stdout, stderr } = await rb(at, [`--max-old-space-size=${HEAP_MEGABYTES}`], "usage.mjs", 120_000);
  expect(stderr.replace(/(.{1000}).{1000,}(.{300})/gs, "$1 … $2")).toMatch(message);
  expect(status).toBe(2);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stdout);
  expect(maxRSS / 1024).toBeLessThan(RESIDENT_MEGABYTES);
  expect((userCPUTime + systemCPUTime) / 1e6).toBeLessThan(SECONDS);
});

const MEMORY = `
  import { statSync } from "node:fs";
  const samples = [];
  setInterval(() => {
    gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    samples.push({ log: statSync("out/log.csv", { throwIfNoEntry: false })?.size ?? 0, held: heapUsed + external, rss });
  }, 1000).unref();
  process.on("exit", () => console.log(JSON.stringify(samples)));`;

test("memory stays flat over a million steps", async () => {
  const runFile = {
    system: { lattice: { model: "spce", kind: "sc", cells: 2, spacing: 0.5 }, temperature: 300 },
    forces: { lj: { cutoff: 0.45, tail: false }, coulomb: { cutoff: 0.45, alpha: 5, grid: 8, order: 4 } },
    stages: [{ thermostat: "langevin", steps: 1e6 }],
    output: {
      log: { every: 20 },
      trajectory: ["xtc", "dcd", "gsd"].map((ending) => ({ file: `frames.${ending}`, every: 100 })),
      analyses: { averages: {}, drift: {}, rdf: {}, diffusion: {} },
    },
  };
  const at = folder({ "run.yaml": runFile, "memory.mjs": MEMORY });
  const { status, stdout, stderr } = await rb(at, ["--expose-gc"], "memory.mjs");
  expect(status, stderr).toBe(0);
  const samples = JSON.parse(stdout.trim().split("\n").at(-1));
  const [early, late] = [samples.find(({ log }) => log > 0.2 * samples.at(-1).log), samples.at(-1)];
  const megabytes = (key) => [early[key] / 1e6, late[key] / 1e6];
  console.log(`From a fifth of the run to its end, in MB: held ${megabytes("held")}, resident ${megabytes("rss")}`);
  expect(early.log).toBeLessThan(0.5 * late.log);
  // A leak of one number a step would be 6 MB, and of one small object a row 2 MB.
  expect(late.held - early.held).toBeLessThan(1.5e6);
  expect(late.rss - early.rss).toBeLessThan(30e6);
});
