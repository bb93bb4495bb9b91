import { scale } from "@rb/math";
import { describe, expect, test } from "vitest";
import { extendedXyz, maxDifference, publicFile, reference, testWithPublicFiles, sitesOf } from "#testing";
import { build } from "./support.js";

const start = (system, files = {}, rest = {}) => build({ ...system, ...rest }, files);
const valuesOf = ({ system }, key) => system.moleculeTypes[0].sites.map((site) => site[key]);

describe("fitting bodies to a file", () => {
  const peer = reference("peers/01-tip4p-ewald");
  const everyName = peer.positions.map((_, k) => "OHHM"[k % 4]);
  const start = (names, positions, system = {}) =>
    build(
      { file: "w.xyz", molecules: { tip4p: 216 }, ...system },
      { "w.xyz": extendedXyz(names, positions, { box: peer.box }) },
    );

  test("adds missing massless sites, and pairs atoms by name", async () => {
    const order = peer.molecules.flatMap((_, m) => [4 * m + 1, 4 * m, 4 * m + 2]);
    const built = await start(
      order.map((k) => everyName[k]),
      order.map((k) => peer.positions[k]),
    );
    expect(maxDifference(sitesOf(built).positions, peer.positions)).toBeLessThan(1e-9);
  });

  test("makes whole the molecules that the boundary splits", async () => {
    const edge = peer.box[0][0];
    const wrapped = peer.positions.map((site) => site.map((x) => x - edge * Math.floor(x / edge)));
    const [split, whole] = [await start(everyName, wrapped), await start(everyName, peer.positions)];
    expect(split.largestShift).toBeLessThan(1e-9);
    const inBox = (built) => sitesOf(built).positions.map((x) => Math.sin((2 * Math.PI * x) / edge));
    expect(maxDifference(inBox(split), inBox(whole))).toBeLessThan(1e-9);
  });

  test("refuses another model's geometry, unless a refit is asked for", async () => {
    const real = (_, k) => k % 4 < 3;
    const asSpce = (system) =>
      start(everyName.filter(real), peer.positions.filter(real), { molecules: { spce: 216 }, ...system });
    await expect(asSpce()).rejects.toThrow(/^w\.xyz:\d+: The model "spce" does not fit.*refit: true/);
    expect((await asSpce({ refit: true })).largestShift).toBeCloseTo(0.006, 3);
    const swapped = await start(everyName, peer.positions, { molecules: { spce: 216 }, refit: true });
    expect(swapped.system.sites.count).toBe(648);
  });

  test("refuses a mirror image, and counts that do not add up", async () => {
    const { sites } = reference("peers/05b-mixture-cluster").model.moleculeTypes.CHFClBr;
    const files = {
      "m.xyz": extendedXyz(
        sites.map(({ name }) => name),
        sites.map(({ position }) => scale(position, -1)),
      ),
    };
    await expect(build({ models: { chiral: { sites } }, file: "m.xyz" }, files)).rejects.toThrow("does not fit");
    await expect(start(everyName, peer.positions, { molecules: { tip4p: 215 } })).rejects.toThrow(
      /860 sites.*864 atoms/,
    );
  });

  testWithPublicFiles("reports the shift that rounding causes, in GRO and PDB files", async () => {
    const cases = [
      ["gro/spc216.gro", { SOL: "spc" }, 1e-3],
      ["gro/tip4p.gro", { SOL: "TIP4P" }, 1e-3],
      ["pdb/spce.pdb", { HOH: "SPC/E" }, 1e-4],
      ["pdb/tip4pew.pdb", { HOH: "tip4p-ew" }, 1e-4],
    ];
    for (const [file, residues, rounding] of cases) {
      const { largestShift } = await build({ file: publicFile(file), residues });
      expect(largestShift, file).toBeGreaterThan(rounding / 4);
      expect(largestShift, file).toBeLessThan(2 * rounding);
    }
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
      const { positions } = sitesOf(await fromFile(ring, model));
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

  test("are taken into the models", async () => {
    const { models, system } = await as("spc", water(0.4238), { charges: "file" });
    expect(system.sites.charge[3]).toBeCloseTo(-0.8476, 12);
    expect(models[0].sites[1].charge).toBeCloseTo(0.4238, 12);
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
    expect(warnings.map(({ reason }) => reason)).toEqual(['residues.SOL: a.gro has no residue "SOL".']);
  });
});

test("a longer box makes one slab of a liquid whose molecules have wandered into other images", async () => {
  const heights = [0.1, 0.6, 1.1, 1.6, 0.3 + 4, 0.9 - 2];
  const bodies = heights.map((z, k) => ({ model: "argon", position: [3 * k, 0, z] }));
  const liquid = await build({ bodies, box: 2 });
  const placed = async (box) => {
    const { state } = await build({ start: liquid, box });
    return [0, 2].map((axis) => heights.map((_, k) => Number(state.position[3 * k + axis].toFixed(9))));
  };
  const along = heights.map((_, k) => 3 * k);
  expect(await placed([2, 2, 8])).toEqual([along, [0.1, 0.6, 1.1, 1.6, 0.3, 0.9]]);
  expect(await placed(2)).toEqual([along, heights]);
});
