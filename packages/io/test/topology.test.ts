import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createMoleculeType, describeProblem, InputError } from "@rb/core";
import { cross, dot, norm, Random, subtract } from "@rb/math";
import { describe, expect, test, vi } from "vitest";
import { publicFile, testWithPublicFiles } from "#testing";
import { readTopology } from "../src/node.js";
import { expectClose, read as readFrames, refusal, write } from "./helpers.js";
import { trajectory } from "./samples.js";
import { CHAIN, DUMMY_MASSES, FIELD, read } from "./topology-samples.js";

const DEGREE = Math.PI / 180;
const publicText = (name) => readFileSync(publicFile(name), "utf8");
const apart = ({ sites }, a, b) => norm(subtract(sites[a].position, sites[b].position));
const modelOf = async (text, options) => (await read(text, options)).models[0];
const withField = (from, to) => ({ files: { "field.itp": FIELD.replace(from, to) } });

async function complaint(text, options) {
  const error = await read(text, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return describeProblem(error.problem);
}

describe("GROMACS", () => {
  test("takes parameters from the tables, the most specific dihedral with all its terms", async () => {
    const { models, molecules, mixing } = await read(CHAIN);
    const [chain] = models;
    expect([molecules, mixing]).toEqual([[{ model: "chain", count: 2 }], "lorentz-berthelot"]);
    expect(chain.sites.map(({ mass, charge, element }) => [mass, charge, element])).toEqual([
      [1.008, 0.25, "H"],
      [12.011, 0.1, "C"],
      [13, 0.15, "C"],
      [15.999, -0.5, "O"],
    ]);
    expect(chain.bonds.map(({ length }) => length)).toEqual([0.109, 0.153, 0.141]);
    expect(chain.torsions.map(({ k, n, phase }) => [k, n, phase])).toEqual([
      [1.05, 1, 0],
      [0.2, 2, Math.PI],
    ]);
    const [{ sigma, epsilon, chargeProduct }] = chain.pairs14;
    expectClose([sigma, epsilon, chargeProduct], [0.28, 0.5 * Math.sqrt(0.12 * 0.71), -0.8 * 0.125]);
    expect(chain.exclusions).toHaveLength(6);
    const general = await modelOf(CHAIN, withField(/HX CX CX OH.*\n/g, ""));
    expect(general.torsions).toMatchObject([{ k: 0.65, n: 3 }]);
  });

  test("pairtypes are not scaled, and generated pairs follow nonbond_params", async () => {
    const listed = await modelOf(CHAIN, withField(/$/, "[ pairtypes ]\nOH HC 1 0.2 0.3\n"));
    expect(listed.pairs14).toMatchObject([{ sigma: 0.2, epsilon: 0.3 }]);
    const overridden = await read(CHAIN, withField(/$/, "[ nonbond_params ]\nOH HC 1 0.2 0.3\n"));
    expect(overridden.models[0].pairs14).toMatchObject([{ sigma: 0.2, epsilon: 0.15 }]);
    expect(overridden.overrides).toEqual([{ types: ["HC", "OH"], sigma: 0.2, epsilon: 0.3 }]);
  });

  test("follows defines, and refuses one that nothing asks about", async () => {
    const stiff = await modelOf(CHAIN, { defines: ["STIFF"] });
    expect(stiff.angles[1]).toMatchObject({ k: 500, angle: 100 * DEGREE });
    expect((await modelOf(CHAIN)).angles[1].k).toBe(418.4);
    expect(await complaint(CHAIN, { defines: ["STIF"] })).toMatch(/no use of the define "STIF"/);
  });

  test("looks for an include beside the file that has it, then in the given folders", async () => {
    const files = { "lib/x.ff/all.itp": '#include "part.itp"', "lib/x.ff/part.itp": FIELD, "part.itp": "#error no" };
    const text = CHAIN.replace("field.itp", "x.ff/all.itp");
    expect(await read(text, { files, include: ["nowhere", "lib"] })).toEqual(await read(CHAIN));
  });

  test.each([
    ["none", undefined],
    ["h-bonds", [0.109]],
    ["bonds", [0.109, 0.153, 0.141]],
  ])("constrains %s", async (constraints, lengths) => {
    expect((await modelOf(CHAIN, { constraints })).constraints?.map(({ length }) => length)).toEqual(lengths);
  });

  test("dummy masses and virtual sites make a linear body", async () => {
    const model = await modelOf(DUMMY_MASSES);
    // Those of TraPPE's molecule, to the six digits of the sample.
    expectClose([apart(model, 2, 3), apart(model, 2, 4), apart(model, 3, 4)], [0.116, 0.116, 0.232], 1e-6);
    expectClose(createMoleculeType(model).bodies[0].inertia.toSorted(), [0, 0.43058, 0.43058], 1e-5);
  });

  test.each([4, 5])("%i atoms held by 3N - 6 distances keep the hand that the structure has", async (count) => {
    const points = [
      [0, 0, 0],
      [0.15, 0, 0],
      [0.03, 0.14, 0],
      [0.04, 0.05, 0.12],
      [0.16, 0.14, 0.1],
    ].slice(0, count);
    const links = points.flatMap((a, i) =>
      points.flatMap((b, j) => (j > i && j - i < 4 ? [`${i + 1} ${j + 1} 1 ${norm(subtract(a, b))}`] : [])),
    );
    const atoms = points.map((_, i) => `${i + 1} CT 1 R C 1`);
    const top = (rows) =>
      [FIELD, "[moleculetype]", "R 3", "[atoms]", ...atoms, "[constraints]", ...rows, "[molecules]", "R 1"].join("\n");
    for (const hand of [1, -1]) {
      const positions = Float64Array.from(points.flatMap(([x, y, z], i) => [x + 0.001 * (i % 2), y, hand * z]));
      const structure = { positions, box: null };
      const model = await modelOf(top(links), { structure });
      const [a, b, c] = [1, 2, 3].map((s) => subtract(model.sites[s].position, model.sites[0].position));
      expectClose(dot(a, cross(b, c)), hand * 0.15 * 0.14 * 0.12);
      expect((await modelOf(top(links.slice(1)), { structure })).treatment).toBe("constrained");
    }
    expect((await modelOf(top(links))).treatment).toBe("constrained");
  });

  test.each([
    ["[ molecules ]", "[ position_restraints ]\n1 1 1000 1000 1000\n[ molecules ]", /a.top:34: .*position_restraints/],
    ["[ molecules ]", "[ cmap ]\n1 2 3 4 1 1\n[ molecules ]", /a.top:34: .*cmap/],
    ["chain 2\n", "chain 2\n[ intermolecular_interactions ]\n", /a.top:36: .*intermolecular_interactions/],
    ["[ bonds ]", "[ bnods ]", /a.top:15: .*bnods/],
    ["1 2 1\n", "1 2 8 0 1\n", /a.top:16: Function 8 of \[ bonds \]/],
    ["1 2 1\n", "1 2 1 0.1 5 0.2 5\n", /a.top:16: .*B state/],
    ["1 2 1\n", "1 2 1 0,1 5\n", /a.top:16: .*"0,1"/],
    ["1 2 1\n", "1 9 1\n", /a.top:16: There is no atom 9/],
    ["1 2 1\n", "1 4 1\n", /a.top:16: .*no entry for HX OH/],
    ["0.15 13.0", "0.15 13.0 HC", /a.top:12: .*B state/],
    ["0.15 13.0", "0.15 0", /a.top:7: .*atom 3 no mass/],
    ["chain 3", "chain 2", /a.top:21: .*pair 1 and 4 twice/],
    ["chain 2", "chain 99999999999", /a.top:35: .*over 10000000 atoms/],
    ["chain 2", "chian 2", /a.top:35: .*"chian"/],
    ["#endif", "", /a.top:25: .*no end/],
    ["#ifdef", "#if", /a.top:25: .*not understood/],
    ["field.itp", "lost.itp", /a.top:2: .*"lost.itp".*GMXLIB/],
    ["field.itp", "./a.top", /a.top:2: .*includes itself/],
    ["[ bonds ]", "#define x x x\nx\n[ bonds ]", /a.top:16: .*without end/],
  ])("refuses %j changed to %j", async (from, to, message) => {
    expect(await complaint(CHAIN.replace(from, to))).toMatch(message);
  });

  test.each([
    ["1 2 yes", "2 2 yes", /field.itp:3: Buckingham/],
    ["1 2 yes", "1 2 no", /a.top:21: .*pairtypes/],
    ["A 0.31", "S 0.31", /field.itp:8: .*"S"/],
    ["A 0.31", "A -0.31", /field.itp:8: .*no σ and ε/],
  ])("refuses a force field with %j changed to %j", async (from, to, message) => {
    expect(await complaint(CHAIN, withField(from, to))).toMatch(message);
  });

  test("refuses includes that multiply, and distances that no triangle has", async () => {
    const files = Object.fromEntries(
      Array.from({ length: 40 }, (_, k) => [`${k}`, k < 39 ? `#include "${k + 1}"\n`.repeat(2) : ""]),
    );
    expect(await complaint('#include "0"', { files })).toMatch(/over 2000 includes/);
    const water = "[moleculetype]\nW 2\n[atoms]\n1 OH 1 W O 1\n2 HC 1 W H 1\n3 HC 1 W H 1\n[settles]\n1 1 0.1 0.3";
    expect(await complaint(FIELD + water)).toMatch(/No shape meets/);
  });

  test.each(
    Object.entries({
      CRLF: (text) => text.replaceAll("\n", "\r\n"),
      CR: (text) => text.replaceAll("\n", "\r"),
      "a byte-order mark": (text) => `\ufeff${text.trim()}`,
      "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
      tabs: (text) => text.replace(/ +/g, "\t").replace(/^|$/gm, " "),
      "other headers": (text) => text.replace(/\[ (\w+) \]/g, (_, name) => `[${name.toUpperCase()}];x`),
      "Fortran exponents": (text) => text.replace(/(\d\.\d+)/g, "$1D0"),
    }),
  )("reads the same with %s", async (_, save) => {
    expect(await read(save(CHAIN), { files: { "field.itp": save(FIELD) } })).toEqual(await read(CHAIN));
  });
});

describe("public files", () => {
  const opls =
    "[defaults]\n1 3\n[atomtypes]\nopls_116 16 0 A .3 .6\nopls_117 1 0 A 0 0\nopls_118 16 0 A .3 .6\nopls_119 1 0 A 0 0\nopls_120 0 0 D 0 0\n";

  testWithPublicFiles("the waters are rigid, with their virtual sites in place", async () => {
    const spce = await modelOf(opls + publicText("topology/spce.itp"));
    expectClose([apart(spce, 0, 1), apart(spce, 0, 2), apart(spce, 1, 2)], [0.1, 0.1, 0.1633]);
    expect(spce.sites.map(({ charge }) => charge)).toEqual([-0.8476, 0.4238, 0.4238]);
    expect((await modelOf(opls + publicText("topology/spce.itp"), { defines: ["FLEXIBLE"] })).treatment).toBe(
      "flexible",
    );
    expect(await complaint(publicText("topology/spce.itp"))).toMatch(/no force field/);
    const tip5p = await modelOf(opls + publicText("topology/tip5p.itp"));
    // The files' weights were worked out for unrounded angles.
    expectClose(
      [apart(tip5p, 0, 3), apart(tip5p, 0, 4), apart(tip5p, 3, 4)],
      [0.07, 0.07, 0.14 * Math.sin(54.735 * DEGREE)],
      1e-5,
    );
    const ew = await modelOf(publicText("topology/tip4pew.top"));
    expectClose(apart(ew, 0, 3), 0.0125, 1e-6);
    expect(ew.sites).toMatchObject([
      { sigma: 0.316435, epsilon: 0.680946 },
      { charge: 0.52422 },
      {},
      { mass: 0, charge: -1.04844 },
    ]);
  });

  testWithPublicFiles("C6 and C12 become σ and ε", async () => {
    const { models, overrides, mixing } = await read(publicText("topology/spc-and-methanol.top"));
    expect([mixing, ...models.map(({ treatment }) => treatment)]).toEqual(["geometric", "flexible", "rigid"]);
    expectClose(
      overrides.map(({ sigma, epsilon }) => 4 * epsilon * sigma ** 6).sort(),
      [0.0044806276, 0.0048197836],
      1e-16,
    );
    expect(models[0].angles).toMatchObject([{ angle: 108.53 * DEGREE, k: 397.5 }]);
  });

  testWithPublicFiles("a prmtop is read however it was saved, and refused where it cannot be honoured", async () => {
    const text = publicText("amber/alanine-dipeptide-implicit.prmtop");
    const clean = await read(text);
    expect([clean.molecules, clean.overrides, clean.models[0].sites.length]).toEqual([
      [{ model: "MOL", count: 1 }],
      [],
      22,
    ]);
    expect(await read(`\ufeff${text.replace(/ *\n/g, "\r\n")}`)).toEqual(clean);
    expect(await complaint(`${text}%FLAG CMAP_COUNT\n%FORMAT(2I8)\n 1 1\n`)).toMatch(/a.top:\d+: .*CMAP_COUNT/);
    expect(await complaint(text.replace("      22       7", "99999999       7"))).toMatch(/calls for 99999999/);
    await fuzz(text, 100);
    const { frame } = await readFrames("a", publicText("amber/alanine-dipeptide-implicit.inpcrd"));
    expectClose(
      [frame.positions.slice(0, 3), frame.positions.slice(-3)],
      [0.2000001, 0.1, -1.3e-7, 0.635979, 0.86477354, -0.08898187],
    );
  });
});

async function fuzz(text, count) {
  const random = new Random(7, "topology");
  const tokens = ["", "0", "-1", "1", "3", "999999999", "1e308", "X", "[", "\\", "#", "\n", "constructor"];
  const words = text.split(/(?<=\S)(?=\s)/);
  for (let trial = 0; trial < Number(process.env.RB_MUTATIONS ?? count); trial++) {
    const damaged = [...words];
    for (let k = 0; k <= trial % 3; k++) {
      const [at, token] = [words, tokens].map(({ length }) => Math.floor(length * random.uniform()));
      damaged[at] = damaged[at].replace(/\S+/, (word) => tokens[token].padStart(word.length));
    }
    await read(damaged.join(""), { constraints: trial % 2 ? "bonds" : "none" }).catch((error) =>
      expect(error).toBeInstanceOf(InputError),
    );
  }
}

test.each([CHAIN, DUMMY_MASSES])("a damaged topology gives a result or an InputError", (text) =>
  fuzz(text.replace('#include "field.itp"', FIELD), 200),
);

describe("inpcrd", () => {
  test.each([1, 2, 3, 6])("keeps %i atoms, with and without velocities and a box", async (atoms) => {
    const [{ positions, velocities, box }] = trajectory(1, 2);
    const [some, moving] = [positions, velocities].map((values) => values.slice(0, 3 * atoms));
    for (const extra of [{ box: null }, { box }, { box: null, velocities: moving }, { box, velocities: moving }]) {
      const { frame } = await readFrames("a", write("a.rst7", [{ positions: some, time: 2.5, ...extra }]));
      // Seven decimals of Å per 1/20.455 ps.
      expectClose(
        [frame.positions, frame.velocities ?? [], frame.box?.vectors ?? [], frame.time],
        [some, extra.velocities ?? [], extra.box?.vectors ?? [], 2.5],
        1.1e-7,
      );
    }
  });

  test("reads numbers that touch and Amber's unit of velocity, and refuses a wrong count", async () => {
    const text = "\n    1\n-100.0000000-200.0000000   3.0000000\n   1.0000000   0.0000000   0.0000000\n";
    const { frame } = await readFrames("a.inpcrd", text);
    expectClose([frame.positions, frame.velocities], [-10, -20, 0.3, 2.0455, 0, 0]);
    expect((await refusal("a.inpcrd", text.replace("1\n", "999999999\n"))).location.line).toBe(3);
  });
});

test("in Node a path is enough, and GMXLIB has the includes", async ({ onTestFinished }) => {
  const [own, library] = [0, 1].map(() => mkdtempSync(join(tmpdir(), "rb-topology-")));
  onTestFinished(() => [own, library].forEach((folder) => rmSync(folder, { recursive: true })));
  onTestFinished(() => void vi.unstubAllEnvs());
  writeFileSync(join(own, "chain.top"), CHAIN);
  writeFileSync(join(library, "field.itp"), FIELD);
  vi.stubEnv("GMXLIB", library);
  expect(await readTopology(join(own, "chain.top"))).toMatchObject({ molecules: (await read(CHAIN)).molecules });
});
