import { createMoleculeType, mdUnits } from "@rb/core";
import { add, norm, scale } from "@rb/math";
import { maxDifference, reference, relativeRms } from "#testing";
import { describe, expect, test } from "vitest";
import { arrange, ended, expectConsistent, expectTerms, fluid, forcesOf, particle, total } from "./pair-setups.js";
import { makeTerm, planOf } from "./setups.js";

const direct = { kind: "dipole", method: "direct" };
const ewald = { kind: "dipole", method: "ewald" };
const pme = { kind: "dipole", method: "pme" };
const Z = [0, 0, 1];

function stockmayer(name) {
  const file = reference(`peers/${name}`);
  const type = particle("p", { sigma: 1, epsilon: 1, dipole: file.model.dipoleMoment });
  return {
    file,
    scene: arrange(
      file.positions.map(() => type),
      file.positions,
      file.axes,
      file.box,
    ),
  };
}

describe("Stockmayer particles", () => {
  const lj = { kind: "lj", cutoff: 3, modifier: "none", tail: false };

  test.each([
    ["06a-dipole-cutoff", { ...direct, cutoff: 3, modifier: "none" }],
    ["06b-dipole-ewald", { ...ewald, cutoff: 3, tolerance: 1e-11 }],
    ["06b-dipole-ewald", { ...pme, cutoff: 3, tolerance: 1e-9, modifier: "none" }],
  ])("agree with %s", async (name, dipole) => {
    const { file, scene } = stockmayer(name);
    const { expected, tolerance, typicalSize } = file;
    const out = (await forcesOf([lj, dipole], scene))();
    const bound = (key) => Math.min(tolerance[key], 1e-7 * typicalSize[key]);
    const energies = [out.energy[0], total(out) - out.energy[0]];
    expect(maxDifference(energies, [expected.energy.lj, expected.energy.dipole])).toBeLessThan(bound("energy"));
    expect(maxDifference(out.force, expected.forces)).toBeLessThan(bound("forces"));
    expect(maxDifference(out.torque, expected.torques)).toBeLessThan(bound("torques"));
    expect(maxDifference(out.virial, expected.virial)).toBeLessThan(bound("virial"));
  });

  test.each([
    [1e-3, "ewald", 3, "shift"],
    [1e-3, "ewald", 2.2, "none"],
    [2e-5, "ewald", 3, "shift"],
    [1e-2, "pme", 3, "shift"],
    [1e-3, "pme", 2.2, "none"],
    [2e-5, "pme", 3, "shift"],
  ])(
    "meet a tolerance of %s by %s in mixed precision, cut off at %s with %s",
    async (tolerance, method, cutoff, modifier) => {
      const { file, scene } = stockmayer("06b-dipole-ewald");
      const out = (await forcesOf([lj, { ...ewald, method, cutoff, tolerance, modifier }], scene, "mixed"))();
      const share = relativeRms(out.force, file.expected.forces) / tolerance;
      expect(relativeRms(out.torque, file.expected.torques)).toBeLessThan(tolerance);
      expect(share).toBeLessThan(1);
      expect(share).toBeGreaterThan(0.1);
    },
  );
});

test("two dipoles of 1 D, head to tail at 3 Å, have -4.4608 kJ/mol", async () => {
  const type = particle("p", { dipole: 0.020819433 });
  const scene = arrange(
    [type, type],
    [
      [0, 0, 0],
      [0, 0, 0.3],
    ],
    [Z, Z],
    null,
    mdUnits,
  );
  expect((await forcesOf([direct], scene))().energy[0]).toBeCloseTo(-4.4608, 4);
});

test("crossed unit dipoles have torques of -1 and -2, and a force of 3", async () => {
  const type = particle("p", { dipole: 1 });
  const scene = arrange(
    [type, type],
    [
      [0, 0, 0],
      [1, 0, 0],
    ],
    [
      [1, 0, 0],
      [0, 1, 0],
    ],
  );
  const { force, torque } = (await forcesOf([direct], scene))();
  expect(maxDifference([force, torque], [0, -3, 0, 0, 3, 0, 0, 0, -1, 0, 0, -2])).toBeLessThan(1e-14);
});

// Luttinger & Tisza, Phys. Rev. 70, 954 (1946). With a conducting boundary only the Lorentz field acts on parallel dipoles.
test.each([
  ["parallel dipoles", () => 1, (-2 * Math.PI) / 3, 5],
  ["antiparallel chains", (x, y) => (-1) ** (x + y), -2.676, 2],
])("PME gives the energy of a simple cubic lattice of %s", async (_, sign, energy, digits) => {
  const cells = Array.from({ length: 64 }, (_, n) => [n % 4, (n >> 2) % 4, n >> 4]);
  const types = cells.map(([x, y]) => particle("p", { dipole: sign(x, y) }));
  const scene = arrange(types, cells, Array(64).fill(Z), 4);
  const out = (await forcesOf([{ ...pme, cutoff: 1.9, tolerance: 1e-6, modifier: "none" }], scene))();
  expect(total(out) / 64).toBeCloseTo(energy, digits);
});

/** With a gap, each point dipole becomes two charges that far apart. */
function polarTypes(gap = 0) {
  const models = {
    bent: [
      { name: "A", position: [0, 0, 0], mass: 3, charge: -0.6, dipole: 0.4, axis: [1, 2, 2] },
      { name: "B", position: [0.3, 0, 0], mass: 1, charge: 0.2 },
      { name: "C", position: [0, 0.25, 0.1], mass: 2, dipole: -0.7, axis: [0, 1, 0] },
    ],
    ion: [{ name: "I", position: [0, 0, 0], mass: 1, charge: 0.4 }],
    rod: [-0.1, 0.1].map((z) => ({ name: "R", position: [0, 0, z], mass: 1, dipole: 0.5, axis: Z })),
  };
  const split = ({ dipole, ...site }) => [
    site,
    ...(dipole ? [-1, 1] : []).map((sign) => ({
      name: "Q",
      position: add(site.position, scale(site.axis, (sign * gap) / 2 / norm(site.axis))),
      charge: (sign * dipole) / gap,
    })),
  ];
  return Object.entries(models).map(([name, sites]) =>
    createMoleculeType({ name, sites: gap ? sites.flatMap(split) : sites }),
  );
}

describe("dipoles among charges", () => {
  const scene = fluid(polarTypes(), 4);
  const energyOf =
    (cube, square, field) =>
    (a, b, { cosI, cosJ, cosIJ }) =>
    (r) => {
      const [muI, muJ] = [a.dipole ?? 0, b.dipole ?? 0];
      const cross = muI * b.charge * cosI - a.charge * muJ * cosJ;
      return muI * muJ * ((cosIJ - 3 * cosI * cosJ) * cube(r) - field * cosIJ) + cross * (square(r) - field * r);
    };
  const plain = (field = 0) =>
    energyOf(
      (r) => r ** -3,
      (r) => r ** -2,
      field,
    );
  const cut = (curve, modifier) => (a, b, at) => ended(curve(a, b, at), at.r, 1.8, modifier);

  test.each(["none", "shift", "force-shift", "switch"])("have the obvious energy with the modifier %s", (modifier) =>
    expectTerms(scene, [[{ ...direct, cutoff: 1.8, modifier }, cut(plain(), modifier)]], {
      mixed: modifier === "shift",
    }),
  );

  test("have the obvious energy with Kol's truncation", () => {
    const smooth = energyOf(
      (r) => r ** -3 + (0.75 * r ** 4) / 1.8 ** 7 - 1.75 / 1.8 ** 3,
      (r) => r ** -2 + (0.5 * r ** 4) / 1.8 ** 6 - 1.5 / 1.8 ** 2,
      0,
    );
    return expectTerms(scene, [[{ ...direct, cutoff: 1.8, modifier: "smooth" }, cut(smooth, "none")]]);
  });

  test("have the obvious energy in a reaction field, and each molecule that of its whole dipole in it", async () => {
    const term = { kind: "dipole", method: "reaction-field", cutoff: 1.8, epsilon: 10 };
    const field = 18 / 21 / 1.8 ** 3;
    await expectTerms(scene, [[term, cut(plain(field), "switch")]]);
    const sites = [
      { name: "A", position: [0, 0, 0], mass: 1, charge: -2, dipole: 0.5 },
      { name: "B", position: [0, 0, 0.1], mass: 1, charge: 2, dipole: 0.3 },
    ];
    const alone = arrange([createMoleculeType({ name: "a", sites })], [[0, 0, 0]], [Z]);
    const { parts } = await makeTerm(term, planOf(alone.system, alone.state));
    // The charges' own 0.2 is the Coulomb term's.
    expect(parts[1].add()).toBeCloseTo((-field / 2) * (1 - 0.2 ** 2), 14);
  });

  test("have the same sum by PME as wave by wave", async () => {
    const split = { cutoff: 1.9, alpha: 2, tolerance: 1e-8 };
    const [mesh, waves] = [
      (await forcesOf([{ ...pme, ...split }], scene))(),
      (await forcesOf([{ ...ewald, ...split, kCutoff: 20 }], scene))(),
    ];
    for (const name of ["force", "torque", "energy", "virial"])
      expect(relativeRms(mesh[name], waves[name]), name).toBeLessThan(1e-6);
  });

  test.each([
    [4, [8, 9, 7]],
    [5, [5, 12, 10]],
  ])(
    "have forces, torques and a virial that are the slopes of a coarse mesh's energy, at order %i",
    async (order, grid) => {
      // An external part keeps the engine from taking out the mesh's net force.
      const outside = { parts: [{ kind: "direct", name: "none", external: true, add: () => 0 }] };
      expectConsistent(await forcesOf([{ ...pme, cutoff: 1.9, alpha: 1.5, grid, order }, outside], scene), scene);
    },
  );

  test("have an Ewald sum that does not depend on alpha, and is the limit of close charges", async () => {
    const tight = { cutoff: 1.9, tolerance: 1e-11, modifier: "none" };
    const coulomb = { kind: "coulomb", method: "ewald", ...tight };
    const out = expectConsistent(await forcesOf([coulomb, { ...ewald, ...tight }], scene), scene);
    const other = (await forcesOf([coulomb, { ...ewald, ...tight, alpha: 3.4 }], scene))();
    expect(maxDifference([total(other), other.force, other.torque], [total(out), out.force, out.torque])).toBeLessThan(
      1e-9,
    );
    // The octupoles of the split dipoles leave errors of order (gap/r)².
    const split = (await forcesOf([coulomb], fluid(polarTypes(1e-3), 4)))();
    expect(total(split)).toBeCloseTo(total(out), 4);
    for (const name of ["force", "torque", "virial"])
      expect(relativeRms(split[name], out[name]), name).toBeLessThan(1e-5);
  });
});

test("a dipole that its body cannot turn is refused, or warned of", async () => {
  const create = (type, warn) => {
    const { system, state } = arrange([type], [[0, 0, 0]], [Z]);
    return makeTerm(direct, { ...planOf(system, state), warn });
  };
  await expect(create(particle("p", { dipole: 1, axis: [1, 0, 0] }))).rejects.toThrow(/not along the line/);
  const warnings = [];
  const atom = createMoleculeType({ name: "a", sites: [{ name: "A", position: [0, 0, 0], mass: 1, dipole: 1 }] });
  await create(atom, ({ reason }) => warnings.push(reason));
  expect(warnings).toEqual([expect.stringMatching(/never turn/)]);
});
