import { createBox, createMoleculeType, createState, createSystem, mdUnits } from "@rb/core";
import { Random } from "@rb/math";
import { describe, expect, test } from "vitest";
import { relativeRms } from "#testing";
import { hct, obc2 } from "../src/index.js";

const STRENGTH = mdUnits.coulomb * (1 - 1 / 78.5);

describe.for([obc2, hct])("$name", (method) => {
  function solvate(sites, options = {}, box = null) {
    const types = sites.map((site, k) =>
      createMoleculeType({ name: `m${k}`, sites: [{ name: "A", mass: 1, ...site }] }),
    );
    const system = createSystem(types, mdUnits);
    const plan = { system, start: createState(system, box) };
    const [part] = method.create(method(options), plan).parts;
    return (positions) => {
      const out = { siteForce: new Float64Array(positions.length), virial: new Float64Array(9) };
      return { energy: part.add({ sitePosition: Float64Array.from(positions) }, out, "all"), ...out };
    };
  }
  const ion = (charge, bornRadius = 0.209) => ({ charge, bornRadius, bornScreening: 0.8 });

  test("gives Born's energy for an ion, and screens distant ions by the dielectric constant", () => {
    expect(solvate([ion(2)])([1, 2, 3]).energy).toBeCloseTo((-STRENGTH * 4) / (2 * 0.2), 9);
    // Descreening falls as 1/r⁴.
    expect(solvate([ion(1), ion(-1)])([0, 0, 0, 100, 0, 0]).energy).toBeCloseTo(STRENGTH * (1 / 100 - 1 / 0.2), 7);
  });

  test("has the forces and the virial of its energy, with spheres apart, overlapping and within each other", () => {
    const random = new Random(3, "born");
    const sites = [
      ion(0.3, 0.45),
      ...Array.from({ length: 9 }, () => ion(random.normal(), 0.05 + 0.12 * random.uniform())),
    ];
    const evaluate = solvate(sites);
    const positions = sites.flatMap((_, s) => [0, 1, 2].map(() => 0.04 * s * random.normal()));
    const slope = (moved) => (evaluate(moved(-1e-6)).energy - evaluate(moved(1e-6)).energy) / 2e-6;
    const forces = positions.map((_, k) => slope((h) => positions.with(k, positions[k] + h)));
    const strained = (a, b, h) => positions.map((x, k) => x + (k % 3 === b ? h * positions[k - b + a] : 0));
    const virial = [0, 1, 2].flatMap((a) => [0, 1, 2].map((b) => slope((h) => strained(a, b, h))));
    // Round-off of 1e-13 in the energy, over the step.
    expect(relativeRms(evaluate(positions).siteForce, forces)).toBeLessThan(1e-8);
    expect(relativeRms(evaluate(positions).virial, virial)).toBeLessThan(1e-8);
  });

  test("has no jump where one sphere passes into another", () => {
    const evaluate = solvate([ion(1, 0.059), ion(0, 0.509)]);
    const [inside, outside] = [-1e-9, 1e-9].map((h) => evaluate([0, 0, 0, 0.4 - 0.05 + h, 0, 0]));
    expect(inside.energy).toBeCloseTo(outside.energy, 4);
    expect(inside.siteForce[0] / outside.siteForce[0]).toBeCloseTo(1, 5);
  });

  test("takes a radius by site type, from the site, or by element, in that order", () => {
    const radius = (site, radii) =>
      -STRENGTH / (2 * solvate([{ charge: 1, element: "O", ...site }], { radii, offset: 0 })([0, 0, 0]).energy);
    expect(radius({ bornRadius: 0.2 }, { "m0.A": 0.3, O: 0.1 })).toBeCloseTo(0.3, 12);
    expect(radius({ bornRadius: 0.2 }, { O: 0.1 })).toBeCloseTo(0.2, 12);
    expect(radius({}, { O: 0.1 })).toBeCloseTo(0.1, 12);
  });

  test("says what is missing, and refuses a box", () => {
    expect(() => solvate([{ charge: 1, element: "Na" }])).toThrow(/"m0.A" has no bornRadius.*radii: { Na:/);
    expect(() => solvate([{ charge: 1, bornRadius: 0.2 }])).toThrow(/no bornScreening/);
    expect(() => solvate([ion(1, 0)])).toThrow(/not above the offset/);
    expect(() => solvate([ion(1)], { radii: { typo: 0.1 } })).toThrow(/"typo"/);
    expect(() => solvate([ion(1)], {}, createBox(3))).toThrow(/has a box/);
  });
});
