import { RunError } from "@rb/core";
import { describe, expect, test } from "vitest";
import {
  cluster,
  distance,
  LINEAR_MODELS,
  methodNamed,
  MODELS,
  optionsOf,
  simulate,
  wholeStepMethods,
} from "./fixtures.js";

const NAMES = wholeStepMethods.map(({ name }) => name);
const IMPLICIT = ["implicit-midpoint", "gauss-lobatto", "lobatto-iiia-b"];

function ask(choice, { system, state }, more = {}) {
  const warnings = [];
  const plan = { system, start: state, precision: "double", warn: (problem) => warnings.push(problem), ...more };
  return { refusal: methodNamed(choice.method).refuse?.(optionsOf(choice), plan), warnings };
}

describe("before step one", () => {
  test.each(NAMES)("%s accepts linear bodies and atoms", (method) => {
    expect(ask({ method }, cluster(LINEAR_MODELS))).toEqual({ refusal: undefined, warnings: [] });
  });

  test.each(["dey-leapfrog", "dey-verlet", "dey-feedback"])("%s refuses a body that is not linear", (method) => {
    const { refusal } = ask({ method }, cluster([MODELS.rodX, MODELS.atom, MODELS.symmetric]));
    expect(refusal.reason).toMatch(`${method} serves only linear bodies and atoms, but body 2 (symmetric)`);
    expect(refusal.cure).toMatch(/leapfrog-matrix.*verlet/);
  });

  test("gear refuses a thermostat that is a flow", () => {
    const dynamics = { integrator: { method: "gear" }, thermostat: { method: "langevin" } };
    const { refusal } = ask({ method: "gear" }, cluster(), { dynamics });
    expect(refusal.reason).toMatch(/langevin.*gear/);
    expect(refusal.cure).toMatch(/verlet/);
  });

  test("energy-momentum refuses mixed precision", () => {
    expect(ask({ method: "energy-momentum" }, cluster(), { precision: "mixed" }).refusal.cure).toMatch(/double/);
  });
});

describe("an iteration that does not converge", () => {
  const failure = (method, problem, timestep) => {
    try {
      simulate({ method }, problem, timestep).run(1);
    } catch (error) {
      expect(error).toBeInstanceOf(RunError);
      return error.message;
    }
  };

  test.each(["leapfrog-quaternion", "fincham", "rshake", "energy-momentum", ...IMPLICIT])(
    "%s names the body that turns too far",
    (method) => {
      const problem = cluster([MODELS.atom, MODELS.rodX, MODELS.asymmetric]);
      problem.state.angularMomentum.set([300, -200, 400], 6);
      expect(failure(method, problem, 0.1)).toMatch(/body 2 \(asymmetric\) did not converge.*Shorten the time step/);
    },
  );

  test("leapfrog-matrix names the body whose momentum is not a number", () => {
    const problem = cluster([MODELS.atom, MODELS.asymmetric]);
    problem.state.angularMomentum[4] = NaN;
    expect(failure("leapfrog-matrix", problem, 0.1)).toMatch(/body 1 \(asymmetric\) did not converge/);
  });

  test.each(IMPLICIT)("%s names the body whose forces are too stiff", (method) => {
    const springs = cluster([MODELS.atom, { ...MODELS.atom, name: "light", mass: 1e-4 }], (r2) => [r2 / 2, -1]);
    expect(failure(method, springs, 0.1)).toMatch(
      /forces did not converge, .* body 1 \(light\).*Shorten the time step/,
    );
  });
});

describe.each(IMPLICIT)("%s", (method) => {
  test("converges on forces that are noisy in the sixth digit", () => {
    const smooth = cluster();
    const evaluate = (at, out, want) => {
      smooth.forces.evaluate(at, out, want);
      for (const array of [out.force, out.torque]) array.forEach((f, k) => (array[k] += 1e-6 * f * Math.sin(1e18 * f)));
    };
    const noisy = { ...smooth, forces: { ...smooth.forces, evaluate } };
    const found = simulate({ method }, noisy, 0.1, { precision: "mixed" }).run(10).state;
    expect(smooth.forces.evaluations).toBeLessThan(10 * 20);
    expect(distance(found, simulate({ method }, smooth, 0.1).run(10).state)).toBeLessThan(1e-6);
  });
});

test("a step that has no solution, because the force jumps, is taken with one warning", () => {
  const pair = cluster([MODELS.atom, MODELS.atom], (r2) => (r2 < 1 ? [1e-3 * (1 - r2), 2e-3] : [0, 0]));
  // Free flight puts the middle of the step just inside the cut-off, and the push there puts it outside.
  pair.state.position.set([0, 0, 0, 1.05 - 1e-6, 0, 0]);
  pair.state.momentum.set([0, 0, 0, -MODELS.atom.mass, 0, 0]);
  const warnings = [];
  simulate({ method: "implicit-midpoint" }, pair, 0.1, { warn: (problem) => warnings.push(problem) }).run(3);
  expect(warnings).toMatchObject([{ reason: expect.stringMatching(/body \d \(atom\) jumps/) }]);
});

describe.each(["middle", "side"])("a bath placed at the %s", (placement) => {
  /** Plain friction, whose exact effect is known. */
  const friction = () => ({
    placement,
    apply({ momentum, angularMomentum }, dt) {
      for (const array of [momentum, angularMomentum]) array.forEach((p, k) => (array[k] = p * Math.exp(-0.7 * dt)));
    },
    bathEnergy: () => 42,
  });
  const problem = cluster(LINEAR_MODELS);
  const after = (method, n) => simulate({ method }, problem, 1 / n, { bath: friction }).run(n);
  const damped = after("runge-kutta-4", 400).state;

  test.each(NAMES.filter((name) => name !== "gear"))("acts on %s to second order", (method) => {
    const [coarse, fine] = [10, 20].map((n) => after(method, n));
    expect(Math.log2(distance(coarse.state, damped) / distance(fine.state, damped))).toBeCloseTo(2, 0.5);
    expect(fine.bathEnergy).toBe(42);
  });

  test("acts for the whole of each step", () => {
    const free = cluster([MODELS.atom, MODELS.atom], () => [0, 0]);
    const { state } = simulate({ method: "runge-kutta-4" }, free, 0.1, { bath: friction }).run(10);
    expect(state.momentum[0] / free.state.momentum[0]).toBeCloseTo(Math.exp(-0.7), 13);
  });
});
