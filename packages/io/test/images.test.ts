import { createBox } from "@rb/core";
import { expect, test } from "vitest";
import { GsdWriter, type Chunk } from "../src/formats/gsd-file.js";
import { chunkNames } from "../src/formats/gsd-schema.js";
import { createImageCounter, createUnwrapper, memorySink } from "../src/index.js";
import { expectClose, read, write, writeText } from "./helpers.js";

const EDGE = 10;
const box = createBox([0, 1, 2].map((a) => [0, 1, 2].map((b) => (a === b ? EDGE : 0))));
const flagOf = (x) => Math.round(x / EDGE);
const wrapped = (x) => x - EDGE * flagOf(x);
const pathOf = (frames) => frames.map(createUnwrapper()).map(({ positions }) => positions[0]);

/** One particle along a path, with its flags and its velocity in some frames only. */
function hoomdFile(path: number[], hasMomentum: (index: number) => boolean) {
  const sink = memorySink();
  const file = new GsdWriter(sink, chunkNames(), "HOOMD-blue");
  path.forEach((x, index) => {
    const chunks = new Map<string, Chunk>([
      ["particles/N", { data: Uint32Array.of(1), columns: 1 }],
      ["configuration/box", { data: Float32Array.of(EDGE, EDGE, EDGE, 0, 0, 0), columns: 1 }],
      ["particles/position", { data: Float32Array.of(wrapped(x), 0, 0), columns: 3 }],
    ]);
    if (hasMomentum(index)) {
      chunks.set("particles/image", { data: Int32Array.of(flagOf(x), 0, 0), columns: 3 });
      chunks.set("particles/velocity", { data: Float32Array.of(1, 0, 0), columns: 3 });
    }
    file.write(chunks);
  });
  return sink.bytes();
}

const SLOW = [22, 24, 26, 28, 30, 32, 34, 36, 38];

test.each([
  ["in the first frame only, as by default", SLOW, (index) => index === 0],
  ["only once they are not zero", [-4, 3, 10, 17, 24], (index) => index > 1],
  ["in a run that was appended", SLOW, (index) => index === 0 || index > 5],
  ["until a run was appended", SLOW, (index) => index < 4],
])("a GSD file that has image flags %s", async (_, path, hasMomentum) => {
  const { frames } = await read("a.gsd", hoomdFile(path, hasMomentum));
  expectClose(pathOf(frames), path);
  const later = frames.slice(1).map(({ velocities }) => velocities !== undefined);
  expect(later).toEqual(later.map((_, index) => hasMomentum(index + 1)));
});

const framesOf = (path, more = {}) => path.map((x) => ({ positions: Float64Array.of(x, 0, 0), box, ...more }));

test("a dump's xu is a continuous path, unless it was plainly wrapped", async () => {
  const fast = [0, 7, 14, 21];
  const dump = (path) => writeText("a.dump", framesOf(path, { unwrapped: true }));
  expectClose(pathOf((await read("a.dump", dump(fast))).frames), fast);
  expectClose(pathOf((await read("a.dump", dump([2, 4, -4, -2]))).frames), [2, 4, 6, 8]);
  expect(writeText("a.dump", framesOf([0]))).toMatch("ITEM: ATOMS id type x y z");
});

test.each([
  ["wrapped", SLOW.map(wrapped), SLOW.map((x) => x - 20)],
  ["never wrapped", [0, 7, 14, 21], [0, 7, 14, 21]],
])("frames that were %s get true flags in GSD", async (_, stored, path) => {
  expectClose(pathOf((await read("a.gsd", write("a.gsd", framesOf(stored).map(createImageCounter())))).frames), path);
});
