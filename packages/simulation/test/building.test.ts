import { readFileSync } from "node:fs";
import { minimumImage } from "@rb/core";
import { dot, norm, quaternionAt, rotate, scale, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { CO2, simulate, sitesOf } from "./support.js";

const ATOM = { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] };
const ROD = { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: "R" }] };
const NO_FORCES = { lj: false, coulomb: false };
const reduced = (model, system, forces = NO_FORCES) =>
  simulate({ units: "reduced", models: { m: model }, system, forces });

/** The least of `measure` over pairs of sites of different molecules, by brute force. */
function closest(simulation, measure = (apart) => norm(apart)) {
  const { positions } = sitesOf(simulation);
  const { count, molecule } = simulation.system.sites;
  let least = Infinity;
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < a; b++) {
      if (molecule[a] === molecule[b]) continue;
      const apart = minimumImage(simulation.state.box, subtract(vectorAt(positions, a), vectorAt(positions, b)));
      least = Math.min(least, measure(apart, a, b));
    }
  }
  return least;
}

describe("lattices", () => {
  // Each kind's neighbours, and its density at unit spacing.
  test.each([
    ["sc", 6, 1],
    ["bcc", 8, (3 * Math.sqrt(3)) / 4],
    ["fcc", 12, Math.SQRT2],
    ["hcp", 12, Math.SQRT2],
    ["square", 4, 1],
    ["triangular", 6, 2 / Math.sqrt(3)],
  ])("%s has %i nearest neighbours", async (kind, neighbours, density) => {
    const simulation = await reduced(ATOM, { lattice: { model: "m", kind, cells: 3 }, density });
    const { count } = simulation.system.molecules;
    let contacts = 0;
    const least = closest(simulation, (apart) => ((contacts += Number(norm(apart) < 1.01)), norm(apart)));
    expect(least).toBeCloseTo(1, 12);
    expect((2 * contacts) / count).toBe(neighbours);
    expect(count / simulation.state.box.volume).toBeCloseTo(density, 12);
  });

  test("are stretched, turned and given a longer box, which moves nothing", async () => {
    const lattice = { model: "m", kind: "sc", cells: [8, 8, 4], spacing: 2, stretch: 3 };
    const aligned = await reduced(ROD, { lattice });
    const slab = await reduced(ROD, { lattice: { ...lattice, orientation: "random" }, box: [16, 16, 50] });
    expect(
      maxDifference(
        [aligned.state.box.widths, slab.state.box.widths],
        [
          [16, 16, 24],
          [16, 16, 50],
        ],
      ),
    ).toBeLessThan(1e-13);
    expect(slab.state.position).toEqual(aligned.state.position);
    const meanSquare = ({ state }) =>
      Array.from({ length: 256 }, (_, i) => rotate(quaternionAt(state.orientation, i), [0, 0, 1])[2] ** 2 / 256).reduce(
        (a, b) => a + b,
      );
    expect(meanSquare(aligned)).toBe(1);
    // Three standard errors: the square of a uniform cosine has a deviation of 0.3.
    expect(Math.abs(meanSquare(slab) - 1 / 3)).toBeLessThan((3 * 0.3) / 16);
  });

  test.each([
    [{ lattice: { model: "m", cells: 2 } }, /no size/],
    [{ lattice: { model: "m", cells: 2, spacing: 1 }, density: 1 }, /no effect/],
    [{ lattice: { model: "m", kind: "square", cells: [2, 2, 2], spacing: 1 } }, /one layer/],
    [{ lattice: { model: "m", cells: 1e4, spacing: 1 } }, /4000000000000 sites/],
    [{ pack: { m: 5 }, box: 9, replicate: [2, 2, 2] }, /nothing to replicate/],
    [{ bodies: [{ model: "m" }], replicate: [2, 2, 2] }, /no cell/],
  ])("refuse what has no meaning (%#)", (system, reason) => expect(reduced(ATOM, system)).rejects.toThrow(reason));
});

test("a supercell of a tilted cell has the cell's energy a molecule and its pressure", async () => {
  const bodies = [
    [0.1, 0.2, 0.3],
    [0.5, 0.6, 0.2],
    [0.9, 0.1, 0.8],
  ].map((position, k) => {
    return {
      model: k ? "tip4p" : "co2",
      position,
      orientation: [0.5, 0.5, k - 1 ? 0.5 : -0.5, 0.5],
      velocity: [k, 0, 1],
    };
  });
  const box = [
    [1.1, 0, 0],
    [0.2, 1.1, 0],
    [0.1, -0.2, 1.2],
  ];
  // The same waves in both, so that the sums agree term by term.
  const forces = { lj: { cutoff: 0.5 }, coulomb: { method: "ewald", cutoff: 0.5, alpha: 5, kCutoff: 25 } };
  const [cell, supercell] = await Promise.all(
    [undefined, [2, 1, 3]].map(async (replicate) =>
      (
        await simulate({ precision: "double", models: { co2: CO2 }, system: { bodies, box, replicate }, forces })
      ).energy(),
    ),
  );
  // Round-off of the self energy, 1e4 kJ/mol.
  expect(Math.abs(supercell.energy.potential / 6 - cell.energy.potential)).toBeLessThan(1e-10);
  expect(supercell.pressure / cell.pressure).toBeCloseTo(1, 10);
});

describe("packing leaves no overlap", () => {
  test("of Gay-Berne rods, which have no sigma", async () => {
    const gayBerne = { sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, cutoff: 3.5 };
    const simulation = await reduced(ROD, { pack: { m: 110 }, density: 0.3 }, { gayBerne });
    const axis = (i) => rotate(quaternionAt(simulation.state.orientation, i), [0, 0, 1]);
    const gap = (apart, i, j) => {
      const e = scale(apart, 1 / norm(apart));
      const [a, b, c] = [dot(axis(i), e), dot(axis(j), e), dot(axis(i), axis(j))];
      return norm(apart) + 1 - (1 - 0.4 * ((a + b) ** 2 / (1 + 0.8 * c) + (a - b) ** 2 / (1 - 0.8 * c))) ** -0.5;
    };
    expect(closest(simulation, gap)).toBeGreaterThan(0.8749);
    expect(simulation.warnings).toEqual([]);
  });

  test("of dipolar spheres whose size only an expression tells", async () => {
    const model = { ...ROD, sites: [{ name: "D", dipole: 1 }] };
    const forces = { pair: { energy: "(2 / r)^12", cutoff: 4 }, dipole: { method: "direct", cutoff: 4 } };
    // The wall is where the energy is 7 kT, found to 1%.
    const wall = 2 / 7 ** (1 / 12);
    expect(closest(await reduced(model, { pack: { m: 60 }, density: 0.1 }, forces))).toBeGreaterThan(
      (0.99 * wall * 0.875) / 0.9,
    );
  });

  test("of chains at the density of their melt, where they must bend", async () => {
    const sites = Array.from({ length: 12 }, (_, k) => ({ ...ATOM.sites[0], position: [0.9 * k, 0.3 * (k % 2), 0] }));
    const bonds = sites.slice(1).map((_, k) => ({ sites: [k, k + 1], k: 1000, length: 0.95 }));
    const simulation = await reduced({ treatment: "flexible", sites, bonds }, { pack: { m: 20 }, density: 1 / 12 });
    expect(closest(simulation)).toBeGreaterThan(0.8749);
    const { position } = simulation.state;
    for (let i = 0; i < 240; i++) {
      // Three times the thermal spread of such a bond.
      if (i % 12)
        expect(Math.abs(norm(subtract(vectorAt(position, i), vectorAt(position, i - 1))) - 0.95)).toBeLessThan(0.1);
    }
  });

  test("of rings, which catch in each other", async () => {
    const sites = [0, 1, 2, 3, 4, 5].map((k) => ({
      ...ATOM.sites[0],
      position: [0.7 * Math.cos((k * Math.PI) / 3), 0.7 * Math.sin((k * Math.PI) / 3), 0],
    }));
    expect(closest(await reduced({ sites }, { pack: { m: 50 }, density: 0.17 }))).toBeGreaterThan(0.8749);
  });

  test("of a large solute in a liquid, which has to give way", async () => {
    const models = { m: ATOM, ion: { sites: [{ ...ATOM.sites[0], sigma: 1.6 }] } };
    const system = { lattice: { model: "m", cells: 3 }, density: 0.85, pack: { ion: 2 } };
    const simulation = await simulate({ units: "reduced", models, system, forces: NO_FORCES });
    const sigma = (site) => (site < 108 ? 1 : 1.6);
    expect(closest(simulation, (apart, a, b) => (2 * norm(apart)) / (sigma(a) + sigma(b)))).toBeGreaterThan(0.8749);
    expect(simulation.warnings.map(({ reason }) => reason).join()).toMatch(/pushed aside/);
  });

  test("or says how many fit, also among molecules that were there", async () => {
    // The corners of this lattice leave one hole in each of its 27 cubes.
    const models = { host: { ...ATOM, treatment: "fixed" }, m: ATOM };
    const lattice = { model: "host", kind: "sc", cells: 3, spacing: 1.05 };
    const fill = (m) => simulate({ units: "reduced", models, system: { lattice, pack: { m } }, forces: NO_FORCES });
    const { message } = await fill(5000).catch((error) => error);
    const fitted = Number(/Only (\d+) of the 5000 molecules fit/.exec(message)[1]);
    expect(fitted).toBeLessThanOrEqual(27);
    expect(fitted).toBeGreaterThan(10);
    expect(closest(await fill(20))).toBeGreaterThan(0.8749);
  });

  test("or warns, if the terms reach further than the sizes say", async () => {
    const { warnings } = await reduced(
      ATOM,
      { pack: { m: 40 }, box: 8 },
      { lj: false, pair: { energy: "(3 / r)^12", cutoff: 4 } },
    );
    expect(warnings.map(({ reason }) => reason).join()).toMatch(/overlaps another/);
  });
});

describe("a model from a file", () => {
  const BENT = "3\n\nC 0 0.02 0\nO 1.16 0 0\nO -1.16 0 0\n";
  const types = { C: { sigma: "2.8 Å", epsilon: 0.2 }, O: { sigma: 0.305, epsilon: 0.6 } };
  const load = (model, text = BENT, file = "a.xyz") =>
    simulate(
      { models: { g: { file, ...model } }, system: { bodies: [{ model: "g" }] }, forces: NO_FORCES },
      { files: { [file]: text } },
    );
  const charges = [0.7, -0.35, -0.35];

  test("can be declared linear, and is recorded so that the file is no longer needed", async () => {
    expect((await load({ types, charges })).system.bodies.inertia.includes(0)).toBe(false);
    const simulation = await load({ types, charges, linear: true });
    expect(
      maxDifference(
        simulation.system.bodies.inertia,
        [0, 1, 1].map((k) => k * 2 * 15.999 * 0.116 ** 2),
      ),
    ).toBeLessThan(1e-14);
    expect(simulation.system.moleculeTypes[0].sites[0]).toMatchObject({
      type: "g.C",
      mass: 12.011,
      charge: 0.7,
      sigma: expect.closeTo(0.28, 15),
    });
    expect(simulation.warnings).toEqual([]);
    const again = await simulate(JSON.parse(JSON.stringify({ ...simulation.settings, forces: NO_FORCES })));
    expect(again.system.moleculeTypes).toEqual(simulation.system.moleculeTypes);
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

const example = (name) => readFileSync(new URL(`../../../examples/${name}`, import.meta.url), "utf8");

test("the solute example keeps its benzene rigid, in water that does not overlap it", async () => {
  const simulation = await simulate(example("solute.yaml"), { files: { "benzene.xyz": example("benzene.xyz") } });
  const { system } = simulation;
  expect(system.molecules.count).toBe(1 + Math.round(((997 * 8) / 1.66053907 - 78.114) / 18.0154));
  const sigmas = [...system.molecules.type].flatMap((t) => system.moleculeTypes[t].sites.map(({ sigma }) => sigma));
  const inSigmas = (apart, a, b) => (sigmas[a] && sigmas[b] ? (2 * norm(apart)) / (sigmas[a] + sigmas[b]) : Infinity);
  expect(closest(simulation, inSigmas)).toBeGreaterThan(0.8749);
  await simulation.run({ steps: 20 });
  const { positions } = sitesOf(simulation);
  expect(norm(subtract(vectorAt(positions, 0), vectorAt(positions, 3)))).toBeCloseTo(0.28, 12);
  expect(simulation.warnings).toEqual([]);
});

test("the patchy colloids have the energy of a plain sum, and bond pole to pole", async () => {
  const simulation = await simulate(example("patchy-colloids.yaml"));
  await simulation.run({ steps: 3000 });
  const plain = { core: 0, patch: 0, bonds: 0 };
  const well = (r) => -1.5 * Math.exp(-((r / 0.25) ** 2));
  closest(simulation, (apart, a, b) => {
    const r = norm(apart);
    if (a % 3 === 0 && b % 3 === 0 && r < 2 ** (1 / 6)) plain.core += 4 * (r ** -12 - r ** -6) + 1;
    if (a % 3 > 0 && b % 3 > 0 && r < 0.75) plain.patch += well(r) - well(0.75);
    if (a % 3 > 0 && b % 3 > 0 && r < 0.3) plain.bonds++;
    return r;
  });
  const { energy } = await simulation.energy();
  // Single precision, on a hundred bonds.
  expect(maxDifference([energy.core, energy.patch], [plain.core, plain.patch])).toBeLessThan(1e-3);
  // At random, about 3 pairs of patches would be so close.
  expect(plain.bonds).toBeGreaterThan(30);
});
