import { describe, expect, test } from "vitest";
import { checkConformance } from "@rb/simulation/conformance";
import { maxDifference } from "#testing";
import { validChoice } from "../src/conformance/choices.js";
import { measureOrder } from "../src/conformance/order.js";
import { servedProblems } from "../src/conformance/served-problems.js";
import { constraintError } from "../src/conformance/served.js";
import { Trial } from "../src/conformance/trial.js";
import { Registry } from "../src/registry.js";
import { simulate } from "./support.js";
import { averagesOf, deviation, DIPOLE, trap } from "./wells.js";

const registry = new Registry();
const { find } = registry;
const choose = (kind, method, options = {}) => validChoice(find(kind, { method }), options, registry);
const operators = find("integrator", { method: "operators" });
const [problem] = servedProblems(operators);

/** Zhang et al. 2019, Eqs. (76) and (77), along each of three axes. */
const PAIR = {
  model: {
    treatment: "constrained",
    sites: ["A", "B"].map((name) => ({ name, position: [0, 0, 0], mass: 1 })),
    constraints: [{ sites: [0, 1], coefficients: [1, -1] }],
  },
  count: 20,
  forces: { well: trap(1) },
  steps: 1200,
};
const BATHS = [
  { method: "langevin" },
  { method: "andersen" },
  { method: "nose-hoover-chain", scope: "local", couplingTime: 8 },
];

describe("the constrained harmonic pair", () => {
  // Steps up to 2 are stable.
  test.each([...BATHS.map((bath) => [1, bath]), [0.5, BATHS[0]], [1.9, BATHS[0]], [1.9, BATHS[1]]])(
    "has its exact energy under the middle scheme at a step of %d with %j",
    async (timestep, thermostat) => {
      const { potential } = await averagesOf(PAIR, { integrator: { method: "vv-middle", timestep }, thermostat });
      expect(deviation(potential, 1.5, 0.03)).toBeLessThan(4);
    },
  );

  test.each(["vv-side", "bbk"])("has that of Eq. (22), a third too much, under %s", async (method) => {
    const { potential } = await averagesOf(PAIR, { integrator: { method, timestep: 1 }, thermostat: "langevin" });
    expect(deviation(potential, 1.5 / (1 - 1 / 4), 0.03)).toBeLessThan(4);
  });

  test("has its exact temperature too in the half-step momenta of the leapfrog", async () => {
    const integrator = { method: "lf-middle", timestep: 1.5, halfStepMomenta: true };
    const { potential, temperature } = await averagesOf(PAIR, { integrator, thermostat: "langevin" });
    expect(deviation(potential, 1.5, 0.03)).toBeLessThan(4);
    expect(deviation(temperature, 1, 0.02)).toBeLessThan(4);
  });

  test("does not run cold when its two frictions differ, as it would at 0.88 kT under Eq. (64) alone", async () => {
    const thermostat = { friction: 1, localFriction: { "m.B": 10 } };
    const { temperature } = await averagesOf(PAIR, { integrator: { timestep: 0.1 }, thermostat });
    expect(deviation(temperature, 1, 0.015)).toBeLessThan(4);
  });

  test("is damped at the mean of those frictions", async () => {
    const simulation = await simulate({
      units: "reduced",
      models: { m: PAIR.model },
      system: { bodies: [{ model: "m", velocity: [1, 0, 0] }] },
      forces: { well: trap(0) },
      stages: [
        { integrator: { timestep: 0.1 }, thermostat: { temperature: 0, localFriction: { "m.B": 10 } }, steps: 1 },
      ],
    });
    await simulation.run();
    expect(simulation.state.momentum[0]).toBeCloseTo((Math.exp(-0.1) + Math.exp(-1)) / 2, 14);
  });
});

describe.each(["rigid", "constrained"])("a %s dipole in a field", (treatment) => {
  test.each([
    { method: "langevin", localFriction: { "0-9": 3 } },
    { method: "andersen" },
    { method: "andersen", scope: "global" },
    { method: "nose-hoover-chain", scope: "local", couplingTime: 1 },
  ])("has its exact energy and temperature under %j", async (thermostat) => {
    const dipoles = {
      model: { treatment, sites: DIPOLE.bent },
      count: 20,
      forces: DIPOLE.forces,
      steps: 2400,
      every: 8,
    };
    const { potential, temperature } = await averagesOf(dipoles, { integrator: { timestep: 0.1 }, thermostat });
    expect(deviation(potential, DIPOLE.energy, 0.04)).toBeLessThan(4);
    expect(deviation(temperature, 1, 0.025)).toBeLessThan(4);
  });
});

describe("operator strings", () => {
  const maybe = ["", "C2-"];
  const verlets = ["x-p", "x-C2-p", "C1-x-p", "C1-x-C2-p"].flatMap((start) =>
    maybe.flatMap((a) => maybe.flatMap((b) => maybe.map((c) => `C2-p-${c}C1-x-${b}T-${a}${start}`))),
  );
  // All of Table 1 of Zhang et al. 2019, a few that it leaves out, and the side schemes of their text.
  const leapfrogs = verlets.filter((text) => text.startsWith("C2-p-C2")).map((text) => text.slice(5));
  const others = ["C2-T-p-C1-x-p-T", "T-C2-p-C1-x-p-T", "C1-x-p-T-p", "C1-x-T-x-p", "C2-C1-x-p-T-p-C1-x"];

  test("are of second order and keep the constraints, wherever they have C1 and C2", () => {
    const truth = problem.expected();
    const short = { ...problem, steps: [16, 32], expected: () => truth };
    const thermostat = choose("thermostat", "langevin");
    for (const sequence of [...verlets, ...leapfrogs, ...others]) {
      const integrator = choose("integrator", "operators", { sequence });
      expect(operators.claims(integrator, find).order, sequence).toBe(2);
      expect(measureOrder({ integrator, find }, short), sequence).toBeCloseTo(2, 0);
      expect(constraintError({ integrator, thermostat, find }, problem), sequence).toBeLessThan(1e-12);
    }
  });

  test.each([
    ["verlet", "C₂·p·C₁·x·T·x·C₂·p"],
    ["vv-side", "C2-T-p-C1-x-p-T"],
    ["lf-middle", "C_2-p-C_1-x-T-x-C_2-p"],
  ])("%s follows %s under the same noise", (method, sequence) => {
    const thermostat = choose("thermostat", "langevin");
    const [named, spelt] = [choose("integrator", method), choose("integrator", "operators", { sequence })].map(
      (integrator) => new Trial({ integrator, thermostat, find }, problem, 0.05).start().run(10).state,
    );
    for (const key of ["position", "momentum"]) expect(maxDifference(named[key], spelt[key])).toBeLessThan(1e-12);
  });

  test.each(["C2-p-C1-x-C2-T-C2-x-p", "C2-p-C1-x-C1-x-T-x-p"])("%s keeps its claims", (sequence) => {
    expect(checkConformance(operators, { sequence }).filter(({ verdict }) => verdict !== "pass")).toEqual([]);
  });

  test.each([
    ["C2-p-C3-x-T-p", /unknown operator "C3"/],
    ["p-constructor-x", /unknown operator "constructor"/],
    ["", /no x/],
    ["C1-x-T-x", /no p/],
    ["C2-p-C1-x-p", /no T/],
    ["C2-C1-p-x-T-x-p", /forces at positions that are off the constraints/],
    ["C2-x-T-C1-x-p", /ends with positions that are off/],
    ["p-C2-x-T-x-C1-p-C2", /C1 with no drift before it.*right to left/],
  ])("%j is refused", async (sequence, reason) => {
    const stages = [{ integrator: { method: "operators", sequence }, thermostat: "langevin", steps: 1 }];
    const runFile = { system: { bodies: [{ model: "partridge-schwenke" }], temperature: 300 }, stages };
    await expect(simulate(runFile)).rejects.toThrow(reason);
  });
});
