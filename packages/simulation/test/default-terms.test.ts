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

test("an option that would have no effect is refused at its place", async () => {
  const forces = { pair: { ...MORSE, parameters: { cutoff: 1 } } };
  const { problem } = await simulate({ ...IONS, forces, stages: [{ steps: 1 }] }).catch((error) => error);
  expect(problem).toMatchObject({
    reason: "The energy does not use the parameter cutoff.",
    path: ["forces", "pair", "parameters", "cutoff"],
  });
});

test("the tail of a slab follows the axes that a later stage's barostat moves", async () => {
  const bodies = Array.from({ length: 216 }, (_, k) => ({
    model: "argon",
    position: [1, 6, 36].map((n) => 0.37 * (Math.floor(k / n) % 6)),
  }));
  const hasTail = async (axes) => {
    const stages = [{ steps: 1 }, { steps: 1, thermostat: "langevin", barostat: { method: "monte-carlo", axes } }];
    const { settings } = await simulate({ system: { bodies, box: [2.22, 2.22, 3.6], temperature: 90 }, stages });
    return settings.stages[0].forces.lj.tail;
  };
  expect([await hasTail(["x", "y", "z"]), await hasTail(["x", "y"])]).toEqual([true, false]);
});

test("restraints to the start keep their targets through a checkpoint", async () => {
  const forces = {
    trap: { stiffness: 1, angularStiffness: 2 },
    distance: { between: [0, 1], stiffness: 2 },
    electricField: { field: [1, 2, 3] },
  };
  const top = { mass: 1, inertia: [0.1, 0.2, 0.25], sites: [{ name: "T", dipole: 0.01 }] };
  const models = { ...IONS.models, plus: top };
  const input = { ...IONS, models, forces, stages: [{ steps: 40, integrator: { timestep: 0.002 } }] };
  const [whole, half] = [await simulate(input), await simulate(input)];
  await whole.run();
  await half.run({ steps: 20 });
  const resumed = await simulate(input, { checkpoint: half.checkpoint() });
  expect(resumed.step).toBe(20);
  await resumed.run();
  expect(resumed.frame({ velocities: true })).toEqual(whole.frame({ velocities: true }));
});
