import { readFileSync } from "node:fs";
import { minimumImage } from "@rb/core";
import { dot, norm, quaternionAt, rotate, subtract, vectorAt } from "@rb/math";
import { expect } from "vitest";
import { publicFile, testWithPublicFiles } from "#testing";
import { fileSource } from "../src/node.js";
import { expectClose, read, readSource } from "./helpers.js";

const open = (name) =>
  readSource(fileSource(publicFile(name)), { units: name.startsWith("nist-lj") ? "reduced" : "md" });

// File, atoms in the last frame, frames, first atom, last atom and volume, as published with the files, in their units.
const FILES = `
gro/spc216.gro 648 1 0.230 0.628 0.113 0.843 -0.145 0.399 6.4563
gro/tip4p.gro 864 1 1.736 0.839 0.257 1.370 1.572 0.424 6.5208
gro/350-waters.gro 1050 1 0.604 0.193 1.947 0.946 0.103 1.142 10.774
gro/triclinic.gro 8 1 1.744 2.788 3.162 0.933 1.862 3.490 26.25
gro/spc-and-methanol.gro 6 1 1.970 1.460 1.209 1.496 1.521 0.623 27.271
gro/spc2-traj.gro 6 2 0.569 1.275 1.165 1.496 1.521 2.623 27.271
gro/conf-9-decimals.gro 3 1 0.807324108 0.604168236 0.014593663 0.845394264 0.627574981 -0.069405444 6.4765
pdb/spce.pdb 2685 1 27.552 11.051 7.172 18.646 -0.402 18.628 27000
pdb/tip4pew.pdb 3580 1 5.558 19.020 12.139 18.328 29.563 25.340 27000
pdb/triclinic.pdb 8 1 17.440 27.880 31.620 9.330 18.620 34.900 26250
pdb/short-cryst1.pdb 9 1 0.417 8.303 11.737 0.560 6.554 0.717 3375
xyz/extended.xyz 8 3 2.338273 4.553155 11.584136 6.088099 5.403323 10.236225 1823.3
xyz/trajectory.xyz 9 2 0.49053 8.41351 0.0777257 0.498769 3.897557 5.812576 0
xyz/spaces.xyz 64 1 0.1668 0.1005 0.5014 0.0536 0.8981 0.6369 0
nist-lj/lj-1.xyz 800 1 -0.1126362593256 1.385093082507 -0.8842035145736 3.497455843197 0.3754925406415 4.393398690912 1000
nist-lj/lj-2.xyz 200 1 -0.7892790848222 -3.263959282465 -0.144969066162 -3.756097128281 1.760741543798 -0.1982360989088 512
nist-lj/lj-3.xyz 400 1 -0.6864555422454 -4.390290248757 -3.403841395696 -1.656744855373 -3.002055613392 2.29721660738 1000
nist-lj/lj-4.xyz 30 1 1.077169909511 -1.020988125886 -1.348259447733 2.592655226763 3.786335083587 -1.252452130644 512
nist-lj/lj_triclinic_sample_config_periodic3.xyz 300 1 -2.559971914323 3.3628156227 -2.910022250203 3.258682367597 -1.649983633617 -1.872443615013 950.31
lammps-data/water.lmp 300 1 -5.2213090 -8.3841304 -8.2280157 6.7536219 7.2152908 9.9879192 8000
lammps-data/data.5spce_tilted 15 1 -8.7934778 -7.450378 -5.1401551 4.6947408 -1.1573847 -1.8334706 10560
lammps-data/molid.lmp 12 1 4.253 12.759 63.506001 17.011999 12.759 59.252998 8000
dcd/water.dcd 297 100 0.4172 8.3034 11.7372 7.0898 10.3501 12.8159 3375
dcd/triclinic-namd.dcd 9999 1 -4.4253 11.7876 21.9492 21.8910 31.0768 -20.8771 548000
dcd/triclinic-octane-direct.dcd 13 10 1.3983 0.3560 5.0476 0.7287 -1.2782 1.9777 165.37
xtc/alanine_vsite_solvated.xtc 923 21 2.290 1.284 0.651 2.032 2.365 1.365 9.2443
xtc/spc2-traj.xtc 6 2 0.569 1.275 1.165 1.496 1.521 2.623 27.271
xtc/cell_shapes.xtc 10 3 0.000 0.000 0.000 0.900 9.000 90.000 8.3919
trr/water.trr 297 100 0.04172 0.83034 1.17372 0.70898 1.03501 1.28159 3.375
trr/spc2-traj.trr 6 2 0.569 1.275 1.165 1.496 1.521 2.623 27.271
gsd/dump-Trimer-13.50-3.00.gsd 3750 1 -18.6961 -50.1920 0.0000 -17.5524 39.7476 0.0000 6820.1
gsd/spheres.gsd 2048 1 -6.2616 3.1071 3.8696 5.9679 -2.8374 0.0232 2048`;

for (const [name, atoms, count, ...numbers] of FILES.trim()
  .split("\n")
  .map((line) => line.split(" "))) {
  testWithPublicFiles(`${name} gives its published numbers, and its content tells its format`, async () => {
    const { frames, frame, format } = await open(name);
    const unit = /^(pdb|xyz|lammps|dcd)/.test(name) ? 10 : 1;
    const last = frames.at(-1).positions;
    expect([last.length / 3, frames.length]).toEqual([Number(atoms), Number(count)]);
    [...frame.positions.subarray(0, 3), ...last.subarray(-3)].forEach((value, k) => {
      // To the digits that are given.
      expect(unit * value).toBeCloseTo(Number(numbers[k]), numbers[k].split(".")[1].length - 0.01);
    });
    // Volumes are given to five digits.
    expectClose((frame.box?.volume ?? 0) * unit ** 3, Number(numbers[6]), 1e-4 * Number(numbers[6]));
    expect((await read("unnamed", readFileSync(publicFile(name)), { writtenIn: "md" })).format).toBe(format);
  });
}

testWithPublicFiles("DCD angles are read as cosines or as degrees, in the right order", async () => {
  for (const [name, expected] of [
    ["dcd/triclinic-namd.dcd", [65.245, 70.806, 71.696]],
    ["dcd/triclinic-octane-direct.dcd", [105.571, 73.689, 125.133]],
  ]) {
    const [a, b, c] = (await open(name)).frame.box.vectors;
    const angle = (u, v) => (Math.acos(dot(u, v) / norm(u) / norm(v)) * 180) / Math.PI;
    expectClose([angle(b, c), angle(a, c), angle(a, b)], expected, 5e-4);
  }
});

testWithPublicFiles("residue numbers that wrap past 9999 stay apart, in a compressed PDB", async () => {
  const { labels, positions } = (await open("pdb/adk_oplsaa.pdb.gz")).frame;
  expect(labels.residueIndex.at(-1) + 1).toBe(11302);
  expect(new Set(labels.residueIndex.filter((_, i) => labels.residueNames[i] === "SOL")).size).toBe(11084);
  expectClose([vectorAt(positions, 0), vectorAt(positions, 47680)], [5.2017, 4.356, 3.1555, 6.2961, 4.7239, 0.3753]);
});

testWithPublicFiles("the same frames in different formats agree", async () => {
  const [gro, xtc, trr] = await Promise.all(
    ["gro", "xtc", "trr"].map((format) => open(`${format}/spc2-traj.${format}`)),
  );
  for (const { frames } of [xtc, trr]) {
    // Single precision.
    const numbers = (all) => all.map(({ positions, box, time }) => [positions, box.vectors, time]);
    expectClose(numbers(frames), numbers(gro.frames), 5e-7);
  }
  expectClose(trr.frame.velocities, gro.frame.velocities, 5e-7);
  const [dcd, water] = [await open("dcd/water.dcd"), await open("trr/water.trr")];
  expectClose(dcd.frames[57].positions, water.frames[57].positions, 5e-7);
  expect(water.frames.at(-1).time).toBe(9.9);
  const box = [2.5, 0, 0, 0.5, 3, 0, 0.7, 0.9, 3.5];
  expectClose((await open("gro/triclinic.gro")).frame.box.vectors, box, 0);
  // Angles to 0.005°, over 3.7 nm.
  expectClose((await open("pdb/triclinic.pdb")).frame.box.vectors, box, 4e-4);
});

testWithPublicFiles("XTC gives steps, times and boxes, and every water unpacks to its shape", async () => {
  const { frames, frame } = await open("xtc/alanine_vsite_solvated.xtc");
  expect([frames[20].step, frames[20].time]).toEqual([20000, 40]);
  expectClose(frame.box.vectors, [2.35576, 0, 0, 0, 2.35576, 0, 1.17788, 1.17788, 1.66577], 5e-6);
  for (const { positions, box } of frames) {
    const bond = (i) => norm(minimumImage(box, subtract(vectorAt(positions, i + 1), vectorAt(positions, i))));
    const bonds = Array.from({ length: 290 }, (_, k) => bond(920 - 3 * k));
    // Each end is rounded to a grid of 0.001 nm.
    expect(Math.max(...bonds) - Math.min(...bonds)).toBeLessThan(2 * Math.sqrt(3) * 0.001);
  }
  expect((await open("xtc/cell_shapes.xtc")).frames[2].box).toBeNull();
});

testWithPublicFiles("LAMMPS data gives molecules, masses, charges, bonds and tilts", async () => {
  const { frame, reasons } = await open("lammps-data/water.lmp");
  const { masses, charges, bonded, residueIndex } = frame.labels;
  expectClose([masses.subarray(0, 2), charges.subarray(0, 2)], [15.9994, 1.008, -0.8476, 0.4238]);
  expect([bonded.bonds.types.length, bonded.angles.types.length, residueIndex.at(-1)]).toEqual([200, 100, 99]);
  expectClose(frame.origin, [-0.999433, -0.99461432, -0.975334]);
  expect(reasons).toEqual(["The force field is not read (Bond Coeffs, Angle Coeffs)."]);
  expectClose((await open("lammps-data/data.5spce_tilted")).frame.box.vectors, [2, 0, 0, 0.3, 2.2, 0, 0.4, 0.5, 2.4]);
  const { labels } = (await open("lammps-data/molid.lmp")).frame;
  expect([...labels.residueIndex]).toEqual([0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3]);
  expect(labels.masses).toBeUndefined();
});

testWithPublicFiles("HOOMD-blue's trimers are rigid bodies whose members turn with them", async () => {
  const { positions, box, orientations, angularMomenta, labels, step, dimensions } = (
    await open("gsd/dump-Trimer-13.50-3.00.gsd")
  ).frame;
  expect([step, dimensions, labels.masses[0], labels.names[0], labels.names[1250]]).toEqual([20000000, 2, 1, "A", "B"]);
  expectClose([quaternionAt(orientations, 0), vectorAt(labels.inertia, 0)], [0.00676, 0, 0, 0.99998, 0, 0, 1.65], 5e-6);
  // Half of (-5.6848, 0, 0, 0.0384) times the conjugate of the orientation.
  expectClose(vectorAt(angularMomenta, 0), [0, 0, (5.6848 * 0.99998 + 0.0384 * 0.00676) / 2], 5e-5);
  const inBodyFrame = (i) => {
    const [w, x, y, z] = quaternionAt(orientations, labels.bodies[i]);
    return rotate(
      [w, -x, -y, -z],
      minimumImage(box, subtract(vectorAt(positions, i), vectorAt(positions, labels.bodies[i]))),
    );
  };
  // Single precision, at coordinates up to 55.
  for (let i = 1250; i < 3750; i += 7) expectClose(inBodyFrame(i), inBodyFrame(1250 + (i % 2)), 3e-5);
  expect(norm(inBodyFrame(1250))).toBeCloseTo(1, 4);
});
