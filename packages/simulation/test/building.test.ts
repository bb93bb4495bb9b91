import { readFileSync } from "node:fs";
import { norm, subtract, vectorAt } from "@rb/math";
import { expect, test } from "vitest";
import { closest, maxDifference } from "#testing";
import { CO2, simulate, sitesOf } from "./support.js";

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
