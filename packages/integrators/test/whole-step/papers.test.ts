import { copyState, createForceBuffer, createState, totalAngularMomentum } from "@rb/core";
import { add, cross, dot, norm, rotate, rotationMatrix, scale, subtract } from "@rb/math";
import { dmvRotor } from "@rb/rotors";
import { maxDifference } from "#testing";
import { describe, expect, test } from "vitest";
import { drift, kick } from "../../src/flows.js";
import { gaussLobattoTableau, lobattoTableau } from "../../src/whole-step/implicit/tableau.js";
import { cluster, distance, LINEAR_MODELS, MODELS, simulate, top, topCase, topError } from "./fixtures.js";

const TOP = topCase("strongly torqued");
const STEPS = [0.1, 0.05, 0.025];

/** Within half a unit of the second digit, which is the last one given, and a little for rounding twice. */
function expectTwoDigits(found, given) {
  given.forEach((value, k) => {
    const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
    expect(Math.abs(found[k] - value), `${found[k]} against ${value}`).toBeLessThan(0.51 * unit);
  });
}

describe("errors on the torqued top are those of an independent implementation", () => {
  const matrixOf = (q) => {
    const matrix = [];
    rotationMatrix(matrix, q);
    return matrix;
  };

  test.each([
    [{ method: "leapfrog-matrix" }, [3.2e-3, 8.1e-4, 2.0e-4]],
    [{ method: "leapfrog-quaternion" }, [2.4e-3, 6.0e-4, 1.5e-4]],
    [{ method: "leapfrog-quaternion", normalizeMidpoint: false }, [6.1e-3, 1.5e-3, 3.8e-4]],
    [{ method: "rshake" }, [1.2e-2, 2.9e-3, 7.3e-4]],
  ])("%j, in the rotation matrix at t = 4", (choice, errors) => {
    const exact = matrixOf(TOP.states.find(({ t }) => t === 4).q);
    const error = (h) => maxDifference(matrixOf(simulate(choice, top(TOP), h).run(4 / h).state.orientation), exact);
    expectTwoDigits(STEPS.map(error), errors);
  });

  test.each([
    [{ method: "implicit-midpoint" }, [4.9e-4, 1.2e-4, 3.1e-5], [5.6e-4, 1.4e-4, 3.5e-5]],
    [{ method: "energy-momentum" }, [1.5e-4, 3.7e-5, 9.3e-6], [1.7e-4, 4.2e-5, 1.0e-5]],
    [{ method: "gauss-lobatto", stages: 1 }, [4.4e-4, 1.1e-4, 2.8e-5], [9.9e-4, 2.5e-4, 6.2e-5]],
    [{ method: "lobatto-iiia-b", stages: 2 }, [2.7e-4, 6.7e-5, 1.7e-5], [2.7e-4, 6.7e-5, 1.7e-5]],
    [{ method: "gauss-lobatto", stages: 2 }, [5.0e-8, 3.1e-9, 2.0e-10], [1.1e-7, 7.2e-9, 4.5e-10]],
    [{ method: "lobatto-iiia-b", stages: 3 }, [2.8e-8, 1.7e-9, 1.1e-10], [2.8e-8, 1.7e-9, 1.1e-10]],
  ])("%j, at t = 1", (choice, gamma, alpha) => {
    for (const [representation, errors] of Object.entries({ gamma, alpha })) {
      const error = (h) => topError({ ...choice, representation, extension: "quadratic" }, TOP, 1, h);
      expectTwoDigits(STEPS.map(error), errors);
    }
  });
});

describe("Xu et al. 2019", () => {
  const fast = topCase("xu fast top");
  const trajectory = (choice) => {
    const { run } = simulate(choice, top(fast), 0.001);
    return Array.from({ length: 321 }, (_, n) => run(Math.min(n, 1))).map(({ state, energy }) => {
      const [x, , z] = rotate(state.orientation, [0, 0, 1]);
      return [energy, z, x];
    });
  };
  const exact = trajectory({ method: "gragg-bulirsch-stoer", columns: 5 });

  // Mean errors in H, z and x, the last two in units of the top's length. The energy–momentum scheme has none in H.
  test.each([
    ["implicit-midpoint", "gamma", "mean", [2.35e-6, 1.48e-5, 2.07e-4]],
    ["implicit-midpoint", "gamma", "harmonic", [4.7e-6, 2.76e-5, 2.2e-4]],
    ["implicit-midpoint", "gamma", 100, [9.32e-6, 1.77e-4, 3.23e-4]],
    ["energy-momentum", "gamma", "mean", [0, 1.55e-5, 2.16e-4]],
    ["lobatto-iiia-b", "gamma", "mean", [5.46e-10, 7.41e-9, 1.21e-8]],
    ["gauss-lobatto", "gamma", "mean", [4.94e-10, 4.86e-9, 9.83e-9]],
    ["gauss-lobatto", "gamma", "harmonic", [2.72e-10, 1.96e-9, 8.16e-9]],
    ["implicit-midpoint", "alpha", "mean", [9.43e-6, 1.78e-4, 3.26e-4]],
    ["energy-momentum", "alpha", "mean", [0, 2.2e-4, 3.8e-4]],
    ["lobatto-iiia-b", "alpha", "mean", [5.46e-10, 7.41e-9, 1.21e-8]],
    ["gauss-lobatto", "alpha", "mean", [1.6e-9, 1.96e-8, 3.25e-8]],
  ])("Tables 4 and 5: %s, %s = %s", (method, representation, parameter, printed) => {
    const found = trajectory({ method, representation, parameter, extension: "quadratic" });
    printed.forEach((value, k) => {
      const mean = found.reduce((sum, row, n) => sum + Math.abs(row[k] - exact[n][k]), 0) / found.length;
      // Three digits are printed; the paper's own iteration and reference solution are good to about the last.
      if (value > 0) expect(Math.abs(mean / value - 1), `${mean} against ${value}`).toBeLessThan(0.01);
    });
  });

  test("the generated tableaux are those of Appendix A.2", () => {
    const r = Math.sqrt(3);
    const gauss = gaussLobattoTableau(2);
    const lobatto = lobattoTableau(3);
    const found = [gauss.position, gauss.momentum, gauss.heldAt, gauss.multiplier, lobatto.position, lobatto.momentum];
    const a = [1 / 4, 1 / 4 - r / 6, 1 / 4 + r / 6, 1 / 4, 1 / 2, 1 / 2];
    const b = [1 / 6, 2 / 3, 1 / 6];
    const printed = [
      a,
      a,
      [1 / 4 + r / 8, 1 / 4 - r / 8, 1 / 2, 1 / 2],
      [1 / 6, 1 / 3 - r / 6, 1 / 6, 1 / 3 + r / 6, 1 / 6, 2 / 3],
      [0, 0, 0, 5 / 24, 1 / 3, -1 / 24, b, b],
      [1 / 6, -1 / 6, 0, 1 / 6, 1 / 3, 0, 1 / 6, 5 / 6, 0, b],
    ];
    expect(maxDifference(found, printed)).toBeLessThan(1e-15);
  });

  test.each([
    { method: "gauss-lobatto", stages: 6 },
    { method: "lobatto-iiia-b", stages: 6 },
    { method: "gragg-bulirsch-stoer", columns: 6 },
  ])("%j reaches round-off with long steps", (choice) => {
    expect(topError(choice, TOP, 4, 0.2)).toBeLessThan(1e-13);
  });

  test("the γ form of the energy–momentum scheme keeps the energy of Eq. 26, and reports the excess", () => {
    const ranges = STEPS.map((h) => {
      const { run } = simulate(
        { method: "energy-momentum", representation: "gamma", extension: "quadratic" },
        top(TOP),
        h,
      );
      const seen = Array.from({ length: 1 / h }, () => run(1));
      expect(Math.max(...seen.map((at) => Math.abs(at.energy + at.bathEnergy - TOP.energy)))).toBeLessThan(1e-14);
      return Math.max(...seen.map((at) => Math.abs(at.energy - TOP.energy)));
    });
    expectTwoDigits(ranges, [8.8e-8, 5.5e-9, 3.4e-10]);
  });

  test.each([
    ["strongly torqued", 0.2],
    ["skinny", 0.05],
    ["satellite", 0.02],
    ["regular precession", 0.005],
  ])("the energy–momentum scheme keeps the energy and the vertical angular momentum of the top: %s", (name, h) => {
    const known = topCase(name);
    const { energy, state } = simulate({ method: "energy-momentum" }, top(known), h).run(100);
    // A rounding or two in each of 100 steps.
    expect(Math.abs(energy / known.energy - 1)).toBeLessThan(1e-13);
    expect(Math.abs(totalAngularMomentum(state)[2] - known.labMomentumZ) / norm(known.m0)).toBeLessThan(1e-13);
  });

  test("the energy–momentum scheme serves a pair that vibrates from rest along one line", () => {
    const { observe, run } = simulate({ method: "energy-momentum" }, atRest(cluster([MODELS.atom, MODELS.atom])), 0.2);
    expect(Math.abs(observe().energy - run(200).energy)).toBeLessThan(1e-13);
  });
});

function atRest(problem) {
  problem.state.momentum.fill(0);
  return problem;
}

describe("methods that are one map agree to round-off", () => {
  const after = (choice, problem) => simulate(choice, problem, 0.1).run(10).state;

  test("RSHAKE is kick, Moser–Veselov, kick, for general and planar bodies", () => {
    const problem = cluster([MODELS.asymmetric, MODELS.planar, MODELS.symmetric, MODELS.atom, MODELS.sphere]);
    const { system, forces } = problem;
    const state = createState(system, null);
    const buffer = createForceBuffer(system, forces);
    copyState(state, problem.state);
    for (let half = 0; half < 20; half++) {
      if (half % 2 === 1) drift(system, state, dmvRotor(), 0.1);
      forces.evaluate(state, buffer, "forces");
      kick(system, state, buffer, 0.05);
    }
    expect(distance(after({ method: "rshake" }, problem), state)).toBeLessThan(1e-14);
  });

  test.each([0, 1, 2])("RSHAKE is SHAKE on the axis of a linear body that lies along axis %d", (along) => {
    const unit = [0, 1, 2].map((a) => (a === along ? 1 : 0));
    const inertia = unit.map((u) => 2 * (1 - u));
    const rod = top({ inertia, gravity: scale(unit, 0.8), m0: cross(unit, [1, -2, 3]), q0: [4, 1, -2, 2] });
    const [h, acceleration] = [0.1, [0, 0, -0.4]];
    let axis = rotate(rod.state.orientation, unit);
    let move = scale(cross(rotate(rod.state.orientation, rod.state.angularMomentum), axis), h / 2);
    for (let n = 0; n < 10; n++) {
      const free = add(add(axis, move), scale(acceleration, n === 0 ? (h * h) / 2 : h * h));
      const [b, c] = [dot(free, axis), dot(free, free) - 1];
      const next = add(free, scale(axis, -c / (b + Math.sqrt(b * b - c))));
      [axis, move] = [next, subtract(next, axis)];
    }
    expect(maxDifference(rotate(after({ method: "rshake" }, rod).orientation, unit), axis)).toBeLessThan(1e-14);
  });

  test.each(["dey-leapfrog", "dey-verlet", "dey-feedback"])("%s is the matrix leapfrog on linear bodies", (method) => {
    const rods = cluster(LINEAR_MODELS);
    expect(distance(after({ method }, rods), after({ method: "leapfrog-matrix" }, rods))).toBeLessThan(1e-14);
  });

  test("Lobatto IIIA-B is the same in both representations", () => {
    const [alpha, gamma] = ["alpha", "gamma"].map((representation) =>
      after({ method: "lobatto-iiia-b", representation }, cluster()),
    );
    expect(distance(alpha, gamma)).toBeLessThan(1e-14);
  });

  test("on atoms, two-stage Lobatto is Verlet and one-stage Gauss is the midpoint rule", () => {
    const atoms = cluster([MODELS.atom, MODELS.atom, MODELS.atom]);
    const apart = (a, b) => distance(after(a, atoms), after(b, atoms));
    expect(apart({ method: "lobatto-iiia-b", stages: 2 }, { method: "fincham" })).toBeLessThan(1e-14);
    expect(apart({ method: "gauss-lobatto", stages: 1 }, { method: "implicit-midpoint" })).toBeLessThan(1e-14);
  });
});

test.each([
  ["rational", 1e-6],
  ["renormalized", 0],
  ["feedback", 0],
])("Dey 2018, Sec. III: of an error of 1e-6 in the length of the axis, the %s update leaves %d", (axisUpdate, left) => {
  const rod = top({ inertia: [1, 1, 0], gravity: [0, 0, 0.8], m0: [2, -0.7, 0], q0: [4, 1, -2, 2] });
  const choice = { method: "dey-leapfrog", axisUpdate };
  const saved = structuredClone(simulate(choice, rod, 0.1).integrator.save());
  saved.kept[1] = saved.kept[1].map((component) => component * (1 + 1e-6));
  const { integrator, run } = simulate(choice, rod, 0.1, { saved });
  run(1000);
  expect(Math.abs(norm(integrator.save().kept[1]) - 1 - left)).toBeLessThan(1e-13);
});

test("Gear's start keeps the fifth order that its rotation has alone", () => {
  const order = Math.log2(topError({ method: "gear" }, TOP, 4, 0.05) / topError({ method: "gear" }, TOP, 4, 0.025));
  expect(order).toBeGreaterThan(4.8);
});

test.each([
  [{ method: "leapfrog-quaternion" }, 1],
  [{ method: "rshake" }, 1],
  [{ method: "gear" }, 1],
  [{ method: "lobatto-iiia-b", stages: 2 }, 1],
  [{ method: "runge-kutta-4" }, 4],
  [{ method: "gragg-bulirsch-stoer" }, 10],
])("%j takes %d force evaluations a step", (choice, count) => {
  const problem = top(TOP);
  const { run } = simulate(choice, problem, 0.1);
  run(1);
  problem.forces.evaluations = 0;
  run(3);
  expect(problem.forces.evaluations).toBe(3 * count);
});
