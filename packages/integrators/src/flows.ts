import { describeBody, RunError, type ForceBuffer, type FreeRotation, type State, type System } from "@rb/core";
import { ConvergenceError } from "@rb/rotors";
import { flowKernels } from "./kernels/flows.js";

/** Forces and torques in the lab frame, or anything that transforms as they do. */
export type Loads = Pick<ForceBuffer, "force" | "torque">;

/** p ← p + dt f and m ← m + dt Rᵀ g: the exact flow of the potential energy. */
export function kick(system: System, state: State, { force, torque }: Loads, dt: number): void {
  const { count, inverseMass, inertia } = system.bodies;
  const { orientation, momentum, angularMomentum } = state;
  const kernels = flowKernels(system, momentum, orientation, force);
  if (kernels)
    return kernels.team.share(kernels.kick, count, orientation, momentum, angularMomentum, force, torque, dt);
  for (let i = 0; i < count; i++) {
    const at = 3 * i;
    if (inverseMass[i] > 0) {
      momentum[at] += dt * force[at];
      momentum[at + 1] += dt * force[at + 1];
      momentum[at + 2] += dt * force[at + 2];
    }
    const turnsX = inertia[at] > 0;
    const turnsY = inertia[at + 1] > 0;
    const turnsZ = inertia[at + 2] > 0;
    if (!turnsX && !turnsY && !turnsZ) continue;
    const w = orientation[4 * i];
    const x = orientation[4 * i + 1];
    const y = orientation[4 * i + 2];
    const z = orientation[4 * i + 3];
    const gx = torque[at];
    const gy = torque[at + 1];
    const gz = torque[at + 2];
    const tx = 2 * (z * gy - y * gz);
    const ty = 2 * (x * gz - z * gx);
    const tz = 2 * (y * gx - x * gy);
    if (turnsX) angularMomentum[at] += dt * (gx + w * tx + z * ty - y * tz);
    if (turnsY) angularMomentum[at + 1] += dt * (gy + w * ty + x * tz - z * tx);
    if (turnsZ) angularMomentum[at + 2] += dt * (gz + w * tz + y * tx - x * ty);
  }
}

/** r ← r + dt p / M: the exact flow of the translational kinetic energy. */
export function translate(system: System, { position, momentum }: State, dt: number): void {
  const { count, inverseMass } = system.bodies;
  const kernels = flowKernels(system, momentum, position);
  if (kernels) return kernels.team.share(kernels.translate, count, position, momentum, dt);
  for (let i = 0; i < count; i++) {
    const scale = dt * inverseMass[i];
    const at = 3 * i;
    position[at] += scale * momentum[at];
    position[at + 1] += scale * momentum[at + 1];
    position[at + 2] += scale * momentum[at + 2];
  }
}

/** Free flight: every body translates, and turns as the rotor says. */
export function drift(system: System, state: State, rotor: FreeRotation, dt: number, torque?: Float64Array): void {
  translate(system, state, dt);
  rotate(system, state, rotor, dt, torque);
}

/** The flow of the rotational kinetic energy, as the rotor approximates it. */
export function rotate(system: System, state: State, rotor: FreeRotation, dt: number, torque?: Float64Array): void {
  const { count, inertia } = system.bodies;
  try {
    rotor.advanceRange(state.orientation, state.angularMomentum, inertia, dt, 0, count, torque);
  } catch (error) {
    if (!(error instanceof ConvergenceError)) throw error;
    throw new RunError({
      reason: `The rotor did not converge for ${describeBody(system, error.body)}, which turns too far in a step.`,
      cure: "Shorten the time step, or use the rotor exact or dlm.",
    });
  }
}
