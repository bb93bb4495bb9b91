import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { listMethods } from "@rb/simulation";
import { build as buildWithEsbuild } from "esbuild";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { ROOT, start, succeed } from "./processes.js";

// A space and an accent, as in many home folders.
const SCRATCH = mkdtempSync(join(tmpdir(), "rb é "));
const TARBALLS = join(SCRATCH, "packed");
const NPM = [process.execPath, process.env.npm_execpath];
const INSTALL = [...NPM, "install", "--no-audit", "--no-fund", "--prefer-offline"];
const IS_WINDOWS = process.platform === "win32";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const tool = (name, bin) => {
  const folder = join(ROOT, "node_modules", name);
  const { bin: bins } = readJson(folder, "package.json");
  return [process.execPath, join(folder, bins[bin] ?? bins)];
};

const WORKSPACE = ["packages", "apps"]
  .flatMap((group) => readdirSync(join(ROOT, group)).map((name) => join(group, name)))
  .concat(join("examples", "plugin"))
  .filter((folder) => existsSync(join(ROOT, folder, "package.json")))
  .map((folder) => ({ folder, ...readJson(ROOT, folder, "package.json") }));
const PUBLISHED = WORKSPACE.filter((manifest) => !manifest.private);

function tarball(name) {
  const { version } = WORKSPACE.find((manifest) => manifest.name === name);
  return join(TARBALLS, `${name.replace("@rb/", "rb-")}-${version}.tgz`);
}

/** The tarballs of some packages and of all of ours that they need. */
function tarballsFor(...wanted) {
  const names = new Set(wanted);
  for (const name of names) {
    const { dependencies = {} } = WORKSPACE.find((manifest) => manifest.name === name);
    for (const needed of Object.keys(dependencies)) if (needed.startsWith("@rb/")) names.add(needed);
  }
  return [...names].map(tarball);
}

function project(name, files = {}) {
  const folder = join(SCRATCH, name);
  mkdirSync(folder);
  const all = { "package.json": '{ "private": true, "type": "module" }', ...files };
  for (const [file, text] of Object.entries(all)) writeFileSync(join(folder, file), text);
  return folder;
}

beforeAll(async () => {
  if (!process.env.npm_execpath) throw new Error("Run this as: npm run test:install");
  const filters = [...PUBLISHED.map(({ name }) => name), "rb-plugin-example"].flatMap((name) => ["--filter", name]);
  mkdirSync(TARBALLS);
  await succeed([...NPM, "run", "-s", "pnpm", "--", ...filters, "pack", "--pack-destination", TARBALLS], ROOT);
});

afterAll(() => rmSync(SCRATCH, { recursive: true, force: true }));

test.concurrent.each(PUBLISHED)("$name passes publint and the types check", async ({ name, exports }) => {
  await succeed([...tool("publint", "publint"), "run", "--strict", tarball(name)], SCRATCH);
  if (!exports) return;
  const options = ["--profile", "esm-only", "--no-definitely-typed"];
  const report = await succeed([...tool("@arethetypeswrong/cli", "attw"), tarball(name), ...options], SCRATCH);
  expect(report).not.toContain("does not contain types");
});

test("one changeset gives every package the same new version", async () => {
  const copy = project("versions");
  const manifests = WORKSPACE.map(({ folder }) => join(folder, "package.json"));
  for (const file of [...manifests, "package.json", "pnpm-workspace.yaml", ".changeset"]) {
    cpSync(join(ROOT, file), join(copy, file), { recursive: true });
  }
  writeFileSync(join(copy, ".changeset", "trial.md"), '---\n"@rb/thermostats": patch\n---\n\nA trial.\n');
  await succeed([...tool("@changesets/cli", "changeset"), "version"], copy);
  const versions = new Set(PUBLISHED.map(({ folder }) => readJson(copy, folder, "package.json").version));
  expect(versions.size).toBe(1);
  expect(versions).not.toContain(PUBLISHED[0].version);
});

test("a copy of the example plug-in installs, builds, and passes rb check and its own tests", async () => {
  const copy = join(SCRATCH, "my plug-in");
  const filter = (path) => !["node_modules", "dist"].includes(basename(path));
  cpSync(join(ROOT, "examples", "plugin"), copy, { recursive: true, filter });
  await succeed([...INSTALL, ...PUBLISHED.map(({ name }) => tarball(name))], copy);
  await succeed([...NPM, "run", "build"], copy);
  expect(await succeed([...NPM, "exec", "--no", "--", "rb", "check", "run.yaml"], copy)).toContain("No check failed");
  expect(await succeed([...NPM, "test"], copy)).toContain("passed");
});

describe("@rb/rotors and @rb/math alone", () => {
  const exact = reference("free-rotor").cases[0];
  let folder;

  beforeAll(async () => {
    const main = `
      import { norm } from "@rb/math";
      import { exactRotor } from "@rb/rotors";
      const orientation = ${JSON.stringify(exact.q0)};
      const momentum: [number, number, number] = ${JSON.stringify(exact.m0)};
      exactRotor().advance(orientation, momentum, ${JSON.stringify(exact.inertia)}, ${exact.t});
      console.log(JSON.stringify({ momentum, length: norm(momentum) }));
      // @ts-expect-error The types are there, and are not any.
      export const misuse = () => exactRotor().advance(norm("text"));`;
    folder = project("rotors", { "main.ts": main, "entry.js": 'export { exactRotor } from "@rb/rotors";' });
    await succeed([...INSTALL, tarball("@rb/math"), tarball("@rb/rotors")], folder);
  });

  test("need nothing else, compile with their types, and turn a body", async () => {
    expect(Object.keys(readJson(folder, "package-lock.json").packages)).toHaveLength(3);
    await succeed([...tool("typescript", "tsc"), "main.ts", "--strict", "--module", "nodenext"], folder);
    const { momentum, length } = JSON.parse(await succeed([process.execPath, "main.js"], folder));
    expect(maxDifference([momentum, length], [exact.m, Math.hypot(...exact.m0)])).toBeLessThan(1e-12);
  });

  test("give a bundle of exactRotor under 10 kB gzipped", async () => {
    const lib = { entry: "entry.js", formats: ["iife"], name: "rotors" };
    const [{ output }] = await build({ root: folder, logLevel: "error", build: { lib, write: false } });
    const bytes = gzipSync(output[0].code).length;
    console.log(`exactRotor: ${bytes} bytes gzipped`);
    expect(output[0].imports).toEqual([]);
    expect(bytes).toBeLessThan(10_000);
  });
});

describe("the library without run files", () => {
  const program = `
    import { lj, pme, spc } from "@rb/forcefields";
    import { createDynamics, verlet } from "@rb/integrators";
    import { readFrame } from "@rb/io/node";
    import { fromFrame, thermalize } from "@rb/systems";
    import { langevin } from "@rb/thermostats";

    const { system, state } = fromFrame(await readFrame("conf.gro"), { residues: { SOL: spc() } });
    thermalize(system, state, { temperature: 298 });
    const md = await createDynamics({
      system,
      state,
      forces: { lj: lj(), coulomb: pme() },
      integrator: verlet({ timestep: 0.002 }),
      thermostat: langevin({ temperature: 298, friction: 10 }),
    });
    md.step(1000);
    console.log(md.measure().temperature);`;
  let folder;

  /** 216 molecules on a cubic lattice, at the density of the liquid. */
  function waterGro() {
    const sites = Object.entries({ OW: [0, 0, 0], HW1: [0.0816, 0.0577, 0], HW2: [-0.0816, 0.0577, 0] });
    const atoms = Array.from({ length: 216 }, (_, m) =>
      sites.map(([name, offset], s) => {
        const position = offset.map((shift, axis) => shift + 0.31 * (Math.floor(m / 6 ** axis) % 6));
        const label = [m + 1, "SOL  ", name, 3 * m + s + 1].map((field) => String(field).padStart(5));
        return [...label, ...position.map((value) => value.toFixed(3).padStart(8))].join("");
      }),
    );
    return ["Water", 648, ...atoms.flat(), "1.86 1.86 1.86", ""].join("\n");
  }

  beforeAll(async () => {
    const inPage = program
      .replace(/import { readFrame }.*/, "")
      .replace('await readFrame("conf.gro")', "globalThis.frame");
    folder = project("library", { "main.ts": program, "entry.js": inPage, "conf.gro": waterGro() });
    const named = [...program.matchAll(/"(@rb\/\w+)/g)].map((match) => match[1]);
    await succeed([...INSTALL, ...tarballsFor(...named)], folder);
  });

  // 1,293 degrees of freedom spread the temperature by 12 K.
  const expectRoomTemperature = (printed) => expect(Math.abs(Number(printed) - 298)).toBeLessThan(50);

  test("compiles with its types, and holds water at its temperature", async () => {
    expect(existsSync(join(folder, "node_modules", "@rb", "simulation"))).toBe(false);
    await succeed([...tool("typescript", "tsc"), "main.ts", "--strict", "--module", "nodenext"], folder);
    expectRoomTemperature(await succeed([process.execPath, "main.js"], folder));
  });

  const BUNDLERS = {
    async esbuild() {
      const options = { bundle: true, minify: true, format: "esm", charset: "utf8", write: false };
      return (await buildWithEsbuild({ ...options, entryPoints: [join(folder, "entry.js")] })).outputFiles[0].text;
    },
    async vite() {
      const rolldownOptions = { input: join(folder, "entry.js"), output: { codeSplitting: false } };
      const options = { write: false, modulePreload: false, rolldownOptions };
      return (await build({ root: folder, logLevel: "error", build: options })).output[0].code;
    },
  };

  test.each(Object.keys(BUNDLERS))("%s bundles only the methods that it uses, and the bundle runs", async (name) => {
    const code = await BUNDLERS[name]();
    const bytes = gzipSync(code).length;
    console.log(`The library, by ${name}: ${bytes} bytes gzipped`);
    expect(bytes).toBeLessThan(160_000);
    const held = listMethods().filter(({ summary }) => code.includes(summary));
    const [named, defaults] = [
      ["lj", "pme", "spc", "verlet", "langevin"],
      ["auto", "bonded", "dlm"],
    ];
    expect(held.map((method) => method.name).sort()).toEqual([...named, ...defaults].sort());
    writeFileSync(join(folder, `${name}.js`), code);
    const load = `import { readFrame } from "@rb/io/node";
      globalThis.frame = await readFrame("conf.gro");
      await import("./${name}.js");`;
    writeFileSync(join(folder, `load-${name}.js`), load);
    expectRoomTemperature(await succeed([process.execPath, `load-${name}.js`], folder));
  });
});

test("the analyses, run files and studies install no plotting library", async () => {
  const folder = project("no plots");
  await succeed([...INSTALL, ...tarballsFor("@rb/analysis", "@rb/simulation", "@rb/studies")], folder);
  const installed = Object.keys(readJson(folder, "package-lock.json").packages);
  expect(installed).toContain("node_modules/@rb/analysis");
  expect(installed.filter((path) => /observablehq|linkedom|\/d3/.test(path))).toEqual([]);
});

/** Each gives the folder of the installed packages, and the link that npm made for the command. */
const INSTALLS = {
  async tarballs(folder) {
    await succeed([...INSTALL, ...PUBLISHED.map(({ name }) => tarball(name))], folder);
    const installed = PUBLISHED.map(({ name }) => join(folder, "node_modules", name));
    for (const each of installed) expect(readdirSync(each)).toEqual(expect.arrayContaining(["LICENSE", "README.md"]));
    return { home: join(folder, "node_modules", "@rb", "cli"), link: join(folder, "node_modules", ".bin", "rb") };
  },
  async git(folder) {
    // A repository of the files as they are now, committed or not.
    const repository = join(SCRATCH, "..", `rb-${process.pid}.git`);
    const git = ["git", "--git-dir", repository, "--work-tree", ROOT, "-c", "user.name=rb", "-c", "user.email="];
    try {
      await succeed(["git", "init", "--bare", repository], SCRATCH);
      await succeed([...git, "add", "--all"], ROOT);
      await succeed([...git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Trial"], ROOT);
      const url = `git+${pathToFileURL(repository).href}`;
      await succeed([...INSTALL, "--global", "--install-links", "--prefix", folder, url], folder);
    } finally {
      rmSync(repository, { recursive: true, force: true });
    }
    const home = join(folder, IS_WINDOWS ? "" : "lib", "node_modules", "rb");
    expect(readFileSync(join(home, "dist", "notices.txt"), "utf8")).toContain("==== commander");
    return { home, link: join(folder, IS_WINDOWS ? "" : "bin", "rb") };
  },
};

describe.each(Object.keys(INSTALLS))("rb from %s", (way) => {
  let command, work;
  const rb = async (...args) => JSON.parse(await succeed([...command, ...args, "--json"], work));

  beforeAll(async () => {
    const { home, link } = await INSTALLS[way](project(way));
    // Windows can start its link only through a shell.
    command = IS_WINDOWS ? [process.execPath, join(home, readJson(home, "package.json").bin.rb)] : [link];
    const water = readFileSync(join(ROOT, "examples", "water.yaml"), "utf8");
    work = project(`work with ${way}`, { "water.yaml": `${water}threads: 2\n` });
  });

  test("runs the water example on two threads, and analyses it", async () => {
    const counter = join(work, "count-threads.mjs");
    writeFileSync(counter, 'process.on("worker", (worker) => worker.on("online", () => console.error("A thread.")));');
    const env = { ...process.env, NODE_OPTIONS: `--import ${pathToFileURL(counter).href}` };
    const { status, stdout, stderr } = await start([...command, "run", "water.yaml", "--json"], { cwd: work, env })
      .ended;
    expect(status, stderr).toBe(0);
    expect(stderr).toContain("A thread.");
    expect(stderr).not.toContain("warning");
    // TIP4P has −41.4 kJ/mol at 298 K (Jorgensen 1983), and a few picoseconds of 216 molecules come within 1.
    const { potential } = JSON.parse(stdout).stages.at(-1).averages;
    expect(Math.abs(potential.mean / 216 + 41.4)).toBeLessThan(1);
    await rb("analyze", join("out", "water"));
  });

  test("reproduces a paper on worker threads, with its plots", async () => {
    const { papers } = await rb("reproduce", "hairer-2006", "--quick", "--jobs", "2");
    expect(papers).toHaveLength(1);
    expect(readFileSync(join(work, "reproduction", "index.html"), "utf8")).toContain("<svg");
  });

  test("serves the viewer, with every file that its page names", async () => {
    const { child } = start([...command, "view", "water.yaml", "--json"], { cwd: work });
    onTestFinished(() => child.kill());
    const { url } = JSON.parse(String((await once(child.stdout, "data"))[0]));
    const text = async (address) => {
      const response = await fetch(new URL(address, url));
      expect(response.status, address).toBe(200);
      return response.text();
    };
    const named = [...(await text("")).matchAll(/(?:src|href)="(\.\/[^"]+)"/g)].map((match) => match[1]);
    expect(named.some((address) => address.endsWith(".js"))).toBe(true);
    await Promise.all(named.map(text));
    expect(JSON.parse(await text("site.json")).run.name).toBe("water.yaml");
    expect(await text("notices.txt")).toContain("==== three");
  });

  test("runs a plug-in from another project, which has its own copy of the packages", async () => {
    const run = readFileSync(join(ROOT, "examples", "plugin", "run.yaml"), "utf8");
    const file = join(project(`plug-in with ${way}`, { "run.yaml": run }), "run.yaml");
    await succeed([...INSTALL, ...tarballsFor("rb-plugin-example")], dirname(file));
    const { morse, total, potential } = (await rb("run", file)).stages.at(-1).averages;
    expect(morse.mean).toBeLessThan(0);
    expect(total.std).toBeLessThan(0.05 * potential.std);
  });
});
