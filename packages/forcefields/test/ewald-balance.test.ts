import { createBox, createMoleculeType, createState, createSystem, InputError, mdUnits } from "@rb/core";
import { describe, expect, test } from "vitest";
import { relativeRms } from "#testing";
import { tabulateFormFactor } from "../src/ewald/form-factor.js";
import { modelMethods } from "../src/index.js";
import { ion, METHODS, repeat, scatter } from "./ewald-setups.js";
import { makeTerm, peerCase, planOf, setUp } from "./setups.js";

const spce = createMoleculeType({ name: "spce", ...modelMethods.find(({ name }) => name === "spce").create({}) });
const points = ({ grid }) => grid[0] * grid[1] * grid[2];
const gas = (count, edge) => scatter(repeat([spce], count), createBox(edge), 0.3);
const chosenFor = async (options, { system, state }, more = {}) =>
  (await makeTerm({ method: "pme", ...options }, { ...planOf(system, state, "mixed"), ...more })).chosen;

/** Spread evenly by the fractional parts of three irrational steps. They may overlap, which tuning does not see. */
function spread(count, edge) {
  const system = createSystem(repeat([spce], count), mdUnits);
  const state = createState(system, createBox(edge));
  state.position.forEach(
    (_, k) => (state.position[k] = edge * ((Math.floor(k / 3) * Math.sqrt([2, 3, 5][k % 3])) % 1)),
  );
  return { system, state };
}

/** The same molecules, close together in a box that is far too large for them. */
function inLargeBox({ system, state }, edge) {
  return { system, state: { ...state, box: createBox(edge) } };
}

describe("a cut-off that is left out", () => {
  test.each([
    ["a gas of water", () => gas(100, 50)],
    ["a gas of ions", () => scatter(repeat([ion(1), ion(-1)], 40), createBox([40, 60, 50]), 0.4)],
    ["a droplet", () => inLargeBox(gas(100, 1.8), 50)],
  ])("meets the tolerance for %s in a box of 50 nm", async (_, make) => {
    const { system, state } = make();
    const forcesOf = async (coulomb, precision) =>
      (await setUp({ coulomb }, planOf(system, state, precision))).at().force;
    const converged = await forcesOf({ method: "ewald", cutoff: 20, tolerance: 1e-10 }, "double");
    for (const method of METHODS) {
      expect(relativeRms(await forcesOf({ method }, "mixed"), converged), method).toBeLessThan(1e-3);
    }
  });

  test("gives a gas a mesh that grows with its molecules, and not with its box", async () => {
    const [small, wide, large] = await Promise.all(
      [spread(300, 50), spread(300, 5000), spread(3000, 50 * Math.cbrt(10))].map((each) => chosenFor({}, each)),
    );
    expect(points(small)).toBeLessThan(100 * 300);
    expect(points(wide)).toBeLessThan(3 * points(small));
    expect(points(large)).toBeLessThan(20 * points(small));
    expect(large.cutoff).toBeLessThan(1.6 * small.cutoff);
  });

  test("is shorter for a droplet than for a gas of as many molecules, since it has more pairs", async () => {
    const [droplet, vapour] = [inLargeBox(spread(3000, 7), 30), spread(3000, 30)];
    expect((await chosenFor({}, droplet)).cutoff).toBeLessThan((await chosenFor({}, vapour)).cutoff);
  });

  test("is the usual one in a liquid, and with alpha set by hand", async () => {
    expect((await chosenFor({ tolerance: 1e-5 }, spread(1000, 3.6))).cutoff).toBe(0.9);
    expect((await chosenFor({ alpha: 3 }, gas(10, 8))).cutoff).toBe(0.9);
    const liquid = peerCase("01-tip4p-ewald");
    const chosen = await chosenFor({}, liquid);
    expect(await chosenFor({ cutoff: chosen.cutoff }, liquid)).toEqual(chosen);
  });

  test("follows a box that shrinks from a gas to a liquid and grows again, and the same from what was recorded", async () => {
    const { system, state } = spread(400, 50);
    const planIn = (box) => ({ ...planOf(system, { ...state, box }, "mixed"), surroundings: { stretched: [0, 1, 2] } });
    const edges = Array.from({ length: 20 }, (_, k) => 50 * 0.85 ** k);
    let term = await makeTerm({ method: "pme" }, planIn(state.box));
    let before = state.box;
    for (const [k, edge] of [...edges, ...edges.toReversed()].entries()) {
      const box = createBox(edge);
      const retuned = async (each) => (await each.retune(box)?.()) ?? each;
      const recorded = k % 5 === 0 && (await makeTerm({ method: "pme", ...term.chosen }, planIn(before)));
      [term, before] = [await retuned(term), box];
      if (recorded) expect((await retuned(recorded)).chosen).toEqual(term.chosen);
      expect(term.chosen.cutoff, `at ${edge}`).toBeLessThan(0.85 * (edge / 2));
      expect(points(term.chosen), `at ${edge}`).toBeLessThan(80 ** 3);
      if (k === edges.length) expect(term.chosen.cutoff).toBe(0.9);
    }
  });
});

describe("a short cut-off that is given for a gas", () => {
  test("is refused with the cure if the mesh cannot be had", async () => {
    const made = chosenFor({ cutoff: 0.9 }, gas(100, 500));
    await expect(made).rejects.toThrow(InputError);
    await expect(made).rejects.toThrow(/Leave cutoff, alpha and order out/);
  });

  test("is warned of if it only wastes time", async () => {
    const warnings = [];
    await chosenFor({ cutoff: 0.9 }, gas(20, 12), { warn: ({ cure }) => warnings.push(cure) });
    expect(warnings).toEqual([expect.stringMatching(/Leave this term's cutoff out/)]);
  });
});

test("the form factor of a large molecule is near Debye's sum over all its pairs, and has its net charge", () => {
  // Dipoles in random places, with one extra charge on each fiftieth. All positive sites come first.
  const place = (k) => [1, 2, 3].map((axis) => 1.5 * Math.sin(k * k * axis + axis));
  const sites = [1, -1].flatMap((sign) =>
    Array.from({ length: 400 }, (_, k) => ({
      charge: 0.4 * sign + (k % 50 === 0 ? 0.5 : 0),
      position: place(k).map((x, axis) => x + 0.04 * sign * Math.cos(k + 2 * axis)),
    })),
  );
  const formFactor = tabulateFormFactor([{ sites }], [1], 0.9);
  expect(formFactor(0)).toBeCloseTo(8 ** 2, 1);
  for (const k of [8, 20, 60]) {
    let exact = 0;
    for (const { charge, position: a } of sites) {
      for (const { charge: other, position: b } of sites) {
        const phase = k * Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
        exact += charge * other * (phase === 0 ? 1 : Math.sin(phase) / phase);
      }
    }
    expect(Math.abs(formFactor(k) / exact - 1), `at ${k}`).toBeLessThan(0.2);
  }
});
