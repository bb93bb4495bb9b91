import { expect, test } from "vitest";
import { elementOf } from "../src/elements.js";
import { elementsOf, standardMasses } from "../src/index.js";
import { read } from "./helpers.js";

/** Residues like "CCL4: C1 CL1". */
function labelsOf(...residues: string[]) {
  const atoms = residues.flatMap((text, index) => {
    const [residue, names] = text.split(": ");
    return names.split(" ").map((name) => ({ name, residue, index }));
  });
  return {
    names: atoms.map(({ name }) => name),
    residueNames: atoms.map(({ residue }) => residue),
    residueIndex: Int32Array.from(atoms, ({ index }) => index),
  };
}

async function elementsIn(name: string, text: string) {
  return elementsOf((await read(name, text)).frame.labels).join(" ");
}

test.each([
  [["CCL4: C1 CL1 CL2"], "C Cl Cl"],
  [["SER: N CA C HG 1HB OG", "CA: CA", "ALA: CA"], "N C C H H O Ca C"],
  [["HEM: FE NA NB C1A CHA", "NA: NA", "ION: CL", "K+: K+", "ZN2: ZN"], "Fe N N C C Na Cl K Zn"],
  [["SOD: SOD", "POT: POT", "CLA: CLA", "CAL: CAL"], "Na K Cl Ca"],
  [["MOL: NA CL NA CL"], "Na Cl Na Cl"],
  [["LIG: C1 CA CO HO NE BR1 SI1 Cl2"], "C C C H N Br Si Cl"],
  [["ZEO: Si Os Ho"], "Si O H"],
  [["SOL: OW HW1 HW2 MW", "T4: O H1 H2 EPW", "NE: NE"], "O H H X O H H X Ne"],
  [["LYS: BB SC1", "W: W", "POPC: NC3 PO4 C1A"], "X X X X X X"],
  [["MIX: A B C"], "X X X"],
  [["ROD: site centre head"], "X X X"],
])("names are read within their residue: %j", (residues, expected) => {
  expect(elementsOf(labelsOf(...residues)).join(" ")).toBe(expected);
});

test("a mass decides between the readings of a name, and rules out a bead", () => {
  const atoms = [
    ["CA", 40.08, "Ca"],
    ["CA", 12.011, "C"],
    ["CH2", 14.027, "C"],
    ["CL", 15.035, "C"],
    ["HA", 3.024, "H"],
    ["CB", 5.963, "C"],
    ["Ar", 40, "Ar"],
    ["NA", 72, "X"],
    ["W", 72, "X"],
    ["SC1", 45, "X"],
    ["SC2", 36, "X"],
    ["OM", 0, "X"],
    ["1", 15.9994, "O"],
    ["2", 63.546, "Cu"],
    ["3", 14.027, "X"],
    ["4", 1, "X"],
    ["5", 4, "X"],
  ] as const;
  const labels = { names: atoms.map(([name]) => name), masses: Float64Array.from(atoms, ([, mass]) => mass) };
  expect(elementsOf(labels)).toEqual(atoms.map(([, , element]) => element));
  expect([elementOf(17, 1), elementOf(0, 14.027, "CH2"), elementOf(undefined, 72, "SC1")]).toEqual([
    "Cl",
    "C",
    undefined,
  ]);
});

test("a standard mass is zero only for a massless site, and unknown for a bead", () => {
  expect([...standardMasses(labelsOf("SOL: OW HW1 DW2 MW", "UNK: Q1 X"))]).toEqual([15.999, 1.008, 2.014, 0, NaN, NaN]);
});

test.each([
  ["C1 opls_151, Cl1 opls_150, H1 opls_153", "C Cl H"],
  ["C1 Cg, O5 Os, O2 Oh, H2O Ho, Na+ Na+, K+ K+, S1 Sm", "C O O H Na K S"],
  ["CL1 ca, CL2 cl, NA na, A1 c3, C4 Ca", "C Cl N C C"],
  ["CA C.3, CA1 Ca, X1 Cl, Pt1 Pt, M Du", "C Ca Cl Pt X"],
])("a force field's types in mol2 are not taken for symbols: %s", async (atoms, expected) => {
  const rows = atoms.split(", ").map((atom, i) => `${i + 1} ${atom.replace(" ", ` ${i} 0 0 `)} 1 MOL 0.0\n`);
  const text = `@<TRIPOS>MOLECULE\nx\n${rows.length}\nSMALL\nUSER_CHARGES\n@<TRIPOS>ATOM\n${rows.join("")}`;
  expect(await elementsIn("a.mol2", text)).toBe(expected);
});

test.each([
  ["Mg O3", "Mg1 O1 Wat1 W2", "Mg O O X"],
  ["Ca H O", "CA1 Ho1 Os1", "Ca H O"],
  ["Ho W O", "Ho1 W1 O1", "Ho W O"],
  [undefined, "W1 Ow1 Wat2 Ho1 Ce1", "W O O X Ce"],
])("the labels of a CIF are read with its formula %s", async (formula, labels, expected) => {
  const rows = labels.split(" ").map((label, i) => `${label} ${i} 0 0\n`);
  const head = `data_x\n${formula ? `_chemical_formula_sum '${formula}'` : ""}\nloop_\n_atom_site_label\n`;
  const tags = ["x", "y", "z"].map((axis) => `_atom_site_Cartn_${axis}\n`);
  expect(await elementsIn("a.cif", head + tags.join("") + rows.join(""))).toBe(expected);
});

test.each([
  ["made up", "8 1 1", "O H H"],
  ["types", "1 2 2", "X X X"],
  ["Atoms. Timestep: 0", "3 1 1", "X X X"],
  ["capitals", "NA CL CA C O", "Na Cl Ca C O"],
  ["a backbone", "N CA C O", "N C C O"],
  ["names", "C OS HO", "C O H"],
  ["symbols", "Os O W D", "Os O W H"],
])("the first column of an XYZ file: %s", async (comment, names, expected) => {
  const rows = names.split(" ").map((name, i) => `${name} ${i} 0 0\n`);
  expect(await elementsIn("a.xyz", `${rows.length}\n${comment}\n${rows.join("")}`)).toBe(expected);
});

test("the carbon that LAMMPS prints for every unnamed type is no element", async () => {
  const head =
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\nITEM: ATOMS id type";
  expect(await elementsIn("a.dump", `${head} element x y z\n1 1 C 0 0 0\n2 2 C 1 0 0\n`)).toBe("X X");
  expect(await elementsIn("a.dump", `${head} element mass x y z\n1 1 C 16 0 0 0\n2 2 C 1.008 1 0 0\n`)).toBe("O H");
});

test("a united atom weighs its hydrogens, unless they are listed", () => {
  const labels = labelsOf("ETH: CH3 CH2 O H", "ACE: CH3 H1 H2 H3", "TRP: CH2");
  expect([...standardMasses(labels)].filter((mass) => mass > 2)).toEqual([15.035, 14.027, 15.999, 12.011, 12.011]);
});
