import { expect, test } from "vitest";
import { simulate } from "./support.js";

const open = { units: "reduced", precision: "double" };

test("selections, overrides, modifiers and tables hold within a flexible molecule", async () => {
  const sites = [..."ABCDE"].map((name, k) => ({ name, position: [k, 0, 0], mass: 1, sigma: 1, epsilon: 1 }));
  const bonds = [0, 1, 2, 3].map((k) => ({ sites: [k, k + 1], k: 1, length: 1 }));
  const simulation = await simulate({
    ...open,
    models: { chain: { treatment: "flexible", sites, bonds, scale14: { lj: 0.5, coulomb: 1 } } },
    system: { box: "none", bodies: [{ model: "chain", position: [0, 0, 0] }] },
    forces: {
      lj: { between: ["chain.A", "chain"], overrides: [{ between: ["chain.A", "chain.D"], epsilon: 3 }] },
      pair: {
        energy: "k/r",
        parameters: { k: { sites: { chain: 2 }, mixing: "product" } },
        cutoff: 5,
        modifier: "force-shift",
      },
      line: { kind: "pair", table: [1, 2, 4.5, 6].map((r) => [r, 10 - r]) },
    },
  });
  const { energy } = await simulation.energy();
  const well = (r) => 4 * (r ** -12 - r ** -6);
  // A with D and B with E are scaled 1-4 pairs, and A with E is the only ordinary one.
  expect(energy.lj).toBeCloseTo(0.5 * 3 * well(3) + well(4), 14);
  expect(energy.pair).toBeCloseTo(4 * (1 / 4 - 1 / 5 - 1 / 25) + 2 * 0.5 * 4 * (1 / 3 - 1 / 5 - 2 / 25), 14);
  expect(energy.line).toBeCloseTo(2 + 2 * 0.5 * 3, 13);
});

const dipoles = {
  ...open,
  models: { p: { mass: 1, inertia: [1, 1, 0], sites: [{ name: "P", position: [0, 0, 0], dipole: 1 }] } },
  system: { box: "none", bodies: [0, 2].map((z) => ({ model: "p", position: [0, 0, z] })) },
};

test("dipoles in a box get PME, unless their options speak of waves", async () => {
  const methodFor = async (dipole) => {
    const runFile = { ...dipoles, system: { ...dipoles.system, box: 5 }, forces: { dipole }, stages: [{ steps: 1 }] };
    return (await simulate(runFile)).settings.stages[0].forces.dipole.method;
  };
  expect([await methodFor({}), await methodFor({ kMax: 5 }), await methodFor({ kCutoff: 6 })]).toEqual([
    "pme",
    "ewald",
    "ewald",
  ]);
});

test("dipoles get their term by default, beside other terms too", async () => {
  expect((await (await simulate(dipoles)).energy()).energy.dipole).toBeCloseTo(-2 / 8, 14);
  const beside = async (energy) =>
    (await (await simulate({ ...dipoles, forces: { pair: { energy } } })).energy()).energy;
  expect((await beside("1/r")).dipole).toBeCloseTo(-2 / 8, 14);
  expect((await beside("(cosIJ - 3 * cosI * cosJ) / r^3")).potential).toBeCloseTo(-2 / 8, 14);
});

test("a bad pair expression is refused with a caret under the place", async () => {
  await expect(simulate({ ...dipoles, forces: { pair: { energy: "1/r +* 2" } } })).rejects.toThrow(
    /\n1\/r \+\* 2\n {5}\^$/,
  );
});
