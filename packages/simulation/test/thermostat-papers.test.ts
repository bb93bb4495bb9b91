import { describe, expect, test } from "vitest";
import {
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  reducedUnits,
  temperatures,
  totalMomentum,
} from "@rb/core";
import { maxDifference } from "#testing";
import { validChoice } from "../src/conformance/choices.js";
import { resumeDifferences } from "../src/conformance/determinism.js";
import { noPotential, PlainForces } from "../src/conformance/plain-forces.js";
import { shapeProblems } from "../src/conformance/problems.js";
import { conservedOrder, retracingError } from "../src/conformance/sampling/bath-motion.js";
import { servedProblems } from "../src/conformance/served-problems.js";
import { distance, siteMotion } from "../src/conformance/site-motion.js";
import { Trial } from "../src/conformance/trial.js";
import { listMethods } from "../src/method-list.js";
import { Registry } from "../src/registry.js";

const registry = new Registry();
const choose = (kind, { method, ...options }) => validChoice(registry.find(kind, { method }), options, registry);
const pair = (thermostat, integrator = {}) => ({
  thermostat: choose("thermostat", { temperature: 0.5, ...thermostat }),
  integrator: choose("integrator", { method: "verlet", ...integrator }),
  find: registry.find,
});
const bodies = (shape) => shapeProblems(false).find(({ name }) => name === `${shape} bodies`);
const [onLevels] = servedProblems({ serves: ["levels"] });
const after = (pairing, problem, steps, duration = 1) =>
  new Trial(pairing, problem, duration / steps).start().run(steps).state;
const orderOf = (error, steps) => Math.log2(error(steps) / error(2 * steps));
const heatOf = ({ system }, state) => temperatures(system, state, freedomOf(system));
const freedomOf = ({ bodies: { count, inertia } }) => ({
  translational: 3 * count - 3,
  rotational: inertia.filter((moment) => moment > 0).length,
  excludesCentreOfMass: true,
});

/** Classical Runge–Kutta over one unit of time, right to about 1e-10. */
function solve(rate, start) {
  const h = 1 / 400;
  const move = (y, slope, by) => y.map((value, k) => value + by * slope[k]);
  let y = start;
  for (let n = 0; n < 400; n++) {
    const a = rate(y);
    const b = rate(move(y, a, h / 2));
    const c = rate(move(y, b, h / 2));
    const d = rate(move(y, c, h));
    y = y.map((value, k) => value + (h * (a[k] + 2 * b[k] + 2 * c[k] + d[k])) / 6);
  }
  return y;
}

describe("Kleinerman 2008 and Akimov 2011", () => {
  const mass = 0.4;
  const NOSE = [{ method: "nose-hoover" }, { method: "nose-poincare" }, { method: "nose-poincare", form: "np99" }];

  test.each(NOSE)("%j follows Eqs. 4 and 5 at order 2, with the Q that was asked for", (bath) => {
    const problem = bodies("point");
    const { system, state } = problem;
    const forces = new PlainForces(system, problem.potential);
    const [at, buffer] = [createState(system, null), createForceBuffer(system, forces)];
    const masses = [0, 0, 0, 1, 1, 1].map((i) => system.bodies.mass[i]);
    const drift = totalMomentum(state).map((total) => total / (masses[0] + masses[3]));
    const exact = solve(
      (y) => {
        at.position.set(y.slice(0, 6));
        forces.probe(at, buffer, "forces");
        const thermal = masses.map((m, k) => y[6 + k] - m * drift[k % 3]);
        return [
          ...masses.map((m, k) => y[6 + k] / m),
          ...thermal.map((p, k) => buffer.force[k] - (p * y[12]) / mass),
          thermal.reduce((sum, p, k) => sum + (p * p) / masses[k], -3 * 0.5),
        ];
      },
      [...state.position, ...state.momentum, 0],
    );
    const error = (steps) => {
      const { position, momentum } = after(pair({ ...bath, mass }), problem, steps);
      return maxDifference([...position, ...momentum], exact.slice(0, 12));
    };
    expect(orderOf(error, 40)).toBeCloseTo(2, 1);
  });

  test.each([
    ["XO-RESPA", NOSE[0], { sideBath: "outermost" }],
    ["XI-RESPA", NOSE[0], { sideBath: "innermost" }],
    ["NP01-RESPA", NOSE[1], {}],
    ["NP99-RESPA", NOSE[2], {}],
  ])("%s converges to the motion on one time step, and is reversible", (_, bath, layout) => {
    const { system } = onLevels;
    const single = siteMotion(system, after(pair({ ...NOSE[0], mass }), { ...onLevels, levels: undefined }, 1000));
    const pairing = pair({ ...bath, mass }, layout);
    const error = (steps) => distance(siteMotion(system, after(pairing, onLevels, steps)), single);
    expect(orderOf(error, 20)).toBeCloseTo(2, 1);
    expect(conservedOrder(pairing, onLevels)).toBeCloseTo(2, 1);
    expect(retracingError(pairing, onLevels)).toBeLessThan(1e-12);
  });

  test("XI-RESPA follows a tight coupling better than XO-RESPA", () => {
    const end = (sideBath, steps) =>
      siteMotion(onLevels.system, after(pair({ ...NOSE[0], couplingTime: 0.2 }, { sideBath }), onLevels, steps));
    const converged = end("innermost", 200);
    expect(distance(end("innermost", 20), converged)).toBeLessThan(distance(end("outermost", 20), converged) / 2);
  });

  test.each(["exact", "dlm", "no-squish", "dmv4", "terec", "qterec"])(
    "Nosé–Poincaré works with the rotor %s",
    (rotor) => {
      for (const form of ["np01", "np99"]) {
        const pairing = pair({ method: "nose-poincare", form }, { rotor });
        expect(conservedOrder(pairing, bodies("asymmetric"))).toBeCloseTo(2, 1);
      }
    },
  );

  test("the integrator's rotor is the one that turns the bodies", () => {
    const problem = { ...bodies("asymmetric"), potential: noPotential };
    for (const rotor of ["exact", "dlm"]) {
      const { thermostat, ...plain } = pair({ method: "nose-poincare", mass: 1e30 }, { rotor });
      const [idle, free] = [{ ...plain, thermostat }, plain].map((pairing) => after(pairing, problem, 2).orientation);
      expect(maxDifference(idle, free)).toBeLessThan(1e-14);
    }
  });
});

describe("Langevin schemes", () => {
  const system = createSystem(
    [createMoleculeType({ name: "atom", sites: [{ name: "A", position: [0, 0, 0], mass: 2 }] })],
    reducedUnits,
  );
  const spring = (_, position, force) => {
    force[0] -= 3 * position[0];
    return 1.5 * position[0] ** 2;
  };
  const oscillator = { system, state: createState(system, null), potential: spring };

  /** The motion is linear in the noise, so its variance is the sum of the squared responses to each draw along x. */
  function variances(bath, steps) {
    const method = registry.find("thermostat", bath);
    const sums = [0, 0];
    for (let draw = 0; draw < 2 * steps; draw++) {
      let next = 0;
      const impulse = {
        seek: (step, index) => (next = Number(step === draw && index === 0)),
        normal: () => [next, (next = 0)][0],
      };
      const create = (options, context) => method.create(options, { ...context, random: () => impulse });
      const find = (kind, choice) => (kind === "thermostat" ? { ...method, create } : registry.find(kind, choice));
      const { position, momentum } = after({ ...pair(bath), find }, oscillator, steps);
      sums[0] += position[0] ** 2;
      sums[1] += momentum[0] ** 2;
    }
    return sums;
  }

  test.each(["langevin", "langevin-a", "langevin-b"])("%s solves Kleinerman's Eq. 36 to weak order 2", (method) => {
    // ⟨x²⟩, ⟨p²⟩ and ⟨xp⟩ under a noise of strength 2 m γ kT.
    const rate = ([xx, pp, xp]) => [xp, -6 * xp - 3 * pp + 2 * 2 * 1.5 * 0.5, pp / 2 - 3 * xx - 1.5 * xp];
    const exact = solve(rate, [0, 0, 0]).slice(0, 2);
    expect(orderOf((steps) => maxDifference(variances({ method, friction: 1.5 }, steps), exact), 12)).toBeCloseTo(2, 1);
  });

  test.each([{ relaxationTime: 0.25 }, { friction: 4 }])("gradient-langevin with %j has weak order 2", (options) => {
    const exact = (0.5 / 3) * (1 - Math.exp((-2 * 0.25 * 3) / 2));
    const error = (steps) => Math.abs(variances({ method: "gradient-langevin", ...options }, steps)[0] - exact);
    expect(orderOf(error, 12)).toBeCloseTo(2, 1);
  });

  test("gradient-langevin shares Γ out in proportion to 1/I", () => {
    const method = "gradient-langevin";
    const problem = { ...bodies("mixed"), potential: noPotential };
    const { inertia } = problem.system.bodies;
    // So short a time that the body's own precession, which is left in `free`, hardly mixes the axes.
    const [damped, free] = [1e6, 0].map(
      (sharedFriction) => after(pair({ method, temperature: 0, sharedFriction }), problem, 1, 1e-6).angularMomentum,
    );
    inertia.forEach((moment, k) => {
      const inverse = [...inertia.slice(k - (k % 3), k - (k % 3) + 3)].reduce(
        (sum, each) => sum + (each && 1 / each),
        0,
      );
      expect(damped[k]).toBeCloseTo(moment && free[k] * Math.exp(-1 / (moment * inverse)), 5);
    });
  });
});

describe("Kutteh and Jones 2000", () => {
  const problem = bodies("asymmetric");
  const gaussian = (algorithm) => pair({ method: "gaussian", algorithm }, { method: "gear" });
  const end = (pairing, steps) => siteMotion(problem.system, after(pairing, problem, steps));

  test.each([
    ["bta", 3],
    ["ta1", 3],
    ["ta2", 1],
  ])("%s is of order %i", (algorithm, order) => {
    const converged = end(gaussian("bta"), 1000);
    const measured = orderOf((steps) => distance(end(gaussian(algorithm), steps), converged), 80);
    expect(Math.abs(measured - order)).toBeLessThan(0.2);
  });

  test("Omelyan's leapfrog converges to the same motion, at order 2", () => {
    const converged = end(gaussian("ta1"), 1000);
    const leapfrog = pair({ method: "isokinetic-leapfrog" }, { method: "leapfrog-matrix" });
    expect(orderOf((steps) => distance(end(leapfrog, steps), converged), 40)).toBeCloseTo(2, 1);
  });

  test("the temperature drifts under bta alone", () => {
    const miss = (algorithm) => Math.abs(heatOf(problem, after(gaussian(algorithm), problem, 100, 10)).total - 0.5);
    expect(miss("bta")).toBeGreaterThan(1e-6);
    expect(Math.max(miss("ta1"), miss("ta2"))).toBeLessThan(1e-14);
  });
});

describe("leapfrogs", () => {
  test("Omelyan's half steps do not zigzag about the temperature: they miss it at order 2", () => {
    const problem = bodies("point");
    const miss = (steps) => {
      const trial = new Trial(pair({ method: "isokinetic-leapfrog" }), problem, 1 / steps).start().run(steps);
      const [from, to] = [trial.state, trial.run(1).state];
      const { mass } = problem.system.bodies;
      const momentum = to.position.map((x, k) => mass[Math.floor(k / 3)] * (x - from.position[k]) * steps);
      return Math.abs(heatOf(problem, { ...to, momentum }).total - 0.5);
    };
    expect(orderOf(miss, 100)).toBeCloseTo(2, 1);
  });

  test("Dey's baths follow Eq. C4, each at its own rate", () => {
    const problem = { ...bodies("linear"), potential: noPotential };
    const pairing = pair({ method: "dey-nose-hoover", rate: 1.5, rotationalRate: 3 }, { method: "dey-leapfrog" });
    for (const [key, nu] of Object.entries({ translational: 1.5, rotational: 3 })) {
      const [exact] = solve(
        ([t, zeta]) => [-2 * nu * zeta * t, nu * (t / 0.5 - 1)],
        [heatOf(problem, problem.state)[key], 0],
      );
      const error = (steps) => Math.abs(heatOf(problem, after(pairing, problem, steps))[key] - exact);
      expect(orderOf(error, 50)).toBeCloseTo(2, 1);
    }
  });

  test.each(["dey-nose-hoover", "isokinetic-leapfrog"])(
    "under %s a velocity is the mean of two half steps'",
    (method) => {
      const problem = bodies("point");
      const trial = new Trial(pair({ method }), problem, 0.1).start();
      const [before, now, next] = [3, 1, 1].map((steps) => trial.run(steps).state);
      const velocity = now.momentum.map((p, k) => p / problem.system.bodies.mass[Math.floor(k / 3)]);
      expect(
        maxDifference(
          next.position.map((x, k) => (x - before.position[k]) / 0.2),
          velocity,
        ),
      ).toBeLessThan(1e-14);
    },
  );

  test.each(["nose-poincare", "dey-nose-hoover", "isokinetic-leapfrog"])(
    "%s fits into each integrator it names",
    (method) => {
      for (const name of listMethods().find(({ name }) => name === method).takesOver) {
        const pairing = pair({ method }, { method: name });
        const problem = bodies(name.startsWith("dey") ? "linear" : "mixed");
        expect(conservedOrder(pairing, problem), name).toBeCloseTo(2, 1);
        expect(resumeDifferences(pairing, problem), name).toBe(0);
        if (name !== "fincham") expect(retracingError(pairing, problem), name).toBeLessThan(1e-12);
      }
    },
  );
});
