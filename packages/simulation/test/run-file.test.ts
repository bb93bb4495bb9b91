import { writeFileSync } from "node:fs";
import { defineMethod, describeProblem, InputError } from "@rb/core";
import { lj, pme, spc, trap } from "@rb/forcefields";
import { exact, verlet } from "@rb/integrators";
import { runFileSchema } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { langevin } from "@rb/thermostats";
import Ajv from "ajv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folder } from "#testing";
import { CO2, simulate, SMALL_WATER } from "./support.js";

const GOOD = `variables: { T: 300 K }
system:
  pack: { spce: 20 }
  box: 2
  temperature: \${T}
forces:
  lj: { cutoff: 0.9 nm, tail: false }
  coulomb: { method: reaction-field, epsilon: 78 }
stages:
  - integrator: { method: verlet, timestep: 2 fs }
    steps: 10
`;

test("the parameters of expressions take any unit", async () => {
  const { energy } = await (
    await simulate({
      precision: "double",
      system: { bodies: [{ model: "argon" }, { model: "argon", position: [0.4, 0, 0] }] },
      forces: {
        pair: { energy: "D * exp(-a * r)", parameters: { D: "2 kcal/mol", a: "0.5 /Å" } },
        oneBody: { energy: "k * x^2", parameters: { k: "1 kcal/mol/Å^2" } },
      },
    })
  ).energy();
  expect(energy.pair).toBeCloseTo(8.368 * Math.exp(-2), 12);
  expect(energy.oneBody).toBeCloseTo(4.184 * 16, 12);
});

test.each([
  ["timestep", "timstep", /^run\.yaml:10:\d+: stages\[0\]\.integrator has no key "timstep"\. Did you mean "timestep"/],
  ["2 fs", "2 nm", /^run\.yaml:10:\d+: "nm" is not a unit of time\. Use a unit such as ps or fs/],
  ["2 fs", "-2 fs", /^run\.yaml:10:.*above 0/],
  ["0.9 nm", "1.1 nm", /^run\.yaml:7:9: .*half/],
  ["0.9 nm", "0,9 nm", /^run\.yaml:7:.*decimal point/],
  ["T: 300 K", "T: 298,15 K", /^run\.yaml:1:.*"298,15".*decimal point/],
  ["box: 2", "box: [2,5, 3]", /^run\.yaml:4:.*"2,5".*decimal point/],
  ["box: 2", "box: 2,5", /^run\.yaml:4:.*decimal point/],
  ["box: 2", "<<: { box: 2 }", /^run\.yaml:4:.*no merge keys/],
  ["stages", "---\nstages", /^run\.yaml:9:.*second YAML document/],
  ["variables", "// Water\nvariables", /^run\.yaml:1:.*Start it with #/],
  ["variables", "```yaml\nvariables", /^run\.yaml:1:.*backticks/],
  ["verlet", "verlett", /^run\.yaml:10:.*Did you mean "verlet"/],
  ["spce", "spcee", /^run\.yaml:3:.*no model "spcee"/],
  ["coulomb:", "columb:", /^run\.yaml:8:.*Did you mean "coulomb"/],
  ["epsilon: 78", "grid: 32", /^run\.yaml:8:.*no key "grid"/],
  ["${T}", "${U}", /^run\.yaml:5:.*"U" is not declared/],
  ["2 fs", "${T}", /^run\.yaml:10:.*in quotes/],
  ["  box", "\tbox", /^run\.yaml:4:.*spaces, not tabs/],
  ["  box: 2", "  box: 2\n  box: 3", /^run\.yaml:5:.*Keep one/],
  ["  box: 2", "  box: [2, 2]", /^run\.yaml:4:.*has 2 edges/],
  ["  box: 2", "  file: absent.gro", /absent\.gro/],
  ["steps: 10", "steps: 1.5", /^run\.yaml:11:.*whole number/],
  ["steps: 10", "temperature: 300 K", /^run\.yaml:11:.*no key "temperature"\. Put it under thermostat/],
  ["steps: 10", "name: short", /^run\.yaml:10:.*no length/],
  ["steps: 10", "minimize: {}", /^run\.yaml:10:.*takes no "integrator"/],
  ["variables", "version: 2\nnovelty: 1\nvariables", /^run\.yaml:1:.*Upgrade/],
  ["variables", "a: &a [*a]\nvariables", /nests deeper/],
  ["stages", "output: { trajectory: { file: t.dcd, velocities: true } }\nstages", /^run\.yaml:9:.*holds no velocities/],
  ["stages", "output: { trajectory: { select: spce.N } }\nstages", /^run\.yaml:9:.*matches nothing.*spce\.O/],
])("%j written as %j is refused with line, cause and cure", async (from, to, message) => {
  await expect(simulate(GOOD.replace(from, () => to))).rejects.toThrow(message);
});

test("any damage to a run file gives a simulation or an InputError", async () => {
  const source = GOOD.replace("pack: { spce: 20 }", "bodies: [{ model: spce }]");
  const junk = fc.constantFrom(
    "",
    ":",
    "[",
    "}",
    "- ",
    "*",
    "&",
    "\n",
    " ",
    "null",
    "${",
    "1e999",
    "__proto__",
    "'",
    "!!set ",
  );
  await fc.assert(
    fc.asyncProperty(fc.nat(source.length), fc.nat(6), junk, async (at, length, text) => {
      const outcome = await simulate(source.slice(0, at) + text + source.slice(at + length)).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    }),
    { numRuns: 400 },
  );
});

test("CRLF, a byte-order mark and other spellings read like the clean file", async () => {
  const typed = `\uFEFF${GOOD.replace("spce", "SPC/E").replace("2 fs", "2fs").replace("0.9 nm", "9 Angstrom").replaceAll("\n", "\r\n")}`;
  const [clean, other] = [await simulate(GOOD), await simulate(typed)];
  expect(other.settings.stages).toEqual(clean.settings.stages);
  expect(other.state).toEqual(clean.state);
  expect(other.warnings).toEqual([]);
});

test.each([
  ["\n", "\r"],
  [" ", "\u00A0"],
  [": ", ":\t"],
  ["3 nm", "3000E-3"],
])("%j written as %j reads the same", async (usual, odd) => {
  const text = "seed: 7\nsystem:\n  pack: { tip4p: 2 }\n  box: 3 nm\n";
  expect((await simulate(text.replaceAll(usual, odd))).settings).toEqual((await simulate(text)).settings);
});

test("a model's name reads in any case", async () => {
  const [usual, loud] = [GOOD.replace("spce", "tip4p"), GOOD.replace("spce", "TIP4P")];
  expect((await simulate(loud)).state).toEqual((await simulate(usual)).state);
});

test.each(["[2,2,3]", "[2, 2, 3]", "[&a 2, *a , 3]", "[[2,0,0], [0,2,0], [0,0,3]]"])(
  "the box %s reads",
  async (box) => {
    expect((await simulate(GOOD.replace("box: 2", `box: ${box}`))).state.box.volume).toBe(12);
  },
);

test.each([
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("a file saved as %s reads", async (_, encode) => {
  const file = folder()("run.yaml");
  writeFileSync(file, encode(GOOD.replace("box: 2", "box: 20 Å")));
  expect((await loadSimulation(file)).state.box.volume).toBe(8);
});

test("variables can be set, but only declared ones", async () => {
  expect((await simulate(GOOD, { set: { T: "310K" } })).settings.system.temperature).toBe(310);
  await expect(simulate(GOOD, { set: { t: 1 } })).rejects.toThrow('Did you mean "T"');
});

describe("in an object", () => {
  const system = { pack: { water: 8 }, box: 2, temperature: 300 };
  const about = { source: "Me 2026", citations: [], summary: "Mine.", options: {} };

  test("factories give the run that their names give", async () => {
    const byName = await simulate({
      models: { water: { from: "spc" } },
      system,
      forces: { lj: { cutoff: 0.8 }, coulomb: "pme", pull: { kind: "trap", stiffness: 5 } },
      stages: [{ integrator: { timestep: 0.001, rotor: "exact" }, thermostat: { temperature: 250 }, steps: 5 }],
    });
    const integrator = verlet({ timestep: "1 fs", rotor: exact() });
    const byFactory = await simulate({
      models: { water: { from: spc() } },
      system,
      forces: { lj: lj({ cutoff: "8 Å" }), coulomb: pme(), pull: trap({ stiffness: 5 }) },
      stages: [{ integrator, thermostat: langevin({ temperature: 250 }), steps: 5 }],
    });
    for (const simulation of [byName, byFactory]) await simulation.run();
    expect(byFactory.checkpoint()).toEqual(byName.checkpoint());
  });

  test("a factory of one's own needs no listing, and is not taken for a built-in one of its name", async () => {
    const create = () => ({ parts: [{ kind: "direct", name: "flat", external: true, add: () => 7 }] });
    const [flat, rival] = ["flat", "lj"].map((name) => defineMethod({ ...about, kind: "force", name, create }));
    const open = (forces, methods) => simulate({ system: { bodies: [{ model: "argon" }] }, forces }, { methods });
    for (const methods of [[], [flat]])
      expect((await (await open({ flat: flat() }, methods)).energy()).energy.flat).toBe(7);
    await expect(open({ lj: rival() })).rejects.toThrow('two force methods named "lj"');
  });

  test("what is no plain object is refused, and not taken for an empty one", async () => {
    await expect(simulate(new Date())).rejects.toThrow("The run file is a Date. Give plain objects");
    await expect(simulate({ ...SMALL_WATER, forces: new Map([["lj", false]]) })).rejects.toThrow("forces is a Map");
  });
});

describe("warnings", () => {
  const warningsOf = async (runFile) => (await simulate(runFile)).warnings.map(describeProblem).join("\n");
  const one = (model) => ({ models: { model }, system: { bodies: [{ model: "model" }] } });

  test("name the likely unit of a bare number", async () => {
    expect(await warningsOf(GOOD.replace("2 fs", "2"))).toMatch(/^run\.yaml:10:.*Did you mean "2 fs"/);
    expect(await warningsOf(GOOD.replace("2 fs", "2 ps"))).toBe("");
    expect(await warningsOf(GOOD.replace("box: 2", "density: 1"))).toMatch(
      /Did you mean "1 g\/cm\^3".*"units: reduced"/,
    );
    expect(await warningsOf(one({ sites: [{ name: "O", mass: 16, sigma: 3.15, epsilon: 0.6 }] }))).toMatch(
      'Did you mean "3.15 Å"',
    );
  });

  test("tell of positions in Å, a dipole in debye, an angle in degrees and a sigma alone", async () => {
    const spread = (text) => CO2.sites.map((site) => ({ ...site, position: site.position.map((x) => text(10 * x)) }));
    expect(await warningsOf(one({ sites: spread(Number) }))).toMatch("nearest atom to C is 1.16 nm away");
    expect(await warningsOf(one({ sites: spread((x) => `${x} nm`) }))).toBe("");
    const atom = { name: "A", mass: 1, sigma: 0.3 };
    expect(await warningsOf(one({ sites: [{ ...atom, epsilon: 1, dipole: 1.85 }] }))).toMatch('mean "1.85 D"');
    expect(await warningsOf(one({ sites: [atom] }))).toMatch("has a sigma but no epsilon");
    expect(await warningsOf(one({ sites: [{ ...atom, epsilon: 0 }] }))).toBe("");
    const bent = { from: "q-spc-fw", angles: [{ sites: [1, 0, 2], k: 300, angle: 112 }] };
    await expect(simulate(one(bent))).rejects.toThrow('Did you mean "112 deg"');
  });

  test("tell of a duration that the time step does not divide", async () => {
    const stages = [{ duration: "11 fs" }, { duration: "1.001 ps" }];
    const { warnings } = await simulate({ system: { bodies: [{ model: "argon" }] }, stages });
    expect(warnings.map(({ reason }) => reason)).toEqual(["The duration is 5.500 time steps, and is rounded to 6."]);
  });

  test("tell of a step too long for a bond, and of a solver with nothing to solve", async () => {
    const long = { integrator: { timestep: "2 fs" }, steps: 1 };
    const of = (stage) => warningsOf({ ...one({ from: "q-spc-fw" }), stages: [{ ...long, ...stage }] });
    // 2π √(μ/k) is 9.2 fs.
    expect(await of({})).toMatch("vibrates once in 4.6 time steps");
    expect(await of({ levels: [{ forces: ["bonded"], substeps: 2 }, { forces: ["lj", "coulomb"] }] })).toBe("");
    expect(await of({ integrator: { timestep: "1 fs" }, constraints: "shake" })).toMatch(
      /^[^\n]*solver is not used[^\n]*$/,
    );
  });

  test("tell of a nearly straight molecule, and of a tail correction that is asked for in vacuum", async () => {
    const bent = { sites: CO2.sites.with(0, { ...CO2.sites[0], position: [0, 0.002, 0] }) };
    expect(await warningsOf(one(bent))).toMatch("nearly straight");
    const bodies = Array.from({ length: 216 }, (_, k) => ({
      model: "spce",
      position: [k % 6, Math.floor(k / 6) % 6, Math.floor(k / 36)].map((n) => 0.31 * n),
    }));
    expect(await warningsOf({ system: { bodies, box: [1.86, 1.86, 8] }, forces: { lj: { tail: true } } })).toMatch(
      /tail/,
    );
    expect(await warningsOf({ system: { bodies, box: 1.86 } })).toBe("");
  });
});

test("the JSON Schema accepts a run's own settings and rejects a misspelt key", async () => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(JSON.stringify(runFileSchema())));
  const runFile = { ...SMALL_WATER, stages: [{ minimize: {} }, { thermostat: "langevin", duration: "1 ps" }] };
  const settings = JSON.parse(JSON.stringify((await simulate(runFile)).settings));
  expect(isValid(runFile) && isValid(settings), JSON.stringify(isValid.errors)).toBe(true);
  expect(isValid({ ...runFile, forces: { lj: { cutof: 1 } } })).toBe(false);
});
