import { gunzipSync } from "node:zlib";
import { createBox } from "@rb/core";
import { cross, dot, normalizeQuaternion, quaternionAt, rotate, vectorAt } from "@rb/math";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createFrameWriter, createUnwrapper, formatOf, memorySink } from "../src/index.js";
import { expectClose, read, write, writeText } from "./helpers.js";
import { bondedWaters, ellipsoids, TRAJECTORIES, trajectory, waters } from "./samples.js";

const real = (min, max) => fc.double({ min, max, noNaN: true });
const vectors = (atoms) =>
  fc.array(real(-50, 50), { minLength: 3 * atoms, maxLength: 3 * atoms }).map((all) => Float64Array.from(all));
const anyBox = fc
  .tuple(real(2, 9), real(2, 9), real(2, 9), real(-1, 1), real(-1, 1), real(-1, 1))
  .map(([x, y, z, xy, xz, yz]) =>
    createBox([
      [x, 0, 0],
      [xy, y, 0],
      [xz, yz, z],
    ]),
  );
const anyFrame = fc
  .integer({ min: 1, max: 6 })
  .chain((molecules) =>
    fc
      .record({ positions: vectors(3 * molecules), velocities: vectors(3 * molecules), box: anyBox })
      .map((parts) => ({ ...waters(molecules, 3), ...parts })),
  );

// Half the last digit that is written; or single precision at 50 nm, twice over where the box adds to it.
const SINGLE = 1e-5;
test.each([
  ["gro", 5.001e-4, 5.1e-6],
  ["pdb", 5.001e-5, 1e-3],
  ["xyz", 1e-11, 1e-13],
  ["dcd", SINGLE, 1e-13],
  ["xtc", 5.001e-4, 1e-6],
  ["trr", SINGLE, 1e-6],
  ["gsd", 2 * SINGLE, 2e-6],
  ["data", 1e-12, 1e-13],
  ["dump", 1e-12, 1e-13],
])("any frame survives %s", (extension, tolerance, boxTolerance) =>
  fc.assert(
    fc.asyncProperty(anyFrame, fc.constantFrom("md", "reduced"), async (frame, units) => {
      const name = `a.${extension}`;
      const back = createUnwrapper()((await read("unnamed", write(name, [frame], { units }), { units })).frame);
      // Unscaled, a digit of a file in Å is worth ten times as much.
      expectClose(
        back.positions,
        frame.positions,
        units === "reduced" && /pdb|xyz/.test(name) ? 10 * tolerance : tolerance,
      );
      expectClose(
        back.box.vectors,
        frame.box.vectors,
        units === "reduced" && extension === "pdb" ? 1.5e-3 : boxTolerance,
      );
      if (formatOf(name).holds.velocities) expectClose(back.velocities, frame.velocities, tolerance * 10);
      if (!/data|dump/.test(name)) expect(back.time).toBeCloseTo(frame.time, 6);
      if (extension !== "data") expect(back.step).toBe(frame.step);
    }),
    { numRuns: 30 },
  ),
);

test("XTC keeps any grid of coordinates exactly, from clusters to the widest range", () => {
  const cluster = fc.tuple(fc.integer({ min: 1, max: 12 }), fc.array(real(-1, 1), { minLength: 39, maxLength: 39 }));
  const frames = fc.tuple(fc.array(cluster, { minLength: 10, maxLength: 14 }), real(0, 9), real(0, 5));
  return fc.assert(
    fc.asyncProperty(frames, async ([clusters, far, near]) => {
      const grid = clusters.flatMap(([size, numbers]) =>
        numbers
          .slice(3, 3 + 3 * size)
          .map((offset, k) => Math.round(0.9 * 10 ** far * numbers[k % 3] + 10 ** near * offset)),
      );
      const positions = Float64Array.from(grid, (point) => point / 1000);
      expectClose((await read("a", write("a.xtc", [{ positions, box: null }]))).frame.positions, positions, 0);
    }),
  );
});

test.each(["gro", "pdb", "xyz", "data"])("names and residues survive %s", async (extension) => {
  const { names, residueNames, residueIndex } = waters().labels;
  expect((await read("a", write(`a.${extension}`, [waters()]))).frame.labels).toMatchObject({
    names,
    residueNames,
    residueIndex,
  });
});

test("12,000 waters come back from a PDB as 12,000", async () => {
  expect((await read("a", write("a.pdb", [waters(12_000)]))).frame.labels.residueIndex.at(-1)).toBe(11_999);
});

test.each(["gro", "pdb"])("%s makes room for far coordinates", async (extension) => {
  const frame = { positions: Float64Array.of(-1234.5, 0, 1, 2, 9999.5, -3), box: null };
  const back = (await read("a", write(`a.${extension}`, [frame]))).frame;
  expectClose(back.positions, frame.positions);
  expect(back.box).toBeNull();
});

test.each(["xyz", "gsd", "data", "dump"])(
  "ellipsoids survive %s, and a quarter turn about z takes x to y",
  async (extension) => {
    const frame = ellipsoids();
    const back = (await read("a", write(`a.${extension}`, [frame]))).frame;
    const numbers = ({ orientations, angularMomenta, labels }) => [
      orientations,
      angularMomenta,
      labels.shapes,
      labels.masses,
    ];
    expectClose(numbers(back), numbers(frame), extension === "gsd" ? 1e-6 : 1e-9);
    expectClose(rotate(quaternionAt(back.orientations, 0), [1, 0, 0]), [0, 1, 0], 1e-7);
  },
);

test("each format has its own order of the quaternion", () => {
  expect(writeText("a.xyz", [ellipsoids()])).toMatch(/ 0\.0+ 0\.0+ 0\.70710\d+ 0\.70710\d+ /);
  for (const name of ["a.data", "a.dump"])
    expect(writeText(name, [ellipsoids()])).toMatch(/ 0\.70710\d+ 0 0 0\.70710\d+/);
});

test.each(["xyz", "data", "dump"])("dipoles survive %s", async (extension) => {
  const dipoles = waters(4, 1).velocities;
  expectClose((await read("a", write(`a.${extension}`, [{ ...waters(), dipoles }]))).frame.dipoles, dipoles, 1e-11);
});

test.each(["xyz", "trr", "dump"])("forces survive %s", async (extension) => {
  const forces = waters(4, 1).velocities;
  expectClose((await read("a", write(`a.${extension}`, [{ ...waters(), forces }]))).frame.forces, forces, 3e-7);
});

test.each(["data", "gsd"])("bonds and massless sites survive %s", async (extension) => {
  const frame = bondedWaters();
  frame.labels.masses[2] = 0;
  const { bonded, masses } = frame.labels;
  expect((await read("a", write(`a.${extension}`, [frame]))).frame.labels).toMatchObject({ bonded, masses });
});

test("GSD keeps rigid bodies in two dimensions, and labels that change", async () => {
  const frames = [0, 0, 1].map((mass) => ({
    positions: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0),
    box: createBox([4, 4, 1]),
    dimensions: 2,
    labels: {
      names: ["R", "A", "A"],
      masses: Float64Array.of(2, mass, 1),
      bodies: Int32Array.of(0, 0, -1),
      inertia: new Float64Array(9).fill(2),
    },
  }));
  expect((await read("a", write("a.gsd", frames))).frames).toMatchObject(frames);
});

test("a cell in any orientation is turned with all that is in it, and never mirrored", () => {
  const turns = fc.tuple(real(0.1, 1), real(-1, 1), real(-1, 1), real(-1, 1)).map(normalizeQuaternion);
  return fc.assert(
    fc.asyncProperty(anyBox, turns, fc.constantFrom(1, -1), async (upright, turn, hand) => {
      const box = createBox(upright.vectors.map((row, k) => rotate(turn, k === 2 ? row.map((x) => hand * x) : row)));
      const frame = {
        ...ellipsoids(),
        box,
        dipoles: waters(1, 2).velocities,
        images: Int32Array.of(1, -2, 3, 0, 0, 0, 0, 0, 0),
      };
      const back = (await read("a", write("a.dump", [frame]))).frame;
      const invariants = (each) => {
        const { positions, velocities, dipoles, angularMomenta, orientations, box } = createUnwrapper()(each);
        const [a, b] = box.vectors;
        const arrows = [positions, velocities, dipoles, angularMomenta].map((all) => vectorAt(all, 0));
        arrows.push(rotate(quaternionAt(orientations, 1), [1, 2, 3]));
        return arrows.map((arrow) => [a, b, cross(a, b)].map((axis) => dot(axis, arrow)));
      };
      expectClose(invariants(back), invariants(frame), 1e-9);
      expectClose(back.box.vectors, upright.vectors, 1e-12);
    }),
    { numRuns: 30 },
  );
});

test.each([...TRAJECTORIES, "xyz.gz", "xtc.gz"])(
  "%s is whole after each frame, and resumes byte for byte",
  async (extension) => {
    const name = `a.${extension}`;
    // Enough frames for GSD's index to move; nine atoms, which XTC leaves unpacked, and twelve.
    for (const [count, molecules] of [
      [extension === "gsd" ? 40 : 4, 3],
      [3, 4],
    ]) {
      const frames = trajectory(count, molecules);
      const sink = memorySink();
      const writer = createFrameWriter(name, sink);
      const marks = frames.map((frame) => {
        const mark = { size: sink.size, saved: structuredClone(writer.save()), bytes: Buffer.from(sink.bytes()) };
        writer.write(frame);
        return mark;
      });
      for (const [done, { size, saved, bytes }] of marks.entries()) {
        if (done > 3 && done % 7 !== 0) continue;
        const cut = memorySink(sink.bytes().subarray(0, size));
        const resumed = createFrameWriter(name, cut);
        resumed.restore(saved);
        expect(bytes.equals(cut.bytes())).toBe(true);
        if (done > 0) {
          const { frames: whole, reasons } = await read(name, bytes);
          expect([whole.length, reasons.filter((reason) => !reason.includes("its units"))]).toEqual([done, []]);
        }
        for (const frame of frames.slice(done)) resumed.write(frame);
        expect(Buffer.from(sink.bytes()).equals(cut.bytes())).toBe(true);
      }
      const back = (await read(name, sink.bytes())).frames;
      expect(back.map(({ step }) => step)).toEqual(frames.map(({ step }) => step));
      if (extension !== "dump")
        expectClose(
          back.map(({ time }) => time),
          frames.map(({ time }) => time),
          1e-12,
        );
    }
  },
);

test("zlib unpacks what we compress", () => {
  expect(gunzipSync(write("a.GRO.gz", trajectory(3))).toString()).toBe(writeText("a.gro", trajectory(3)));
});
