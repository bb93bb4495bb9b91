import { createBox, createState, mdUnits, type PairPart, type Problem } from "@rb/core";
import { Algebra, evaluate, parse } from "@rb/simd";
import { relativeRms } from "#testing";
import { describe, expect, test } from "vitest";
import { screenedCoulomb } from "../src/terms/screened-coulomb.js";
import { lennardJones } from "./image-sum.js";
import { makeTerm, peerCase, planOf, randomSystem, setUp, strained } from "./setups.js";

const water = peerCase("01-tip4p-ewald");
const inBox = planOf(water.system, water.state);
const inOpenSpace = planOf(water.system, { ...water.state, box: null });

describe("options", () => {
  const reduced = randomSystem("reduced", [[1, 2]], createBox(5));

  test.each([
    ["lj", { cutoff: 0.94 }, inBox, "cutoff", /at most 0.9322 nm/],
    [
      "direct",
      {},
      planOf(
        water.system,
        createState(
          water.system,
          createBox([
            [2, 0, 0],
            [1.9, 2, 0],
            [0, 0, 2],
          ]),
        ),
      ),
      "cutoff",
      /default cut-off/,
    ],
    [
      "lj",
      {},
      planOf(reduced.system, { ...reduced.state, box: createBox(0.1) }),
      "cutoff",
      /need a cut-off.*at most 0.05,/,
    ],
    ["lj", { tail: true }, inOpenSpace, "tail", /open space/],
    ["lj", { modifier: "switch" }, inOpenSpace, "modifier", /needs a cut-off/],
    ["lj", { modifier: "shift", switchStart: 0.7 }, inBox, "switchStart", /no effect/],
    ["lj", { modifier: "switch", switchStart: 0.9 }, inBox, "switchStart", /not below/],
    ["reaction-field", {}, inOpenSpace, "cutoff", /needs a cut-off/],
  ])("%s refuses %j", async (method, options, plan, key, message) => {
    const { problem } = await makeTerm({ method, ...options }, plan).catch((error) => error);
    expect(problem.path).toEqual(["forces", "term", key]);
    expect(`${problem.reason} ${problem.cure}`).toMatch(message);
  });

  test("defaults are reported", async () => {
    expect((await makeTerm({ method: "lj" }, inBox)).chosen).toEqual({ cutoff: 0.9, tail: true });
    expect((await makeTerm({ method: "lj" }, inOpenSpace)).chosen).toEqual({ tail: false });
    expect((await makeTerm({ method: "lj", modifier: "switch" }, inBox)).chosen?.switchStart).toBeCloseTo(0.72, 12);
    expect((await makeTerm({ method: "direct" }, inOpenSpace)).chosen).toEqual({});
  });
});

describe("the tail", () => {
  test.each(["none", "shift", "force-shift", "switch"])(
    "restores what %s removes from a uniform fluid",
    async (modifier) => {
      const { system, state } = randomSystem("tail", [[1, 5]], createBox(1));
      const [site] = system.moleculeTypes[0].sites;
      const lj = { method: "lj", cutoff: 0.25, modifier };
      const out = (await setUp({ lj }, planOf(system, state))).at();
      const bare = (await setUp({ lj: { ...lj, tail: false } }, planOf(system, state))).at();
      // The midpoint rule, in r within the cut-off and in 1/r beyond it. Closer than σ/2, round-off hides the difference,
      // which there is a straight line.
      const removed = (r: number) => {
        const at = Math.max(r, site.sigma / 2);
        const [full, kept] = [
          lennardJones(Infinity, "none")(site, site, at),
          lennardJones(0.25, modifier)(site, site, at),
        ];
        return [full[0] - kept[0] + (r - at) * (full[1] - kept[1]), full[1] - kept[1]];
      };
      const n = 4000;
      let [energy, virial] = [0, 0];
      for (let k = 0.5; k < n; k++) {
        for (const [r, dr] of [
          [(0.25 * k) / n, 0.25 / n],
          [(0.25 * n) / k, (0.25 * n) / k ** 2],
        ]) {
          energy += 2 * Math.PI * 25 * r ** 2 * removed(r)[0] * dr;
          virial -= (2 * Math.PI * 25 * r ** 3 * removed(r)[1] * dr) / 3;
        }
      }
      // The rule's error is about 1/n².
      expect(relativeRms([out.energy[1], out.virial[4] - bare.virial[4]], [energy, virial])).toBeLessThan(1e-6);
    },
  );

  test("draws a warning if it is asked for in a box with vacuum, but not in a liquid or a gas", async () => {
    const warnings = async (start: typeof inBox.start, options = { tail: true }) => {
      const found: Problem[] = [];
      await makeTerm({ method: "lj", ...options }, { ...inBox, start, warn: (problem) => found.push(problem) });
      return found.map(({ path }) => path);
    };
    const slab = { ...water.state, box: createBox([1.8644, 1.8644, 6]) };
    expect(await warnings(slab)).toEqual([["forces", "term", "tail"]]);
    expect(await warnings(slab, { tail: false })).toEqual([]);
    expect(await warnings(water.state)).toEqual([]);
    expect(
      await warnings(
        strained(water.state, [
          [9, 0, 0],
          [0, 9, 0],
          [0, 0, 9],
        ]),
      ),
    ).toEqual([]);
  });
});

describe("the screened Coulomb polynomial", () => {
  const options = { cutoff: 0.9, modifier: "none", coulombConstant: mdUnits.coulomb } as const;
  const forcesOf = async (part: PairPart) => (await setUp({ real: { parts: [part] } }, inBox)).at().force;

  test.each([
    [2.4, [3e-4, 1e-5]],
    [3.5, [3e-4, 1e-4, 1e-6, 1e-9]],
    [6.6, [1e-5, 1e-10, 1e-12, 1e-14]],
  ])("meets its accuracy on water at α = %d", async (alpha, accuracies) => {
    const parts = accuracies.map((accuracy) => screenedCoulomb({ ...options, alpha, accuracy }));
    const exact = await forcesOf({ ...parts[0], energy: `qq * erfc(${alpha} * r) / r` });
    for (const [k, part] of parts.entries()) {
      expect(relativeRms(await forcesOf(part), exact)).toBeLessThan(accuracies[k]);
    }
  });

  test("is erfc(αr)/r at the cut-off, or zero if shifted", () => {
    const algebra = new Algebra();
    const atCutoff = (modifier: "none" | "shift", accuracy: number) => {
      const { energy } = screenedCoulomb({ ...options, modifier, alpha: 2 / 0.9, accuracy });
      return evaluate(parse(algebra, energy, { qq: algebra.constant(1), r: algebra.constant(0.9) }), {});
    };
    for (const accuracy of [3e-4, 1e-14]) {
      expect(atCutoff("none", accuracy)).toBeCloseTo(0.004677734981047266 / 0.9, 14);
      expect(atCutoff("shift", accuracy)).toBeCloseTo(0, 14);
    }
  });
});
