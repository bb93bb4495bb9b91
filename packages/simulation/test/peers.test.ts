import { describe, expect, test } from "vitest";
import { maxDifference, reference, relativeRms } from "#testing";
import { peerSystem, simulate, sitesOf } from "./support.js";

const OPEN = { lj: {}, coulomb: {} };
const periodic = (peer, coulomb) => ({
  lj: { cutoff: peer.model.lj.cutoff, modifier: "none", tail: true },
  coulomb: { cutoff: peer.model.lj.cutoff, ...coulomb },
});
const CASES = [
  ["01-tip4p-ewald", { method: "pme", tolerance: 1e-9, modifier: "none" }],
  ["02-tip4p-reaction-field", { method: "reaction-field", epsilon: 78.3 }],
  ["03-spce-triclinic-ewald", { method: "ewald", tolerance: 1e-9, modifier: "none" }],
  ["04-tip3p-cluster"],
  ["05a-mixture-ewald", { method: "ewald", tolerance: 1e-9, modifier: "none" }],
  ["05b-mixture-cluster"],
];

describe.each(CASES)("%s, from a structure file", (name, coulomb) => {
  const peer = reference(`peers/${name}`);
  const { runFile, files } = peerSystem(peer);
  const { expected } = peer;

  test("agrees in double precision, tail included", async () => {
    const forces = coulomb ? periodic(peer, coulomb) : OPEN;
    const report = await (await simulate({ ...runFile, precision: "double", forces }, { files })).energy();
    const bound = (quantity) => Math.max(1e-7 * peer.typicalSize[quantity], peer.tolerance[quantity]);
    const tail = expected.tailCorrection ?? { energy: 0, pressure: 0 };
    expect(Math.abs(report.energy.lj - expected.energy.lj - tail.energy)).toBeLessThan(bound("energy"));
    expect(Math.abs(report.energy.coulomb - expected.energy.coulomb)).toBeLessThan(bound("energy"));
    expect(maxDifference(report.forces, expected.forces)).toBeLessThan(bound("forces"));
    expect(maxDifference(report.torques, expected.torques)).toBeLessThan(bound("torques"));
    expect(report.kineticEnergy.translational).toBeCloseTo(expected.kineticEnergy.translational, 7);
    expect(report.kineticEnergy.rotational).toBeCloseTo(expected.kineticEnergy.rotational, 7);
    if (!peer.box) return expect(maxDifference(report.virial, expected.virial)).toBeLessThan(bound("virial"));
    const withTail = expected.pressureTensor.map((row, a) => row.map((p, b) => p + (a === b ? tail.pressure : 0)));
    expect(maxDifference(report.pressureTensor, withTail)).toBeLessThan(peer.tolerance.pressure);
    expect(Math.abs(report.pressure - expected.pressure - tail.pressure)).toBeLessThan(peer.tolerance.pressure);
  });

  test("has forces within 1e-3 at the default precision and tolerance", async () => {
    const forces = coulomb ? periodic(peer, coulomb.epsilon ? coulomb : {}) : OPEN;
    const report = await (await simulate({ ...runFile, forces }, { files })).energy();
    expect(relativeRms(report.forces, expected.forces)).toBeLessThan(1e-3);
  });
});

test.each([
  ["04-tip3p-cluster", "exact"],
  ["04-tip3p-cluster", "dlm"],
  ["05b-mixture-cluster", "exact"],
])("the trajectory of %s is approached at second order with the rotor %s", async (name, rotor) => {
  const peer = reference(`peers/${name}`);
  const { runFile, files } = peerSystem(peer);
  const frame = peer.trajectory.frames.find(({ time }) => time === 0.1);
  const errors = [];
  for (const timestep of [0.001, 0.0005, 0.00025]) {
    const stages = [{ integrator: { rotor, timestep }, duration: frame.time }];
    const simulation = await simulate({ ...runFile, precision: "double", stages }, { files });
    await simulation.run();
    const { positions, velocities } = sitesOf(simulation);
    errors.push([maxDifference(positions, frame.positions), maxDifference(velocities, frame.velocities)]);
  }
  for (const k of [0, 1]) {
    for (const quantity of [0, 1]) expect(Math.log2(errors[k][quantity] / errors[k + 1][quantity])).toBeCloseTo(2, 1);
  }
});
