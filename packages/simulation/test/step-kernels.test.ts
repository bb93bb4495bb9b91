import { maxDifference } from "#testing";
import {
  copyState,
  countDegreesOfFreedom,
  createBox,
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  reducedUnits,
} from "@rb/core";
import { Random } from "@rb/math";
import { Team } from "@rb/simd";
import { afterAll, describe, expect, test, vi } from "vitest";
import { kick, translate } from "../../integrators/src/flows.js";
import { Processor } from "../../integrators/src/splitting/processor.js";
import { stretchCentres } from "../../thermostats/src/barostats/scale-kernel.js";
import { applyCriteria, claimedCriteria, orderCriterion } from "../src/conformance/checks.js";
import { validChoice } from "../src/conformance/choices.js";
import { shapeProblems } from "../src/conformance/problems.js";
import { servedProblems } from "../src/conformance/served-problems.js";
import { Registry } from "../src/registry.js";
import { Guard } from "../../integrators/src/dynamics/guard.js";
import { simulate } from "./support.js";

/** A few roundings of numbers up to 10. */
const ROUND_OFF = 2e-14;

const registry = new Registry();
const { find } = registry;
const choose = (kind, method, options = {}) => validChoice(find(kind, { method }), options, registry);
const make = (kind, method, options, context) => find(kind, { method }).create(choose(kind, method, options), context);

const site = { name: "A", position: [0, 0, 0], mass: 2 };
const FREE = [
  ...shapeProblems(true).flatMap(({ system }) => system.moleculeTypes),
  ...servedProblems(find("integrator", { method: "verlet" }))[0].system.moleculeTypes.slice(1),
];
const PIVOTED = createMoleculeType({ name: "top", mass: 2, inertia: [1, 2, 2.5], sites: [site], pivot: [0, 0, 0] });

/** Tops, linear bodies, atoms and constrained molecules in turn, more than two jobs' worth and an odd number. */
function mixture(types) {
  const system = createSystem(Array(23).fill(types).flat(), reducedUnits);
  const state = createState(system, createBox([9, 9, 9]));
  const random = new Random("mixture");
  const { inertia, inverseMass } = system.bodies;
  state.momentum.forEach((_, k) => {
    state.position[k] = random.normal();
    state.momentum[k] = inverseMass[Math.floor(k / 3)] > 0 ? random.normal() + 0.3 : 0;
    state.angularMomentum[k] = inertia[k] > 0 ? random.normal() : 0;
  });
  for (let i = 0; i < system.bodies.count; i++) {
    const q = [0, 1, 2, 3].map(() => random.normal());
    state.orientation.set(
      q.map((part) => part / Math.hypot(...q)),
      4 * i,
    );
  }
  return { system, state };
}

const [free, held] = [FREE, [...FREE, PIVOTED]].map(mixture);

describe.each([
  { vectorBytes: 16, threads: 1 },
  { vectorBytes: 32, threads: 3 },
])("kernels of $vectorBytes bytes on $threads threads", (options) => {
  const team = new Team(options);
  afterAll(() => team.release());

  /** Acts on a plain copy of a state and on one of the team's, where it must run kernels and come to the same. */
  function expectAlike({ system, state }, act, tolerance = ROUND_OFF) {
    const spies = ["share", "deal"].map((name) => vi.spyOn(team, name));
    const [plain, found] = [undefined, team].map((memory) => {
      const own = createState(system, null, memory);
      copyState(own, state);
      const result = act(own, memory) ?? 0;
      return [own.position, own.orientation, own.momentum, own.angularMomentum, [result, own.box.volume]];
    });
    expect(spies.flatMap((spy) => spy.mock.calls).length).toBeGreaterThan(0);
    expect(maxDifference(found, plain)).toBeLessThan(tolerance);
  }

  test("kick, translate and stretch as the plain loops do", () => {
    const { system } = held;
    expectAlike(held, (state, memory) => {
      const loads = createForceBuffer(system, { parts: [] }, memory);
      loads.force.set(held.state.position);
      loads.torque.set(held.state.position.toReversed());
      kick(system, state, loads, 0.3);
      translate(system, state, -0.2);
      stretchCentres(system, state, [1.1, 1, 0.8]);
    });
  });

  test.each([
    ["dlm", { axes: options.threads > 1 ? "yxz" : "xyz" }],
    [options.threads > 1 ? "dmv" : "dmv8", {}],
  ])("turn as the plain rotor %s does, which takes the fastest bodies", (method, settings) => {
    const rotor = make("rotor", method, settings, held);
    const { inertia, count } = held.system.bodies;
    expectAlike(held, (state) => {
      for (const dt of [0.02, -0.11])
        rotor.advanceRange(state.orientation, state.angularMomentum, inertia, dt, 0, count);
    });
    if (method === "dlm") return;
    const spinning = createState(held.system, null, team);
    spinning.angularMomentum.set([50, 60, 70], 3);
    expect(() => rotor.advanceRange(spinning.orientation, spinning.angularMomentum, inertia, 0.1, 0, count)).toThrow(
      "body 1,",
    );
  });

  test.each([
    ["bussi", {}, free],
    ["nose-hoover-chain", {}, held],
    ["langevin", { rotationalFriction: 3, localFriction: { top: 0.2 } }, held],
  ])("heat as the plain bath %s does", (method, settings, start) => {
    const { system } = start;
    // Any projection serves to show that only what it leaves counts as heat.
    const constraints = { projectMomenta: (_, p) => p.fill(0, 5, 90) };
    expectAlike(start, (state, memory) => {
      const degreesOfFreedom = countDegreesOfFreedom(system, true);
      const context = {
        system,
        memory,
        constraints,
        degreesOfFreedom,
        random: () => new Random(5),
        temperature: () => 1.5,
      };
      const bath = make("thermostat", method, { temperature: 1.5, ...settings }, context);
      // The step fills two words of the random numbers' counter.
      if (method === "langevin") bath.restore({ applications: 2 ** 33 - 1, heatTaken: 0 });
      for (const dt of [0.02, 0.01]) bath.apply(state, dt);
      return bath.bathEnergy() / system.bodies.count;
    });
  });

  test("turn pseudo-variables into true ones as the plain loops do", () => {
    const { system } = held;
    expectAlike(held, (state, memory) => {
      const forces = { parts: [] };
      const [before, now, after] = [1, 2, 3].map((phase) => {
        const loads = createForceBuffer(system, forces, memory);
        loads.force.set(held.state.position.map((x) => Math.sin(phase * x)));
        loads.torque.set(held.state.position.map((x) => Math.cos(phase * x)));
        return loads;
      });
      const weights = { alpha: -0.3, beta: 0.2, gamma: 0, eta: 0.1 };
      const processor = new Processor(weights, { system, forces, timestep: 0.7, memory });
      copyState(state, processor.trueState(state, { before, now, after }));
    });
  });

  test("notice the same runaways", () => {
    const { system } = held;
    const guard = new Guard(system, 0.01, [{ cutoff: 1 }]);
    const state = createState(system, null, team);
    const last = system.bodies.count - 1;
    const faults = [
      ["position", 3 * last + 2, Infinity],
      ["orientation", 4, NaN],
      ["momentum", 3, 200],
      ["angularMomentum", 5, 200],
    ];
    for (const [name, at, value] of faults) {
      copyState(state, held.state);
      guard.check(state, 7);
      state[name][at] = value;
      expect(() => guard.check(state, 7)).toThrow(`step 7: body ${name === "position" ? last : 1} (`);
    }
  });
});

test("through the kernels, Verlet is of order 2, reversible, and keeps both momenta", () => {
  const integrator = choose("integrator", "verlet");
  const claims = find("integrator", integrator).claims(integrator, find);
  const criteria = [orderCriterion(claims), ...claimedCriteria({ ...claims, symplectic: false })];
  const problem = { ...shapeProblems(false).find(({ name }) => name === "mixed bodies"), memory: new Team() };
  const checks = applyCriteria(criteria, { integrator, find }, [problem]);
  expect(checks.map(({ verdict }) => verdict)).toEqual(["pass", "pass", "pass", "pass"]);
});

test("a run that is large enough for kernels resumes bit for bit, whatever it logs", async () => {
  const run = (every) => ({
    models: { held: { from: "tip3p", treatment: "constrained" } },
    system: { pack: { held: 160, tip3p: 30 }, density: 100, temperature: 300 },
    forces: { lj: { cutoff: 0.5 }, coulomb: { method: "reaction-field", cutoff: 0.5 } },
    stages: [
      {
        steps: 12,
        thermostat: { method: "langevin", temperature: 300 },
        barostat: { method: "monte-carlo", every: 4 },
      },
    ],
    output: { log: { every } },
  });
  const whole = await simulate(run(1));
  await whole.run({ steps: 6 });
  const resumed = await simulate(run(1), { checkpoint: whole.checkpoint() });
  const quiet = await simulate(run(100));
  const share = vi.spyOn(Team.prototype, "share");
  for (const simulation of [whole, resumed, quiet]) await simulation.run();
  expect(share.mock.calls.some(([, count]) => count === 510)).toBe(true);
  expect(resumed.checkpoint()).toEqual(whole.checkpoint());
  expect(quiet.state).toEqual(whole.state);
});
