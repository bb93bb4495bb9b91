import { copyState, createState, totalAngularMomentum, totalMomentum } from "@rb/core";
import { multiplyQuaternions, quaternionAt, quaternionFromRotationVector, vectorAt } from "@rb/math";
import { maxDifference } from "#testing";
import { describe, expect, test } from "vitest";
import {
  claimsOf,
  cluster,
  distance,
  LINEAR_MODELS,
  MODELS,
  simulate,
  top,
  topCase,
  topError,
  wholeStepMethods,
} from "./fixtures.js";

const CHOICES = [
  ...wholeStepMethods.map(({ name }) => ({ method: name })),
  { method: "leapfrog-quaternion", normalizeMidpoint: false },
  { method: "dey-verlet", axisUpdate: "renormalized" },
  { method: "implicit-midpoint", representation: "alpha" },
  { method: "energy-momentum", representation: "gamma", parameter: "harmonic" },
  { method: "energy-momentum", extension: "quadratic" },
  { method: "gauss-lobatto", stages: 1, extension: "quadratic" },
  { method: "gauss-lobatto", stages: 3, representation: "alpha", parameter: 2 },
  { method: "lobatto-iiia-b", stages: 2 },
  { method: "lobatto-iiia-b", stages: 4 },
  { method: "gragg-bulirsch-stoer", columns: 2 },
];
/** Some hundred roundings of numbers near one. The truncation errors at these steps are above 1e-10. */
const ROUND_OFF = 1e-13;

/** With the time to reach and a step. */
const TOPS = [
  ["strongly torqued", 1, 0.1],
  ["skinny", 0.5, 0.0125],
  ["satellite", 0.1, 0.005],
];
const PROBLEMS = { linear: cluster(LINEAR_MODELS), mixed: cluster() };
const PIVOTED = cluster([MODELS.rodX, { ...MODELS.rodZ, pivot: [0, 0, 0.2] }, MODELS.atom]);
const truths = new Map();
/** At t = 1, by order 12, which is itself held to the reference tops. */
function truth(problem) {
  const solve = () => simulate({ method: "gragg-bulirsch-stoer", columns: 6 }, problem, 0.1).run(10).state;
  if (!truths.has(problem)) truths.set(problem, solve());
  return truths.get(problem);
}

function reversed(system, state) {
  const copy = createState(system, null);
  copyState(copy, state);
  for (const momenta of [copy.momentum, copy.angularMomentum]) momenta.forEach((value, k) => (momenta[k] = -value));
  return copy;
}

describe.each(CHOICES.map((choice) => [Object.values(choice).join(" "), choice]))("%s", (_, choice) => {
  const claims = claimsOf(choice);
  const linearOnly = choice.method.startsWith("dey");
  const problem = linearOnly ? PROBLEMS.linear : PROBLEMS.mixed;
  const steps = claims.order > 4 ? 6 : claims.order === 3 ? 80 : 16;

  test.each([
    ["interacting bodies", problem],
    ["bodies beside a pivot", PIVOTED],
  ])("has its order for %s", (_, bodies) => {
    const error = (n) => distance(simulate(choice, bodies, 1 / n).run(n).state, truth(bodies));
    const order = Math.log2(error(steps) / error(2 * steps));
    expect(order).toBeGreaterThan(claims.order - 0.3);
    // Nor is it of the next order. Sixth order meets round-off before the steps are short enough to say more.
    expect(order).toBeLessThan(claims.order + 0.9);
  });

  test.each(linearOnly ? [] : TOPS)("has its order for the top: %s", (name, t, h) => {
    const step = claims.order > 4 ? 2 * h : h / 2;
    const order = Math.log2(topError(choice, topCase(name), t, step) / topError(choice, topCase(name), t, step / 2));
    expect(order).toBeGreaterThan(claims.order - 0.3);
  });

  test("conserves what it claims", () => {
    const { observe, run } = simulate(choice, problem, 0.15);
    const [before, after] = [observe(), run(12)];
    expect(distance(before.state, problem.state)).toBe(0);
    const change = {
      energy: Math.abs(after.energy - before.energy),
      momentum: maxDifference(totalMomentum(after.state), totalMomentum(before.state)),
      angularMomentum: maxDifference(totalAngularMomentum(after.state), totalAngularMomentum(before.state)),
    };
    expect(Object.keys(change).filter((quantity) => change[quantity] < ROUND_OFF)).toEqual(claims.conserves);
    const { inertia } = problem.system.bodies;
    expect(after.state.angularMomentum.some((m, k) => inertia[k] === 0 && m !== 0)).toBe(false);
  });

  test("is reversible if and only if it claims so", () => {
    const there = simulate(choice, problem, 0.15).run(5).state;
    const back = simulate(choice, { ...problem, state: reversed(problem.system, there) }, 0.15).run(5).state;
    expect(distance(reversed(problem.system, back), problem.state) < ROUND_OFF).toBe(claims.reversible ?? false);
  });

  if (claims.symplectic) {
    test("keeps the symplectic form", () => {
      const pair = cluster(linearOnly ? [MODELS.rodX, MODELS.rodZ] : [MODELS.asymmetric, MODELS.rodY, MODELS.planar]);
      // Central differences over 1e-5 err by about 1e-10.
      expect(Math.abs(symplecticDefect(choice, pair))).toBeLessThan(2e-9);
    });
  }

  test("restarts bit for bit, whatever was observed", () => {
    const straight = simulate(choice, problem, 0.1).run(4);
    for (const before of [0, 2]) {
      const first = simulate(choice, problem, 0.1);
      for (let n = 0; n < before; n++) first.run(1, "all");
      const evaluations = problem.forces.evaluations;
      const seen = first.observe();
      const second = simulate(choice, problem, 0.1, { saved: structuredClone(first.integrator.save()) });
      expect(second.observe()).toEqual(seen);
      expect(problem.forces.evaluations).toBe(evaluations);
      expect(second.run(4 - before)).toEqual(straight);
      first.integrator.start(problem.state);
      expect(first.run(4)).toEqual(straight);
    }
  });

  test("leaves a body at rest without forces as it is", () => {
    const resting = top({ inertia: [1, 1, 0], gravity: [0, 0, 0], m0: [0, 0, 0], q0: [1, 0, 0, 0] });
    expect(distance(simulate(choice, resting, 0.1).run(3).state, resting.state)).toBe(0);
  });

  test("does not depend on the units", () => {
    const inUnits = (mass, time) => {
      const [inertia, gravity, m0] = [
        linearOnly ? [2, 2, 0] : [1, 1.9, 2.6],
        linearOnly ? [0, 0, 0.8] : [0.4, -0.3, 0.8],
        [0.9, -0.7, linearOnly ? 0 : 1.1],
      ].map((vector, n) => vector.map((value) => (value * mass) / time ** [0, 2, 1][n]));
      return simulate(choice, top({ inertia, gravity, m0, q0: [4, 1, -2, 2] }), 0.1 * time).run(5).state.orientation;
    };
    expect(maxDifference(inUnits(1e-46, 1e-12), inUnits(1, 1))).toBeLessThan(ROUND_OFF);
    expect(maxDifference(inUnits(1e30, 1e7), inUnits(1, 1))).toBeLessThan(ROUND_OFF);
  });
});

test("the measure of symplecticity rejects a method that is only reversible", () => {
  const pair = cluster([MODELS.asymmetric, MODELS.rodY, MODELS.planar]);
  expect(Math.abs(symplecticDefect({ method: "leapfrog-matrix" }, pair))).toBeGreaterThan(1e-5);
});

/** The change over a step in the form dr∧dp + d(m·θ) on two tangent vectors, θ being a turn in the body frame. */
function symplecticDefect(choice, problem) {
  const { system, state } = problem;
  const { count, inertia } = system.bodies;
  const shifted = (seed, size) => {
    const moved = createState(system, null);
    copyState(moved, state);
    const draw = (k) => size * Math.sin(seed * (k + 1));
    for (let k = 0; k < 3 * count; k++) {
      moved.position[k] += draw(k);
      moved.momentum[k] += draw(k + 20);
      if (inertia[k] > 0) moved.angularMomentum[k] += draw(k + 40);
    }
    for (let i = 0; i < count; i++) {
      const turn = quaternionFromRotationVector([0, 1, 2].map((a) => draw(3 * i + a + 60)));
      moved.orientation.set(multiplyQuaternions(quaternionAt(state.orientation, i), turn), 4 * i);
    }
    return moved;
  };
  // Canonical coordinates: r and q, with p and 2 q [0, m].
  const canonical = (at) => {
    const conjugates = Array.from({ length: count }, (_, i) =>
      multiplyQuaternions(quaternionAt(at.orientation, i), [0, ...vectorAt(at.angularMomentum, i).map((m) => 2 * m)]),
    );
    return { x: [...at.position, ...at.orientation], y: [...at.momentum, ...conjugates.flat()] };
  };
  const form = (steps) => {
    const [u, v] = [1.3, 2.9].map((seed) => {
      const [plus, minus] = [1e-5, -1e-5].map((size) =>
        canonical(simulate(choice, { ...problem, state: shifted(seed, size) }, 0.25).run(steps).state),
      );
      const slope = (key) => plus[key].map((value, k) => (value - minus[key][k]) / 2e-5);
      return { x: slope("x"), y: slope("y") };
    });
    return u.x.reduce((sum, x, k) => sum + x * v.y[k] - v.x[k] * u.y[k], 0);
  };
  return form(1) - form(0);
}
