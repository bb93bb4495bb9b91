import { moleculeKeys } from "@rb/core";
import { Random } from "@rb/math";
import { expect, test } from "vitest";
import { read, write, writeText } from "./helpers.js";
import { bondedWaters, waters } from "./samples.js";

const sizesOf = (keys: Int32Array | undefined) =>
  keys && [...new Set(keys)].map((key) => keys.filter((each) => each === key).length);
const moleculesIn = async (name, text) => sizesOf(moleculeKeys((await read(name, text)).frame.labels));

/** Atoms like "1 SOL OW 0.3", along x in nm. */
function gro(...atoms: string[]) {
  const lines = atoms.map((atom) => {
    const [number, residue, name, x] = atom.split(" ");
    const position = [Number(x), 0, 0].map((value) => value.toFixed(3).padStart(8)).join("");
    return `${number.padStart(5)}${residue.padEnd(5)}${name.padStart(5)}    1${position}\n`;
  });
  return `t\n${atoms.length}\n${lines.join("")}9 9 9\n`;
}
const water = (number, x) => ["OW", "HW1", "HW2"].map((name, k) => `${number} SOL ${name} ${x + 0.06 * k}`);

test.each([
  ["one number for all", [0, 0.3, 0.6].flatMap((x) => water(1, x)), [3, 3, 3]],
  ["numbers that turn to stars", [...water(99999, 0), ...water("*****", 0.3), ...water("*****", 0.6)], [3, 3, 3]],
  ["numbers that wrap", [99999, 0, 1, "A0000"].flatMap((number, k) => water(number, 0.3 * k)), [3, 3, 3, 3]],
  ["ions", ["1 NA NA 0", "1 NA NA 1", "1 CL CL 2", "1 CL CL 3"], [1, 1, 1, 1]],
  ["nitrogen", ["1 N2 N 0", "1 N2 N 0.11"], [2]],
  ["a chain of like units", ["1 PE C 0", "1 PE H 0.05", "1 PE C 0.15", "1 PE H 0.2"], [4]],
  ["a chain of beads", ["1 P A 0", "1 P B 0.5", "1 P A 1", "1 P B 1.5"], [4]],
  ["a salt under a placeholder", ["1 MOL Na 0", "1 MOL Cl 0.28", "1 MOL Na 0.56", "1 MOL Cl 8.72"], [1, 1, 1, 1]],
  ["a metal under a placeholder", ["1 MOL Cu 0", "1 MOL Cu 0.25", "1 MOL Zn 0.5"], [1, 1, 1]],
  ["a grain of salt", ["1 NP Na 0", "1 NP Cl 0.28", "1 NP Na 0.56", "1 NP Cl 8.72"], [4]],
  ["iodine monochloride", ["1 MOL I 0", "1 MOL Cl 0.23", "1 MOL I 0.6", "1 MOL Cl 0.83"], [2, 2]],
  ["a ligand called MOL", ["1 MOL C 0", "1 MOL Cl 0.18"], [2]],
  ["peptides, one across the box", ["1 ACE C 8.95", "2 NME N 0.08", "3 ACE C 0.45", "4 NME N 0.58"], [2, 2]],
])("the molecules of %s", async (_, atoms, sizes) => {
  expect(await moleculesIn("a.gro", gro(...atoms))).toEqual(sizes);
});

test.each([
  ["0 0 0 0", "", undefined],
  ["0 0 7 7", "", [1, 1, 2]],
  ["0 0 1 1", "", [1, 1, 2]],
  ["0 0 1 1 2 2", "", [2, 2, 2]],
  ["0 0 0 0", "1 2, 3 4", [2, 2]],
  ["1 1 1 1", "1 2, 3 4", [2, 2]],
  ["1 1 1 2", "1 2", [3, 1]],
])("LAMMPS's molecule ids %s with the bonds %j", async (text, bonds, sizes) => {
  const atoms = text.split(" ").map((id, i) => `${i + 1} ${id} 1 0 ${i} 0 0\n`);
  const pairs = bonds ? bonds.split(", ").map((pair, i) => `${i + 1} 1 ${pair}\n`) : [];
  const head = `t\n${atoms.length} atoms\n1 atom types\n${pairs.length} bonds\n1 bond types\n0 9 xlo xhi\n0 9 ylo yhi\n`;
  const data = `${head}Atoms # full\n${atoms.join("")}${bonds && `Bonds\n${pairs.join("")}`}`;
  expect(await moleculesIn("a.data", data)).toEqual(sizes);
  const box = `ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n${atoms.length}\nITEM: BOX BOUNDS\n0 9\n0 9\n0 9\n`;
  if (!bonds)
    expect(await moleculesIn("a.dump", `${box}ITEM: ATOMS id mol type q x y z\n${atoms.join("")}`)).toEqual(sizes);
});

test("the bonds or the floppy bodies of a GSD file make its molecules", async () => {
  for (const frame of [bondedWaters(), waters(2)]) {
    expect(await moleculesIn("a.gsd", write("a.gsd", [frame]))).toEqual([3, 3]);
  }
});

test.each(["HETATMA0000", "HETATM186a0", "HETATM*****", "HETATM100000", "ATOM  A0000", "ATOM 100000", "ATOM  100000"])(
  "a PDB's atom past 99,999: %s",
  async (start) => {
    const line = (head, residue, x) =>
      `${head}  O   HOH A${residue}       ${x}.000   2.000   3.000  1.00  0.00           O\n`;
    const { frame } = await read("a.pdb", line("HETATM99999", "9999", 1) + line(start, "A000", 7));
    expect([[...frame.positions], frame.labels.names, [...frame.labels.residueIndex]]).toEqual([
      [0.1, 0.2, 0.3, 0.7, 0.2, 0.3],
      ["O", "O"],
      [0, 1],
    ]);
  },
);

test.each(["    0", "*****", "A0000", "186a0"])("a GRO's atom past 99,999: %j", async (serial) => {
  const { frame } = await read("a.gro", `t\n1\n${serial}SOL     OW${serial}   0.100   0.200   0.300\n1 1 1\n`);
  expect([frame.labels.names, frame.labels.residueNames, frame.positions[2]]).toEqual([["OW"], ["SOL"], 0.3]);
});

test.each(["gro", "pdb", "xyz", "data"])("any names come back from %s", async (kind) => {
  const random = new Random("names", 0);
  const stems = [
    "tip4p",
    "tip4p-2005",
    "tip4p-ew",
    "tip4p/ice",
    "O5'",
    "H5''",
    "C1*",
    "tip4~",
    "carbonyl",
    "carbonate",
  ];
  for (let trial = 0; trial < 5; trial++) {
    const pick = () => stems[Math.floor(stems.length * random.uniform())];
    const frame = waters(6);
    const residueNames = Array.from({ length: 6 }, pick).flatMap((name) => [name, name, name]);
    const labels = { ...frame.labels, names: residueNames.map(pick), residueNames };
    const { names, residueIndex } = labels;
    const back = await read(`a.${kind}`, write(`a.${kind}`, [{ ...frame, labels }]));
    expect(back.frame.labels).toMatchObject({ names, residueNames, residueIndex });
  }
});

test.each(["gro", "pdb", "xyz", "data"])("%s keeps a peptide's residues and its molecule", async (kind) => {
  const text = gro("1 GLY N 0", "1 GLY C 0.24", "2 GLY N 0.37", "2 GLY C 0.6", "3 NME N 0.73", ...water(4, 2));
  const { frame } = await read("a.gro", text);
  const { residueNames, residueIndex } = frame.labels;
  const { labels } = (await read(`a.${kind}`, write(`a.${kind}`, [frame]))).frame;
  expect(labels).toMatchObject({ residueNames, residueIndex });
  expect(sizesOf(moleculeKeys(labels))).toEqual([5, 3]);
});

test.each(["gro", "pdb", "xyz"])("%s keeps the model beside the residue", async (kind) => {
  const frame = waters(2);
  const labels = { ...frame.labels, moleculeNames: new Array(6).fill("tip3p-charmm") };
  const back = (await read(`a.${kind}`, write(`a.${kind}`, [{ ...frame, labels }]))).frame.labels;
  expect([back.residueNames[5], back.moleculeNames[5]]).toEqual(["SOL", "tip3p-charmm"]);
});

test("a name that has lost its legend is no other model's", async () => {
  const frame = waters(1);
  const text = writeText("a.gro", [
    { ...frame, labels: { ...frame.labels, residueNames: new Array(3).fill("tip4p-2005") } },
  ]);
  expect((await read("a.gro", text.replace(/.*/, "edited"))).frame.labels.residueNames[0]).toBe("tip4~");
});
