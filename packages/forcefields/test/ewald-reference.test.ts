import { readFileSync } from "node:fs";
import {
  createBox,
  createMoleculeType,
  createState,
  createSystem,
  mdUnits,
  minimumImage,
  reducedUnits,
} from "@rb/core";
import { add, scale, subtract } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference, publicFile, relativeRms, testWithPublicFiles } from "#testing";
import { modelMethods } from "../src/index.js";
import { ion, METHODS, sum } from "./ewald-setups.js";
import { fitBodies, peerCase, planOf, setUp } from "./setups.js";

describe.each(["01-tip4p-ewald", "03-spce-triclinic-ewald", "05a-mixture-ewald"])("%s", (name) => {
  const { file, system, state } = peerCase(name);
  const { expected } = file;
  const { cutoff } = file.model.lj;
  const lj = { method: "lj", cutoff, modifier: "none", tail: false };

  test.each(METHODS)("%s agrees in double precision", async (method) => {
    const coulomb = { method, cutoff, modifier: "none", tolerance: 1e-9 };
    const out = (await setUp({ lj, coulomb }, planOf(system, state))).at();
    const allowed = (key) => Math.max(1e-7 * file.typicalSize[key], file.tolerance[key]);
    expect(maxDifference(sum(out.energy.slice(1)), expected.energy.coulomb)).toBeLessThan(allowed("energy"));
    expect(maxDifference(out.force, expected.forces)).toBeLessThan(allowed("forces"));
    expect(maxDifference(out.torque, expected.torques)).toBeLessThan(allowed("torques"));
    expect(maxDifference(out.virial, expected.virial)).toBeLessThan(allowed("virial"));
  });

  test.each(METHODS)("%s is within 1e-3 by default", async (method) => {
    const out = (await setUp({ lj, coulomb: { method, cutoff } }, planOf(system, state, "mixed"))).at();
    expect(relativeRms(out.force, expected.forces)).toBeLessThan(1e-3);
    expect(relativeRms(out.torque, expected.torques)).toBeLessThan(1e-3);
  });
});

test.each(METHODS)("%s gives the Madelung constants of NaCl and of a charge in its background", async (method) => {
  const energyOf = async (charges, positions, box, cutoff) => {
    const system = createSystem(
      charges.map((charge) => ion(charge)),
      reducedUnits,
    );
    const state = createState(system, createBox(box));
    state.position.set(positions.flat());
    const coulomb = { method, cutoff, modifier: "none", tolerance: 1e-11 };
    return sum((await setUp({ coulomb }, planOf(system, state))).at().energy);
  };
  const primitiveCell = [
    [0, 1, 1],
    [1, 0, 1],
    [1, 1, 0],
  ];
  expect(
    await energyOf(
      [1, -1],
      [
        [0, 0, 0],
        [1, 0, 0],
      ],
      primitiveCell,
      0.57,
    ),
  ).toBeCloseTo(-1.747564594633182, 9);
  expect(await energyOf([1], [[0.1, 0.2, 0.3]], 1, 0.5)).toBeCloseTo(-2.83729747948062 / 2, 9);
});

/** NIST's constants: energies are in kelvin, and the Coulomb constant is that of CODATA 2010. */
const nistUnits = { ...mdUnits, boltzmann: 1, coulomb: 16710.09566 };

function nistCase(name) {
  const rows = readFileSync(publicFile(`nist-spce/${name}.txt`), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
  const [a, b, c] = rows[0].map((edge) => edge / 10);
  const cubic = rows[1].length === 1;
  const [cosAlpha, cosBeta, cosGamma] = cubic ? [0, 0, 0] : rows[1].map((angle) => Math.cos((angle * Math.PI) / 180));
  const sinGamma = Math.sqrt(1 - cosGamma ** 2);
  const y = (cosAlpha - cosBeta * cosGamma) / sinGamma;
  const box = createBox([
    [a, 0, 0],
    scale([cosGamma, sinGamma, 0], b),
    scale([cosBeta, y, Math.sqrt(1 - cosBeta ** 2 - y * y)], c),
  ]);
  const wrapped = rows.slice(cubic ? 2 : 3).map((row) => scale(row.slice(1, 4), 0.1));
  const whole = wrapped.map((x, i) => add(wrapped[i - (i % 3)], minimumImage(box, subtract(x, wrapped[i - (i % 3)]))));
  const [oxygen, ...hydrogens] = modelMethods.find((model) => model.name === "spce").create({}).sites;
  const sites = [{ ...oxygen, sigma: 0.316555789, epsilon: 78.19743111 }, ...hydrogens];
  const system = createSystem(Array(whole.length / 3).fill(createMoleculeType({ name: "spce", sites })), nistUnits);
  const shortest = Math.min(...box.vectors.map((vector, axis) => vector[axis]));
  const waves = cubic
    ? { alpha: 5.6 / a, kMax: 5, kCutoff: (2 * Math.PI * Math.sqrt(26)) / a }
    : { alpha: 2.85, kMax: 7, kCutoff: (2 * Math.PI * 7) / shortest };
  return { plan: planOf(system, fitBodies(system, box, whole)), waves };
}

// Dispersion, tail, real, Fourier, self and intramolecular energy, recomputed to eight digits from NIST's files.
const NIST = [
  ["spce_sample_config_periodic1", 1, [99538.736, -823.715, -558888.92, 6270.0938, -2844691.57, 2809992.2]],
  ["spce_sample_config_periodic2", 1, [193712.42, -3294.86, -1192948.69, 6034.9503, -5689383.15, 5619984.4]],
  ["spce_sample_config_periodic1", 0.9, [99855.975, -1129.5903, -558903.53, 6270.0938, -2844691.57, 2809992.2]],
  ["spce_sample_config_periodic2", 0.9, [194940.91, -4518.3612, -1193077.28, 6034.9503, -5689383.15, 5619984.4]],
  ["spce_triclinic_sample_periodic1", 1, [111992.15, -4109.1876, -727219.17, 44677.003, -11581958.55, 11435363.22]],
  ["spce_monoclinic_sample_periodic2", 1, [43285.96, -2105.6111, -476902.03, 44409.451, -8686468.91, 8576522.41]],
];

testWithPublicFiles("NIST's SPC/E table agrees term by term", async () => {
  for (const [name, cutoff, expected] of NIST) {
    const { plan, waves } = nistCase(name);
    const lj = { method: "lj", cutoff, modifier: "none" };
    const { forces, at } = await setUp({ lj, coulomb: { method: "ewald", cutoff, modifier: "none", ...waves } }, plan);
    expect(forces.parts.slice(2).map((part) => part.name)).toEqual(["real", "mesh", "self", "excluded"]);
    at().energy.forEach((energy, part) => {
      expect(relativeRms(energy, expected[part]), `${name}, ${forces.parts[part].name}`).toBeLessThan(5e-8);
    });
  }
});

testWithPublicFiles("NIST's first cube has LAMMPS's site forces, and the molecular pressure", async () => {
  const { plan } = nistCase("spce_sample_config_periodic1");
  const lines = readFileSync(publicFile("nist-spce/forces-10-1.xyz"), "utf8").trim().split("\n").slice(2);
  const expected = lines.map((line) => line.split(" ").slice(1).map(Number));
  for (const method of METHODS) {
    const lj = { method: "lj", cutoff: 1, modifier: "none", tail: false };
    const { forces, at } = await setUp({ lj, coulomb: { method, cutoff: 1, tolerance: 1e-7 } }, plan);
    const { virial } = at();
    const kcalPerAngstrom = forces.siteForce.map((force) => (force * mdUnits.boltzmann) / 41.84);
    // The file itself is up to 0.0013 from a converged sum.
    expect(maxDifference(kcalPerAngstrom, expected)).toBeLessThan(0.0014);
    const pressure = ((virial[0] + virial[4] + virial[8]) * mdUnits.boltzmann * mdUnits.pressure) / 3 / 8;
    expect(pressure).toBeCloseTo(-629.4, 1);
  }
});
