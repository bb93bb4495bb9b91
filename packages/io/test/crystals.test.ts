import { readFileSync } from "node:fs";
import { InputError, minimumImage } from "@rb/core";
import { norm, Random, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { parseOperation } from "../src/formats/cif-symmetry.js";
import { bytesSource, formatOf, readAtoms } from "../src/index.js";
import { expectClose, read, refusal } from "./helpers.js";

const ZEOLITE = readFileSync(new URL("../../../examples/framework.cif", import.meta.url), "utf8");

const HEXAGONAL = `# A comment
data_global
_publ_section_title
; loop_ and _cell_length_a 9 are
  only text here
;
data_Mg
_chemical_name_common 'the author's "metal"' # not closed by the first quote
_CELL_LENGTH_A 3.2094(2)
_cell.length_b
3.2094(2)
_cell_length_c 5.2108
_cell_angle_gamma 120.
loop_
_symmetry_equiv_pos_site_id _symmetry_equiv_pos_as_xyz
1 'x, y, z' 2 "-Y,X-Y,+Z" 3 y-x,-x,z 4 '-x, -y, 1/2+z' 5 y,-x+y,z+.5
loop_
_atom_site_label _atom_site_type_symbol _atom_site_occupancy
_atom_site_fract_x _atom_site_fract_y _atom_site_fract_z _atom_site_charge
Mg1 Mg2+ ? 0.333 0.667(1) 0.25 2
`;

const MOL2 = `# made up
@<TRIPOS>MOLECULE
chloro
 4 3 1
SMALL
USER_CHARGES

@<TRIPOS>ATOM
  1 C1   0.0 0.0 0.0 C.2  1 LIG  0.25
  2 CL1  1.7 0.0 0.0 Cl   1 LIG -0.05
  3 CA  -0.7 1.2 0.0 ca   1 LIG  0.1
  4 OS  -0.7 -1.2 0.5 OS  1 LIG -0.3
@<TRIPOS>BOND
  1 1 2 1
  2 1 3 ar
  3 1 4 1
@<TRIPOS>CRYSIN
 10 20 30 90 90 90 1 1
`;

describe("CIF", () => {
  test("symmetry makes a net of SiO4 tetrahedra from four listed atoms", async () => {
    const { positions, box, labels } = (await read("a.cif", ZEOLITE)).frame;
    const of = (element) => [...labels.elements.keys()].filter((i) => labels.elements[i] === element);
    expect([of("Si").length, of("O").length]).toEqual([24, 48]);
    expect(labels.charges.reduce((sum, q) => sum + q)).toBe(0);
    for (const si of of("Si")) {
      const apart = of("O").map((o) =>
        norm(minimumImage(box, subtract(vectorAt(positions, si), vectorAt(positions, o)))),
      );
      // The Si-O bond is 1.61 Å.
      expectClose(
        apart.filter((r) => r < 0.3),
        [0.161, 0.161, 0.161, 0.161],
        5e-4,
      );
    }
  });

  test("reads quotes, text, uncertainties and any case, and counts an atom on an axis once", async () => {
    const { frames, frame, format } = await read("nameless", HEXAGONAL);
    expect([format, frames.length]).toEqual(["cif", 1]);
    expect(frame.labels).toMatchObject({ names: ["Mg1", "Mg1"], types: ["Mg2+", "Mg2+"], elements: ["Mg", "Mg"] });
    const [a, c] = [0.32094, 0.52108];
    expectClose(frame.box.vectors, [
      [a, 0, 0],
      [-a / 2, (a * Math.sqrt(3)) / 2, 0],
      [0, 0, c],
    ]);
    // 0.333 for a third is 2e-4 nm off.
    expectClose(frame.positions, [0, a / Math.sqrt(3), c / 4, a / 2, a / Math.sqrt(12), (3 * c) / 4], 2e-4);
  });

  test("operations are parsed, and nothing else is", () => {
    const rows = [
      [0, -1, 0],
      [1, -1, 0],
      [0, 0, 1],
    ];
    expect(parseOperation("-y, 1/2+x-y, z-0.25")).toEqual({ rows, shift: [0, 0.5, -0.25] });
    for (const text of ["x,y", "x,x,z", "x,y,z+", "x,y,z+1/0", "x,y,2z", "x,y,w", "x,y,zz", "x,y,/2z", ",,"]) {
      expect(parseOperation(text), text).toBeUndefined();
    }
  });

  test.each([
    [(text) => text.replace(/loop_\n_symmetry[^]*?loop_/, "_space_group_IT_number 194\nloop_"), /not listed/, 14],
    [(text) => text.replace("Mg2+ ?", "Mg2+ 0.5"), /occupancy 0.5/, 20],
    [(text) => text.replace("0.25 2", "0.25"), /do not fill/, 17],
    [(text) => text.replace("0.25 2", "0.25 ?"), /charge "\?"/, 20],
    [(text) => text.replace("y-x,-x,z", "y-x,-x"), /not a symmetry operation/, 16],
    [(text) => text.replace("_cell_length_c 5.2108\n", ""), /no _cell_length_c/, 19],
    [(text) => `${text}O1 O 1 0.667 0.333 0.75 -2\n`, /"Mg1" and "O1" are in the same place/, 21],
    [(text) => text.replace("\n;\n", "\n"), /ends within the text/, 4],
  ])("refuses a file that would mislead, by its line (%#)", async (edit, reason, line) => {
    expect(await refusal("a.cif", edit(HEXAGONAL))).toMatchObject({
      reason: expect.stringMatching(reason),
      location: { line },
    });
  });
});

describe("MOL2", () => {
  test("gives types, charges, the cell, and the elements of SYBYL's and Amber's types", async () => {
    const { frame, atoms } = await readAtoms(bytesSource("a.mol2", MOL2));
    expect(atoms).toEqual([
      { name: "C1", type: "C.2", element: "C", mass: 12.011, charge: 0.25 },
      { name: "CL1", type: "Cl", element: "Cl", mass: 35.45, charge: -0.05 },
      { name: "CA", type: "ca", element: "C", mass: 12.011, charge: 0.1 },
      { name: "OS", type: "OS", element: "O", mass: 15.999, charge: -0.3 },
    ]);
    expectClose(
      [frame.positions.slice(9), frame.box.widths],
      [
        [-0.07, -0.12, 0.05],
        [1, 2, 3],
      ],
    );
    expect((await read("a", MOL2 + MOL2)).frames).toHaveLength(2);
  });

  test("takes no charges from a file that says it has none, and refuses missing ones and a wrong count", async () => {
    expect((await read("a", MOL2.replace("USER_CHARGES", "NO_CHARGES"))).frame.labels.charges).toBeUndefined();
    expect((await refusal("a", MOL2.replace("LIG  0.1", "LIG"))).location.line).toBe(11);
    expect((await refusal("a", MOL2.replace(" 4 3 1", " 5 3 1"))).reason).toMatch(/counts "5" atoms, and lists 4/);
  });
});

test("neither is written", () => {
  for (const name of ["a.cif", "a.mol2"]) expect(() => formatOf(name)).toThrow(/can be written/);
});

test.each([
  ["a.cif", HEXAGONAL],
  ["a.mol2", MOL2],
])("mutations of %s give an InputError or a sound frame", async (name, original) => {
  const pieces = [
    "",
    " ",
    "\n",
    "\n;",
    "'",
    "?",
    "#",
    "-",
    "0",
    "1e308",
    "1e-300",
    "/0",
    " loop_ ",
    " _a ",
    " data_ ",
    "@<TRIPOS>ATOM",
  ];
  const random = new Random("mutations", name);
  const below = (limit) => Math.floor(limit * random.uniform());
  let accepted = 0;
  for (let run = 0; run < Number(process.env.RB_MUTATIONS ?? 250); run++) {
    let text = original;
    for (let n = 0; n <= run % 3; n++) {
      const at = below(text.length);
      const piece = below(4) ? pieces[below(pieces.length)] : text.slice(below(text.length)).slice(0, below(40));
      text = text.slice(0, at) + piece + text.slice(at + below(6));
    }
    const result = await read(name, text).catch((error) => error);
    if (result instanceof Error) expect(result, `run ${run}: ${result.stack}`).toBeInstanceOf(InputError);
    for (const { positions, labels } of result.frames ?? []) {
      expect(positions.every(Number.isFinite) && 3 * labels.names.length === positions.length, `run ${run}`).toBe(true);
      accepted++;
    }
  }
  expect(accepted).toBeGreaterThan(20);
});

test("an atom on a mirror plane counts once, wherever it lies in whatever cell", async () => {
  for (let k = 1; k < 120; k++) {
    const cell = ["a", "b", "c"].map((edge) => `_cell_length_${edge} ${20 + (k % 7)}\n`).join("");
    const tags = ["label", "fract_x", "fract_y", "fract_z"].map((tag) => `_atom_site_${tag}\n`).join("");
    const operations = "loop_\n_space_group_symop_operation_xyz\nx,y,z\nx,-y,z\n";
    const text = `data_a\n${cell}${operations}loop_\n${tags}O1 ${(k % 20) / 20} 0 ${(k % 11) / 10}\n`;
    expect((await read("a.cif", text)).frame.positions.length, text).toBe(3);
  }
});

test("mmCIF: each model is a frame with its residues, and a space group needs its operations", async () => {
  const tags =
    "type_symbol label_atom_id label_comp_id auth_seq_id Cartn_x Cartn_y Cartn_z occupancy pdbx_PDB_model_num";
  const rows = [1, 2, 3].map((model) => `O O HOH 1 ${model} 0 0 0.0 ${model}\nO O HOH 2 ${model} 5 0 0.0 ${model}\n`);
  const file = (edge, group) =>
    `data_a\n${["a", "b", "c"].map((axis) => `_cell.length_${axis} ${edge}\n`).join("")}` +
    `_symmetry.space_group_name_H-M '${group}'\nloop_\n${tags.replace(/(\S+) ?/g, "_atom_site.$1\n")}${rows.join("")}`;
  const { frames } = await read("a.cif", file(20, "P 1"));
  expect(frames.map(({ positions }) => [positions.length, positions[0]])).toEqual([0.1, 0.2, 0.3].map((x) => [6, x]));
  expect(frames[2].labels).toMatchObject({ residueNames: ["HOH", "HOH"], residueIndex: Int32Array.of(0, 1) });
  expect((await refusal("a.cif", file(20, "P 21 21 21"))).reason).toMatch("operations are not listed");
  // A protein's atoms are read as from its PDB file.
  const { frame: protein } = await read("a.cif", file(20, "P 21 21 21").replace("auth_seq_id", "label_seq_id"));
  expect([protein.positions.length, protein.box]).toEqual([6, null]);
  expect(protein.withheld.box.reason).toMatch("P 21 21 21");
  for (const edge of [1, "?"]) expect((await read("a.cif", file(edge, "P 1"))).frame.box).toBeNull();
});
