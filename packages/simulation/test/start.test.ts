import { readFileSync } from "node:fs";
import { totalMomentum } from "@rb/core";
import { spc, tip4p } from "@rb/forcefields";
import { add, norm, quaternionAt, rotate, scale } from "@rb/math";
import { buildSystem } from "@rb/systems";
import { describe, expect, test } from "vitest";
import { extendedXyz, maxDifference, publicFile, reference, testWithPublicFiles } from "#testing";
import { CO2, peerSystem, samplesOf, simulate, sitesOf } from "./support.js";

const freedom = async (runFile) => (await (await simulate(runFile)).energy()).degreesOfFreedom;
const gas = (pack, rest = {}) => ({ models: { co2: CO2 }, system: { pack, box: 4, temperature: 300 }, ...rest });
const KELVIN = 0.00831446261815324;

describe("degrees of freedom", () => {
  test("lose three where momentum is conserved, and none under Langevin", async () => {
    expect(await freedom(gas({ tip4p: 100 }))).toBe(597);
    expect(
      await freedom(gas({ tip4p: 100 }, { stages: [{ minimize: {} }, { thermostat: "langevin", steps: 1 }] })),
    ).toBe(600);
    expect(await freedom(gas({ co2: 100 }))).toBe(497);
    expect(await freedom(gas({ co2: 50, spce: 50 }))).toBe(250 + 300 - 3);
  });

  testWithPublicFiles("do not count massless sites", async () => {
    expect(await freedom({ system: { file: publicFile("gro/tip4p.gro"), residues: { SOL: "tip4p" } } })).toBe(1293);
    expect(await freedom({ system: { file: publicFile("gro/spc216.gro"), residues: { SOL: "spc" } } })).toBe(1293);
  });
});

test.each([{}, { thermostat: "langevin" }])("velocities are drawn at exactly the temperature (%o)", async (bath) => {
  const simulation = await simulate(gas({ tip4p: 20, co2: 20 }, { stages: [{ steps: 0, ...bath }] }));
  const [{ values }] = await samplesOf(simulation);
  for (const column of ["temperature", "temperatureTranslational", "temperatureRotational"]) {
    expect(values[column]).toBeCloseTo(300, 10);
  }
  expect(norm(totalMomentum(simulation.state))).toBeLessThan(1e-12);
});

test("a start from a file keeps the positions and velocities of every site", async () => {
  const mixture = reference("peers/05a-mixture-ewald");
  const { runFile, files } = peerSystem(mixture);
  const { positions, velocities } = sitesOf(await simulate(runFile, { files }));
  expect(maxDifference(positions, mixture.positions)).toBeLessThan(1e-9);
  expect(maxDifference(velocities, mixture.velocities)).toBeLessThan(1e-8);
});

testWithPublicFiles("rb gives NIST's energy and pressure for the split molecules of water.lmp", async () => {
  const [oxygen, ...hydrogens] = reference("peers/09-ensemble-spce").model.sites;
  const runFile = (coulomb, tail) => ({
    precision: "double",
    models: { nist: { sites: [{ ...oxygen, sigma: "3.16555789 Å", epsilon: "78.19743111 kB*K" }, ...hydrogens] } },
    system: { file: publicFile("lammps-data/water.lmp"), molecules: { nist: 100 } },
    forces: {
      lj: { cutoff: 1, modifier: "none", tail },
      coulomb: { method: "ewald", cutoff: 1, modifier: "none", ...coulomb },
    },
  });
  const nist = await (
    await simulate(runFile({ alpha: 2.8, kMax: 5, kCutoff: Math.PI * Math.sqrt(26.5) }, true))
  ).energy();
  expect(Math.abs(nist.energy.potential / KELVIN + 488603)).toBeLessThan(1);
  const converged = await (await simulate(runFile({ tolerance: 1e-8 }, false))).energy();
  expect(converged.pressure).toBeCloseTo(-629.4, 1);
  const rows = readFileSync(publicFile("nist-spce/forces-10-1.xyz"), "utf8").trim().split("\n").slice(-300);
  const inKcalPerAngstrom = converged.siteForces.map((force) => scale(force, 1 / 41.84));
  expect(
    maxDifference(
      inKcalPerAngstrom,
      rows.map((row) => row.trim().split(/\s+/).slice(1).map(Number)),
    ),
  ).toBeLessThan(0.0015);
});

test.each([{ box: 2.5 }, { box: "none", density: 500 }])(
  "a run file starts as the library does, bit for bit (%o)",
  async (room) => {
    const system = { ...room, pack: { held: 10, rigid: 10 }, temperature: 300 };
    const models = { held: { from: spc(), treatment: "constrained" }, rigid: { from: tip4p() } };
    const { state } = await simulate({ seed: 7, models, system });
    expect(state).toEqual((await buildSystem({ seed: 7, models, ...system })).state);
  },
);

test.each([
  [
    "models: { m: { sites: [{ name: A }] } }\nsystem:\n  bodies: [{ model: m }]",
    /^run.yaml:1:\d+: The model "m" has no mass/,
  ],
  ["system:\n  box: 3\n  lattice: { model: argon, cells: 2 }", /^run.yaml:3:\d+: .* give system.density/],
  ["system:\n  file: a.xyz\n  molecules: { spce: 1 }", /^a.xyz:\d: .* set system.refit: true/],
  ["models:\n  m: { file: a.xyz, types: {} }\nsystem: { box: 3 }", /^run.yaml:2:21: These atoms of a.xyz/],
])("a fault of the start names its line, and its cure the run file's key (%#)", async (text, message) => {
  const files = {
    "a.xyz": extendedXyz(
      [..."OHH"],
      [
        [0, 0, 0],
        [0.2, 0, 0],
        [0, 0.2, 0],
      ],
    ),
  };
  await expect(simulate(text, { files })).rejects.toThrow(message);
});

test("minimisation finds the icosahedron of 13 Lennard-Jones atoms", async () => {
  const golden = (1 + Math.sqrt(5)) / 2;
  const corners = [1, -1].flatMap((a) =>
    [golden, -golden].flatMap((b) => [
      [0, a, b],
      [a, b, 0],
      [b, 0, a],
    ]),
  );
  const bodies = [[0, 0, 0], ...corners].map((corner, k) => ({
    model: "atom",
    position: add(scale(corner, 0.62), [0.04 * Math.sin(k), 0, 0]),
  }));
  const models = { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] } };
  const stages = [{ minimize: { tolerance: 1e-6 } }];
  const [result] = (
    await (await simulate({ units: "reduced", precision: "double", models, system: { bodies }, stages })).run()
  ).stages;
  expect(result.averages.potential.mean).toBeCloseTo(-44.326801, 6);
  expect(result.largestForce).toBeLessThan(1e-6);
});

test("minimisation turns bodies too: the TIP4P dimer binds with 6.24 kcal/mol", async () => {
  const bodies = [
    { model: "tip4p" },
    { model: "tip4p", position: [0.3, 0.05, 0.1], orientation: [0.8, 0.2, -0.4, 0.4] },
  ];
  const simulation = await simulate({
    precision: "double",
    system: { bodies },
    stages: [{ minimize: { tolerance: 1e-4 } }],
  });
  const [result] = (await simulation.run()).stages;
  expect(result.averages.potential.mean / 4.184).toBeCloseTo(-6.24, 1);
  expect(norm(rotate(quaternionAt(simulation.state.orientation, 1), [1, 0, 0]))).toBeCloseTo(1, 14);
});
