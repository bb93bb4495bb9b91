import { readFileSync } from "node:fs";
import { totalMomentum } from "@rb/core";
import { add, cross, norm, quaternionAt, rotate, scale, subtract, vectorAt } from "@rb/math";
import { describe, expect, test } from "vitest";
import { maxDifference, publicFile, reference, testWithPublicFiles } from "#testing";
import { CO2, extendedXyz, peerSystem, samplesOf, simulate, sitesOf, SMALL_WATER } from "./support.js";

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

test("a listed body has its model's frame turned by [w, x, y, z], and each site moves at V + ω × r", async () => {
  const sites = [
    [0.2, 0, 0],
    [0, 0.1, 0],
    [0, 0, 0.3],
    [-0.2, -0.1, -0.3],
  ].map((position) => ({ name: "A", position, mass: 1 }));
  const body = { model: "top", position: [1, 2, 3], velocity: [0.1, 0.2, 0.3], angularVelocity: [3, -2, 5] };
  const simulation = await simulate({
    models: { top: { sites } },
    system: { bodies: [{ ...body, orientation: [0.70711, 0, 0, 0.70711] }] },
  });
  const { positions, velocities } = sitesOf(simulation);
  expect(maxDifference(positions, [1, 2.2, 3, 0.9, 2, 3, 1, 2, 3.3, 1.1, 1.8, 2.7])).toBeLessThan(1e-14);
  const rigid = sites.map((_, s) =>
    add(body.velocity, cross(body.angularVelocity, subtract(vectorAt(positions, s), body.position))),
  );
  expect(maxDifference(velocities, rigid)).toBeLessThan(1e-13);
});

describe("fitting bodies to a file", () => {
  const peer = reference("peers/01-tip4p-ewald");
  const everyName = peer.positions.map((_, k) => "OHHM"[k % 4]);
  const start = (names, positions, system = {}) =>
    simulate(
      { system: { file: "w.xyz", molecules: { tip4p: 216 }, ...system } },
      { files: { "w.xyz": extendedXyz(names, positions, { box: peer.box }) } },
    );

  test("keeps the positions and velocities of every site", async () => {
    const mixture = reference("peers/05a-mixture-ewald");
    const { runFile, files } = peerSystem(mixture);
    const { positions, velocities } = sitesOf(await simulate(runFile, { files }));
    expect(maxDifference(positions, mixture.positions)).toBeLessThan(1e-9);
    expect(maxDifference(velocities, mixture.velocities)).toBeLessThan(1e-8);
  });

  test("adds missing massless sites, and pairs atoms by name", async () => {
    const order = peer.molecules.flatMap((_, m) => [4 * m + 1, 4 * m, 4 * m + 2]);
    const simulation = await start(
      order.map((k) => everyName[k]),
      order.map((k) => peer.positions[k]),
    );
    expect(maxDifference(sitesOf(simulation).positions, peer.positions)).toBeLessThan(1e-9);
  });

  test("makes whole the molecules that the boundary splits", async () => {
    const edge = peer.box[0][0];
    const wrapped = peer.positions.map((site) => site.map((x) => x - edge * Math.floor(x / edge)));
    const [split, whole] = [await start(everyName, wrapped), await start(everyName, peer.positions)];
    expect(split.largestShift).toBeLessThan(1e-9);
    expect((await split.energy()).energy.potential).toBeCloseTo((await whole.energy()).energy.potential, 1);
  });

  test("refuses another model's geometry, unless a refit is asked for", async () => {
    const real = (_, k) => k % 4 < 3;
    const asSpce = (system) =>
      start(everyName.filter(real), peer.positions.filter(real), { molecules: { spce: 216 }, ...system });
    await expect(asSpce()).rejects.toThrow(/^w\.xyz:\d+: The model "spce" does not fit.*refit: true/);
    expect((await asSpce({ refit: true })).largestShift).toBeCloseTo(0.006, 3);
    const swapped = await start(everyName, peer.positions, { molecules: { spce: 216 }, refit: true });
    expect(swapped.system.sites.count).toBe(648);
  });

  test("refuses a mirror image, and counts that do not add up", async () => {
    const { sites } = reference("peers/05b-mixture-cluster").model.moleculeTypes.CHFClBr;
    const files = {
      "m.xyz": extendedXyz(
        sites.map(({ name }) => name),
        sites.map(({ position }) => scale(position, -1)),
      ),
    };
    await expect(simulate({ models: { chiral: { sites } }, system: { file: "m.xyz" } }, { files })).rejects.toThrow(
      "does not fit",
    );
    await expect(start(everyName, peer.positions, { molecules: { tip4p: 215 } })).rejects.toThrow(
      /860 sites.*864 atoms/,
    );
  });

  testWithPublicFiles("reports the shift that rounding causes, in GRO and PDB files", async () => {
    const cases = [
      ["gro/spc216.gro", { SOL: "spc" }, 1e-3],
      ["gro/tip4p.gro", { SOL: "TIP4P" }, 1e-3],
      ["pdb/spce.pdb", { HOH: "SPC/E" }, 1e-4],
      ["pdb/tip4pew.pdb", { HOH: "tip4p-ew" }, 1e-4],
    ];
    for (const [file, residues, rounding] of cases) {
      const { largestShift } = await simulate({ system: { file: publicFile(file), residues } });
      expect(largestShift, file).toBeGreaterThan(rounding / 4);
      expect(largestShift, file).toBeLessThan(2 * rounding);
    }
  });

  testWithPublicFiles("gives NIST's energy and pressure for the split molecules of water.lmp", async () => {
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
});

describe("packing", () => {
  test("reaches the density with no two cores overlapping, and repeats with the seed", async () => {
    const [simulation, again, other] = [
      await simulate(SMALL_WATER),
      await simulate(SMALL_WATER),
      await simulate({ ...SMALL_WATER, seed: 2 }),
    ];
    const { box } = simulation.state;
    expect((40 * 18.0154 * 1.66053907) / box.volume).toBeCloseTo(997, 4);
    const { positions } = sitesOf(simulation);
    const edge = box.vectors[0][0];
    for (let i = 0; i < 40; i++) {
      for (let j = 0; j < i; j++) {
        const apart = subtract(vectorAt(positions, 4 * i), vectorAt(positions, 4 * j)).map(
          (x) => x - edge * Math.round(x / edge),
        );
        expect(norm(apart)).toBeGreaterThan(0.95 * 0.92 * 0.315);
      }
    }
    expect(again.state.position).toEqual(simulation.state.position);
    expect(other.state.position).not.toEqual(simulation.state.position);
  });

  test("fills a box around a body that stays where it is", async () => {
    const system = {
      bodies: [{ model: "co2", position: [1, 1, 1] }],
      box: 2,
      pack: { spce: "fill" },
      density: "1 g/cm^3",
    };
    const simulation = await simulate({ models: { co2: CO2 }, system });
    expect(simulation.system.molecules.count).toBe(1 + Math.round((8000 / 1.66053907 - 44.0098) / 18.0154));
    expect(maxDifference(sitesOf(simulation).positions.slice(0, 6), [1, 1, 1, 1.116, 1, 1])).toBeLessThan(1e-14);
  });

  test("makes a compact cluster in open space", async () => {
    const { state } = await simulate({ system: { box: "none", pack: { spce: 27 }, density: 997 } });
    expect(state.box).toBeNull();
    expect(Math.max(...state.position) - Math.min(...state.position)).toBeLessThan(Math.cbrt(27 * 0.03001));
    const system = { bodies: [{ model: "na" }], box: "none", pack: { spce: 27 }, density: 997 };
    await expect(simulate({ system })).rejects.toThrow(/open space/);
  });

  test("refuses what cannot fit", async () => {
    await expect(simulate({ ...SMALL_WATER, system: { pack: { tip4p: 60 }, density: 3000 } })).rejects.toThrow(/fit/);
  });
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
