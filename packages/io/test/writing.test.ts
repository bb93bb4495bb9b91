import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, RunError } from "@rb/core";
import { afterAll, expect, test } from "vitest";
import { bytesSource, formatOf, openFrames } from "../src/index.js";
import { fileSink, fileSource } from "../src/node.js";
import { read, readSource, write } from "./helpers.js";
import { bondedWaters, ellipsoids, trajectory, waters } from "./samples.js";

const folder = mkdtempSync(join(tmpdir(), "rb-io-"));
afterAll(() => rmSync(folder, { recursive: true }));

function warningsOf(name, frames) {
  const reasons = [];
  write(name, frames, { warn: ({ reason }) => reasons.push(reason) });
  return reasons;
}

test("a name tells the format, and an unknown one gets the list", () => {
  const names = ["a.b/OUT.XTC", "a.xyz.gz", "in/data.water", "dump.lj", "data.gro"];
  expect(names.map((name) => formatOf(name).name)).toEqual(["xtc", "xyz", "lammps-data", "lammps-dump", "gro"]);
  expect(formatOf("a.txt", "lammps-data").holds).toEqual({
    manyFrames: false,
    times: false,
    velocities: true,
    forces: false,
    orientations: true,
    openBox: false,
  });
  expect(() => formatOf("a.mol2")).toThrow(/gro.*lammps-dump/);
  expect(() => formatOf("a.dcd.gz")).toThrow(/Leave out .gz/);
});

test("what a format cannot hold is refused", () => {
  expect(() => write("a.data", trajectory(2))).toThrow(/only one frame/);
  expect(() => write("a.gsd", [{ ...waters(), box: null }])).toThrow(/needs a periodic box/);
  expect(() => write("a.dcd", [waters(1), waters(2)])).toThrow(/6 atoms/);
  expect(() => write("a.gsd", [ellipsoids(), { ...ellipsoids(), orientations: undefined }])).toThrow(
    /no particles\/orientation/,
  );
  expect(() => write("a.xtc", [{ positions: new Float64Array(30).fill(1e7), box: null }])).toThrow(/too large/);
  expect(() => write("a.xyz", [{ positions: Float64Array.of(0, 0, 0, 0, NaN, 0), box: null }])).toThrow(RunError);
});

test("what a format drops is said, once", () => {
  expect(
    warningsOf(
      "a.trr",
      [1, 2].map((time) => ({ ...ellipsoids(), time })),
    ).join(),
  ).toMatch(/^[^,]*orientations.*angular momenta.*shapes[^A]*$/);
  expect(warningsOf("a.gro", [bondedWaters()])).toEqual([expect.stringContaining("bonds")]);
  expect(warningsOf("a.data", [{ ...ellipsoids(), dipoles: new Float64Array(9) }])).toEqual([
    expect.stringContaining("dipoles"),
  ]);
  const frames = [0, 1, 2, 4].map((index) => ({ ...waters(1, index), velocities: undefined }));
  expect(warningsOf("a.dcd", frames.slice(0, 3))).toEqual([]);
  expect(warningsOf("a.dcd", frames)).toEqual([expect.stringContaining("gets no times")]);
});

test.each(["gro", "pdb", "xyz", "data"])("odd names cannot break the layout of %s", async (extension) => {
  const labels = { names: ["a b", 'x"\n#', "Ωmega-long"], residueNames: ["", "tip4p-2005", "1 2"] };
  expect((await read("a", write(`a.${extension}`, [{ ...waters(1), labels }]))).frame.labels.names[0]).toBe("a_b");
});

test("a file on disk is written, cut back, continued and read", async () => {
  const path = join(folder, "a.txt");
  writeFileSync(path, "abcdef");
  const sink = fileSink(path, { keep: 3 });
  sink.append(Buffer.from("XY"));
  sink.overwrite(1, Buffer.from("_"));
  sink.sync();
  sink.close();
  expect([sink.size, readFileSync(path, "utf8")]).toEqual([5, "a_cXY"]);
  expect(() => fileSink(path, { keep: 6 })).toThrow(InputError);
  expect(() => fileSink(join(folder, "no", "a.txt"))).toThrow(RunError);
  expect(() => fileSource(join(folder, "missing.gro"))).toThrow(/does not exist/);
  expect(() => fileSource(folder)).toThrow(/is a folder/);
});

test.runIf(existsSync("/proc/self/fd"))("leaving the loop early closes the file", async () => {
  const path = join(folder, "a.trr");
  writeFileSync(path, write(path, trajectory(3)));
  await readSource(fileSource(path));
  const before = readdirSync("/proc/self/fd").length;
  for await (const frame of await openFrames(fileSource(path))) if (frame.step === 0) break;
  expect(readdirSync("/proc/self/fd")).toHaveLength(before);
});

test("the first frame of a large Blob is read without the rest", async () => {
  const source = bytesSource("a", new Blob(new Array(200).fill(write("a.trr", [waters(500)]))));
  let bytesRead = 0;
  const bytes = await source.open();
  const counting = { ...bytes, read: (offset, length) => ((bytesRead += length), bytes.read(offset, length)) };
  for await (const frame of await openFrames({ name: "a", open: async () => counting })) if (frame.step === 0) break;
  expect(bytesRead).toBeLessThan(bytes.size / 10);
});
