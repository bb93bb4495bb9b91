import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { build } from "./support.js";

const start = (system, files = {}, rest = {}) => build({ ...system, ...rest }, files);
const valuesOf = ({ system }, key) => system.moleculeTypes[0].sites.map((site) => site[key]);

describe("a model from a file", () => {
  const BENT = "3\n\nC 0 0.02 0\nO 1.16 0 0\nO -1.16 0 0\n";
  const types = { C: { sigma: "2.8 Å", epsilon: 0.2 }, O: { sigma: 0.305, epsilon: 0.6 } };
  const load = (model, text = BENT, file = "a.xyz") =>
    build(
      { models: { g: { file, ...model } }, bodies: [{ model: "g" }], forces: { coulomb: false } },
      { [file]: text },
    );
  const charges = [0.7, -0.35, -0.35];

  test("can be declared linear, and is given back so that the file is no longer needed", async () => {
    expect((await load({ types, charges })).system.bodies.inertia.includes(0)).toBe(false);
    const built = await load({ types, charges, linear: true });
    expect(
      maxDifference(
        built.system.bodies.inertia,
        [0, 1, 1].map((k) => k * 2 * 15.999 * 0.116 ** 2),
      ),
    ).toBeLessThan(1e-14);
    expect(built.system.moleculeTypes[0].sites[0]).toMatchObject({
      type: "g.C",
      mass: 12.011,
      charge: 0.7,
      sigma: expect.closeTo(0.28, 15),
    });
    expect(built.warnings).toEqual([]);
    const again = await build({ bodies: [{ model: JSON.parse(JSON.stringify(built.models[0])) }] });
    expect(again.system.moleculeTypes).toEqual(built.system.moleculeTypes);
  });

  test("is made whole, and takes parameters by name before type before element", async () => {
    const rows = ["1 C1 0.5 0 0 C.1 1 G 0.7", "2 O1 19.4 0 0 O.2 1 G -0.3", "3 O2 1.6 0 0 O.2 1 G -0.4"];
    const text = `@<TRIPOS>MOLECULE\ng\n3\n@<TRIPOS>ATOM\n${rows.join("\n")}\n@<TRIPOS>CRYSIN\n20 20 20 90 90 90 1 1\n`;
    const { system } = await load(
      { types: { ...types, "O.2": types.C, O2: { epsilon: 0, mass: 18 } } },
      text,
      "a.mol2",
    );
    expect(system.moleculeTypes[0].sites).toMatchObject([
      { type: "g.C", charge: 0.7 },
      { type: "g.O.2", charge: -0.3, epsilon: 0.2, position: [expect.closeTo(-0.06, 12), 0, 0] },
      { type: "g.O2", charge: -0.4, epsilon: 0, mass: 18 },
    ]);
  });

  test.each([
    [{ types: { C: types.C } }, /no parameters: O\./],
    [{ types: { ...types, O: { sigma: 0.3 } } }, /O lacks a sigma or an epsilon/],
    [{ types: { ...types, C: { ...types.C, charge: 1 } } }, /no charge, though others do: O\./],
    [{ types, charges: [0, 0] }, /2 charges are listed/],
    [{ types: { ...types, Q: types.C } }, /no mass: Q\./, BENT.replace("C", "Q")],
    [{ types, linear: true }, /not nearly straight/, BENT.replace("0.02", "0.6")],
    [{ types, from: "spce" }, /both file and from/],
  ])("names what it lacks (%#)", (model, reason, text = BENT) => expect(load(model, text)).rejects.toThrow(reason));
});

describe("a framework whose file has no charges", () => {
  const cif = (column, values) => `data_a\n${["a", "b", "c"].map((edge) => `_cell_length_${edge} 20`).join("\n")}
${["alpha", "beta", "gamma"].map((angle) => `_cell_angle_${angle} 90`).join("\n")}
loop_\n_atom_site_label\n_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n${column}
Si1 0 0 0 ${values}\nO1 0.1 0 0 ${values}\n`;
  const load = (text, guest, types = {}) => {
    const models = {
      host: { file: "a.cif", treatment: "fixed", types: { Si: { epsilon: 0, ...types }, O: { epsilon: 0, ...types } } },
    };
    const bodies = [{ model: "host" }, { model: guest, position: [1, 1, 1] }];
    return start({ bodies }, { "a.cif": text }, { models });
  };

  test.each([cif("", ""), cif("_atom_site_charge", "0.0")])("is refused beside charged guests (%#)", async (text) => {
    await expect(load(text, "co2")).rejects.toThrow(/a.cif has no charges.*"co2"/);
    expect((await load(text, "co2", { charge: 0 })).warnings).toEqual([]);
    expect((await load(text, "argon")).warnings[0].reason).toMatch(/its atoms are neutral/);
  });
});

describe("the masses of a model from a file", () => {
  const load = (names, types) => {
    const rows = names.map(
      (name, k) => `    1LIG  ${name.padStart(5)}    ${k + 1}${(0.11 * k).toFixed(3).padStart(8)}   0.000   0.000`,
    );
    const files = { "a.gro": `a\n${names.length}\n${rows.join("\n")}\n3 3 3\n` };
    return start({ bodies: [{ model: "m" }] }, files, {
      models: { m: { file: "a.gro", types } },
      forces: { coulomb: false },
    });
  };
  const none = { epsilon: 0 };

  test("are announced if a name was read for them, and follow a given element", async () => {
    const read = await load(["C1", "CA"], { C: none });
    expect(read.warnings.map(({ reason }) => reason)).toEqual([
      "models.m.file: a.gro gives no masses, so its names are read: CA as C.",
    ]);
    const given = await load(["C1", "CA"], { C: none, CA: { ...none, element: "Ca" } });
    expect([valuesOf(given, "mass"), given.warnings]).toEqual([[12.011, 40.078], []]);
  });

  test("count a united atom's hydrogens, and say so", async () => {
    const united = await load(["CH3", "O"], { C: none, O: none });
    expect(valuesOf(united, "mass")).toEqual([15.035, 15.999]);
    expect(united.warnings[0].reason).toMatch(/CH3 as C \(15.035 amu\)/);
  });
});
