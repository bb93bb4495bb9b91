import {
  countDegreesOfFreedom,
  createBox,
  kineticEnergy,
  mdUnits,
  totalAngularMomentum,
  totalMomentum,
} from "@rb/core";
import { argon, co2, spc, spce, tip4p } from "@rb/forcefields";
import { bytesSource, readFrame, readTopology } from "@rb/io";
import { dot, norm, subtract, vectorAt } from "@rb/math";
import { buildSystem, fromArrays, fromFrame, fromLattice, thermalize } from "@rb/systems";
import { describe, expect, test } from "vitest";
import { extendedXyz, maxDifference, sitesOf } from "#testing";

const WATER = { kind: "sc", cells: 3, spacing: 0.4, orientation: "random" } as const;
const HELD = { name: "held", from: spc(), treatment: "constrained" } as const;
const DISC = { name: "disc", mass: 20, inertia: [0, 0, 0.1], sites: [{ name: "D" }] };
const WALL = { name: "wall", from: argon(), treatment: "fixed" } as const;

/** Twice the kinetic energy over kT: the degrees of freedom, if each has its share. */
function shares({ system, state }, temperature) {
  const { translational, rotational } = kineticEnergy(system, state);
  return [translational, rotational].map((energy) => (2 * energy) / (mdUnits.boltzmann * temperature));
}

describe("thermalize", () => {
  test.each([
    ["rigid water", { model: spc(), ...WATER }, [78, 81]],
    ["constrained water", { model: HELD, ...WATER }, [78, 81]],
    ["straight molecules", { model: co2(), ...WATER }, [78, 54]],
    ["discs in a plane", { model: DISC, ...WATER, kind: "square", dimensions: 2 }, [16, 9]],
  ])("gives each free degree of freedom of %s its share", (_, options, freedom) => {
    const start = fromLattice(options);
    thermalize(start.system, start.state, { temperature: 250 });
    expect(maxDifference(shares(start, 250), freedom)).toBeLessThan(1e-11);
    expect(norm(totalMomentum(start.state))).toBeLessThan(1e-12);
    const { positions, velocities } = sitesOf(start);
    for (const { points } of start.system.constraints) {
      const [r, v] = [positions, velocities].map((all) => subtract(vectorAt(all, points[0]), vectorAt(all, points[1])));
      expect(Math.abs(dot(r, v))).toBeLessThan(1e-13);
    }
    if (options.dimensions === 2) expect(velocities.filter((_, k) => k % 3 === 2).some(Boolean)).toBe(false);
  });

  test.each([spc(), HELD])("leaves a cluster no angular momentum (%#)", (model) => {
    const start = fromLattice({ model, ...WATER, box: null, temperature: 250 });
    const [translational, rotational] = shares(start, 250);
    expect(translational + rotational).toBeCloseTo(6 * 27 - 6, 10);
    expect(norm(totalAngularMomentum(start.state))).toBeLessThan(1e-12);
  });

  test("leaves a fixed body at rest, and then takes no freedom from the others", async () => {
    const start = await buildSystem({
      bodies: [{ model: WALL }],
      lattice: { model: spc(), ...WATER },
      temperature: 250,
    });
    expect(maxDifference(shares(start, 250), [81, 81])).toBeLessThan(1e-11);
    expect(norm(vectorAt(start.state.momentum, 0))).toBe(0);
  });

  test("follows the seed and the degrees of freedom that it is given, and draws normal deviates", () => {
    const { system, state } = fromLattice({ model: argon(), cells: 10, density: 1400 });
    const drawn = (options) => (thermalize(system, state, { temperature: "90 K", ...options }), state.momentum.slice());
    expect(drawn({ seed: 1 })).toEqual(drawn({}));
    expect(drawn({ seed: 2 })).toEqual(drawn({}));
    expect(drawn({ seed: 1 })[0]).not.toBe(drawn({})[0]);
    const momenta = drawn({ degreesOfFreedom: countDegreesOfFreedom(system, false) });
    expect(shares({ system, state }, 90)[0]).toBeCloseTo(12_000, 7);
    const moment = (power) => momenta.reduce((sum, p) => sum + p ** power, 0) / momenta.length;
    // Three standard errors of the kurtosis.
    expect(Math.abs(moment(4) / moment(2) ** 2 - 3)).toBeLessThan(3 * Math.sqrt(24 / 12_000));
    expect(() => drawn({ temperature: -1 })).toThrow(/temperature is -1/);
    expect(() => drawn({ sed: 2 })).toThrow(/Did you mean "seed"/);
    expect(() => thermalize(system, fromLattice({ model: spc(), ...WATER }).state, { temperature: 1 })).toThrow(
      /27 bodies/,
    );
  });
});

describe("fromArrays", () => {
  test("gives atoms their own numbers, and like atoms one model", () => {
    const positions = [
      [0, 0, 0],
      [0.4, 0, 0],
      [0, 0.5, 0],
    ];
    const velocities = Float64Array.of(1, 0, 0, 0, 2, 0, 0, 0, 3);
    const start = fromArrays({
      positions,
      velocities,
      masses: [2, 3, 2],
      charges: [1, -2, 1],
      sigma: "3 Å",
      epsilon: 1,
      box: 4,
    });
    expect([...start.state.position]).toEqual(positions.flat());
    expect([...start.state.momentum]).toEqual([2, 0, 0, 0, 6, 0, 0, 0, 6]);
    expect([[...start.system.molecules.type], [...start.system.sites.charge]]).toEqual([
      [0, 1, 0],
      [1, -2, 1],
    ]);
    expect(start.models[1].sites[0]).toMatchObject({ sigma: expect.closeTo(0.3, 15), epsilon: 1 });
    expect(start.state.box).toEqual(createBox(4));
  });

  test("fits a model to its sites, wrapped or not, with or without the massless ones", () => {
    const original = fromLattice({ model: tip4p(), ...WATER, temperature: 300 });
    const { positions, velocities, box } = sitesOf(original);
    const real = (_, k) => k % 12 < 9;
    const wrapped = positions.map((x, k) => (k % 12 > 2 ? x - 1.2 * Math.floor(x / 1.2) : x));
    for (const arrays of [
      { positions: wrapped, velocities },
      { positions: positions.filter(real), velocities: velocities.filter(real), count: 27 },
    ]) {
      const found = sitesOf(fromArrays({ ...arrays, model: tip4p(), box }));
      expect(maxDifference(found.positions, positions)).toBeLessThan(1e-14);
      expect(maxDifference(found.velocities, velocities)).toBeLessThan(1e-12);
    }
  });
});

describe("fromFrame", () => {
  const rows = ["OW    1   0.000   0.000", "HW1    2   0.100   0.000", "HW2    3  -0.033   0.094"];
  const gro = `water\n3\n${rows.map((row) => `    1SOL  ${row.padStart(26)}   0.000\n`).join("")}2 2 2\n`;
  const read = (options = {}) => readFrame(bytesSource("a.gro", gro), options);

  test("takes a factory's model or a plain one, and leaves the state on its constraints", async () => {
    const rigid = fromFrame(await read(), { residues: { SOL: spc() } });
    const { system, state, largestShift } = fromFrame(await read(), {
      residues: { SOL: { ...rigid.models[0], treatment: "constrained" } },
    });
    expect([rigid.system.bodies.count, system.bodies.count, system.names[0][0].name]).toEqual([1, 3, "OW"]);
    expect(norm(subtract(vectorAt(state.position, 2), vectorAt(state.position, 0)))).toBeCloseTo(0.1, 13);
    expect(largestShift).toBeGreaterThan(1e-4);
  });

  test("takes the models and their order from a topology", async () => {
    const top = `[ defaults ]\n1 2\n[ atomtypes ]\nO 16 0 A 0.3 0.6\nH 1 0 A 0 0\n[ moleculetype ]\nwet 2\n[ atoms ]
1 O 1 SOL OW 1 -0.8\n2 H 1 SOL HW1 1 0.4\n3 H 1 SOL HW2 1 0.4\n[ bonds ]\n1 2 1 0.1 1000\n1 3 1 0.1 1000\n[ molecules ]\nwet 1`;
    const topology = await readTopology("a.top", { open: (path) => bytesSource(path, top) });
    const { system, state } = fromFrame(await read(), { topology });
    expect([...system.bodies.mass, ...system.sites.charge]).toEqual([16, 1, 1, -0.8, 0.4, 0.4]);
    expect(maxDifference(state.position, (await read()).positions)).toBeLessThan(1e-15);
  });

  test("is given the first of several frames with a warning, or the one that is asked for", async () => {
    const source = bytesSource("a.gro", gro + gro.replace("2 2 2", "3 3 3"));
    const warnings = [];
    const volume = async (frame) =>
      (await readFrame(source, { frame, warn: ({ reason }) => warnings.push(reason) })).box.volume;
    expect([await volume(undefined), await volume(0), await volume(-1)]).toEqual([8, 8, 27]);
    expect(warnings).toEqual(["The file holds 2 frames, and the first is taken."]);
  });

  test("follows the units of the frame", async () => {
    const frame = await readFrame(bytesSource("a.xyz", extendedXyz(["A"], [[1, 0, 0]])), { units: "reduced" });
    const models = { A: { sites: [{ name: "A", mass: 1 }] } };
    expect(fromFrame(frame, { models }).system.units.name).toBe("reduced");
    expect(() => fromFrame(frame, { models, units: "md" })).toThrow("a.xyz is in reduced units");
  });

  test.each([
    [{}, /^a.gro:3: The residue "SOL" has no model. Name one, like residues: { SOL: tip4p\(\) }/],
    [{ residues: { SOL: tip4p() } }, /^a.gro:\d: The model "tip4p" does not fit.* set refit: true/],
    [{ residues: { SOL: spc } }, /residues.SOL is a function. Call it/],
    [{ residues: { SOL: "spc" } }, /^residues.SOL: There is no model "spc". Define it/],
    [{ residues: { SOL: spc(), W: { name: "spc", from: spce() } } }, /Two different models are named "spc"/],
    [{ residues: { SOL: { name: "w", sites: [{ name: "O", mas: 16 }] } } }, /sites\[0\] has no key "mas"/],
    [{ residue: {} }, /Did you mean "residues"/],
    [{ topology: "a.top" }, /not a topology/],
  ])("refuses in a program's terms (%#)", async (options, message) => {
    const frame = await read();
    expect(() => fromFrame(frame, options)).toThrow(message);
  });
});

test.each([
  [() => fromArrays({ positions: [0, NaN, 0], masses: 1 }), /NaN for atom 1/],
  [
    () =>
      fromArrays({
        positions: [
          [0, 0],
          [1, 0],
          [2, 0],
        ],
        masses: 1,
      }),
    /positions\[0\] is neither/,
  ],
  [() => fromArrays({ positions: [0, 0, 0], velocities: [1], masses: 1 }), /3 numbers for positions and 1 for/],
  [() => fromArrays({ positions: [0, 0, 0], masses: [1, 1] }), /2 numbers, for 1 atoms/],
  [() => fromArrays({ positions: [0, 0, 0], masses: [0] }), /masses\[0\] is 0/],
  [() => fromArrays({ positions: [0, 0, 0], model: spc() }), /do not make whole molecules/],
  [() => fromLattice({ model: argon(), cells: 2, spacing: 0.4, density: 1000 }), /Both spacing and density/],
  [() => fromLattice({ model: argon(), cells: 2, spacing: 1, orientation: [2, 0, 0, 0] }), /orientation has length 2/],
])("bad arrays and lattices are refused (%#)", (call, message) => expect(call).toThrow(message));

test("the rows of fromArrays may be typed arrays", () => {
  const { state } = fromArrays({ positions: [Float32Array.of(1, 2, 3), [4, 5, 6]], masses: 1 });
  expect([...state.position]).toEqual([1, 2, 3, 4, 5, 6]);
});
