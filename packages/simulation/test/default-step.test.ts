import { expect, test } from "vitest";
import { simulate } from "./support.js";

const stepOf = async (model, stage = {}, more = {}) => {
  const runFile = { models: { m: model }, system: { bodies: [{ model: "m" }] }, stages: [{ ...stage, steps: 1 }] };
  const { settings, warnings } = await simulate({ ...runFile, ...more });
  expect(warnings).toEqual([]);
  return settings.stages[0].integrator.timestep;
};
const sites = (...positions) => positions.map((position) => ({ name: "A", position, mass: 2 }));
/** A dimer of reduced mass 1. */
const dimer = (bond) => ({
  treatment: "flexible",
  sites: sites([0, 0, 0], [0.1, 0, 0]),
  bonds: [{ sites: [0, 1], ...bond }],
});
const stiffnessFor = (period) => ((2 * Math.PI) / period) ** 2;

test.each([
  [0.0049, 0.0002],
  [0.0051, 0.0005],
  [0.0099, 0.0005],
  [0.0101, 0.001],
  [0.0201, 0.002],
  [1, 0.002],
])("a bond with a period of %d ps gets a step of %d", async (period, step) => {
  const k = stiffnessFor(period);
  expect(await stepOf(dimer({ k, length: 0.1 }))).toBe(step);
  // Morse's curvature at its minimum is 2 D a².
  const morse = { energy: "D * (1 - exp(-a * (r - 0.1)))^2", parameters: { D: k / 800, a: 20 } };
  expect(await stepOf(dimer(morse))).toBe(step);
});

test("an angle sets the step once the bonds are constrained", async () => {
  // With right-angled arms of length l and equal masses m, ω² = 4 k / (m l²).
  const bent = (period) => ({
    treatment: "constrained",
    sites: sites([0.1, 0, 0], [0, 0, 0], [0, 0.1, 0]),
    constraints: [{ sites: [0, 1] }, { sites: [1, 2] }],
    angles: [{ sites: [0, 1, 2], angle: "90 deg", k: stiffnessFor(period) / 200 }],
  });
  expect([await stepOf(bent(0.0099)), await stepOf(bent(0.0101))]).toEqual([0.0005, 0.001]);
});

test("rigid water keeps 2 fs, and an inner level lengthens the step of flexible water", async () => {
  expect(await stepOf({ from: "spce" })).toBe(0.002);
  expect(await stepOf({ from: "q-spc-fw" })).toBe(0.0005);
  const levels = [{ forces: ["bonded"], substeps: 2 }, { forces: ["lj", "coulomb"] }];
  expect(await stepOf({ from: "q-spc-fw" }, { levels })).toBe(0.001);
});

// Two sites of mass 2, 0.1 apart: a mass of 4 and a moment of 0.01.
test.each([
  ["a trap on its centre", (k) => ({ kind: "trap", stiffness: [0, 4 * k, 0] })],
  ["a trap on its sites", (k) => ({ kind: "trap", stiffness: 2 * k, on: "sites" })],
  ["a trap on its orientation", (k) => ({ kind: "trap", angularStiffness: 0.01 * k })],
  ["a wall", (k) => ({ kind: "wall", stiffness: 4 * k, radius: 5, on: "centres" })],
  ["a spring to another", (k) => ({ kind: "distance", stiffness: 2 * k, between: ["0", "1"] })],
])("%s sets the step of a rigid body", async (_, term) => {
  const system = { bodies: [0, 1].map((z) => ({ model: "m", position: [0, 0, z] })) };
  const stepAt = (period) =>
    stepOf({ sites: sites([0, 0, 0], [0.1, 0, 0]) }, {}, { system, forces: { held: term(stiffnessFor(period)) } });
  expect([await stepAt(0.0099), await stepAt(0.0101)]).toEqual([0.0005, 0.001]);
});
