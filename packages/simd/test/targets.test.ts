import { expect, test } from "vitest";
import { NativeError, nativeTarget, range, Team, wasmTarget } from "../src/index.js";
import { runRandomProgram } from "./random-program.js";

const usual = new Team().target;

/** On the native target that `npm run test:targets` has set, or else on that of the system's compiler. */
function testNatively(name, body) {
  test(name, ({ skip }) => {
    let target = usual;
    try {
      if (usual === wasmTarget) target = nativeTarget("cc");
    } catch (error) {
      if (!(error instanceof NativeError)) throw error;
      console.warn(`Skipped "${name}": ${error.problem.reason}`);
      skip();
    }
    body(target);
  });
}

/** Each width has programs of its own. */
for (const seed of usual === wasmTarget ? [0] : range(6).map((k) => 100 * usual.vectorBytes + k)) {
  testNatively(`random program ${seed} gives WebAssembly's bits`, (target) => {
    const [found, wanted] = [target, wasmTarget].map((each) => runRandomProgram(seed, 200, each));
    const first = found.findIndex((line, k) => line !== wanted[k]);
    expect(found[first]).toBe(wanted[first]);
  });
}

/** Gives the results of some operations on each row of numbers, for each number of lanes. */
function apply(target, Numbers, rows, laneCounts, operations) {
  const team = new Team({ target });
  const columns = rows[0].map((_, k) =>
    team.store(
      Numbers,
      range(rows.length + 16).map((row) => rows[row]?.[k] ?? 0),
    ),
  );
  const results = laneCounts.map(() => operations.map(() => team.allocate(Numbers, rows.length + 16)));
  const kernel = team.kernel({ parameters: [] }, (code) =>
    laneCounts.forEach((lanes, n) =>
      code.for(0, rows.length, lanes, (row) => {
        const values = columns.map((column) => code.array(column).at(row).load(lanes));
        operations.forEach((operate, k) =>
          code
            .array(results[n][k])
            .at(row)
            .store(operate(...values)),
        );
      }),
    ),
  );
  team.share(kernel, 1);
  return results.map((own) => rows.map((_, row) => own.map((result) => result[row])));
}

const LANE_COUNTS = [1, 2, 4, 8, 16];

testNatively("a product is fused with the sum that it enters, whatever else uses it", (target) => {
  const operations = [
    (a, b, c) => a.mul(b).sub(c),
    (a, b, c) => c.sub(a.mul(b)),
    (a, b, c) => a.mul(b).add(c.neg()),
    (a, b) => a.mul(b),
  ];
  for (const [Numbers, e] of [
    [Float32Array, 2 ** -15],
    [Float64Array, 2 ** -30],
  ]) {
    const found = apply(target, Numbers, Array(16).fill([1 + e, 1 - e, 1]), LANE_COUNTS, operations);
    for (const row of found.flat()) expect(row).toEqual([-e * e, e * e, -e * e, 1]);
  }
});

testNatively("a quotient by a root is good to a few roundings, and keeps its limits", (target) => {
  const limits = [0, Infinity, NaN, -1];
  const rows = [...limits, ...range(2000).map((k) => 1.02 ** (k - 1000))].map((x) => [Math.fround(x)]);
  const operations = [(x) => x.sqrt().inverse(), (x) => x.mul(x.sqrt()).inverse(3)];
  for (const found of apply(target, Float32Array, rows, LANE_COUNTS, operations)) {
    expect(found.slice(0, limits.length)).toEqual([Infinity, 0, NaN, NaN].map((limit) => [limit, limit]));
    const errors = (k, exact) => rows.map(([x], row) => Math.abs(found[row][k] / exact(x) - 1)).slice(limits.length);
    // In roundings: two for the root's inverse, and for the cube three times that and three products.
    expect(Math.max(...errors(0, (x) => x ** -0.5))).toBeLessThan(2 * 2 ** -24);
    expect(Math.max(...errors(1, (x) => 3 * x ** -1.5))).toBeLessThan(9 * 2 ** -24);
  }
});

testNatively("the divisions of integers that would end the process give a number", (target) => {
  const rows = [
    [7, 0],
    [-(2 ** 31), -1],
    [-7, 2],
  ];
  const [found] = apply(target, Int32Array, rows, [1], [(a, b) => a.div(b), (a, b) => a.rem(b)]);
  expect(found.flat()).toEqual([0, 0, -(2 ** 31), 0, -3, -1]);
});
