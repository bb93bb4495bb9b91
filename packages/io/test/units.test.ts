import { createBox } from "@rb/core";
import { expect, test } from "vitest";
import { bytesSource, openFrames } from "../src/index.js";
import { expectClose, read, refusal, write } from "./helpers.js";
import { waters } from "./samples.js";

const cube = (edge) => createBox([0, 1, 2].map((a) => [0, 1, 2].map((b) => (a === b ? edge : 0))));

/** 27 atoms on a grid. */
function grid(spacing) {
  const positions = new Float64Array(81).map((_, k) => spacing * (Math.floor(k / 3 / 3 ** (k % 3)) % 3));
  return { positions, box: cube(3 * spacing), labels: { names: new Array(27).fill("A") } };
}

/** The file as another program, or the first release, would have written it. */
function retitled(bytes, title = "Written by rb") {
  const text = Buffer.from(bytes).toString("latin1");
  const plain = text.replace(/Written by rb in \w+ units/g, (old) => title.padEnd(old.length));
  return Buffer.from(plain.replace(/units ?= ?\w+|time_unit=ps/, "").replace("units_lj", "c_other"), "latin1");
}

test.each(["gro", "pdb", "xyz", "dcd", "gsd", "data", "dump", "inpcrd"])(
  "our %s says that it is reduced",
  async (kind) => {
    const bytes = write(`a.${kind}`, [grid(2)], { units: "reduced" });
    expect((await openFrames(bytesSource(`a.${kind}`, bytes))).units).toBe("reduced");
    const { frame, reasons } = await read(`a.${kind}`, bytes);
    expect([frame.box.volume, reasons]).toEqual([216, []]);
    await expect(read(`a.${kind}`, bytes, { units: "md" })).rejects.toThrow(/is in reduced units/);
  },
);

test.each(["pdb", "xyz", "dcd", "data", "dump"])("%s is in Å unless no matter is so dense", async (kind) => {
  const [dense, dilute] = [1, 2].map((spacing) => retitled(write(`a.${kind}`, [grid(spacing)], { units: "reduced" })));
  expectClose((await read(`a.${kind}`, dilute)).frame.box.volume, 0.216);
  expect((await refusal(`a.${kind}`, dense)).reason).toMatch("1.0 atoms in 1 Å³");
  expectClose((await read(`a.${kind}`, dense, { writtenIn: "md" })).frame.box.volume, 0.027);
  expectClose((await read(`a.${kind}`, dense, { writtenIn: "reduced" })).frame.box.volume, 27);
});

test("a dcd file has the times that its writer meant, or none", async () => {
  const withStep = (title, timestep) => {
    const frames = [0, 500].map((step) => ({ ...grid(4), step, time: step * timestep }));
    return retitled(write("a.dcd", frames, { units: "reduced" }), title);
  };
  const timeOf = async (title, timestep, writtenIn?) =>
    (await read("a.dcd", withStep(title, timestep), { writtenIn })).frames[1].time;
  expect(await timeOf("Written by LAMMPS", 2)).toBeUndefined();
  expect((await read("a.dcd", withStep("Written by LAMMPS", 2))).frame.withheld.time.cure).toMatch("--units real");
  expect(await timeOf("Written by LAMMPS", 2, "real")).toBe(1);
  expect(await timeOf("Written by LAMMPS", 0.002, "metal")).toBe(1);
  expect(await timeOf("Created by DCD plugin", 1)).toBeUndefined();
  expectClose(await timeOf("CREATED BY NAMD", 0.002 / 0.04888821), 1);
});

test("frames that a format cannot time get no false times", async () => {
  const frames = [0, 1, 2, 4].map((index) => waters(1, index));
  const timesIn = async (name, given) => (await read(name, write(name, given))).frames.map(({ time }) => time);
  expect(new Set(await timesIn("a.dcd", frames))).toEqual(new Set([undefined]));
  expect(await timesIn("a.xtc", [grid(1), grid(1)])).toEqual([0, 0]);
});

test("a dump without units is in real only if its atoms are then thermal", async () => {
  const dump = (speed) =>
    `ITEM: TIME\n2\nITEM: TIMESTEP\n1\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\n` +
    `ITEM: ATOMS id type x y z vx vy vz fx fy fz\n1 1 0 0 0 ${speed} 0 0 1 0 0\n`;
  const numbers = ({ time, velocities, forces }) => [time, velocities[0], forces[0]];
  expectClose(numbers((await read("a.dump", dump(0.004))).frame), [0.002, 0.4, 41.84]);
  const { frame } = await read("a.dump", dump(4));
  expect([frame.time, frame.velocities, frame.forces]).toEqual([undefined, undefined, undefined]);
  expect(frame.withheld.velocities.reason).toMatch("4.0 Å/fs");
  expectClose(numbers((await read("a.dump", dump(4), { writtenIn: "metal" })).frame), [2, 0.4, 964.8533], 1e-4);
});

test.each([
  ["i =       10, time =        5.000, E =  -17.1", 0.005],
  ["Time=5 time_unit=fs", 0.005],
  ["Time=5", undefined],
])("the time of an XYZ file: %s", async (comment, time) => {
  expect((await read("a.xyz", `1\n${comment}\nAr 0 0 0\n`)).frame.time).toBe(time);
});

test.each(["gro", "xyz", "dcd", "xtc", "trr", "gsd", "data", "dump", "inpcrd"])(
  "a cube of 1 Å in %s is no cell",
  async (kind) => {
    expect((await read(`a.${kind}`, write(`a.${kind}`, [{ ...grid(1), box: cube(0.1) }]))).frame.box).toBeNull();
  },
);
