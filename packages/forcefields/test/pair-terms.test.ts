import { createMoleculeType } from "@rb/core";
import { maxDifference } from "#testing";
import { describe, expect, test } from "vitest";
import { arrange, ended, expectConsistent, expectTerms, fluid, forcesOf, particle } from "./pair-setups.js";
import { makeTerm, planOf } from "./setups.js";

const site = (name, position, mass, charge, sigma = 0, epsilon = 0) => ({
  name,
  position,
  mass,
  charge,
  sigma,
  epsilon,
});
const bent = createMoleculeType({
  name: "bent",
  sites: [
    site("O", [0, 0, 0], 16, -0.8, 1.1, 0.7),
    site("H", [0.25, 0.2, 0], 1, 0.4, 0.5, 0.2),
    site("H", [-0.25, 0.2, 0], 1, 0.4, 0.5, 0.2),
  ],
});
const atom = createMoleculeType({ name: "atom", sites: [site("A", [0, 0, 0], 5, 0.3, 1.3, 1.5)] });
const mixture = fluid([bent, atom], 4);
const well = (sigma, epsilon) => (r) => 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6);
const berthelot = (a, b) => [(a.sigma + b.sigma) / 2, Math.sqrt(a.epsilon * b.epsilon)];
const are = (a, b, ...types) => [a.type, b.type].sort().join() === types.sort().join();
const Z = [0, 0, 1];

describe("built-in terms have their obvious energy", () => {
  const cut = { cutoff: 1.8, tail: false };

  test("soft spheres, WCA and a damped shifted force", () => {
    // erf by its Taylor series, which loses under three digits here.
    const erfc = (x) => {
      let [term, sum] = [x, 0];
      for (let n = 0; n < 60; n++, term *= (-x * x) / n) sum += term / (2 * n + 1);
      return 1 - (2 / Math.sqrt(Math.PI)) * sum;
    };
    const soft = (a, b) => (r) => 4 * berthelot(a, b)[1] * (berthelot(a, b)[0] / r) ** 9;
    return expectTerms(mixture, [
      [
        { kind: "softSphere", ...cut, exponent: 9, modifier: "force-shift" },
        (a, b, { r }) => ended(soft(a, b), r, 1.8, "force-shift"),
      ],
      [
        { kind: "wca" },
        (a, b, { r }) => ended(well(...berthelot(a, b)), r, 2 ** (1 / 6) * berthelot(a, b)[0], "shift"),
      ],
      [
        { kind: "coulomb", method: "damped-shifted-force", cutoff: 1.8, alpha: 1.2, between: ["bent", "all"] },
        (a, b, { r }) =>
          are(a, b, "atom.A", "atom.A")
            ? 0
            : a.charge * b.charge * ended((x) => erfc(1.2 * x) / x, r, 1.8, "force-shift"),
      ],
    ]);
  });

  test("geometric mixing and overrides, in the tail too", async () => {
    const overrides = [
      { between: ["atom", "bent"], epsilon: 0 },
      { between: ["bent.O", "atom.A"], sigma: 0.9, epsilon: 2 },
    ];
    const rule = (a, b) => {
      if (are(a, b, "atom.A", "bent.O")) return [0.9, 2];
      return [Math.sqrt(a.sigma * b.sigma), are(a, b, "atom.A", "bent.H") ? 0 : Math.sqrt(a.epsilon * b.epsilon)];
    };
    const lj = { kind: "lj", ...cut, modifier: "cubic-switch", mixing: "geometric", overrides };
    await expectTerms(mixture, [[lj, (a, b, { r }) => ended(well(...rule(a, b)), r, 1.8, "cubic-switch")]]);
    const { system, state } = mixture;
    const sites = [...system.molecules.type].flatMap((type) => system.moleculeTypes[type].sites);
    const tails = sites
      .flatMap((a) => sites.map((b) => rule(a, b)))
      .map(([s, e]) => e * (s ** 12 / 9 / 1.8 ** 9 - s ** 6 / 3 / 1.8 ** 3));
    const { parts } = await makeTerm({ ...lj, modifier: "none", tail: true }, planOf(system, state));
    const expected = (8 * Math.PI * tails.reduce((sum, tail) => sum + tail)) / state.box.volume;
    expect(parts[1].add(state, { virial: new Float64Array(9) })).toBeCloseTo(expected, 10);
  });

  test.each(["switch", "none"])(
    "cut off by molecule with the modifier %s, beside a term cut off by site",
    (modifier) => {
      // Its six sites are two groups, neither about the centre of mass.
      const long = createMoleculeType({
        name: "long",
        sites: [0, 1, 2, 3, 4, 5].map((k) => site("L", [0.15 * k, 0.1 * (k % 2), 0], 1 + k, 0.2 * (-1) ** k, 0.4, 0.5)),
      });
      const by = { cutoff: 1.9, cutoffBy: "molecule", modifier };
      const field = (x) => 1 / x + ((9 / 21) * x ** 2) / 1.9 ** 3;
      const cases = [
        [
          { kind: "lj", ...by, tail: false },
          (a, b, at) => ended(well(...berthelot(a, b)), at.r, 1.9, modifier, at.centres),
        ],
        [
          { kind: "coulomb", method: "reaction-field", ...by, epsilon: 10 },
          (a, b, at) => a.charge * b.charge * ended(field, at.r, 1.9, modifier, at.centres),
        ],
        [{ kind: "pair", energy: "1/r", cutoff: 1.5, modifier: "none" }, (_a, _b, { r }) => (r < 1.5 ? 1 / r : 0)],
      ];
      const isSwitched = modifier === "switch";
      return expectTerms(fluid(isSwitched ? [bent, atom] : [long, atom], 4.2), cases, { mixed: isSwitched });
    },
  );
});

describe("the pair term", () => {
  const patchy = fluid(
    ["a", "b", "c", "d", "e"].map((name) => particle(name)),
    4,
  );
  const model = ({ type }) => type[0];

  test("mixes parameters by site, and takes those of a pair first", () => {
    const [depths, sizes] = [
      { bent: 2, "bent.H": 0.5, atom: 3 },
      { all: 1, atom: 1.4 },
    ];
    const parameters = {
      a: 3,
      D: { sites: depths, mixing: "geometric", pairs: [{ between: ["atom", "bent.O"], value: -1 }] },
      r0: { sites: sizes, mixing: "arithmetic" },
    };
    const morse = (a, b, { r }) => {
      const [depth, size] = [({ name }) => ({ O: 2, H: 0.5, A: 3 })[name], ({ name }) => (name === "A" ? 1.4 : 1)];
      const D = are(a, b, "atom.A", "bent.O") ? -1 : Math.sqrt(depth(a) * depth(b));
      return ended((x) => D * (1 - Math.exp(-3 * (x - (size(a) + size(b)) / 2))) ** 2, r, 1.8, "shift");
    };
    return expectTerms(mixture, [
      [{ kind: "pair", energy: "D*(1 - exp(-a*(r - r0)))^2", parameters, cutoff: 1.8 }, morse],
    ]);
  });

  test("takes site i from the first selection, whatever the order of the lists", () => {
    const term = {
      kind: "pair",
      energy: "(cosI^3 + 0.3*cosJ + cosI*cosIJ) / r^2",
      cutoff: 1.9,
      between: [
        ["b", "d"],
        ["a", "c", "e"],
      ],
    };
    const form = (cosI, cosJ, cosIJ) => (r) => (cosI ** 3 + 0.3 * cosJ + cosI * cosIJ) / r ** 2;
    const energy = (a, b, { r, cosI, cosJ, cosIJ }) => {
      const [isFirst, isSecond] = [a, b].map((each) => "bd".includes(model(each)));
      return isFirst === isSecond
        ? 0
        : ended(isFirst ? form(cosI, cosJ, cosIJ) : form(-cosJ, -cosI, cosIJ), r, 1.9, "shift");
    };
    return expectTerms(patchy, [[term, energy]]);
  });

  test("tells models apart whose sites have one type", () => {
    const scene = fluid(
      ["a", "b"].map((name) => particle(name, { type: "shared" })),
      4,
    );
    const [chosen] = scene.system.moleculeTypes[0].sites;
    const term = { kind: "pair", energy: "1/r", cutoff: 1.9, modifier: "none", between: ["a", "a"] };
    return expectTerms(scene, [[term, (a, b, { r }) => (a === chosen && b === chosen && r < 1.9 ? 1 / r : 0)]]);
  });

  test.each(["double", "mixed"])(
    "runs a spline of order 4 through an uneven table in %s precision",
    async (precision) => {
      // It has no curvature at either end, as a natural spline has none.
      const curve = (r) => Math.sin(Math.PI * (r - 1));
      const scene = arrange(
        [atom, atom],
        [
          [0, 0, 0],
          [1.5, 0, 0],
        ],
        [Z, Z],
      );
      const errorWith = async (rows) => {
        const knots = Array.from(
          { length: rows + 1 },
          (_, k) => 1 + k / rows + 0.08 * Math.sin((2 * Math.PI * k) / rows),
        );
        const at = await forcesOf(
          [{ kind: "pair", table: knots.map((r) => [r, curve(r)]), modifier: "none" }],
          scene,
          precision,
        );
        const energy = (r) => at({ ...scene.state, position: Float64Array.of(0, 0, 0, r, 0, 0) }).energy[0];
        const inner = knots.slice(0, -1);
        expect(maxDifference(inner.map(energy), inner.map(curve))).toBeLessThan(precision === "mixed" ? 1e-6 : 1e-14);
        // Below the table it follows the tangent, whose slope errs as h³.
        expect(energy(0.5)).toBeCloseTo(-Math.PI / 2, 1);
        expect(energy(2.01)).toBe(0);
        const points = Array.from({ length: 200 }, (_, k) => 1 + k / 200);
        return maxDifference(points.map(energy), points.map(curve));
      };
      expect(Math.log2((await errorWith(8)) / (await errorWith(16)))).toBeGreaterThan(3.7);
    },
  );

  test("gives a table the forces of its energy, with modifiers and cosines", async () => {
    const table = [0.1, 0.9, 1.2, 1.3, 1.75, 2].map((r) => [r, 3 - r]);
    await expectTerms(patchy, [
      [
        { kind: "pair", table, energy: "table^2 * cosIJ^2", cutoff: 1.8, modifier: "force-shift" },
        (_a, _b, { r, cosIJ }) => ended((x) => (3 - x) ** 2 * cosIJ ** 2, r, 1.8, "force-shift"),
      ],
    ]);
    const wavy = { kind: "pair", table: table.map(([r]) => [r, Math.cos(4 * r)]) };
    expectConsistent(await forcesOf([{ ...wavy, cutoff: 1.8 }], mixture), mixture);
  });

  test.each([
    [{ energy: "1/r + foo" }, /"foo" is unknown.*\n1\/r \+ foo\n {6}\^$/],
    [{ energy: "cosI / r" }, /changes when i and j are exchanged/],
    [{ energy: "step(cosI - 0.999) / r", between: ["a", "all"] }, /either of a.S and a.S could be i/],
    [{ energy: "r", between: ["0-3", "a"] }, /by their index/],
    [{ energy: "r", between: ["a", "z"] }, /"z" matches nothing/],
    [{ energy: "r", parameters: { r: 1 } }, /cannot name a parameter/],
    [{ energy: "k*r", parameters: { k: { sites: { all: 1 } } } }, /no rule to mix/],
    [
      { energy: "k*r", parameters: { k: { sites: { a: 1 }, mixing: "product" } } },
      /no value for the sites a.S and b.S/,
    ],
    [{ energy: "r", cutoffBy: "molecule" }, /shift acts site by site/],
    [{ table: [0, 1, 2, 3].map((r) => [r, 0]), cutoffBy: "molecule" }, /beyond the end of the table/],
    [{}, /has no energy/],
    [{ table: [0, 1, 1, 2].map((r) => [r, 0]) }, /r = 1 out of order/],
    [{ table: [0, 0.5, 1, 1.5].map((r) => [r, 0]) }, /runs from 0 to 1.5/],
  ])("refuses %j", async (options, message) => {
    await expect(
      makeTerm({ kind: "pair", cutoff: 1.8, ...options }, planOf(patchy.system, patchy.state)),
    ).rejects.toThrow(message);
  });

  test("the engine refuses a plug-in's part that depends on the order of the lists", async () => {
    const parts = [{ kind: "pair", name: "pairs", energy: "cosI * r", cutoff: 1, parameters: () => ({}) }];
    await expect(forcesOf([{ parts }], patchy)).rejects.toThrow(/"term0" changes when i and j are exchanged/);
  });
});
