import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { folder, maxDifference, publicFile, relativeRms, testWithPublicFiles } from "#testing";
import { ODD_TOPOLOGIES, runFileOf, STRUCTURE, topologyOf } from "./odd-topologies.js";
import { extendedXyz, simulate } from "./support.js";

const FIELD = `[ defaults ]\n1 3 yes 0.5 0.25
[ atomtypes ]\nA 12 0 A 0.2 0.4\nB 14 0 A 0.45 0.9\nC 16 0 A 0.3 0.5
[ nonbond_params ]\nA C 1 0.33 1.5\n`;
const TOP = `#include "field.itp"
[ moleculetype ]\nchain 3
[ atoms ]\n1 A 1 R H1 1 0.4 1.008\n2 A 1 R C2 1 0\n3 A 1 R C3 1 0\n4 B 1 R N4 1 -0.4
[ bonds ]\n1 2 1 0.15 1e5\n2 3 1 0.15 1e5\n3 4 1 0.15 1e5
[ pairs ]\n1 4 1
#ifdef TWIST\n[ dihedrals ]\n1 2 3 4 1 0 2 1\n#endif
[ moleculetype ]\nB 1\n[ atoms ]\n1 C 1 R O 1
[ molecules ]\nB 1\nchain 1\nB 1\n`;
const POINTS = [
  [0, 0, 0.5],
  [0, 0.15, 0],
  [0, 0, 0],
  [0.15, 0, 0],
  [0.15, 0, -0.15],
  [0.6, 0, 0],
];
const FILES = { "a.top": TOP, "field.itp": FIELD, "a.xyz": extendedXyz([..."OHCCNO"], POINTS) };
const quiet = { warn: ({ reason }) => expect.fail(reason) };

const distance = (a, b) => Math.hypot(...POINTS[a].map((x, k) => x - POINTS[b][k]));
const well = (sigma, epsilon, r) => 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6);
const start = (system, rest, files) =>
  simulate(
    { precision: "double", system: { file: "a.xyz", topology: "a.top", ...system }, ...rest },
    { files: { ...FILES, ...files } },
  );

describe("system.topology", () => {
  const outer = (override) =>
    [0, 5].reduce(
      (sum, o) =>
        [1, 2, 3].reduce((part, s) => part + well(...override, distance(o, s)), sum) +
        well(Math.sqrt(0.135), Math.sqrt(0.45), distance(o, 4)),
      well(0.3, 0.5, distance(0, 5)) + 0.5 * well(0.3, 0.6, distance(1, 4)),
    );

  test("brings its mixing rule, overrides, 1-4 factors and defines", async () => {
    const simulation = await start({ topology: { file: "a.top", defines: ["TWIST"] } });
    const { energy } = await simulation.energy();
    expect(energy.lj).toBeCloseTo(outer([0.33, 1.5]), 9);
    expect(energy.coulomb).toBeCloseTo((-0.25 * 0.16 * 138.93545764438198) / distance(1, 4), 9);
    expect(energy.bonded).toBeCloseTo(2, 9);
    expect(simulation.warnings).toEqual([]);
  });

  test("gives way to the run file's own overrides", async () => {
    const lj = { overrides: [{ between: ["C", "A"], sigma: 0.31, epsilon: 0.2 }] };
    expect((await (await start({}, { forces: { lj } })).energy()).energy.lj).toBeCloseTo(outer([0.31, 0.2]), 9);
  });

  test.each([
    ["none", 0],
    ["h-bonds", 1],
    ["bonds", 3],
  ])("constrains %s", async (constraints, count) => {
    expect((await start({ topology: { file: "a.top", constraints } })).system.constraints).toHaveLength(count);
  });

  describe("agrees with GROMACS 2026", () => {
    const four = [
      [0, 0, 0],
      [0.15, 0, 0],
      [0.2, 0.14, 0],
      [0.3, 0.15, 0.1],
    ];
    const held = four.flatMap((a, i) =>
      four.slice(0, i).map((b, j) => `${i + 1} ${j + 1} 1 ${Math.hypot(...a.map((x, k) => x - b[k]))}`),
    );
    const rigid = `[ constraints ]\n${held.join("\n")}`;
    const flexible = `[ bonds ]\n1 2 3 0.14 400 20\n2 3 1 0.15 1e5\n3 4 5\n3 4 6 0.15 2e4
      [ angles ]\n1 2 3 5 100 300 0.22 5000\n[ dihedrals ]\n1 2 3 4 5 1 2 3 4`;
    const molecule = (joints, virtual) => {
      const atoms = [1, 2, 3, 4, 5].map((n) => `${n} A 1 R C 1 0 ${n < 5 ? 12 : 0}`).join("\n");
      const top = `${FIELD}[ moleculetype ]\nR 3\n[ atoms ]\n${atoms}\n${joints}\n${virtual}\n[ molecules ]\nR 1`;
      return start(
        {},
        { forces: { lj: false } },
        { "a.top": top, "a.xyz": extendedXyz([..."CCCCC"], [...four, [0, 0, 0]]) },
      );
    };

    test.each(ODD_TOPOLOGIES)("on %s", async (_, odd, expected) => {
      const simulation = await simulate(runFileOf(odd), {
        files: { "odd.gro": STRUCTURE, "odd.top": topologyOf(odd) },
      });
      // GROMACS works in single precision, and prints six digits.
      const { potential } = (await simulation.energy()).energy;
      expect(Math.abs(potential - expected)).toBeLessThan(3e-4 + 5e-6 * Math.abs(expected));
    });

    test("on Morse, Urey–Bradley and Fourier terms", async () => {
      const { energy } = await (await molecule(flexible, "[ virtual_sites1 ]\n5 1 1")).energy();
      expect(energy.bonded).toBeCloseTo(0.08969 + 13.14338 + 0.6766 + 5.71419 + 7.92524, 4);
    });

    test.each([
      ["2", "1 2 2 0.05", [0.05, 0, 0], true],
      ["3", "1 2 3 2 0.3 -0.08", [-0.0775, -0.0197, 0], true],
      ["3", "2 3 4 4 0.2 0.3 4", [0.261, 0.053, -0.024], true],
      ["n", "3 1 1 2 2 4 5", [0.225, 0.09375, 0.0625], true],
      ["n", "2 2 3 4", [0.2167, 0.0967, 0.0333], true],
      ["3", "1 2 3 3 120 0.1", [-0.05, 0.0866, 0], false],
      ["4", "1 2 3 4 2 0.8 0.6 0.1", [0.0936, -0.0084, -0.0343], false],
    ])("on virtual_sites%s: %s", async (kind, row, expected, mayBend) => {
      const virtual = `[ virtual_sites${kind} ]\n5 ${row}`;
      for (const joints of mayBend ? [rigid, flexible] : [rigid]) {
        // Four decimals.
        expect(maxDifference((await molecule(joints, virtual)).frame().positions.slice(12), expected)).toBeLessThan(
          5e-5,
        );
      }
      if (!mayBend) await expect(molecule(flexible, virtual)).rejects.toThrow(/not rigid/);
    });
  });

  test("refuses another number of atoms or another order, and warns of other names", async () => {
    await expect(start({}, {}, { "a.top": `${TOP}B 1` })).rejects.toThrow(/7 atoms, but a.xyz holds 6/);
    const named = (names) => start({}, {}, { "a.xyz": extendedXyz(names, POINTS) });
    await expect(named([..."OCHCNO"])).rejects.toThrow(/a.xyz:4: Atom 2 is "C" here, but "H1" .* another order/);
    await expect(named([..."HCCNOO"])).rejects.toThrow(/a.xyz:3: .* another order/);
    const { warnings } = await named([..."ODCCNO"]);
    expect(warnings).toMatchObject([{ location: { file: "a.xyz", line: 4 } }]);
  });

  test("finds includes by GMXLIB, and its settings, its resume and its checkpoint all give the same", async () => {
    vi.stubEnv("GMXLIB", folder({ "field.itp": FIELD })());
    onTestFinished(() => void vi.unstubAllEnvs());
    const system = { file: "a.xyz", topology: { file: "a.top", constraints: "h-bonds" }, temperature: 300 };
    const run = { system, stages: [{ steps: 8, integrator: { timestep: 0.0005 } }] };
    const path = folder({ "a.top": TOP, "a.xyz": FILES["a.xyz"], "run.yaml": run });
    const first = await loadSimulation(path("run.yaml"), quiet);
    await first.run({ steps: 4 });
    const again = await loadSimulation(path("out", "settings.yaml"), quiet);
    await again.run();
    rmSync(path("a.top"));
    const resumed = await loadSimulation(path("run.yaml"), { ...quiet, resume: true });
    await resumed.run();
    expect(resumed.state.position).toEqual(again.state.position);
    expect(again.settings.stages[0].forces).toEqual(first.settings.stages[0].forces);
    writeFileSync(path("next.yaml"), "system: { file: out/state.rbc }");
    const next = await loadSimulation(path("next.yaml"), quiet);
    expect((await next.energy()).energy).toEqual((await resumed.energy()).energy);
  });

  testWithPublicFiles("spc-and-methanol.top has the energies that GROMACS gives", async () => {
    const system = {
      file: publicFile("gro/spc-and-methanol.gro"),
      topology: publicFile("topology/spc-and-methanol.top"),
    };
    const { energyParts, degreesOfFreedom } = await (await simulate({ system })).energy();
    expect(degreesOfFreedom).toBe(9 + 6 - 3);
    // GROMACS 2026, in single precision, where 1e-7 nm in a bond is 1e-4 kJ/mol.
    expect(maxDifference([energyParts["bonded.bonds"], energyParts["bonded.angles"]], [0.21134, 0.11277])).toBeLessThan(
      1e-4,
    );
  });

  testWithPublicFiles("a topology's rigid model can be packed", async () => {
    const system = { topology: publicFile("topology/tip4pew.top"), pack: { SOL: 3 }, box: 2 };
    expect((await simulate({ system })).system.bodies.count).toBe(3);
  });
});

describe.each(["hct", "obc2"])("generalizedBorn by %s", (method) => {
  testWithPublicFiles("agrees with OpenMM for alanine dipeptide", async () => {
    const { positions, expected } = JSON.parse(readFileSync(publicFile("amber/alanine-dipeptide-openmm.json"), "utf8"));
    const runFile = {
      precision: "double",
      system: { file: "a.xyz", topology: publicFile("amber/alanine-dipeptide-implicit.prmtop") },
      forces: { lj: {}, coulomb: {}, generalizedBorn: { method } },
    };
    const simulation = await simulate(runFile, {
      files: {
        "a.xyz": extendedXyz(
          positions.map(() => "X"),
          positions,
        ),
      },
    });
    const { energy, energyParts: parts, siteForces } = await simulation.energy();
    const found = {
      bond: parts["bonded.bonds"],
      angle: parts["bonded.angles"],
      torsion: parts["bonded.torsions"],
      ljPlusCoulomb: energy.lj + energy.coulomb,
      ...energy,
    };
    for (const [term, value] of Object.entries(expected[method].energy))
      expect(Math.abs(found[term] / value - 1), term).toBeLessThan(1e-6);
    expect(relativeRms(siteForces, expected[method].siteForces)).toBeLessThan(1e-6);
    expect(simulation.warnings).toEqual([]);
  });
});

testWithPublicFiles("the built-in alanine dipeptide has OpenMM's energy and forces", async () => {
  const { positions, expected } = JSON.parse(readFileSync(publicFile("amber/alanine-dipeptide-openmm.json"), "utf8"));
  const runFile = {
    precision: "double",
    models: { free: { from: "alanine-dipeptide", treatment: "flexible" } },
    system: { file: "a.xyz", molecules: { free: 1 } },
    forces: { lj: {}, coulomb: {}, generalizedBorn: { method: "obc2" } },
  };
  const xyz = extendedXyz([..."HCHHCONHCHCHHHCONHCHHH"], positions);
  const { energy, siteForces } = await (await simulate(runFile, { files: { "a.xyz": xyz } })).energy();
  // Amber's file keeps 9 digits, and its π is 3.141594.
  expect(Math.abs(energy.potential / expected.obc2.energy.potential - 1)).toBeLessThan(1e-5);
  expect(relativeRms(siteForces, expected.obc2.siteForces)).toBeLessThan(1e-5);
});

describe("built-in models", () => {
  const namesIn = async (names, rest) => {
    const files = {
      "a.xyz": extendedXyz(
        names,
        names.map((_, k) => [k, 0, 0]),
      ),
    };
    return (await simulate({ system: { file: "a.xyz" }, ...rest }, { files })).system.moleculeTypes.map(
      ({ name }) => name,
    );
  };

  test("are found by the names that files give them", async () => {
    expect(await namesIn(["Ar", "NA", "Cl-", "NA+", "SOD", "CLA", "AR"])).toEqual(["argon", "na", "cl"]);
  });

  test("give way to the run file's own", async () => {
    const own = { sites: [{ name: "A", mass: 1 }] };
    expect(await namesIn(["Ar"], { models: { mine: own } })).toEqual(["mine"]);
    expect(await namesIn(["na", "cl"], { models: { NA: own, other: own } })).toEqual(["NA", "cl"]);
  });
});
