import { createForceBuffer, defineMethod, energyByTerm, InputError, RunError } from "@rb/core";
import { describe, expect, test } from "vitest";
import { buildSystem, fromArrays } from "#testing/dependents";
import {
  benzene,
  claimsOf,
  createForces,
  directCoulomb,
  lj,
  methanol,
  oneBody,
  pair,
  pme,
  qSpcFw,
  reactionField,
  tip4p,
  trap,
} from "../src/index.js";
import { build } from "./built.js";

const COULOMB = 138.935458;
const lennardJones = (r, sigma, epsilon) => 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6);
const ion = (name, charge, sigma, more = {}) => ({ sites: [{ name, mass: 20, charge, sigma, epsilon: 0.5 }], ...more });
/** Two ions, 0.5 nm apart in open space. */
const IONS = {
  models: { plus: ion("P", 1, 0.3), minus: ion("M", -1, 0.3) },
  bodies: [{ model: "plus" }, { model: "minus", position: [0.5, 0, 0] }],
};
const NONE = { lj: false, coulomb: false };
const MORSE = { energy: "(1 - exp(-10 * (r - 0.4)))^2 - 1" };
const ABOUT = { kind: "force", name: "own", source: "rb 2026", citations: [], summary: "A test.", options: {} };

test("createForces gives the shifted energy and the forces of one's own coordinates", async () => {
  const start = fromArrays({ positions: [0, 0, 0, 2.6, 0, 0], masses: 40, sigma: 0.34, epsilon: 1, box: 3 });
  const forces = await createForces({ lj: lj({ tail: false }) }, { ...start, precision: "double" });
  const out = createForceBuffer(start.system, forces);
  forces.evaluate(start.state, out, "all");
  expect(energyByTerm(forces, out).lj).toBeCloseTo(lennardJones(0.4, 0.34, 1) - lennardJones(0.9, 0.34, 1), 12);
  expect(forces.siteForce[0]).toBeCloseTo((24 / 0.4) * (2 * 0.85 ** 12 - 0.85 ** 6), 10);
  await expect(createForces({ lj: lj() }, { ...start, precision: "single" })).rejects.toThrow(/precision cannot be/);
});

describe("what the models have", () => {
  test.each([
    [{ lj: lj() }, /have charges.*"coulomb: directCoulomb\(\)".*"coulomb: false"/],
    [{ coulomb: directCoulomb() }, /wells.*"lj: lj\(\)"/],
    [{ lj: directCoulomb() }, /wells/],
    [{ mine: () => 0, coulomb: false }, /wells/],
    [{ pair: pair(MORSE) }, /have charges/],
  ])("is refused with the cure if no term stands for it: %j", async (forces, message) => {
    await expect(build(IONS, forces)).rejects.toThrow(message);
  });

  test("may have its term under any label, or none where that is said", async () => {
    const energy = (await build(IONS, { lj: false, charges: directCoulomb(), absent: undefined })).energy();
    expect(energy).toEqual({ charges: expect.closeTo(-COULOMB / 0.5, 4) });
  });

  test("brings bonded terms by itself", async () => {
    const labels = async (more) =>
      Object.keys((await build({ bodies: [{ model: qSpcFw() }] }, { ...NONE, ...more })).terms);
    expect([await labels({}), await labels({ bonded: false })]).toEqual([["bonded"], []]);
  });

  const SCREENED = { parameters: { q: { sites: { plus: 1, minus: -1 }, mixing: "product" } } };
  test.each([
    [{ lj: lj({ between: ["plus", "plus"] }), coulomb: false }, /epsilon of the site minus.M/],
    [{ lj: false, coulomb: directCoulomb({ between: ["minus", "minus"] }) }, /charge of the site plus.P/],
    [{ lj: lj({ between: ["plus", "minus"] }), coulomb: false }, /^$/],
    [
      { pair: pair({ ...SCREENED, energy: "138.9 * q * erfc(3 * r) / r" }) },
      /sigma and an epsilon, which no force term/,
    ],
    [{ pair: pair({ ...SCREENED, energy: "138.9 * q * erfc(3 * r) / r + (0.3 / r)^12" }) }, /^$/],
  ])("gets a warning where %j leaves it unused", async (forces, message) => {
    expect((await build(IONS, forces)).warnings.join()).toMatch(message);
  });
});

describe("the mixing rule", () => {
  const geometric = { lj: { mixing: "geometric" } };
  const unlike = { ...IONS, models: { plus: ion("P", 0, 0.2, geometric), minus: ion("M", 0, 0.45, geometric) } };

  test("is the models', unless the user gives one", async () => {
    expect((await build(unlike, { lj: lj() })).energy().lj).toBeCloseTo(lennardJones(0.5, 0.3, 0.5), 12);
    const own = lj({ mixing: "lorentz-berthelot" });
    expect((await build(unlike, { lj: own })).energy().lj).toBeCloseTo(lennardJones(0.5, 0.325, 0.5), 12);
  });

  test("must be chosen where the models differ", async () => {
    const bodies = [{ model: benzene() }, { model: methanol(), position: [1, 0, 0] }];
    await expect(build({ bodies }, { lj: lj(), coulomb: false })).rejects.toThrow(/different mixing rules/);
  });

  test("reaches a method of one's own by its claims, as do the other terms' cut-offs", async () => {
    const own = defineMethod({
      ...ABOUT,
      options: { mixing: lj.options.mixing },
      claims: () => ({ standsFor: ["epsilon"], mixes: true, followsOthers: true }),
      create: ({ mixing }, { surroundings }) => ({ parts: [], chosen: { mixing, reach: surroundings.reach } }),
    });
    const { terms } = await build(unlike, { own: own(), pair: pair({ ...MORSE, cutoff: 2 }) });
    expect(terms.own.chosen).toEqual({ mixing: "geometric", reach: 2 });
  });
});

test("sums claim the permittivity of their surroundings", () => {
  const permittivity = (method, given) => claimsOf({ method, options: method(given) }).permittivity;
  expect([permittivity(pme), permittivity(reactionField, { epsilon: 78 }), permittivity(directCoulomb)]).toEqual([
    Infinity,
    78,
    undefined,
  ]);
});

test.each([
  [() => lj({ modifier: "swich" }), /cannot be "swich".*switch/],
  [
    () => ({ parts: [{ kind: "pair", name: "p", energy: "r", cutoff: 1, modifier: "swich" }] }),
    /parts.0..modifier must be/,
  ],
  [() => lj, /forces.term is a function/],
  [() => ({ ...lj(), cutoff: 1 }), /forces.term is a mapping/],
  [() => lj({ tail: true }), /forces.term.tail: A tail/],
  [() => pair({ ...MORSE, parameters: { cutoff: 1 } }), /does not use the parameter cutoff/],
  [
    () =>
      pair({
        energy: "k / r^9",
        parameters: { k: { mixing: "product", pairs: [{ between: ["all", "all"], value: 1 }] } },
      }),
    /no values by site to mix/,
  ],
  [() => oneBody({ energy: "z", parameters: { k: 1 } }), /does not use the parameter k/],
  [() => lj({ overrides: [{ between: ["plus", "minus"] }] }), /changes no pair/],
  [() => lj({ overrides: [{ between: ["plus", "ghost"], sigma: 0.4 }] }), /changes no pair/],
  [() => trap({ angularStiffness: 1, on: "sites" }), /holds no sites/],
])("a term that is misspelt or would not act as asked is refused: %s", async (term, message) => {
  const models = { ...IONS.models, ghost: { sites: [{ name: "G", mass: 1 }] } };
  const bodies = [...IONS.bodies, { model: "ghost", position: [0, 1, 0] }];
  const attempt = async () => build({ models, bodies }, { ...NONE, term: term() });
  await expect(attempt()).rejects.toThrow(InputError);
  await expect(attempt()).rejects.toThrow(message);
});

describe("a plain function", () => {
  const bowl = (positions, forces) => {
    positions.forEach((x, k) => (forces[k] = -3 * x));
    return 1.5 * positions.reduce((sum, x) => sum + x * x, 0);
  };
  const spring = (x, forces) => {
    forces[3] = -(forces[0] = x[3] - x[0]);
    return (x[3] - x[0]) ** 2 / 2;
  };

  test("acts as the same trap does, beside other terms and on massless sites too", async () => {
    const bodies = [0, 1].map((x) => ({
      model: tip4p(),
      position: [0.3 * x, 0.1, 0.2],
      orientation: [0.5, 0.5, 0.5, x - 0.5],
    }));
    const start = await buildSystem({ bodies, box: 3 });
    const [mine, builtIn] = await Promise.all(
      [bowl, trap({ stiffness: 3, on: "sites", points: [0, 0, 0] })].map(async (field) => {
        const forces = await createForces({ lj: lj(), field, coulomb: reactionField() }, start);
        const out = createForceBuffer(start.system, forces);
        forces.evaluate(start.state, out, "all");
        return [
          forces.conservesMomentum,
          ...Object.values(out).flatMap((array) => [...array].map((x) => x.toFixed(9))),
        ];
      }),
    );
    expect(mine).toEqual(builtIn);
    expect(mine[0]).toBe(false);
  });

  test("is refused under a barostat, and warned of where the pressure should hold it", async () => {
    await expect(build({ ...IONS, box: 3 }, { ...NONE, bowl }, { stretched: [2] })).rejects.toThrow(/no barostat/);
    const warningsOf = async (own, box) => {
      const { energy, warnings } = await build({ ...IONS, box }, { ...NONE, own });
      energy();
      energy();
      return warnings;
    };
    expect(await warningsOf(spring, 3)).toEqual([expect.stringMatching(/pressure leaves them out/)]);
    expect([await warningsOf(bowl, 3), await warningsOf(spring, "none")]).toEqual([[], []]);
  });

  test.each([
    [(positions) => positions, /"own" gave an array or an object as its energy/],
    [() => undefined, /"own" gave undefined as its energy/],
    [(_, forces) => forces.fill(NaN).length, /force that is not finite/],
  ])("that gives no numbers is named: %s", async (own, message) => {
    const { energy } = await build(IONS, { ...NONE, own });
    expect(energy).toThrow(RunError);
    expect(energy).toThrow(message);
  });
});

test("lj warns if no site has a well", async () => {
  const bare = { models: { a: { sites: [{ name: "A", mass: 1 }] } }, bodies: [{ model: "a" }] };
  expect((await build(bare, { lj: lj() })).warnings).toEqual([expect.stringMatching(/No site has an epsilon/)]);
  const overrides = [{ between: ["all", "all"], sigma: 0.3, epsilon: 1 }];
  expect((await build(bare, { lj: lj({ overrides }) })).warnings).toEqual([]);
});
