import { createBox } from "@rb/core";
import { relativeRms } from "#testing";
import { expect, test } from "vitest";
import { planOf, randomSystem, setUp } from "./setups.js";

/** A few roundings of each precision: only the order of sums differs. */
const ROUND_OFF = { double: 1e-14, mixed: 1e-6 };
const BY_MOLECULE = { cutoffBy: "molecule", modifier: "switch" };

test.each([
  ["a periodic mixture", "mixed", createBox(1.7), { cutoff: 0.6, modifier: "shift" }],
  ["long molecules cut off by their centres", "double", createBox(2.6), { cutoff: 0.4, ...BY_MOLECULE }],
  ["a cluster with no cut-off", "double", null, {}],
])("three threads give the forces of one, and the same bits every time, for %s", async (_, precision, box, options) => {
  const kinds = [
    [options.cutoffBy ? 6 : 2, 90],
    [1, 130],
  ];
  const { system, state } = randomSystem("threads", kinds, box, 2);
  const terms = { lj: { method: "lj", tail: false, ...options } };
  const plan = planOf(system, state, precision);
  const alone = (await setUp(terms, plan)).at();
  const { forces, at } = await setUp(terms, { ...plan, threads: 3 });
  // The first evaluation is over before any worker has started.
  const first = at();
  for (const name of ["force", "torque", "energy", "virial"]) {
    expect(relativeRms(first[name], alone[name]), name).toBeLessThan(ROUND_OFF[precision]);
  }
  await new Promise((resolve) => setTimeout(resolve, 200));
  const bits = (out) => Buffer.concat(Object.values(out).map((array) => new Uint8Array(array.buffer)));
  for (let round = 0; round < 100; round++) {
    if (round % 10 === 0) forces.restore(null);
    expect(bits(at()).equals(bits(first))).toBe(true);
  }
  forces.release();
});
