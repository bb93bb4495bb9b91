import { describe, expect, test } from "vitest";
import { extendedXyz, simulate } from "./support.js";

const start = (system, files = {}, rest = {}) =>
  simulate({ system, forces: { lj: false, coulomb: false }, ...rest }, { files });
const ruleOf = ({ settings }) => settings.stages[0].forces.lj.mixing;
const valuesOf = ({ system }, key) => system.moleculeTypes[0].sites.map((site) => site[key]);

describe("mixing rules", () => {
  const beside = (models, lj = {}, rest = {}) => {
    const bodies = models.map((model, k) => ({ model, position: [0, 0, 0.4 * k] }));
    return simulate({
      precision: "double",
      system: { bodies },
      forces: { lj, coulomb: false },
      stages: [{ steps: 0 }],
      ...rest,
    });
  };

  test("benzene has OPLS's geometric mean", async () => {
    // Argon on the axis of the ring is equally far from all carbons, and from all hydrogens.
    const ring = (sigma, epsilon, radius) => {
      const x = (Math.sqrt(sigma * 0.34) / Math.hypot(radius, 0.4)) ** 6;
      return 6 * 4 * Math.sqrt(epsilon * 120 * 0.00831446261815324) * (x * x - x);
    };
    const { energy } = await (await beside(["benzene", "argon"])).energy();
    expect(energy.lj).toBeCloseTo(ring(0.355, 0.29288, 0.14) + ring(0.242, 0.12552, 0.248), 9);
  });

  test.each([
    [["ch2cl2-stand-in"], "geometric"],
    [["benzene", "tip4p"], "geometric"],
    [["co2", "na", "spce"], "lorentz-berthelot"],
  ])("%j take %s", async (models, rule) => expect(ruleOf(await beside(models))).toBe(rule));

  test.each(["co2", "n2", "methanol", "na", "cl", "toluene-dumbbell", "alanine-dipeptide"])(
    "benzene beside %s needs a choice",
    (other) => expect(beside(["benzene", other])).rejects.toThrow(/"benzene" with geometric.*mixing: geometric/),
  );

  test("a choice settles it, and none is needed where a rule changes nothing", async () => {
    expect(ruleOf(await beside(["benzene", "na"], { mixing: "lorentz-berthelot" }))).toBe("lorentz-berthelot");
    const overrides = [{ between: ["na", "benzene"], sigma: 0.3 }];
    expect(ruleOf(await beside(["benzene", "na"], { overrides }))).toBe("geometric");
    expect(ruleOf(await beside(["benzene", "co2"], { between: ["benzene", "benzene"] }))).toBe("geometric");
  });
});

/** LAMMPS's rows are [molecule, type, charge, x, y, z], in Å. */
function dataFile(masses, rows, bonds = []) {
  const lines = (items) => items.map((item, k) => [k + 1, item].flat().join(" ")).join("\n");
  const joined = bonds.length > 0 ? `\nBonds\n\n${lines(bonds.map((bond) => [1, ...bond]))}\n` : "";
  return `units = real\n\n${rows.length} atoms\n${masses.length} atom types\n${bonds.length} bonds\n1 bond types\n
0 24 xlo xhi\n0 24 ylo yhi\n0 24 zlo zhi\n\nMasses\n\n${lines(masses)}\n\nAtoms # full\n\n${lines(rows)}\n${joined}`;
}

describe("a molecule that is bonded to its own image", () => {
  const box = [0, 1, 2].map((k) => [0, 1, 2].map((j) => (j === k ? 2.4 : 0)));
  const wire = [0, 1, 2, 3, 4, 5].map((k) => [0.4 * k, 1, 1]);
  const ring = [0, 1, 2, 3, 4, 5].map((k) => [
    (2.4 + 0.4 * Math.cos((k * Math.PI) / 3)) % 2.4,
    1 + 0.4 * Math.sin((k * Math.PI) / 3),
    1,
  ]);
  const pairs = wire.map((_, k) => [k, (k + 1) % 6]);
  const bonds = pairs.map((sites) => ({ sites, k: 100, length: 0.4 }));
  const sites = wire.map(() => ({ name: "C", mass: 12 }));
  const fromFile = (points, model) =>
    start(
      { file: "a.xyz" },
      { "a.xyz": extendedXyz([..."CCCCCC"], points, { box }) },
      { models: { m: { sites, ...model } } },
    );
  const REFUSAL = /bonded to its own periodic image/;

  describe.each([
    ["bonds", { treatment: "flexible", bonds }],
    ["constraints", { treatment: "constrained", constraints: pairs.map((ends) => ({ sites: ends, length: 0.4 })) }],
    ["an angle", { treatment: "flexible", bonds: bonds.slice(0, 5), angles: [{ sites: [4, 5, 0], k: 1, angle: 2 }] }],
    ["the bonds of a rigid model", { treatment: "rigid", bonds }],
  ])("by %s", (_, model) => {
    test("is refused", () => expect(fromFile(wire, model)).rejects.toThrow(REFUSAL));
    test("is told from a ring that the boundary splits", async () => {
      const { positions } = (await fromFile(ring, model)).frame();
      expect(Math.abs(positions[0] - positions[9])).toBeCloseTo(0.8, 6);
    });
  });

  test("is refused from a topology, from a data file's bonds, and from typed-in positions", async () => {
    const top = `[ defaults ]\n1 2\n[ atomtypes ]\nC 12 0 A 0 0\n[ moleculetype ]\nwire 3\n[ atoms ]
${sites.map((_, k) => `${k + 1} C 1 W C 1`).join("\n")}\n[ bonds ]
${pairs.map(([a, b]) => `${a + 1} ${b + 1} 1 0.4 100`).join("\n")}\n[ molecules ]\nwire 1`;
    const data = dataFile(
      [12],
      wire.map(([x]) => [1, 1, 0, 10 * x, 10, 10]),
      pairs.map(([a, b]) => [a + 1, b + 1]),
    );
    const files = { "a.top": top, "a.xyz": extendedXyz([..."CCCCCC"], wire, { box }), "a.data": data };
    await expect(start({ file: "a.xyz", topology: "a.top" }, files)).rejects.toThrow(
      /a.xyz:\d: "wire" is bonded to its own/,
    );
    await expect(start({ file: "a.data", molecules: { m: 1 } }, files, { models: { m: { sites } } })).rejects.toThrow(
      REFUSAL,
    );
    const models = {
      m: { treatment: "flexible", bonds, sites: sites.map((site, k) => ({ ...site, position: wire[k] })) },
    };
    await expect(start({ bodies: [{ model: "m" }], box: 2.4, replicate: [3, 1, 1] }, {}, { models })).rejects.toThrow(
      REFUSAL,
    );
  });

  test("may be held still", async () => {
    expect((await fromFile(wire, { treatment: "fixed", bonds })).system.moleculeTypes[0].fixed).toBe(true);
  });
});

describe("a file's charges and masses", () => {
  const water = (charge, { bond = 1, angle = 109.47, hydrogen = 1.008, second = charge } = {}) => {
    const [x, y] = [Math.cos, Math.sin].map((f) => bond * f((angle * Math.PI) / 180));
    const rows = [charge, second].flatMap((q, m) => [
      [m + 1, 1, -2 * q, 5, 5, 5 + 4 * m],
      [m + 1, 2, q, 5 + bond, 5, 5 + 4 * m],
      [m + 1, 2, q, 5 + x, 5 + y, 5 + 4 * m],
    ]);
    return { "w.data": dataFile([15.9994, hydrogen], rows) };
  };
  const as = (model, files, system = {}, rest = {}) =>
    start({ file: "w.data", molecules: { [model]: 2 }, ...system }, files, rest);
  const FOUR_SITES = { bond: 0.9572, angle: 104.52 };

  test("that differ from the model's need the user's word", async () => {
    await expect(as("spc", water(0.4238))).rejects.toThrow(
      /w.data:\d+: Atom 1 has the charge -0.8476 here, but -0.82 /,
    );
    expect(valuesOf(await as("spc", water(0.4238), { charges: "model" }), "charge")).toEqual([-0.82, 0.41, 0.41]);
    await expect(as("spc", water(0.41, { hydrogen: 2.014 }))).rejects.toThrow(
      /Atom 2 has the mass 2.014 here, but 1.008/,
    );
    const heavy = await as("spc", water(0.41, { hydrogen: 2.014 }), { masses: "file" });
    expect(heavy.system.bodies.mass[1]).toBeCloseTo(20.0274, 9);
  });

  test("are taken, and recorded", async () => {
    const { settings, system } = await as("spc", water(0.4238), { charges: "file" });
    expect(system.sites.charge[3]).toBeCloseTo(-0.8476, 12);
    expect(settings.models.spc.sites[1].charge).toBeCloseTo(0.4238, 12);
    await expect(as("spc", water(0.4238, { second: 0.4 }), { charges: "file" })).rejects.toThrow(
      /Atom 4 .* first molecule/,
    );
  });

  test("agree if they are rounded, are placeholders, or put M's charge on the oxygen", async () => {
    for (const files of [water(0.424, { hydrogen: 1 }), water(0)]) {
      expect(valuesOf(await as("spce", files), "charge")[1]).toBe(0.4238);
    }
    expect(valuesOf(await as("tip4p", water(0.52, FOUR_SITES)), "charge")[3]).toBe(-1.04);
    await expect(as("tip4p", water(0.5564, FOUR_SITES))).rejects.toThrow(/-1.1128 here, but -1.04/);
    const taken = valuesOf(await as("tip4p", water(0.5564, FOUR_SITES), { charges: "file" }), "charge");
    expect(taken).toEqual([0, 0.5564, 0.5564, -1.1128].map((charge) => expect.closeTo(charge, 12)));
  });

  test("give way to a refit, but not to a model that has no charges", async () => {
    expect(valuesOf(await as("tip3p", water(0.4238), { refit: true }), "charge")[1]).toBe(0.417);
    const models = { w: { sites: [15.9994, 1.008, 1.008].map((mass) => ({ name: "A", mass })) } };
    await expect(as("w", water(0.4238), { refit: true }, { models })).rejects.toThrow(/-0.8476 here, but 0 /);
  });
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
    return start(
      { bodies },
      { "a.cif": text },
      { models, forces: { lj: false, coulomb: guest === "argon" ? undefined : "direct" } },
    );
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
    return start({ bodies: [{ model: "m" }] }, files, { models: { m: { file: "a.gro", types } } });
  };
  const none = { epsilon: 0 };

  test("are announced if a name was read for them, and follow a given element", async () => {
    const read = await load(["C1", "CA"], { C: none });
    expect(read.warnings.map(({ reason }) => reason)).toEqual([
      "a.gro gives no masses, so its names are read: CA as C.",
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

test("a longer box makes one slab of a liquid whose molecules have wandered into other images", async () => {
  const heights = [0.1, 0.6, 1.1, 1.6, 0.3 + 4, 0.9 - 2];
  const bodies = heights.map((z, k) => ({ model: "argon", position: [3 * k, 0, z] }));
  const liquid = await start({ bodies, box: 2 }, {}, { stages: [{ steps: 1 }] });
  const placed = async (box) => {
    const { state } = await start({ file: "a.rbc", box }, { "a.rbc": liquid.checkpoint() });
    return [0, 2].map((axis) => heights.map((_, k) => Number(state.position[3 * k + axis].toFixed(9))));
  };
  const along = heights.map((_, k) => 3 * k);
  expect(await placed([2, 2, 8])).toEqual([along, [0.1, 0.6, 1.1, 1.6, 0.3, 0.9]]);
  expect(await placed(2)).toEqual([along, heights]);
});

describe("a key that would have no effect", () => {
  const argon = { bodies: [{ model: "argon" }] };
  const files = {
    "a.top": "[ defaults ]\n1 2\n[ atomtypes ]\nC 12 0 A 0 0\n[ moleculetype ]\nC 1\n[ atoms ]\n1 C 1 C C 1",
    "a.xyz": extendedXyz(["Ar"], [[0, 0, 0]]),
    "a.gro": "a\n1\n    1Ar      Ar    1   0.000   0.000   0.000\n3 3 3\n",
    "a.pdb": "HETATM    1  OW  HOH A   1       0.000   0.000   0.000  1.00  0.00           O\n",
  };
  const atom = { sites: [{ name: "A", mass: 39.9 }] };

  test.each([
    [{ ...argon, refit: true }, {}, /refit has no effect/],
    [{ ...argon, charges: "model" }, {}, /charges has no effect/],
    [{ file: "a.xyz", masses: "file" }, {}, /a.xyz holds no masses/],
    [{ ...argon, topology: "a.top" }, {}, /none of the topology's molecules/],
    [{ bodies: [{ model: "argon", velocity: [1, 0, 0] }], temperature: 100 }, {}, /this velocity would have no effect/],
    [{ bodies: [{ model: "argon", angularVelocity: [1, 0, 0] }] }, {}, /no moment of inertia/],
    [{ bodies: [{ model: "co2", angularVelocity: [0, 0, 1] }] }, {}, /no moment of inertia/],
    [argon, { m: { ...atom, scale14: { lj: 0.5 } } }, /scale14 but no treatment/],
    [{ file: "a.gro", residues: { ARG: "mine" } }, { mine: atom }, /no residue "ARG", so "mine" would go unused/],
    [
      argon,
      { m: { ...atom, lj: { mixing: "geometric", overrides: [{ between: ["A", "B"], sigma: 1, epsilon: 1 }] } } },
      /Neither A nor B/,
    ],
    [argon, { m: { file: "a.pdb", types: { O: { epsilon: 0 }, Ow: { epsilon: 0 } } } }, /is called Ow. Write OW/],
  ])("is refused (%#)", (system, models, reason) => expect(start(system, files, { models })).rejects.toThrow(reason));

  test("is only named if it is a residue that this file lacks", async () => {
    const { warnings } = await start({ file: "a.gro", residues: { SOL: "spce" } }, files);
    expect(warnings.map(({ reason }) => reason)).toEqual(['a.gro has no residue "SOL".']);
  });
});
