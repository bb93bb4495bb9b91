import {
  createMoleculeType,
  createState,
  createSystem,
  defineMethod,
  findMethod,
  reducedUnits,
  totalAngularMomentum,
} from "@rb/core";
import { co2, spce } from "@rb/forcefields";
import * as rb from "@rb/integrators";
import { bussi, createThermostat, langevin } from "@rb/thermostats";
import { describe, expect, test } from "vitest";
import { maxDifference } from "#testing";
import { fromLattice } from "#testing/dependents";

const { createDynamics, verlet } = rb;
const WHOLE_STEPS = rb.integratorMethods.filter(rb.isWholeStep);
const ABOUT = { source: "Test 2027", citations: [], summary: "For a test." };

/** Four molecules, each held by the springs of its sites. */
function cluster(model = co2()) {
  const { system, state } = fromLattice({
    model,
    kind: "fcc",
    cells: 1,
    orientation: "random",
    density: 300,
    temperature: 300,
  });
  const springs = (positions, forces) =>
    positions.reduce((energy, x, k) => {
      forces[k] -= (20 + k) * x;
      return energy + ((20 + k) * x * x) / 2;
    }, 0);
  return { system, state, forces: { lj: false, coulomb: false, springs }, precision: "double", warn: () => undefined };
}

async function end(integrator, thermostat, steps = 20, more = {}) {
  const md = await createDynamics({ ...cluster(), integrator, thermostat, ...more });
  md.step(steps);
  return [...md.state.position, ...md.state.orientation];
}

/** The same method under another name, as a plug-in would give it. */
const renamed = (method, more = {}) => defineMethod({ ...method, name: "mine", ...more });

describe.each(WHOLE_STEPS.map((method) => [method.name, method]))("%s", (_, method) => {
  const hosts = rb.integratorMethods.filter((each) => each.kind === "integrator" && rb.canHost(each, method));
  const bath = method({ temperature: 400 });

  test("is hosted by a plug-in that has its form of step, and by no other", async () => {
    const [host] = hosts;
    expect(await end(renamed(host)(), bath)).toEqual(await end(host(), bath));
    await expect(end(renamed(host, { hosts: undefined })(), bath)).rejects.toThrow(
      `does not fit into mine. Set integrator.method to ${host.name}.`,
    );
  });

  test("converges to the same motion in each host, at the same cost, and resumes there", async () => {
    for (const host of hosts.slice(1)) {
      const apart = async (steps) => {
        const [own, usual] = [host, verlet].map((each) => end(each({ timestep: 0.02 / steps }), bath, steps));
        return maxDifference(await own, await usual);
      };
      // Order 2 gives 16, and order 1 would give 4.
      expect((await apart(5)) / (await apart(20)), host.name).toBeGreaterThan(6);

      let evaluations = 0;
      const { forces, ...rest } = cluster();
      const springs = (...given) => (evaluations++, forces.springs(...given));
      const options = { ...rest, forces: { ...forces, springs }, integrator: host(), thermostat: bath };
      const md = await createDynamics(options);
      md.step(3);
      const saved = md.save();
      evaluations = 0;
      md.step(10);
      expect(Math.floor(evaluations / 10), host.name).toBe(method === rb.gradientLangevin ? 2 : 1);
      expect(await end(host(), bath, 10, { saved })).toEqual([...md.state.position, ...md.state.orientation]);
    }
  });
});

test("a whole-step thermostat may name its integrator, and then fits no other", async () => {
  const create = (_, context) => verlet.create(context.dynamics.integrator, context);
  const idle = defineMethod({ kind: "thermostat", name: "idle", ...ABOUT, options: {}, takesOver: ["verlet"], create });
  expect(await end(verlet(), idle({ temperature: 1 }))).toEqual(await end(verlet()));
  await expect(end(rb.leapfrogMatrix(), idle({ temperature: 1 }))).rejects.toThrow(/Set integrator.method to verlet/);
});

test("ps1 takes a thermostat by its claim, and not by its name", async () => {
  const options = { temperature: 400, couplingTime: 0.018 };
  expect(await end(rb.ps1(), renamed(bussi)(options), 60)).toEqual(await end(rb.ps1(), bussi(options), 60));
  await expect(end(rb.ps1(), renamed(langevin, { name: "bussi" })({ temperature: 400 }))).rejects.toThrow(/needs more/);
});

test.each([
  [rb.fincham({ rotor: rb.exact() }), undefined, /does not use the rotor/],
  [verlet(), rb.deyNoseHoover({ temperature: 300, rate: 2, couplingTime: 1 }), /rate and couplingTime both set/],
  [verlet(), rb.sinr({ temperature: 300, mass: 2, couplingTime: 1 }), /mass and couplingTime both set/],
  [
    rb.defineSplitting({
      name: "slow",
      ...ABOUT,
      table: rb.alternating("kick", [0.5, 0.9, 0.5]),
      order: 2,
      rotor: rb.dlm,
    })(),
    undefined,
    /drifts sum to 0.9/,
  ],
])(
  "an option that would be ignored, or a false table, is refused before step one, case %#",
  async (integrator, thermostat, message) => {
    await expect(end(integrator, thermostat, 0)).rejects.toThrow(message);
  },
);

test("RATTLE written from the flows and a solver is verlet", async () => {
  const [own, usual] = [0, 1].map(() => cluster({ name: "water", from: spce(), treatment: "constrained" }));
  const { system, state } = own;
  const [rotor, solver] = [rb.createRotor(rb.dlm(), own), rb.createSolver(rb.settle(), own)];
  const loads = { force: new Float64Array(state.position.length), torque: [] };
  const kick = () => {
    own.forces.springs(state.position, loads.force.fill(0));
    rb.kick(system, state, loads, 0.001);
  };
  for (let step = 0; step < 20; step++) {
    const before = state.position.slice();
    kick();
    rb.drift(system, state, rotor, 0.002);
    solver.constrainPositions(state.position, before, state.momentum, 0.002);
    kick();
    solver.projectMomenta(state.position, state.momentum);
  }
  (await createDynamics({ ...usual, integrator: verlet({ timestep: 0.002 }) })).step(20);
  expect(maxDifference(state.momentum, usual.state.momentum)).toBeLessThan(1e-10);
  expect(() => verlet.create(verlet(), { system, find: findMethod })).toThrow(/no solver/);
  const alone = (thermostat) => () =>
    createThermostat(thermostat({ temperature: 300 }), { system, state, timestep: 0.002 });
  expect(alone(langevin)).toThrow(/Give their solver as constraints/);
  expect(alone(rb.nosePoincare)).toThrow(/needs the forces.*createDynamics/);
});

test("an integrator made from plain options and a context of one's own keeps the torque's impulse", () => {
  const find = (kind, { method }) =>
    [...rb.integratorMethods, ...rb.rotorMethods].find((entry) => entry.kind === kind && entry.name === method);
  const brick = createMoleculeType({ name: "brick", mass: 1, inertia: [1, 2, 2.5], sites: [] });
  const system = createSystem([brick], reducedUnits);
  const state = createState(system, null);
  state.angularMomentum.set([1, 1, 0]);
  const forces = { parts: [], evaluate: (_, out) => out.torque.set([0, 0, 0.5]) };
  const choice = { method: "rkn4-6", rotor: { method: "exact" } };
  const integrator = find("integrator", choice).create(choice, { system, forces, find, timestep: 0.1 });
  integrator.start(state);
  for (let step = 0; step < 100; step++) integrator.step("forces");
  integrator.observe({ state }, "forces");
  expect(maxDifference(totalAngularMomentum(state), [1, 1, 5])).toBeLessThan(1e-11);
});
