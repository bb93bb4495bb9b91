import { copyState, createForceBuffer, createState, defineMethod, restoreState, saveState } from "@rb/core";
import type { Integrator, IntegratorContext, FreeRotation, Saved } from "@rb/core";
import { rotationMatrix } from "@rb/math";

/** Drift, kick, drift: Tuckerman, Berne & Martyna, J. Chem. Phys. 97, 1990 (1992), with a free rotation in each drift. */
export const positionVerlet = defineMethod({
  kind: "integrator",
  name: "example-position-verlet",
  source: "Tuckerman 1992",
  citations: ["Tuckerman, Berne & Martyna, J. Chem. Phys. 97, 1990 (1992)"],
  summary: "Half a drift, a kick and half a drift, at constant energy.",
  options: { rotor: { type: "method", kind: "rotor", default: "exact", summary: "The free rotation." } },
  claims({ rotor }, find) {
    const { reversible, symplectic } = find("rotor", rotor).claims?.(rotor, find) ?? {};
    return { order: 2, reversible, symplectic, conserves: ["momentum"] };
  },
  refuse(_, { dynamics }) {
    if (!dynamics?.thermostat) return undefined;
    return { reason: "This integrator has no place for a thermostat.", cure: "Remove it, or use verlet." };
  },
  create: ({ rotor }, context) => createIntegrator(context.find("rotor", rotor).create(rotor, context), context),
});

function createIntegrator(rotor: FreeRotation, { system, forces, timestep }: IntegratorContext): Integrator {
  const { count, inverseMass, inertia } = system.bodies;
  const state = createState(system, null);
  const { position, orientation, momentum, angularMomentum } = state;
  const buffer = createForceBuffer(system, forces);
  const matrix = new Float64Array(9);

  function drift(dt: number): void {
    for (let k = 0; k < 3 * count; k++) position[k] += dt * inverseMass[Math.floor(k / 3)] * momentum[k];
    rotor.advanceRange(orientation, angularMomentum, inertia, dt, 0, count);
  }

  function kick(dt: number): void {
    forces.evaluate(state, buffer, "forces");
    const { force, torque } = buffer;
    for (let i = 0; i < count; i++) {
      // Torques are in the lab frame, and angular momenta in the body's.
      rotationMatrix(matrix, orientation, i);
      for (let k = 0; k < 3; k++) {
        const about = matrix[k] * torque[3 * i] + matrix[3 + k] * torque[3 * i + 1] + matrix[6 + k] * torque[3 * i + 2];
        if (inertia[3 * i + k] > 0) angularMomentum[3 * i + k] += dt * about;
        if (inverseMass[i] > 0) momentum[3 * i + k] += dt * force[3 * i + k];
      }
    }
  }

  return {
    working: state,
    start: (from) => copyState(state, from),
    step() {
      drift(timestep / 2);
      kick(timestep);
      drift(timestep / 2);
    },
    observe(out, want) {
      copyState(out.state, state);
      out.bathEnergy = 0;
      // The step's forces belong to its middle. `probe`, unlike `evaluate`, leaves the trajectory as it is.
      if (want === "all") forces.probe(state, out.forces, want);
    },
    save: () => ({ version: 1, state: saveState(state) }),
    restore: (saved) => restoreState(state, (saved as { state: Saved }).state),
  };
}
