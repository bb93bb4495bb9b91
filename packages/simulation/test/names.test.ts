import { readFileSync } from "node:fs";
import { selectSites } from "@rb/core";
import { Random } from "@rb/math";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, test } from "vitest";
import { folder } from "#testing";
import { decode, encode } from "../src/checkpoint/codec.js";
import { extendedXyz, simulate } from "./support.js";

const NO_FORCES = { lj: false, coulomb: false };
const start = (system, files, rest = {}, options = {}) =>
  simulate({ system, forces: NO_FORCES, ...rest }, { files, ...options });

/** Rows are [residue number, residue, name, position]. */
function groOf(title, rows) {
  const lines = rows.map(([number, residue, name, position], k) => {
    const place = position.map((x) => x.toFixed(3).padStart(8)).join("");
    return `${String(number).padStart(5)}${residue.padEnd(5)}${name.padStart(5)}${String(k + 1).padStart(5)}${place}`;
  });
  return `${title}\n${rows.length}\n${lines.join("\n")}\n3 3 3\n`;
}

/** Waters at random, with one residue name each. */
async function waters(model, residues, names, title = "Water") {
  const random = new Random(1, "waters");
  const bodies = residues.map(() => {
    const turn = [0, 1, 2, 3].map(() => random.normal());
    const orientation = turn.map((part) => part / Math.hypot(...turn));
    return { model, position: [0, 1, 2].map(() => 3 * random.uniform()), orientation };
  });
  const { positions } = (await start({ bodies })).frame();
  const rows = residues.flatMap((residue, m) =>
    names.map((name, s) => [m + 1, residue, name, [0, 1, 2].map((k) => positions[3 * (names.length * m + s) + k])]),
  );
  return groOf(title, rows);
}

/** A chain N-CA-CG-CA of two residues, where CG has Amber's aromatic type CA, and an ion. */
function prmtop(isPeriodic) {
  const pointers = new Array(31).fill(0);
  Object.assign(pointers, { 0: 5, 1: 1, 11: 3, 12: 3, 15: 1, 27: Number(isPeriodic) });
  const section = (name, format, width, values) =>
    `%FLAG ${name}\n%FORMAT(${format})\n${values.map((value) => String(value)[width === 4 ? "padEnd" : "padStart"](width)).join("")}\n`;
  const texts = { ATOM_NAME: "N CA CG CA NA", AMBER_ATOM_TYPE: "N CT CA CT Na", RESIDUE_LABEL: "PHE GLY NA" };
  const numbers = {
    ...{ POINTERS: pointers, CHARGE: [0, 0, 0, 0, 0], MASS: [14.01, 12.01, 12.01, 12.01, 22.99] },
    ...{ ATOM_TYPE_INDEX: [1, 1, 1, 1, 1], NONBONDED_PARM_INDEX: [1], RESIDUE_POINTER: [1, 4, 5] },
    ...{ LENNARD_JONES_ACOEF: [1000], LENNARD_JONES_BCOEF: [10], BOND_FORCE_CONSTANT: [100], BOND_EQUIL_VALUE: [1.5] },
    ...{ BONDS_INC_HYDROGEN: [], BONDS_WITHOUT_HYDROGEN: [0, 3, 1, 3, 6, 1, 6, 9, 1] },
    ...{ NUMBER_EXCLUDED_ATOMS: [1, 1, 1, 1, 1], EXCLUDED_ATOMS_LIST: [2, 3, 4, 0, 0] },
  };
  const empty =
    `ANGLE_FORCE_CONSTANT ANGLE_EQUIL_VALUE ANGLES_INC_HYDROGEN ANGLES_WITHOUT_HYDROGEN DIHEDRAL_FORCE_CONSTANT
    DIHEDRAL_PERIODICITY DIHEDRAL_PHASE DIHEDRALS_INC_HYDROGEN DIHEDRALS_WITHOUT_HYDROGEN`.split(/\s+/);
  return [
    "%VERSION\n",
    ...Object.entries(texts).map(([name, words]) => section(name, "20a4", 4, words.split(" "))),
    ...Object.entries(numbers).map(([name, values]) => section(name, "40E8.3", 8, values)),
    ...empty.map((name) => section(name, "10I8", 8, [])),
  ].join("");
}

const CHAIN = [0, 0.15, 0.3, 0.45, 1].map((x, k) => [x, 0.02 * (k % 2), 0]);
const PEPTIDE = { "a.prmtop": prmtop(false), "a.xyz": extendedXyz(["N", "C", "C", "C", "Na"], CHAIN) };
const AMBER = { file: "a.xyz", topology: "a.prmtop" };

test("a periodic prmtop needs a box, or the word that there is none", async () => {
  const files = { ...PEPTIDE, "a.prmtop": prmtop(true) };
  await expect(start(AMBER, files)).rejects.toThrow(/periodic system, but a.xyz has no box/);
  expect((await start({ ...AMBER, box: 3 }, files)).state.box.volume).toBeCloseTo(27, 9);
  expect((await start({ ...AMBER, box: "none" }, files)).state.box).toBeNull();
});

describe("names", () => {
  test("of residues do not count towards the 2,048 kinds of site that pair terms serve", async () => {
    const [chains, length] = [30, 70];
    const names = Array.from({ length: chains }, (_, c) => `chain${c}`);
    const atoms = Array.from({ length }, (_, k) => `${k + 1} B ${k + 1} R${k} B ${k + 1} 0`);
    const bonds = atoms.slice(1).map((_, k) => `${k + 1} ${k + 2} 1 0.5 100`);
    const topology = [
      "[ defaults ]\n1 2\n[ atomtypes ]\nB 10 0 A 0.4 1",
      ...names.flatMap((name) => ["[ moleculetype ]", `${name} 1`, "[ atoms ]", ...atoms, "[ bonds ]", ...bonds]),
      "[ system ]\nChains\n[ molecules ]",
      ...names.map((name) => `${name} 1`),
    ].join("\n");
    // Straight chains, in which only second neighbours interact.
    const positions = names.flatMap((_, c) => atoms.map((_, k) => [0.5 * k, 2 * c, 0]));
    const files = { "a.top": topology, "a.xyz": extendedXyz(new Array(chains * length).fill("B"), positions) };
    const forces = { lj: { cutoff: 1.2, modifier: "none" } };
    const simulation = await start({ file: "a.xyz", topology: "a.top" }, files, { forces, precision: "double" });
    expect((await simulation.energy()).energy.lj).toBeCloseTo(chains * (length - 2) * 4 * (0.4 ** 12 - 0.4 ** 6), 8);
  });

  test("of a topology's residues reach the frames", async () => {
    expect((await start(AMBER, PEPTIDE)).frame().labels).toMatchObject({
      names: ["N", "CA", "CG", "CA", "NA"],
      elements: ["N", "C", "C", "C", "Na"],
      residueNames: ["PHE", "PHE", "PHE", "GLY", "NA"],
      residueIndex: Int32Array.of(0, 0, 0, 1, 2),
      moleculeIndex: Int32Array.of(0, 0, 0, 0, 1),
    });
  });

  test("of a structure stay with each molecule, through copies, a resume and a later run", async () => {
    const files = { "a.gro": await waters("tip3p", ["HOH", "SOL"], ["OW", "HW1", "HW2"]) };
    const system = { file: "a.gro", residues: { HOH: "tip4p", SOL: "tip4p" }, replicate: [2, 1, 1] };
    const first = await start(system, files, { stages: [{ steps: 2 }] });
    const { labels } = first.frame();
    expect(labels.names.slice(12)).toEqual(["OW", "HW1", "HW2", "M"]);
    expect(labels.residueNames.filter((_, s) => s % 4 === 3)).toEqual(["HOH", "SOL", "HOH", "SOL"]);
    await first.run({ steps: 1 });
    const checkpoint = first.checkpoint();
    expect((await start(system, {}, { stages: [{ steps: 2 }] }, { checkpoint })).frame().labels).toEqual(labels);
    expect((await start({ file: "a.rbc" }, { "a.rbc": checkpoint })).frame().labels).toEqual(labels);
  });

  test("that mean another model are dropped", async () => {
    const files = { "a.gro": await waters("spc", ["spc"], [..."OHH"]) };
    expect((await start({ file: "a.gro", residues: { spc: "spce" } }, files)).frame().labels.residueNames[0]).toBe(
      "spce",
    );
  });

  test("are not read as unlikely elements", async () => {
    const models = { bead: { sites: [{ name: "W", mass: 72 }] }, ether: { sites: [{ name: "Os", mass: 16 }] } };
    const bodies = [{ model: "bead" }, { model: "ether" }];
    expect((await start({ bodies }, {}, { models })).frame().labels.elements).toEqual(["X", "O"]);
  });

  test.each(["gro", "pdb", "xyz"])("bring the same models back from a run's %s", async (format) => {
    const system = {
      file: "a.gro",
      residues: { SOL: "tip4p-2005" },
      bodies: ["tip4p", "tip4p-ew", "alanine-dipeptide", "alanine-dipeptide"].map((model, k) => ({
        model,
        position: [k, 5, 0],
      })),
      box: 9,
    };
    const path = folder({
      "a.gro": await waters("tip4p-2005", ["SOL"], ["OW", "HW1", "HW2", "MW"]),
      "run.yaml": {
        system,
        forces: { ...NO_FORCES, bonded: false },
        stages: [{ steps: 1 }],
        output: { trajectory: { file: `t.${format}` } },
      },
      "next.yaml": { system: { file: `out/t.${format}`, frame: 0 }, forces: { ...NO_FORCES, bonded: false } },
    });
    const quiet = { warn: () => undefined };
    const first = await loadSimulation(path("run.yaml"), quiet);
    await first.run();
    expect(readFileSync(path("out", `t.${format}`), "utf8")).toMatch(/(SOL.*HW1|HW1.*SOL)[^]*NME/);
    const next = await loadSimulation(path("next.yaml"), quiet);
    const modelsOf = ({ system: { molecules, moleculeTypes } }) =>
      Array.from(molecules.type, (t) => moleculeTypes[t].name);
    expect(modelsOf(next)).toEqual(modelsOf(first));
    expect(next.frame().labels).toEqual(first.frame().labels);
  });
});

describe("a residue that was cut to tip4p", () => {
  const cut = async (model, count, title, system = {}) => {
    const files = { "a.gro": await waters(model, new Array(count).fill("tip4p"), [..."OHHM"], title) };
    return (await start({ file: "a.gro", ...system }, files)).system.moleculeTypes[0].name;
  };
  const OURS = "Written by rb t= 0 step= 0";

  test.each(["tip4p-2005", "tip4p-ew", "tip4p-ice"])("is found to be %s by its massless sites", async (model) => {
    await expect(cut(model, 100, OURS)).rejects.toThrow(
      `and not tip4p. Say which model it is under system, like residues: { tip4p: ${model} }`,
    );
    expect(await cut(model, 100, OURS, { residues: { tip4p: model } })).toBe(model);
  });

  test("is tip4p if it fits no other, or if nothing suggests a cut", async () => {
    expect(await cut("tip4p", 100, OURS)).toBe("tip4p");
    await expect(cut("tip4p-2005", 1, OURS)).rejects.toThrow(/may have been cut short/);
    expect(await cut("tip4p", 1, "Typed in")).toBe("tip4p");
  });
});

describe("selections", () => {
  test.each([
    ["name CA", [1, 3]],
    ["type CA", [2]],
    ["name N  CG", [0, 2]],
    ["resname GLY", [3]],
    ["model NA", [4]],
    ["CG", [2]],
    ["CT", [1, 3]],
    ["N", [0]],
    ["NA", [4]],
    [
      ["1", "type CA"],
      [2, 4],
    ],
  ])("%j picks %j", async (selection, sites) => {
    expect([...selectSites((await start(AMBER, PEPTIDE)).system, selection)]).toEqual(sites);
  });

  test.each([
    ["CA", /"CA" picks other sites as a name than as a type.*Write "name CA" or "type CA"/],
    ["name CT", /"name CT" matches nothing. Use one of: N, CA, CG, NA/],
    ["name CA and resname GLY", /no "and"/],
  ])("%j is refused", async (selection, reason) => {
    const { system } = await start(AMBER, PEPTIDE);
    expect(() => selectSites(system, selection)).toThrow(reason);
  });

  test("of a pair term follow the same rule, and a table's keys are types", async () => {
    const energy = async (lj) =>
      (await (await start(AMBER, PEPTIDE, { forces: { lj, bonded: false } })).energy()).energy.lj;
    await expect(energy({ between: ["CA", "NA"] })).rejects.toThrow(/as a name than as a type/);
    await expect(energy({ between: ["resname GLY", "NA"] })).rejects.toThrow(/only some sites of a type/);
    const overrides = [{ between: ["CA", "NA"], sigma: 0.35, epsilon: 1 }];
    expect(await energy({ between: ["name CG", "NA"], overrides })).toBeCloseTo(4 * (2 ** -12 - 2 ** -6), 6);
  });

  test("keep their meaning in a run that the first release began", async () => {
    const rest = (select) => ({
      forces: { ...NO_FORCES, trap: { stiffness: 1, on: "sites", select } },
      stages: [{ steps: 2 }],
    });
    const first = await start(AMBER, PEPTIDE, rest("type CA"));
    await first.run({ steps: 1 });
    const saved = decode(first.checkpoint(), "a");
    saved.settings.stages[0].forces.trap.select = "CA";
    const resume = (checkpoint) => start(AMBER, {}, rest("CA"), { checkpoint: encode(checkpoint) });
    await expect(resume(saved)).rejects.toThrow(/as a name than as a type/);
    const { system } = await resume(decode((await resume({ ...saved, names: undefined })).checkpoint(), "a"));
    expect([...selectSites(system, "CA")]).toEqual([2]);
  });
});
