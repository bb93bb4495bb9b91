import { readFileSync } from "node:fs";
import { createBox, createMoleculeType, createSystem, mdUnits, reducedUnits } from "@rb/core";
import type { Vec3 } from "@rb/math";
import { maxDifference, publicFile, relativeRms, testWithPublicFiles } from "#testing";
import { describe, expect, test } from "vitest";
import { fitBodies, peerCase, planOf, setUp } from "./setups.js";

describe.each([
  ["02-tip4p-reaction-field", { method: "reaction-field", epsilon: 78.3 }],
  ["04-tip3p-cluster", { method: "direct" }],
  ["05b-mixture-cluster", { method: "direct" }],
])("%s", (name, coulomb) => {
  const { file, system, state } = peerCase(name);
  const { expected, tolerance } = file;
  const terms = { lj: { method: "lj", modifier: "none", tail: false }, coulomb };

  test("agrees in double precision within the file's tolerance", async () => {
    const out = (await setUp(terms, planOf(system, state))).at();
    expect(maxDifference(out.energy, [expected.energy.lj, expected.energy.coulomb])).toBeLessThan(tolerance.energy);
    expect(maxDifference(out.force, expected.forces)).toBeLessThan(tolerance.forces);
    expect(maxDifference(out.torque, expected.torques)).toBeLessThan(tolerance.torques);
    expect(maxDifference(out.virial, expected.virial)).toBeLessThan(tolerance.virial);
  });

  test("agrees in mixed precision to a few dozen roundings", async () => {
    const out = (await setUp(terms, planOf(system, state, "mixed"))).at();
    expect(relativeRms(out.force, expected.forces)).toBeLessThan(3e-6);
    expect(relativeRms(out.torque, expected.torques)).toBeLessThan(3e-6);
    expect(relativeRms(out.energy, [expected.energy.lj, expected.energy.coulomb])).toBeLessThan(3e-6);
    // The virial is a small difference of large sums.
    expect(relativeRms(out.virial, expected.virial)).toBeLessThan(3e-5);
  });
});

test.each(["01-tip4p-ewald", "03-spce-triclinic-ewald", "05a-mixture-ewald"])(
  "the Lennard-Jones energy and tail of %s agree",
  async (name) => {
    const { file, system, state } = peerCase(name);
    const lj = { method: "lj", cutoff: file.model.lj.cutoff, modifier: "none" };
    const out = (await setUp({ lj }, planOf(system, state))).at();
    const bare = (await setUp({ lj: { ...lj, tail: false } }, planOf(system, state))).at();
    const { energy, tailCorrection } = file.expected;
    expect(maxDifference(out.energy, [energy.lj, tailCorrection.energy])).toBeLessThan(file.tolerance.energy);
    const pressure = ((out.virial[0] - bare.virial[0]) * mdUnits.pressure) / state.box!.volume;
    expect(pressure).toBeCloseTo(tailCorrection.pressure, 7);
  },
);

const NIST: [file: string, cutoff: number, modifier: string, energy: number, virial: number, tail?: number][] = [
  ["lj-1", 3, "none", -4351.540195, -568.665465, -198.488884],
  ["lj-1", 4, "none", -4467.495725, -1263.883372, -83.768986],
  ["lj-1", 3, "force-shift", -3870.924886, 317.538346],
  ["lj-2", 3, "none", -690.004045, -568.457341, -24.2296],
  ["lj-2", 4, "none", -704.60332, -655.987561, -10.225706],
  ["lj-2", 3, "force-shift", -620.119861, -445.33105],
  ["lj-3", 3, "none", -1146.667421, -1164.949651, -49.622221],
  ["lj-3", 4, "none", -1175.380567, -1337.102617, -20.942247],
  ["lj-3", 3, "force-shift", -1020.965707, -935.777201],
  ["lj-4", 3, "none", -16.790321, -46.249197, -0.545166],
  ["lj-4", 4, "none", -17.060453, -47.868828, -0.230078],
  ["lj-4", 3, "force-shift", -15.001402, -43.096006],
  ["lj_triclinic_sample_config_periodic3", 3, "none", -505.785679, 557.530043, -29.371864],
];

testWithPublicFiles("NIST's Lennard-Jones table agrees to its six decimals", async () => {
  const atom = createMoleculeType({
    name: "a",
    sites: [{ name: "A", position: [0, 0, 0], mass: 1, sigma: 1, epsilon: 1 }],
  });
  for (const [name, cutoff, modifier, energy, virial, tail] of NIST) {
    const lines = readFileSync(publicFile(`nist-lj/${name}.xyz`), "utf8")
      .trim()
      .split("\n");
    const [[a, b, c, xy = 0, xz = 0, yz = 0], ...positions] = lines
      .slice(1)
      .map((line) => line.trim().split(/\s+/).slice(1).map(Number));
    const system = createSystem(Array(positions.length).fill(atom), reducedUnits);
    const box = createBox([
      [a, 0, 0],
      [xy, b, 0],
      [xz, yz, c],
    ]);
    const plan = planOf(system, fitBodies(system, box, positions as Vec3[]));
    const out = (await setUp({ lj: { method: "lj", cutoff, modifier, tail: false } }, plan)).at();
    const trace = out.virial[0] + out.virial[4] + out.virial[8];
    expect(maxDifference([out.energy[0], trace], [energy, virial]), `${name} ${modifier} ${cutoff}`).toBeLessThan(1e-6);
    if (tail)
      expect((await setUp({ lj: { method: "lj", cutoff, modifier } }, plan)).at().energy[1]).toBeCloseTo(tail, 5);
  }
});
