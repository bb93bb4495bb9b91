import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { InputError, RunError } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { createSimulation, inspectFile, listMethods } from "@rb/simulation";
import { checkMethods } from "@rb/simulation/conformance";
import { filesNear, loadPluginMethods, loadSimulation } from "@rb/simulation/node";
import { bussi } from "@rb/thermostats";
import { afterAll, describe, expect, test } from "vitest";
import { Registry } from "../src/registry.js";
import { Entry } from "../src/run-file/entry.js";
import { registryOf } from "../src/run-file/run-file.js";
import { simulate } from "./support.js";

const RUN = {
  plugins: ["./mine.mjs"],
  system: { pack: { tip4p: 3 }, box: 3, temperature: 300 },
  forces: { mine: {} },
  stages: [{ steps: 20 }],
};
const about = { name: "mine", source: "Me 2026", citations: [], summary: "Mine.", options: {} };
const force = (part, more = {}) => ({
  ...about,
  kind: "force",
  create: () => ({ parts: [{ name: "p", ...part }] }),
  ...more,
});
const direct = (add, more) => force({ kind: "direct", add }, more);
const pair = (energy, parameters = () => ({})) => force({ kind: "pair", energy, cutoff: 1, parameters });
const idle = (more) => direct(() => 0, more);
const boom = () => {
  throw new TypeError("boom\n    at secret.js:1");
};
/** Well for five calls, and then not. */
function later(fault, calls = 0) {
  return (...args) => (++calls > 5 ? fault(...args) : 0);
}
/** As another copy of @rb/core would make it. */
const foreign = (name) => () => {
  throw Object.assign(new Error("x"), { name, problem: { reason: "It is too cold.", cure: "Warm it." } });
};

async function outcome(plugin, changes = {}) {
  try {
    await (await simulate({ ...RUN, ...changes }, { loadPlugin: async () => ({ default: plugin }) })).run();
  } catch (error) {
    return error;
  }
}

function expectNamed(error, Kind, message) {
  expect(error).toBeInstanceOf(Kind);
  expect(error.message).toMatch(message);
  expect(error.message.split('plug-in "./mine.mjs"')).toHaveLength(2);
  expect(error.message).not.toContain("secret.js");
}

test("createSimulation loads no code unless it is given a loader", async () => {
  expectNamed(await simulate(RUN).catch((error) => error), InputError, /loads none/);
});

test.each([
  [undefined, /default export/],
  [{ methods: [] }, /no valid apiVersion/],
  [{ apiVersion: 2, methods: [] }, /Upgrade rb/],
  [{ apiVersion: 1 }, /no list of methods/],
])("the export %j is refused", async (plugin, message) => expectNamed(await outcome(plugin), InputError, message));

test.each([
  [/method must be an object/, null],
  [/kind must be one of/, idle({ kind: "farce" })],
  [/create must be a function/, idle({ create: undefined })],
  [/options.k.type must be/, idle({ options: { k: { type: "float" } } })],
  [
    /options.k.of.dimension must be/,
    idle({ options: { k: { type: "list", of: { type: "number", dimension: "size" } } } }),
  ],
  [/"minimum"/, idle({ options: { k: { type: "number", minimum: 0 } } })],
  [/bad default/, idle({ options: { k: { type: "number", above: 0, default: -1 } } })],
  [/"method" cannot be an option/, idle({ options: { method: { type: "text" } } })],
  [/two force methods named "LJ"/, idle({ name: "LJ" })],
  [/two force methods named "coulomb"/, idle({ name: "coulomb" })],
  [/refuse threw "TypeError: boom"/, idle({ refuse: boom })],
  [/create threw "TypeError: boom"/, idle({ create: async () => boom() })],
  [/It is too cold. Warm it/, idle({ create: foreign("InputError") })],
  [/parts must be a list/, idle({ create: () => ({}) })],
  [/add must be a function/, direct(undefined)],
  [/"externel", where "external" seems meant/, force({ kind: "direct", add: () => 0, externel: true })],
  [
    /"modifer", where "modifier"/,
    force({ kind: "pair", energy: "r", cutoff: 1, parameters: () => ({}), modifer: "shift" }),
  ],
  [/2 \* q\n {4}\^/, pair("2 * q")],
  [/parameters threw/, pair("r", boom)],
  [/k = NaN/, pair("k * r", () => ({ k: NaN }))],
  [/is NaN at r = 0.984/, pair("sqrt(0.9 - r)")],
])("before step one: %s", async (message, method) => {
  const stages = [{ steps: 0 }, { steps: 1, forces: { mine: {} } }];
  const loadPlugin = async () => ({ default: { apiVersion: 1, methods: [method] } });
  const error = await simulate({ ...RUN, forces: {}, stages }, { loadPlugin }).catch((error) => error);
  expectNamed(error, InputError, message);
});

test.each([
  [/threw "TypeError: boom"/, later(boom)],
  [/It is too cold/, later(foreign("RunError"))],
  [/returned NaN as its energy/, () => NaN],
  [/type undefined as its energy. Return/, () => undefined],
  [/returned a promise/, async () => boom()],
  [/put NaN into torque\[4\]/, later((_, out) => (out.torque[4] = NaN))],
])("a force in the run: %s", async (message, add) => {
  expectNamed(await outcome({ apiVersion: 1, methods: [direct(add)] }), RunError, message);
});

test("a model's options are given under from, with their units, and cannot be left out", async () => {
  const rod = {
    ...about,
    kind: "model",
    name: "rod",
    citations: ["Me (2026)"],
    options: { length: { type: "number", dimension: "length" } },
    create: ({ length }) => ({ sites: [0, length].map((z) => ({ name: "A", mass: 1, position: [0, 0, z] })) }),
  };
  const open = (model, models = {}) =>
    simulate({ models, system: { bodies: [{ model }] }, stages: [{ steps: 0 }] }, { methods: [rod] });
  const simulation = await open("long", { long: { from: { method: "rod", length: "4 Å" } } });
  expect(Math.max(...simulation.system.bodies.inertia)).toBeCloseTo(2 * 0.2 ** 2, 12);
  expect((await simulation.run()).citations).toContain("Me (2026)");
  await expect(open("rod")).rejects.toThrow(/needs the option "length".*from: \{ method: rod, length:/s);
});

describe("models of one name", () => {
  const model = (name, mass) => ({ ...about, kind: "model", name, create: () => ({ sites: [{ name: "X", mass }] }) });
  const METHODS = {
    "./gases.mjs": [model("co2", 1), model("neon", 2)],
    "@lab/zeolites": [model("CO2", 3), model("neon", 4)],
    "./old/dist/index.js": [idle({ name: "buckingham" })],
  };
  const loadPlugin = async (name) => ({ default: { apiVersion: 1, methods: METHODS[name] } });
  const open = (names, changes = {}) => {
    const bodies = names.map((model, k) => ({ model, position: [k, 0, 0] }));
    return simulate({ plugins: Object.keys(METHODS), system: { bodies }, ...changes }, { loadPlugin });
  };
  const masses = ({ system }) => system.moleculeTypes.map(({ mass }) => Math.round(mass));

  test("are told apart by their owners, and so recorded", async () => {
    const simulation = await open(["gases/co2", "@lab/zeolites/co2", "rb/co2", "neon"], {
      models: { neon: { from: "@lab/zeolites/neon" } },
    });
    expect(masses(simulation)).toEqual([1, 3, 44, 4]);
    expect(masses(await createSimulation(simulation.settings, { loadPlugin }))).toEqual([1, 3, 44, 4]);
  });

  test("are listed by those names", async () => {
    const { plugins } = await registryOf(Entry.of({ plugins: ["./gases.mjs"] }), [], loadPlugin);
    expect(listMethods(plugins[0].methods).map(({ name }) => name)).toContain("gases/co2");
  });

  test("are refused by the bare name, with the cure", async () => {
    await expect(open(["co2"])).rejects.toThrow("could be rb/co2 or gases/co2 or @lab/zeolites/CO2. Write one");
    await expect(open(["n"], { models: { n: { from: "neon" } } })).rejects.toThrow("could be gases/neon or");
  });

  test("a plug-in keeps a name that rb took after its first release", async () => {
    const { energy } = await (await open(["argon"], { forces: { buckingham: {} } })).energy();
    expect(JSON.stringify(energy)).toContain("buckingham");
  });
});

test("a plug-in's model takes units", async () => {
  const sites = [0, 1].map((k) => ({
    name: "A",
    mass: "2 g/mol",
    sigma: "3 Å",
    epsilon: "1 kcal/mol",
    position: [0, 0, `${k} Å`],
  }));
  const methods = [{ ...about, kind: "model", create: () => ({ sites }) }];
  const open = (units) => simulate({ units, system: { bodies: [{ model: "mine" }] } }, { methods });
  const [type] = (await open("md")).system.moleculeTypes;
  expect(type.sites[1]).toMatchObject({ mass: 2, sigma: 0.3, epsilon: 4.184, position: [0, 0, 0.1] });
  await expect(open("reduced")).rejects.toThrow(/The model "mine" cannot be used.*reduced units/);
});

test("checkMethods finds a bath that loses count of its heat, and tries it once for all stages", async () => {
  const bath = (isCounted) => ({
    ...bussi,
    name: "mine",
    create: (options, context) => {
      const made = bussi.create(options, context);
      return isCounted ? made : Object.assign(made, { bathEnergy: () => 0 });
    },
  });
  const failures = async (method) => {
    const stages = [300, 200].map((temperature) => ({ thermostat: { method: "mine", temperature }, steps: 0 }));
    const found = checkMethods(await createSimulation({ system: RUN.system, stages }, { methods: [method] }));
    return found.map(({ checks }) => [
      ...new Set(checks.filter(({ verdict }) => verdict === "fail").map(({ name }) => name)),
    ]);
  };
  expect([await failures(bath(true)), await failures(bath(false))]).toEqual([[[]], [["heat balance"]]]);
});

test("a pair energy that is NaN only in its core gets a warning", async () => {
  const loadPlugin = async () => ({ default: { apiVersion: 1, methods: [pair("sqrt(r - 0.1)")] } });
  const { warnings } = await simulate(RUN, { loadPlugin });
  expect(warnings.map(({ reason }) => reason).join()).toMatch(/mine.mjs.* is NaN at r = 0.0781/);
});

describe("the other kinds", () => {
  const verlet = new Registry().find("integrator", { method: "verlet" });
  const integrator = (change) => ({
    ...verlet,
    name: "mine",
    create(options, context) {
      const inner = verlet.create(options, context);
      const calls = ["start", "step", "observe", "save", "restore"].map((key) => [
        key,
        (...args) => inner[key](...args),
      ]);
      return { ...Object.fromEntries(calls), working: inner.working, ...change(inner) };
    },
  });
  const bath = { placement: "middle", bathEnergy: () => 0, save: () => null, restore() {} };
  const thermostat = (apply) => ({ ...about, kind: "thermostat", create: () => ({ ...bath, apply }) });
  const rotor = (advanceRange) => ({ ...about, kind: "rotor", create: () => ({ advanceRange }) });

  test.each([
    [/step threw/, integrator(() => ({ step: boom })), { integrator: "mine" }],
    [
      /step gave NaN/,
      integrator((inner) => ({ step: () => inner.working.momentum.fill(NaN) })),
      { integrator: "mine" },
    ],
    [/apply gave NaN/, thermostat((state) => state.momentum.fill(NaN)), { thermostat: "mine" }],
    [/advanceRange threw/, rotor(later(boom)), { integrator: { rotor: "mine" } }],
    [/advanceRange gave NaN/, rotor((q) => q.fill(NaN)), { integrator: { rotor: "mine" } }],
  ])("%s", async (message, method, stage) => {
    const changes = { forces: {}, stages: [{ steps: 20, ...stage }] };
    expectNamed(await outcome({ apiVersion: 1, methods: [method] }, changes), RunError, message);
  });

  test("a force's fault is not laid on the integrator that called it", async () => {
    const methods = [integrator(() => ({})), direct(later(boom))];
    const error = await outcome({ apiVersion: 1, methods }, { stages: [{ steps: 20, integrator: "mine" }] });
    expectNamed(error, RunError, /step 4. The force "mine"/);
  });

  test("what a checkpoint would lose is refused", async () => {
    const methods = [integrator(() => ({ save: () => ({ seen: new Map() }) }))];
    const input = { ...RUN, forces: {}, stages: [{ steps: 1, integrator: "mine" }] };
    const simulation = await simulate(input, { loadPlugin: async () => ({ default: { apiVersion: 1, methods } }) });
    await simulation.run();
    expect(() => simulation.checkpoint()).toThrow(/mine.mjs.*cannot hold/);
  });

  test("a model with a NaN is refused", async () => {
    const methods = [{ ...about, kind: "model", create: () => ({ sites: [{ name: "A", mass: NaN }] }) }];
    const error = await outcome({ apiVersion: 1, methods }, { forces: {}, system: { pack: { mine: 1 }, box: 3 } });
    expectNamed(error, InputError, /mass is NaN/);
  });
});

describe("on disk", () => {
  const root = mkdtempSync(join(tmpdir(), "rb plug-ins "));
  afterAll(() => rmSync(root, { recursive: true }));
  const quiet = { warn: () => undefined };
  const write = (path, content) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), typeof content === "string" ? content : JSON.stringify(content));
    return join(root, path);
  };
  const module = (method, create) =>
    `export default { apiVersion: 1, methods: [{ ...${JSON.stringify({ ...about, ...method })}, create: () => (${create}) }] };`;
  const part = '{ kind: "pair", name: "p", energy: "exp(-r)", cutoff: 1.4, parameters: () => ({}) }';
  write("project/mine.mjs", module({ kind: "force" }, `{ parts: [${part}] }`));
  write("project/node_modules/beads/package.json", { type: "module", exports: { import: "./main.js" } });
  write(
    "project/node_modules/beads/main.js",
    module({ kind: "model", name: "bead" }, '{ sites: [{ name: "A", mass: 9 }] }'),
  );
  const input = { ...RUN, plugins: ["./mine.mjs", "beads"], system: { ...RUN.system, pack: { bead: 9 } } };

  test.each(["out", "../far/away"])("a run resumes exactly, and its settings run from %s", async (directory) => {
    const path = write("project/run.yaml", { ...input, output: { directory } });
    await (await loadSimulation(path, quiet)).run({ steps: 7 });
    const resumed = await loadSimulation(path, { ...quiet, resume: true });
    await resumed.run();
    const again = await loadSimulation(join(root, "project", directory, "settings.yaml"), quiet);
    await again.run();
    expect(again.state).toEqual(resumed.state);
    const copy = await createSimulation(resumed.settings, { ...quiet, ...filesNear(path) });
    expect(copy.methods.slice(-2).map(({ name }) => name)).toEqual(["mine", "bead"]);
  });

  test("a checkpoint can be read without its plug-ins, but not resumed", async () => {
    const output = { directory: "other" };
    await (await loadSimulation(write("project/run.yaml", { ...input, output }), quiet)).run({ steps: 7 });
    const file = join(root, "project/other/state.rbc");
    expect((await inspectFile(fileSource(file))).frame.positions).toHaveLength(27);
    const bare = createSimulation({ ...input, plugins: [] }, { ...quiet, checkpoint: readFileSync(file) });
    expectNamed(await bare.catch((error) => error), InputError, /not loaded/);
  });

  test("the methods of a run file's plug-ins are listed, each once", async () => {
    const runFile = write("project/list.yaml", { plugins: ["beads", "./mine.mjs", "../project/mine.mjs"] });
    expect((await loadPluginMethods({ runFile })).map(({ name }) => name)).toEqual(["bead", "mine"]);
  });

  test.each([
    ["./absent.mjs", /There is no file/],
    ["../project", /It is a folder/],
    ["./typed.ts", /Compile it/],
    ["mine.mjs", /write \.\/mine\.mjs/],
    ["absent", /No package/],
    ["data:text/javascript,0", /No package/],
    ["./throws.mjs", /Importing it threw "Error: no licence"/],
  ])("%s is refused at its line", async (name, message) => {
    write("project/typed.ts", "export default {};");
    write("project/throws.mjs", 'throw new Error("no licence");');
    const error = await loadSimulation(write("project/bad.yaml", `seed: 1\nplugins: ["${name}"]`)).catch((e) => e);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).toContain(`bad.yaml:2:11: The plug-in "${name}"`);
  });
});
