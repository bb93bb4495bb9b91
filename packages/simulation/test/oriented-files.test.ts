import { readFileSync } from "node:fs";
import { bytesSource, createFrameWriter, memorySink } from "@rb/io";
import { createBox } from "@rb/core";
import { inspectFile } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { describe, expect, test } from "vitest";
import { folder, maxDifference, publicFile, testWithPublicFiles } from "#testing";
import { simulate, sitesOf } from "./support.js";

const QUARTER = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];
const box = createBox(20);
// Given as a tensor, its principal frame is not the model's.
const rod = {
  mass: 2,
  inertia: [
    [0.9, 0, 0],
    [0, 0.5, 0],
    [0, 0, 0.5],
  ],
  sites: [{ name: "R", axis: [1, 0, 0], dipole: 1.5 }],
};
/** Single precision, in GSD. */
const expectNear = (found, expected) => expect(maxDifference(found, expected)).toBeLessThan(1e-6);

function startFrom(name, frame, models, system) {
  const sink = memorySink();
  createFrameWriter(name, sink, { units: "reduced" }).write({ box, ...frame });
  return simulate(
    { units: "reduced", models, system: { file: name, ...system }, forces: {} },
    { files: { [name]: sink.bytes() } },
  );
}

describe("trajectories of rods", () => {
  const run = (trajectory) => ({
    units: "reduced",
    models: { rod },
    system: {
      box: 20,
      bodies: [{ model: "rod", position: [1, 2, 3], orientation: QUARTER, angularVelocity: [4, 0, 0] }],
    },
    forces: { gayBerne: { sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, cutoff: 4 }, dipole: false },
    stages: [{ steps: 1, integrator: { timestep: 0.01 } }],
    output: { trajectory },
  });

  test("are not needed to see a shape: a checkpoint holds it too", async () => {
    const simulation = await simulate(run([]));
    await simulation.run();
    const { frame } = await inspectFile(bytesSource("state.rbc", simulation.checkpoint()));
    expect([...frame.labels.shapes]).toEqual([1.5, 0.5, 0.5]);
  });

  test("that every stage overrules get a warning", async () => {
    const warningsWith = async (...outputs) => {
      const runFile = run({ file: "a.gsd" });
      const stages = outputs.map((output) => ({ ...runFile.stages[0], output }));
      return (await simulate({ ...runFile, stages })).warnings.filter(({ reason }) => reason.includes("not used"));
    };
    expect(await warningsWith({ trajectory: [] })).toMatchObject([{ path: ["output", "trajectory"] }]);
    expect(await warningsWith({ trajectory: false }, {})).toEqual([]);
    expect(await warningsWith({ trajectory: { every: 2 } })).toEqual([]);
  });

  test("hold the model's orientation, the shape, the dipole and the spin, and start a run again", async () => {
    const names = ["a.xyz", "a.gsd", "a.lammpstrj"];
    const path = folder({ "run.yaml": run(names.map((file) => ({ file, every: 1, velocities: true }))) });
    const simulation = await loadSimulation(path("run.yaml"), { warn: () => {} });
    await simulation.run();
    for (const name of names) {
      const bytes = readFileSync(path("out", name));
      const { frame } = await inspectFile(bytesSource(name, bytes), { units: "reduced" });
      expectNear(
        [
          frame.orientations.map((x) => x * Math.sign(frame.orientations[0])),
          frame.labels.shapes,
          frame.angularMomenta,
        ],
        [QUARTER, [1.5, 0.5, 0.5], [2, 0, 0]],
      );
      if (name !== "a.gsd") expectNear(frame.dipoles, [0, 1.5, 0]);
      const next = await simulate(
        { ...run(false), system: { file: name, frame: -1, molecules: { rod: 1 } } },
        { files: { [name]: bytes } },
      );
      const [before, after] = [simulation, next].map((each) => each.frame({ velocities: true }));
      expectNear([after.dipoles, after.angularMomenta], [before.dipoles, before.angularMomenta]);
    }
  });

  test("get a warning before step one if the format loses orientations", async () => {
    const { warnings } = await simulate(run({ file: "a.dcd" }));
    expect(warnings.map(({ reason }) => reason)).toContainEqual(
      expect.stringMatching(/dcd format holds no orientations/),
    );
  });
});

describe("system.file", () => {
  const one = { positions: Float64Array.of(1, 2, 3) };
  const ellipsoid = (...shapes) => ({
    ...one,
    orientations: Float64Array.from(QUARTER),
    labels: { names: ["R"], masses: Float64Array.of(2), shapes: Float64Array.from(shapes) },
  });

  test.each(["a.xyz", "a.gsd", "a.data", "a.lammpstrj"])(
    "turns a rod's x to y by a quarter turn about z in %s",
    async (name) => {
      expectNear((await startFrom(name, ellipsoid(1.5, 0.5, 0.5), { rod })).frame().dipoles, [0, 1.5, 0]);
      await expect(startFrom(name, ellipsoid(0.5, 0.5, 1.5), { rod })).rejects.toThrow(
        /ellipsoid about its own \[0, 0, 1\]/,
      );
    },
  );

  test("points a site along the dipole of a LAMMPS file, and refuses one of another size", async () => {
    for (const dipole of [
      [0, 0.9, -1.2],
      [-1.5, 0, 0],
    ]) {
      expectNear(
        (await startFrom("a.data", { ...one, dipoles: Float64Array.from(dipole) }, { rod })).frame().dipoles,
        dipole,
      );
    }
    await expect(startFrom("a.data", { ...one, dipoles: Float64Array.of(0, 1, 0) }, { rod })).rejects.toThrow(
      /has the dipole \[0, 1, 0\]/,
    );
  });

  test.each([{}, { molecules: { dumbbell: 2 } }, { residues: { A: "dumbbell" } }])(
    "makes molecules of HOOMD-blue's bodies, with %j",
    async (system) => {
      const dumbbell = { sites: [1, -1].map((x) => ({ name: "B", mass: 1, position: [x, 0, 0] })) };
      const frame = {
        positions: Float64Array.of(0, 0, 0, 29.5, 0, 0, 0, 1, 0, 0, -1, 0, 30.5, 0, 0, 28.5, 0, 0),
        velocities: new Float64Array(18).fill(0.25, 0, 1),
        angularMomenta: new Float64Array(18).fill(4, 5, 6),
        labels: { names: [..."AABBBB"], bodies: Int32Array.of(0, 1, 0, 0, 1, 1) },
      };
      const { positions, velocities } = sitesOf(await startFrom("a.gsd", frame, { dumbbell }, system));
      expectNear(positions, frame.positions.slice(6));
      expectNear(velocities, [0.25, 0, 0, 0.25, 0, 0, 0, 2, 0, 0, -2, 0]);
    },
  );

  test("gathers a LAMMPS molecule's atoms, and refuses models that would cut a bond", async () => {
    const models = {
      atom: { sites: [{ name: "A", mass: 1 }] },
      pair: { sites: [0, 1].map((x) => ({ name: "A", mass: 1, position: [x, 0, 0] })) },
    };
    const bonded = { bonds: { types: ["1", "1"], atoms: Int32Array.of(0, 2, 1, 3) } };
    const frame = {
      positions: Float64Array.of(1, 1, 1, 5, 5, 5, 2, 1, 1, 5, 6, 5),
      labels: { names: [..."1111"], residueIndex: Int32Array.of(0, 1, 0, 1), bonded },
    };
    expectNear(
      (await startFrom("a.data", frame, models, { molecules: { pair: 2 } })).state.position,
      [1.5, 1, 1, 5, 5.5, 5],
    );
    await expect(startFrom("a.data", frame, models, { molecules: { atom: 4 } })).rejects.toThrow(/bonds atoms 1 and 3/);
  });

  testWithPublicFiles("takes a trajectory with no names, and refuses a flat file by name", async () => {
    for (const file of ["dcd/water.dcd", "trr/water.trr"]) {
      const system = { file: publicFile(file), frame: 0, molecules: { spce: 99 }, refit: true };
      expect((await simulate({ system, forces: { lj: false, coulomb: false } })).system.bodies.count).toBe(99);
    }
    const flat = { units: "reduced", system: { file: publicFile("gsd/dump-Trimer-13.50-3.00.gsd") } };
    await expect(simulate(flat)).rejects.toThrow(/is in 2 dimensions/);
  });
});
