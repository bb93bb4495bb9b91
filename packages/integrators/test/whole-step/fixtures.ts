import {
  countDegreesOfFreedom,
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  kineticEnergy,
  placeSites,
  potentialEnergy,
  reducedUnits,
} from "@rb/core";
import { conjugate, cross, dot, norm, normalizeQuaternion, Random, rotate, scale } from "@rb/math";
import { maxDifference, reference } from "#testing";
import { integratorMethods } from "../../src/index.js";

export const wholeStepMethods = integratorMethods.filter(({ options }) => options.rotor?.optional);
export const methodNamed = (name) => wholeStepMethods.find((method) => method.name === name);

export function optionsOf({ method, ...given }) {
  const defaults = Object.entries(methodNamed(method).options).map(([key, option]) => [key, option.default]);
  return { ...Object.fromEntries(defaults), ...given };
}

export const claimsOf = (choice) => methodNamed(choice.method).claims(optionsOf(choice));

/** Forces from `add(at, out)`, which returns the energy. */
export function mockForces(add) {
  const probe = (at, out, want) => {
    out.force.fill(0);
    out.torque.fill(0);
    const energy = add(at, out);
    out.energy[0] = want === "all" ? energy : NaN;
  };
  const forces = { parts: [{ term: "mock", name: "mock" }], evaluations: 0, probe };
  return Object.assign(forces, {
    evaluate(at, out, want) {
      forces.evaluations++;
      probe(at, out, want);
    },
  });
}

export function simulate(choice, { system, forces, state }, timestep, more = {}) {
  const context = {
    system,
    forces,
    timestep,
    start: state,
    precision: "double",
    degreesOfFreedom: countDegreesOfFreedom(system, false),
    random: (purpose) => new Random(1, purpose),
    warn: ({ reason }) => {
      throw new Error(`Unexpected warning: ${reason}`);
    },
    ...more,
  };
  const thermostat = more.bath?.(context);
  const integrator = methodNamed(choice.method).create(optionsOf(choice), { ...context, thermostat });
  if (more.saved) integrator.restore(more.saved);
  else integrator.start(state);
  const observe = () => {
    const out = { state: createState(system, null), forces: createForceBuffer(system, forces), bathEnergy: NaN };
    integrator.observe(out, "all");
    const { translational, rotational } = kineticEnergy(system, out.state);
    return { ...out, energy: translational + rotational + potentialEnergy(out.forces) };
  };
  const run = (steps, want = "forces") => {
    for (let n = 0; n < steps; n++) integrator.step(want);
    return observe();
  };
  return { integrator, thermostat, observe, run };
}

export const numbersOf = (state) => [state.position, state.orientation, state.momentum, state.angularMomentum];

export const distance = (a, b) => maxDifference(numbersOf(a), numbersOf(b));

export const topCase = (name) => reference("torqued-tops").cases.find((top) => top.name.includes(name));

/** One body on a pivot, in the potential of the reference tops. */
export function top({ inertia, gravity, gradient = 0, m0, q0 }) {
  const sites = [{ name: "X", position: [0, 0, 0] }];
  const system = createSystem(
    [createMoleculeType({ name: "top", mass: 1, inertia, sites, pivot: [0, 0, 0] })],
    reducedUnits,
  );
  const state = createState(system, null);
  state.orientation.set(normalizeQuaternion(q0));
  state.angularMomentum.set(m0);
  const forces = mockForces(({ orientation }, out) => {
    const up = rotate(conjugate(orientation), [0, 0, 1]);
    const tidal = up.map((u, a) => gradient * inertia[a] * u);
    const slope = tidal.map((value, a) => value + gravity[a]);
    out.torque.set(rotate(orientation, cross(up, slope)));
    return dot(gravity, up) + dot(tidal, up) / 2;
  });
  return { system, state, forces };
}

/** The largest error in m/|m0| and q against the reference at time t. */
export function topError(choice, known, t, timestep) {
  const { m, q } = known.states.find((state) => state.t === t);
  const { state } = simulate(choice, top(known), timestep).run(Math.round(t / timestep));
  return Math.max(maxDifference(state.angularMomentum, m) / norm(known.m0), maxDifference(state.orientation, q));
}

const body = (name, mass, inertia, ...positions) => ({
  name,
  mass,
  inertia,
  sites: positions.map((position, s) => ({ name: `S${s}`, position })),
});
const ARMS = [
  [0.4, 0.1, -0.2],
  [-0.2, 0.3, 0.3],
];
export const MODELS = {
  asymmetric: body("asymmetric", 2, [0.9, 0.5, 0.7], ...ARMS),
  planar: body("planar", 1.5, [0.3, 0.8, 0.5], ...ARMS),
  symmetric: body("symmetric", 1, [0.6, 0.6, 0.25], ...ARMS),
  sphere: body("sphere", 1.2, [0.4, 0.4, 0.4], ...ARMS),
  atom: body("atom", 0.8, [0, 0, 0], [0, 0, 0]),
  rodX: body("rodX", 1, [0, 0.5, 0.5], [0.4, 0, 0], [-0.1, 0, 0]),
  rodY: body("rodY", 1.3, [0.4, 0, 0.4], [0, 0.5, 0]),
  rodZ: body("rodZ", 0.9, [0.6, 0.6, 0], [0, 0, 0.3], [0, 0, -0.5]),
};
export const LINEAR_MODELS = [MODELS.rodX, MODELS.atom, MODELS.rodY, MODELS.rodZ];

/** Bodies whose sites interact by `pair(r²) = [energy, force/r]`. The last body starts at rest. */
export function cluster(models = Object.values(MODELS), pair = softWell) {
  const system = createSystem(
    models.map((model) => createMoleculeType(model)),
    reducedUnits,
  );
  const { count, inertia, inverseMass } = system.bodies;
  const state = createState(system, null);
  const random = new Random(7);
  const draw = (length) => Array.from({ length }, () => 2 * random.uniform() - 1);
  for (let i = 0; i < count; i++) {
    state.position.set(draw(3), 3 * i);
    state.orientation.set(normalizeQuaternion(draw(4)), 4 * i);
    if (i === count - 1) continue;
    state.momentum.set(scale(draw(3), inverseMass[i] > 0 ? 0.6 : 0), 3 * i);
    draw(3).forEach((spin, a) => (state.angularMomentum[3 * i + a] = 1.5 * spin * inertia[3 * i + a]));
  }
  const { body: owner } = system.sites;
  const x = new Float64Array(3 * owner.length);
  const forces = mockForces((at, out) => {
    placeSites(x, system, at);
    let energy = 0;
    for (let s = 0; s < owner.length; s++) {
      const i = 3 * owner[s];
      for (let t = 0; t < owner.length; t++) {
        if (owner[t] === owner[s]) continue;
        const d = [x[3 * s] - x[3 * t], x[3 * s + 1] - x[3 * t + 1], x[3 * s + 2] - x[3 * t + 2]];
        const [u, push] = pair(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
        energy += u / 2;
        for (let a = 0; a < 3; a++) {
          const b = (a + 1) % 3;
          const c = (a + 2) % 3;
          out.force[i + a] += push * d[a];
          out.torque[i + a] +=
            push * ((x[3 * s + b] - at.position[i + b]) * d[c] - (x[3 * s + c] - at.position[i + c]) * d[b]);
        }
      }
    }
    return energy;
  });
  return { system, state, forces };
}

function softWell(squared) {
  const inverse = 1 / (1 + squared);
  return [-0.5 * inverse, -inverse * inverse];
}
