import { createBox } from "@rb/core";
import { dot, subtract, vectorAt } from "@rb/math";
import { expect, test } from "vitest";
import { createUnwrapper, wrapFrame } from "../src/index.js";
import { expectClose } from "./helpers.js";
import { waters } from "./samples.js";

const along = (xs, edge, more = {}) => ({
  positions: Float64Array.from(xs.flatMap((x) => [x, 0, 0])),
  box: createBox(edge),
  ...more,
});

test("wrapping moves atoms by whole cell vectors, into the cell at its origin", () => {
  const frame = { ...waters(), origin: [1, -2, 3] };
  frame.positions.forEach((x, at) => (frame.positions[at] = 30 * x));
  const { positions } = wrapFrame(frame);
  for (let i = 0; i < 12; i++) {
    for (const reciprocal of frame.box.reciprocal) {
      expect(Math.floor(dot(subtract(vectorAt(positions, i), frame.origin), reciprocal))).toBe(0);
      const cells = dot(subtract(vectorAt(positions, i), vectorAt(frame.positions, i)), reciprocal);
      expectClose(cells, Math.round(cells));
    }
  }
});

test("wrapping by molecule makes residues and bodies whole", () => {
  const residues = { names: [], residueIndex: Int32Array.of(0, 0, 0, 1) };
  expectClose(
    wrapFrame(along([19, 3, 7, 11], 10, { labels: residues }), "molecules").positions,
    along([9, 13, 17, 1], 10).positions,
  );
  const bodies = { names: [], bodies: Int32Array.of(2, -1, 2) };
  expectClose(
    wrapFrame(along([1, 12, -1], 10, { labels: bodies }), "molecules").positions,
    along([11, 2, 9], 10).positions,
  );
  expect(() => wrapFrame(along([1], 10), "molecules")).toThrow(/do not say/);
});

test("a free body of speed 1 in a box of 10 has gone 100 at t = 100", () => {
  const unwrap = createUnwrapper();
  const path = Array.from({ length: 101 }, (_, t) => unwrap(wrapFrame(along([0.5 + t], 10))).positions[0]);
  expect((path[100] - path[0]) ** 2).toBeCloseTo(10000, 9);
});

test("a body at rest in a shrinking box shows no jump, however far it has come", () => {
  for (const flags of [false, true]) {
    const unwrap = createUnwrapper();
    const at = (x, edge) =>
      unwrap(along([x % 10], edge, flags ? { images: Int32Array.of(Math.floor(x / 10), 0, 0) } : {})).positions[0];
    for (let x = 1; x < 201; x += 4) at(x, 10);
    expectClose(
      [10, 9.5, 9, 8].map((edge) => at(201, edge)),
      [201, 201, 201, 201],
    );
  }
});

test("image flags carry an atom further than half a box", () => {
  const unwrap = createUnwrapper();
  expect([2, 7].map((n) => unwrap(along([1], 10, { images: Int32Array.of(n, 0, 0) })).positions[0])).toEqual([21, 71]);
});

test("a molecule that crosses the boundary while the box changes keeps its shape", () => {
  const unwrap = createUnwrapper("molecules");
  const labels = { names: [], residueIndex: Int32Array.of(0, 0) };
  const frames = [along([8, 9], 10), along([9.5, 0.5], 10), along([0.25, 1.25], 9.6)];
  expectClose(frames.map((frame) => unwrap({ ...frame, labels })).at(-1).positions, along([9.85, 10.85], 10).positions);
});
