import { expect, test } from "vitest";
import { simulate } from "./support.js";

const open = { units: "reduced", precision: "double" };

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
