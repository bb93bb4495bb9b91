import { createBox, createMoleculeType, reducedUnits } from "@rb/core";
import { describe, expect, test } from "vitest";
import { maxDifference, relativeRms } from "#testing";
import { ewald, modelMethods, planForces, pme } from "../src/index.js";
import { addPart, chain, ion, METHODS, repeat, scatter, sitesOf, SKEWED, sum } from "./ewald-setups.js";
import { makeTerm, peerCase, planOf, setUp } from "./setups.js";

const spce = createMoleculeType({ name: "spce", ...modelMethods.find(({ name }) => name === "spce").create({}) });
/** It has a net charge. */
const mixture = scatter(repeat([spce, chain([0.3, 0, -0.5, 0.4, -0.3]), ion(1)], 12), createBox(SKEWED), 0.45);
const mixturePlan = planOf(mixture.system, mixture.state);

async function warningsOf(options, { system, state }, precision = "mixed") {
  const warnings = [];
  await makeTerm(options, { ...planOf(system, state, precision), warn: ({ reason }) => warnings.push(reason) });
  return warnings;
}

describe("the tolerance", () => {
  const salt = [ion(1, 0.24, 0.37), ion(-1, 0.3, 0.15)];
  // The estimate is made for polar liquids. The rest have larger forces than it dares to assume.
  test.each([
    ["water", () => peerCase("01-tip4p-ewald"), 0.9, 3],
    ["a weakly polar mixture", () => peerCase("05a-mixture-ewald"), 1.1, 10],
    ["water vapour", () => scatter(repeat([spce], 50), createBox(3.5), 0.3), 1.2, 10],
    ["dilute ions", () => scatter(repeat(salt, 20), createBox(3.5), 0.35), 1.2, 10],
    [
      "bare ions in reduced units",
      () => scatter(repeat([ion(3), ion(-3)], 150), createBox(70), 10, reducedUnits),
      30,
      10,
    ],
  ])("is met for %s, without gross overshoot", async (_, make, cutoff, overshoot) => {
    const { system, state } = make();
    const forcesAt = async (method, tolerance) => {
      const terms = { lj: { method: "lj", cutoff }, coulomb: { method, cutoff, tolerance } };
      return (await setUp(terms, planOf(system, state, tolerance < 1e-5 ? "double" : "mixed"))).at().force;
    };
    const converged = await forcesAt("ewald", 1e-12);
    for (const method of METHODS) {
      for (const tolerance of [5e-3, 1e-3, 1e-5, 1e-7, 1e-10]) {
        const ratio = relativeRms(await forcesAt(method, tolerance), converged) / tolerance;
        expect(ratio, `${method} at ${tolerance}`).toBeLessThan(1);
        expect(ratio, `${method} at ${tolerance}`).toBeGreaterThan(1 / overshoot);
      }
    }
  });

  test.each([
    { method: "pme", alpha: 4.2 },
    { method: "pme", order: 7 },
    { method: "pme", grid: 14 },
    { method: "pme", grid: [20, 21, 20], order: 5 },
    { method: "ewald", alpha: 4.2 },
    { method: "ewald", kMax: 6 },
    { method: "ewald", kCutoff: 21 },
  ])("is met by what %j leaves open, and the choice can be given back", async (given) => {
    const { file, system, state } = peerCase("01-tip4p-ewald");
    const plan = { ...planOf(system, state, "mixed"), warn: (problem) => expect.fail(problem.reason) };
    const term = await makeTerm(given, plan);
    const { method, ...byHand } = given;
    for (const [key, value] of Object.entries(byHand))
      expect(new Set([term.chosen[key]].flat())).toEqual(new Set([value].flat()));
    const evaluate = async (coulomb) => (await setUp({ lj: { method: "lj" }, coulomb }, plan)).at();
    const out = await evaluate(term);
    expect(relativeRms(out.force, file.expected.forces)).toBeLessThan(1e-3);
    expect(await evaluate({ method, ...JSON.parse(JSON.stringify(term.chosen)) })).toEqual(out);
  });
});

describe.each(METHODS)("%s", (method) => {
  const { system, state } = mixture;

  test("does not depend on α, with a net charge too", async () => {
    const evaluate = async (alpha) => {
      const { forces, at } = await setUp(
        { coulomb: { method, alpha, modifier: "none", tolerance: 1e-10 } },
        mixturePlan,
      );
      expect(forces.parts.map((part) => part.name)).toEqual(["real", "mesh", "self", "excluded", "background"]);
      return { ...at(), siteForce: forces.siteForce };
    };
    const [first, second] = [await evaluate(5.7), await evaluate(6.5)];
    expect(relativeRms(sum(first.energy), sum(second.energy))).toBeLessThan(1e-8);
    for (const key of ["force", "torque", "virial", "siteForce"]) {
      expect(relativeRms(first[key], second[key]), key).toBeLessThan(1e-8);
    }
  });

  test("has forces and a virial that are the slopes of its energy, however coarse it is", async () => {
    const term = await makeTerm({ method, tolerance: 2e-2 }, mixturePlan);
    const at = sitesOf(system, state);
    const step = 1e-5;
    for (const name of ["mesh", "background"]) {
      const fall = (moved) =>
        (addPart(term, name, moved(-step)).energy - addPart(term, name, moved(step)).energy) / 2 / step;
      const forces = at.sitePosition.map((x, i) =>
        fall((e) => ({ ...at, sitePosition: at.sitePosition.with(i, x + e) })),
      );
      const virial = new Float64Array(9).map((_, ab) =>
        fall((e) => {
          const [a, b] = [Math.floor(ab / 3), ab % 3];
          const strain = (flat) => flat.map((x, i) => (i % 3 === b ? x + e * flat[i - b + a] : x));
          return { ...at, box: createBox(SKEWED.map(strain)), sitePosition: strain(at.sitePosition) };
        }),
      );
      // Central differences are good to about (k step)², with k up to 20.
      const found = addPart(term, name, at);
      expect(maxDifference(found.siteForce, forces), name).toBeLessThan(1e-5);
      expect(maxDifference(found.virial, virial), name).toBeLessThan(1e-5);
    }
  });

  test.each(["mixed", "double"])("in %s precision, gives the same bits whatever came before", async (precision) => {
    const sizes = method === "pme" ? { grid: [15, 9, 21], order: 5 } : {};
    const term = await makeTerm({ method, ...sizes }, { ...mixturePlan, precision });
    const at = sitesOf(system, state);
    const first = addPart(term, "mesh", at);
    for (const stray of [NaN, Infinity, -Infinity]) {
      const blownUp = { ...at, box: createBox(3), sitePosition: at.sitePosition.with(4, stray) };
      expect(addPart(term, "mesh", blownUp).energy).toBeNaN();
    }
    addPart(term, "mesh", { ...at, sitePosition: at.sitePosition.with(4, 1e300) });
    expect(addPart(term, "mesh", at)).toEqual(first);
    expect(addPart(term, "mesh", at, "forces").siteForce).toEqual(first.siteForce);
  });

  test("treats far images, and the very edge of the box, like the cell itself", async () => {
    const term = await makeTerm({ method }, { ...mixturePlan, precision: "mixed" });
    const at = sitesOf(system, state);
    const forcesAt = (sitePosition) => addPart(term, "mesh", { ...at, sitePosition }).siteForce;
    const far = at.sitePosition.map((x, i) => x + 1e6 * SKEWED[0][i % 3] - 3e5 * SKEWED[2][i % 3]);
    // Only the roundings of single precision differ.
    expect(relativeRms(forcesAt(far), forcesAt(at.sitePosition))).toBeLessThan(3e-6);
    const [below, on] = [-1e-20, 0].map((x) => forcesAt(at.sitePosition.slice().fill(x, 0, 3)));
    expect(relativeRms(below, on)).toBeLessThan(3e-6);
  });

  test("gives zeros without charges, in a box too large for any mesh", async () => {
    const neutral = scatter(repeat([ion(0)], 3), createBox(1e4), 1);
    const out = (await setUp({ coulomb: { method } }, planOf(neutral.system, neutral.state))).at();
    expect([...out.energy, ...out.force, ...out.virial].map(Math.abs)).toEqual(Array(4 + 9 + 9).fill(0));
  });

  test("warns of a net charge, of too tight a tolerance, and of parameters that miss it", async () => {
    const water = peerCase("01-tip4p-ewald");
    const expectOnly = async (pattern, ...args) =>
      expect(await warningsOf(...args)).toEqual([expect.stringMatching(pattern)]);
    await expectOnly(/net charge/, { method }, mixture);
    await expectOnly(/mixed precision/, { method, tolerance: 1e-7 }, water);
    await expectOnly(/set by hand/, { method, alpha: 2 }, water);
    await expectOnly(/set by hand/, { method, ...(method === "pme" ? { grid: 5 } : { kMax: 1 }) }, water);
    const outgrown = method === "pme" ? { grid: 5, retune: ["grid"] } : { kMax: 1, retune: ["kMax"] };
    expect(await warningsOf({ method, ...outgrown }, water)).toEqual([]);
    expect(await warningsOf({ method, tolerance: 1e-7 }, water, "double")).toEqual([]);
  });
});

test.each([
  ["pme", {}, null, /open space/],
  ["ewald", {}, null, /open space/],
  ["pme", { cutoff: 1.6 }, 3, /half the smallest width/],
  ["pme", { alpha: 35 }, 3, /alpha of at most 11.1/],
  ["pme", { grid: 22 }, 3, /prime factor above 7.*Use 21 or 24/],
  ["pme", { grid: [8, 5, 8], order: 6 }, 3, /too small.*at least 6/],
  ["pme", { grid: 512 }, 3, /more than 67108864 points/],
  ["pme", { cutoff: 0.9 }, 1000, /would need a mesh of more than/],
  ["ewald", { kMax: 200 }, 3, /too large/],
  ["ewald", { cutoff: 0.9 }, 1000, /too large.*pme/],
])("%s refuses %j in a box of %s", async (method, options, edge, message) => {
  const plan = planOf(mixture.system, { ...mixture.state, box: edge && createBox(edge) });
  await expect(planForces({ lj: false, coulomb: { pme, ewald }[method](options) }, plan)).rejects.toThrow(message);
});

test("a mesh with mostly empty planes gives the Ewald sum, and the same bits whatever came before", async () => {
  const plan = { ...mixturePlan, precision: "double" };
  const mesh = await makeTerm({ method: "pme", alpha: 3, grid: [54, 50, 48], order: 10 }, plan);
  const waves = await makeTerm({ method: "ewald", alpha: 3, kCutoff: 35 }, plan);
  const at = sitesOf(mixture.system, mixture.state);
  const first = addPart(mesh, "mesh", at);
  // Splines of order 10 at α times the spacing near 0.15 are good to about 1e-9.
  expect(relativeRms(first.siteForce, addPart(waves, "mesh", at).siteForce)).toBeLessThan(1e-8);
  addPart(mesh, "mesh", { ...at, sitePosition: at.sitePosition.toReversed() });
  expect(addPart(mesh, "mesh", { ...at, sitePosition: at.sitePosition.with(3, NaN) }).energy).toBeNaN();
  expect(addPart(mesh, "mesh", at)).toEqual(first);
});
