import { expect, test } from "vitest";
import { expectClose, read, refusal, write } from "./helpers.js";
import { waters } from "./samples.js";

test("GRO: names and numbers that touch, and a blank title", async () => {
  const { frame } = await read("a.gro", "\n1\n 3334SOL    HW110001-100.000-200.000 300.000\n1 1 1\n");
  expect(frame).toMatchObject({
    positions: Float64Array.of(-100, -200, 300),
    labels: { names: ["HW1"] },
    lines: Int32Array.of(3),
  });
});

const atom = (alternate, x) =>
  `ATOM      1  CA ${alternate}ALA A   1       ${x}.000   2.000   3.000  0.50  0.00           C\n`;

test("PDB: the dummy cell is no box; alternate locations and space groups are named", async () => {
  expect(
    (await read("a.pdb", `CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1\n${atom(" ", 1)}`)).frame.box,
  ).toBeNull();
  const { frame, reasons } = await read(
    "a.pdb",
    `CRYST1   10.000   10.000   10.000  90.00  90.00  90.00 P 21 21 21\n${atom("A", 1)}${atom("B", 5)}`,
  );
  expectClose(frame.positions, [0.1, 0.2, 0.3]);
  expect(reasons.join()).toMatch(/alternate.*P 21 21 21/);
  expect([frame.box, frame.withheld.box.location.line]).toEqual([null, 1]);
});

test("PDB: frames that END separates share a cell, and TER separates residues", async () => {
  const frame = `${atom(" ", 1)}TER\n${atom(" ", 2)}END\n`;
  const { frames } = await read("a.pdb", `CRYST1   10.000   10.000   10.000  90.00  90.00  90.00\n${frame}${frame}`);
  expect(frames.map(({ box, labels }) => [box.volume, labels.residueIndex[1]])).toEqual([
    [1, 1],
    [1, 1],
  ]);
});

const LATTICE = 'Lattice="10 0 0 0 20 0 0 0 30"';

test("XYZ: a lone Lattice gives a cell, and pbc is honoured or refused", async () => {
  expectClose((await read("a.xyz", `1\n${LATTICE}\nAr 0 0 0\n`)).frame.box.widths, [1, 2, 3]);
  expectClose(
    (await read("a.xyz", "1\nlattice = [[10,0,0], [0,20,0], [0,0,30]] pbc=[T,T,T]\nAr 0 0 0\n")).frame.box.widths,
    [1, 2, 3],
  );
  expect((await read("a.xyz", `1\n${LATTICE} pbc="F F F"\nAr 0 0 0\n`)).frame.box).toBeNull();
  expect(await refusal("a.xyz", `1\n${LATTICE} pbc="T F T"\nAr 0 0 0\n`)).toMatchObject({
    reason: expect.stringContaining("T F T"),
    location: { line: 2 },
  });
});

test("XYZ: columns in any order, units of time, and a word on what is not read", async () => {
  const text = (unit) => `1\nProperties=velo:R:3:spin:R:1:species:S:1:pos:R:3 time=2 ${unit}\n1 2 3 9 AR 4 5 6\n`;
  const { frame, reasons } = await read("a.xyz", text("time_unit=fs"));
  expectClose([frame.positions, frame.velocities, frame.time], [0.4, 0.5, 0.6, 100, 200, 300, 0.002]);
  expect([frame.labels.elements, reasons]).toEqual([["Ar"], ['These columns are not read: "spin".']]);
  expect((await read("a.xyz", text(""))).reasons[1]).toMatch(/taken as Å\/ps/);
});

const data = (body, title = "") =>
  `${title}\n\n2 atoms\n2 atom types\n0 10 xlo xhi\n0 10 ylo yhi\n0 10 zlo zhi\n\n${body}`;

test("LAMMPS data: masses, atoms and velocities out of order land on the right atoms", async () => {
  const body = "Masses\n\n2 1.008\n1 16\n\nAtoms\n\n7 2 1 1 1\n3 1 2 2 2\n\nVelocities\n\n7 0.01 0 0\n3 0 0.02 0\n";
  const { frame, reasons } = await read("a.data", data(body));
  expectClose(
    [frame.labels.masses, frame.positions, frame.velocities],
    [16, 1.008, 0.2, 0.2, 0.2, 0.1, 0.1, 0.1, 0, 2, 0, 1, 0, 0],
  );
  expect(reasons).toEqual([expect.stringMatching(/taken as Å\/fs/)]);
  expectClose((await read("a.data", data(body, "units = metal"))).frame.velocities, [0, 0.002, 0, 0.001, 0, 0]);
});

test("LAMMPS data: type labels, and a general triclinic box", async () => {
  const box = "0 10 0 avec\n-10 0 0 bvec\n0 0 5 cvec\n1 1 1 abc origin";
  const { frame } = await read(
    "a.data",
    `t\n1 atoms\n1 atom types\n${box}\nAtom Type Labels\n1 Ar\nMasses\nAr 40\nAtoms # charge\n1 Ar -1 0 0 0\n`,
  );
  expect(frame.labels).toMatchObject({ names: ["Ar"], masses: Float64Array.of(40), charges: Float64Array.of(-1) });
  expectClose([frame.box.vectors, frame.origin], [0, 1, 0, -1, 0, 0, 0, 0, 0.5, 0.1, 0.1, 0.1]);
});

test.each([
  ["Atoms\n1 1 1 0 0 0\n2 2 1 0 0 0\n", /does not tell its style/],
  ["Atoms # sphere\n1 1 1 1 0 0 0\n2 2 1 1 0 0 0\n", /"sphere"/],
  ["Atoms\n1 1 0 0 0\n1 2 0 0 0\n", /id 1 comes twice/],
  ["Atoms\n1 1 0 0 0\n2 3 0 0 0\n", /not among the 2 atom types/],
  ["Atoms\n1 1 0 0 0\n2 1 0 0 0\n3 1 0 0 0\n", /more lines/],
  ["Masses\n1 1\nAtoms\n1 1 0 0 0\n2 1 0 0 0\n", /Masses has 1 lines/],
  ["Atoms\n1 1 0 0 0\n2 1 0 0 0\nTriangles\n", /"Triangles"/],
  ["Atoms\n1 1 0 0 0\n2 1 0 0 0\nVelocities\n1 0 0 0\n5 0 0 0\n", /no atom 5/],
])("LAMMPS data: %j is refused", async (body, reason) => {
  const problem = await refusal("a.data", data(body));
  expect(problem.reason).toMatch(reason);
  expect(problem.location.line).toBeGreaterThan(8);
});

test("LAMMPS dump: scaled positions in a tilted box, with time and units", async () => {
  const text = (flags) =>
    `ITEM: UNITS\nmetal\nITEM: TIME\n2.5\nITEM: TIMESTEP\n5\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS xy xz yz ${flags}\n` +
    "-2 13 -2\n-1 20 3\n0 30 -1\nITEM: ATOMS id type xs ys zs c_pe\n2 1 0 0 1 7\n1 2 0.5 0.5 0 7\n";
  const { frame, reasons } = await read("a", text("pp pp pp"));
  expectClose(
    [frame.box.vectors, frame.positions, frame.time],
    [1, 0, 0, -0.2, 2, 0, 0.3, -0.1, 3, 0.4, 1, 0, 0.3, -0.1, 3, 2.5],
  );
  expect([frame.labels.names, reasons]).toEqual([["2", "1"], ['These columns are not read: "c_pe".']]);
  expect((await refusal("a", text("pp pp ff"))).reason).toMatch(/pp pp ff/);
});

test("LAMMPS dump: two dimensions", async () => {
  const box = "ITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n-0.5 0.5";
  const text = `ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\n${box}\nITEM: ATOMS id x y\n1 1 2\n2 3 4\n`;
  expect((await read("a", text, { units: "reduced" })).frame).toMatchObject({
    positions: Float64Array.of(1, 2, 0, 3, 4, 0),
    dimensions: 2,
  });
});

/** Big-endian numbers: "i" for an integer, "f" for single and "d" for double precision. */
function pack(...parts) {
  return Buffer.concat(
    parts.flatMap((part) => {
      if (!Array.isArray(part)) return [Buffer.from(part)];
      const [kind, ...numbers] = part;
      return numbers.map((value) => {
        const bytes = Buffer.alloc(kind === "d" ? 8 : 4);
        bytes[{ i: "writeInt32BE", f: "writeFloatBE", d: "writeDoubleBE" }[kind]](value);
        return bytes;
      });
    }),
  );
}

test("DCD: big-endian, with a fixed atom and CHARMM's symmetric cell", async () => {
  const record = (...parts) => pack(["i", pack(...parts).length], ...parts, ["i", pack(...parts).length]);
  const cell = record(["d", 10, 1, 20, 2, 3, 30]);
  const header = record("CORD", ["i", 2, 0, 1, 0, 0, 0, 0, 0, 1], ["f", 0], ["i", 1, 0, 0, 0, 0, 0, 0, 0, 0, 36]);
  const axes = (...columns) => columns.map((column) => record(["f", ...column]));
  const bytes = pack(
    header,
    record(["i", 0]),
    record(["i", 2]),
    record(["i", 2]),
    cell,
    ...axes([1, 4], [2, 5], [3, 6]),
    cell,
    ...axes([7], [8], [9]),
  );
  const { positions, box } = (await read("a", bytes)).frames[1];
  expectClose([positions, box.vectors], [0.1, 0.2, 0.3, 0.7, 0.8, 0.9, 1, 0.1, 0.2, 0.1, 2, 0.3, 0.2, 0.3, 3]);
});

test("TRR: double precision, and a frame of velocities alone", async () => {
  const frame = (x, v) =>
    pack(
      ["i", 1993, 13, 12],
      "GMX_trn_file",
      ["i", 0, 0, 0, 0, 0, 0, 0, x, v, 0, 1, 7, 0],
      ["d", 0.1, 0, Math.PI, 2, 3],
    );
  const { frames, reasons } = await read("a", pack(frame(0, 24), frame(24, 0)));
  expect(frames).toEqual([{ positions: Float64Array.of(Math.PI, 2, 3), box: null, time: 0.1, step: 7 }]);
  expect(reasons).toEqual([expect.stringContaining("no positions")]);
});

test("XTC: the layout with a 64-bit length, and a signature outranks a wrong name", async () => {
  const bytes = write("a.xtc", [waters()]);
  const { frame } = await read("a.gro", pack(["i", 2023], bytes.subarray(4, 88), ["i", 0], bytes.subarray(88)));
  expectClose(frame.positions, waters().positions, 5e-4);
});
