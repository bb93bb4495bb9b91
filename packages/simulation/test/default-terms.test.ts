import { readFileSync } from "node:fs";
import { defineMethod } from "@rb/core";
import { describe, expect, test } from "vitest";
import { simulate } from "./support.js";

const COULOMB = 138.935458;
const lennardJones = (r, sigma = 1, epsilon = 1) => 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6);
const energyOf = async (runFile, options) => (await (await simulate(runFile, options)).energy()).energy;
const termsOf = ({ settings }) =>
  settings.stages.map(({ forces }) => Object.keys(forces).filter((label) => forces[label]));

/** Two ions, 0.5 nm apart in open space. */
const IONS = {
  precision: "double",
  models: {
    plus: { sites: [{ name: "P", mass: 20, charge: 1, sigma: 0.3, epsilon: 0.5 }] },
    minus: { sites: [{ name: "M", mass: 20, charge: -1, sigma: 0.3, epsilon: 0.5 }] },
  },
  system: { bodies: [{ model: "plus" }, { model: "minus", position: [0.5, 0, 0] }] },
};
const MORSE = { energy: "(1 - exp(-10 * (r - 0.4)))^2 - 1" };

function plugin(part) {
  const about = { kind: "force", name: "own", source: "rb 2026", citations: [], summary: "A test.", options: {} };
  return { methods: [defineMethod({ ...about, create: () => ({ parts: [{ name: "part", ...part }] }) })] };
}

describe("a property that no listed term uses", () => {
  test.each([
    ["lj", { lj: {} }],
    ["coulomb", { coulomb: {} }],
    ["a field", { electricField: { field: [0, 0, 1] } }],
    ["nothing", {}],
  ])("gets its term beside %s", async (_, forces) => {
    const { lj, coulomb } = await energyOf({ ...IONS, forces });
    expect(lj).toBeCloseTo(lennardJones(0.5, 0.3, 0.5), 10);
    expect(coulomb).toBeCloseTo(-COULOMB / 0.5, 4);
  });

  test("gets none where the run file says false, and its recorded settings say so too", async () => {
    const models = {
      ...IONS.models,
      plus: { mass: 1, inertia: [1, 1, 1], sites: [{ name: "P", dipole: 1, charge: 1 }] },
    };
    const first = await simulate({
      ...IONS,
      models,
      forces: { coulomb: false, dipole: false },
      stages: [{ steps: 1 }],
    });
    expect(termsOf(first)).toEqual([["lj"]]);
    expect(termsOf(await simulate(first.settings))).toEqual([["lj"]]);
  });

  test("takes the listed cut-off in a box too small for its own", async () => {
    const system = { lattice: { model: "spce", cells: [2, 2, 2] }, density: 997 };
    const listed = await energyOf({ system, forces: { lj: { cutoff: 0.45 }, coulomb: { cutoff: 0.45 } } });
    expect(await energyOf({ system, forces: { lj: { cutoff: 0.45 } } })).toEqual(listed);
  });

  test("is decided stage by stage, and a term that a stage takes away is not replaced", async () => {
    const stages = [{}, { wca: {} }, { pair: MORSE }, { coulomb: false }].map((forces) => ({ forces, steps: 1 }));
    expect(termsOf(await simulate({ ...IONS, stages }))).toEqual([
      ["lj", "coulomb"],
      ["coulomb", "wca"],
      ["coulomb", "pair"],
      ["lj"],
    ]);
    const without = await simulate({ ...IONS, forces: { wca: {} }, stages: [{ forces: { wca: false }, steps: 1 }] });
    expect(termsOf(without)).toEqual([["coulomb"]]);
  });

  test("counts an epsilon that a force field holds only for pairs", async () => {
    const files = {
      "beads.gro":
        "beads\n2\n    1BEAD     B    1   2.000   2.000   2.000\n    2BEAD     B    2   2.600   2.000   2.000\n5 5 5\n",
      "beads.top": readFileSync(new URL("fixtures/beads.top", import.meta.url), "utf8"),
    };
    const { lj } = await energyOf({ system: { file: "beads.gro", topology: "beads.top", box: "none" } }, { files });
    expect(lj).toBeCloseTo(lennardJones(0.6, 0.5, 2), 6);
  });
});

describe("nothing is counted twice", () => {
  const table = [0.2, 0.3, 0.4, 0.6, 0.9].map((r) => [r, lennardJones(r, 0.3)]);
  const yukawa = (qq) => ({ energy: "qq * exp(-2 * r) / r", parameters: { qq } });
  const pairPart = { kind: "pair", energy: "k / r^9", cutoff: 1 };
  const ofDistance = (energy) => ({ kind: "direct", add: ({ sitePosition: x }) => energy(Math.abs(x[3] - x[0])) });

  test.each([
    ["an expression", { pair: MORSE }, undefined, ["pair", "coulomb"]],
    ["a table", { pair: { table } }, undefined, ["pair", "coulomb"]],
    ["lj under another label", { well: { kind: "lj" } }, undefined, ["well", "coulomb"]],
    ["typed-in charges", { pair: yukawa({ sites: { plus: 1, minus: -1 }, mixing: "product" }) }, undefined, ["pair"]],
    ["a plug-in's pairs", { own: {} }, { ...pairPart, parameters: () => ({ k: 1 }) }, ["own", "coulomb"]],
    ["a plug-in's charges", { own: {} }, { ...pairPart, parameters: (a, b) => ({ k: a.charge * b.charge }) }, ["own"]],
    ["a plug-in's field", { own: {} }, { kind: "direct", external: true, add: () => 0 }, ["own", "lj", "coulomb"]],
    ["a plug-in's spring", { own: {} }, ofDistance((r) => (r - 0.5) ** 2), ["own", "lj", "coulomb"]],
    ["a plug-in's own loop over pairs", { own: {} }, ofDistance((r) => (0.3 / r) ** 9), ["own", "coulomb"]],
  ])("beside %s", async (_, forces, part, expected) => {
    const simulation = await simulate({ ...IONS, forces, stages: [{ steps: 1 }] }, part && plugin(part));
    expect(termsOf(simulation)).toEqual([expected]);
  });
});

describe("a pair three bonds apart", () => {
  const positions = [
    [0, 0, 0],
    [0, 1.2, 0],
    [0.9, 2, 0],
    [0.9, 0, 0],
  ];
  const chain = (more, forces, options) => {
    const sites = positions.map((position) => ({ name: "A", mass: 1, sigma: 1, epsilon: 1, charge: 2, position }));
    const bonds = [0, 1, 2].map((k) => ({ sites: [k, k + 1], k: 1e-9, length: 1 }));
    const models = { chain: { treatment: "flexible", sites, bonds, ...more } };
    const system = { bodies: [{ model: "chain" }] };
    return energyOf({ units: "reduced", models, system, forces: { ...forces, coulomb: false } }, options);
  };
  const typed = { energy: "4 * (r^-12 - r^-6)" };
  const whole = lennardJones(0.9);

  test("feels a typed-in potential as it feels wca", async () => {
    const { pair } = await chain({}, { pair: { ...typed, cutoff: 2 ** (1 / 6) } });
    expect(pair).toBeCloseTo(whole + 1, 10);
    expect((await chain({}, { wca: {} })).wca).toBeCloseTo(pair, 10);
  });

  test("feels a table", async () => {
    const table = [0.8, 0.9, 1, 1.1].map((r) => [r, lennardJones(r)]);
    expect((await chain({}, { pair: { table, modifier: "none" } })).pair).toBeCloseTo(whole, 10);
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
    expect((await chain(more, { pair: { ...typed, ...options } })).pair).toBeCloseTo(factor * whole, 10);
  });

  test("takes the factor of charges from a plug-in that reads them", async () => {
    const part = { kind: "pair", energy: "qq / r^2", cutoff: 5, parameters: (a, b) => ({ qq: a.charge * b.charge }) };
    const { own } = await chain({ scale14: { lj: 0.5, coulomb: 0.8 } }, { own: {} }, plugin(part));
    expect(own).toBeCloseTo((0.8 * 4) / 0.81, 10);
  });
});

test.each([
  [{ pair: { ...MORSE, parameters: { cutoff: 1 } } }, /does not use the parameter cutoff/],
  [
    {
      pair: {
        energy: "k / r^9",
        parameters: { k: { mixing: "product", pairs: [{ between: ["all", "all"], value: 1 }] } },
      },
    },
    /no values by site to mix/,
  ],
  [{ oneBody: { energy: "z", parameters: { k: 1 } } }, /does not use the parameter k/],
  [{ lj: { overrides: [{ between: ["plus", "minus"] }] } }, /changes no pair/],
  [{ lj: { overrides: [{ between: ["plus", "ghost"], sigma: 0.4 }] } }, /changes no pair/],
  [{ trap: { angularStiffness: 1, on: "sites" } }, /holds no sites/],
])("an option that would have no effect is refused: %j", async (forces, message) => {
  const models = { ...IONS.models, ghost: { sites: [{ name: "G", mass: 1 }] } };
  const bodies = [...IONS.system.bodies, { model: "ghost", position: [0, 1, 0] }];
  await expect(simulate({ models, system: { bodies }, forces, stages: [{ steps: 1 }] })).rejects.toThrow(message);
});

const SCREENED = { parameters: { q: { sites: { plus: 1, minus: -1 }, mixing: "product" } } };

test.each([
  [{ lj: { between: ["plus", "plus"] } }, /epsilon of the site minus.M/],
  [{ coulomb: { between: ["minus", "minus"] } }, /charge of the site plus.P/],
  [{ lj: { between: ["plus", "minus"] } }, /^$/],
  [{ pair: { ...SCREENED, energy: "138.9 * q * erfc(3 * r) / r" } }, /sigma and an epsilon, which no force term uses/],
  [{ pair: { ...SCREENED, energy: "138.9 * q * erfc(3 * r) / r + (0.3 / r)^12" } }, /^$/],
])("the run names a site whose values %j leaves unused", async (forces, message) => {
  const { warnings } = await simulate({ ...IONS, forces });
  expect(warnings.map(({ reason }) => reason).join()).toMatch(message);
});
