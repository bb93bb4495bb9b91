import { describe, expect, test } from "vitest";
import { lj, pair, wca } from "../src/index.js";
import { build } from "./built.js";

const lennardJones = (r) => 4 * (r ** -12 - r ** -6);

test("selections, overrides, modifiers and tables hold within a flexible molecule", async () => {
  const sites = [..."ABCDE"].map((name, k) => ({ name, position: [k, 0, 0], mass: 1, sigma: 1, epsilon: 1 }));
  const bonds = [0, 1, 2, 3].map((k) => ({ sites: [k, k + 1], k: 1, length: 1 }));
  const models = { chain: { treatment: "flexible", sites, bonds, scale14: { lj: 0.5, coulomb: 1 } } };
  const forces = {
    lj: lj({ between: ["chain.A", "chain"], overrides: [{ between: ["chain.A", "chain.D"], epsilon: 3 }] }),
    pair: pair({
      energy: "k/r",
      parameters: { k: { sites: { chain: 2 }, mixing: "product" } },
      cutoff: 5,
      modifier: "force-shift",
    }),
    line: pair({ table: [1, 2, 4.5, 6].map((r) => [r, 10 - r]) }),
  };
  const energy = (await build({ units: "reduced", models, bodies: [{ model: "chain" }] }, forces)).energy();
  // A with D and B with E are scaled 1-4 pairs, and A with E is the only ordinary one.
  expect(energy.lj).toBeCloseTo(0.5 * 3 * lennardJones(3) + lennardJones(4), 14);
  expect(energy.pair).toBeCloseTo(4 * (1 / 4 - 1 / 5 - 1 / 25) + 2 * 0.5 * 4 * (1 / 3 - 1 / 5 - 2 / 25), 14);
  expect(energy.line).toBeCloseTo(2 + 2 * 0.5 * 3, 13);
});

describe("a pair three bonds apart", () => {
  const positions = [
    [0, 0, 0],
    [0, 1.2, 0],
    [0.9, 2, 0],
    [0.9, 0, 0],
  ];
  const chain = async (more, forces) => {
    const sites = positions.map((position) => ({ name: "A", mass: 1, sigma: 1, epsilon: 1, charge: 2, position }));
    const bonds = [0, 1, 2].map((k) => ({ sites: [k, k + 1], k: 1e-9, length: 1 }));
    const models = { chain: { treatment: "flexible", sites, bonds, ...more } };
    return (
      await build({ units: "reduced", models, bodies: [{ model: "chain" }] }, { ...forces, coulomb: false })
    ).energy();
  };
  const typed = { energy: "4 * (r^-12 - r^-6)" };
  const whole = lennardJones(0.9);

  test("feels a typed-in potential as it feels wca", async () => {
    const { own } = await chain({}, { own: pair({ ...typed, cutoff: 2 ** (1 / 6) }) });
    expect(own).toBeCloseTo(whole + 1, 10);
    expect((await chain({}, { wca: wca() })).wca).toBeCloseTo(own, 10);
  });

  test("feels a table", async () => {
    const table = [0.8, 0.9, 1, 1.1].map((r) => [r, lennardJones(r)]);
    expect((await chain({}, { pair: pair({ table, modifier: "none" }) })).pair).toBeCloseTo(whole, 10);
  });

  test.each([
    ["the model's factor", { scale14: { lj: 0.5, coulomb: 0.8 } }, {}, 0.5],
    [
      "the factor that a topology's own values hold",
      { pairs14: [{ sites: [0, 3], sigma: 1, epsilon: 0.25 }] },
      {},
      0.25,
    ],
    ["the term's factor before the model's", { scale14: { lj: 0.5 } }, { scale14: 0 }, 0],
  ])("takes %s", async (_, more, options, factor) => {
    expect((await chain(more, { pair: pair({ ...typed, ...options }) })).pair).toBeCloseTo(factor * whole, 10);
  });

  test("takes the factor of charges from a plug-in that reads them", async () => {
    const part = {
      kind: "pair",
      name: "pairs",
      energy: "qq / r^2",
      cutoff: 5,
      parameters: (a, b) => ({ qq: a.charge * b.charge }),
    };
    const { own } = await chain({ scale14: { lj: 0.5, coulomb: 0.8 } }, { own: { parts: [part] } });
    expect(own).toBeCloseTo((0.8 * 4) / 0.81, 10);
  });
});
