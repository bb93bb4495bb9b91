import {
  kineticEnergy,
  RigidRotation,
  scaleMomenta,
  totalMass,
  type State,
  type StepContext,
  type System,
} from "@rb/core";
import { thermalKernels } from "./thermal-kernels.js";

/** Below this share of a drift's energy, what is left after taking the drift away is round-off. */
const ROUND_OFF = 1e-12;

/** The motion that counts as heat: all of it, less a drift of the whole system where that is conserved. */
export class ThermalMotion {
  /** The kinetic energies at the last `measure`: of the molecules' centres, and about them. */
  translational = 0;
  rotational = 0;
  /** All degrees of freedom. */
  readonly freedom: number;
  private readonly system: System;
  /** Zero if no drift is left out. */
  private readonly inverseTotalMass: number;
  private readonly drift = new Float64Array(3);
  /** The total momentum, and then twice the kinetic energy. */
  private readonly sums = new Float64Array(4);
  private readonly rotation: RigidRotation | undefined;

  constructor({ system, degreesOfFreedom }: Pick<StepContext, "system" | "degreesOfFreedom">) {
    this.system = system;
    this.freedom = degreesOfFreedom.translational + degreesOfFreedom.rotational;
    this.inverseTotalMass = degreesOfFreedom.excludesCentreOfMass ? 1 / totalMass(system) : 0;
    this.rotation = degreesOfFreedom.excludedRotations ? new RigidRotation(system) : undefined;
  }

  /** The kinetic energy, for a bath that scales all motion alike. It is far cheaper than `measure`. */
  energy(state: Readonly<State>): number {
    const carried = this.findDrift(state);
    const thermal = this.sums[3] / 2 - carried;
    return thermal <= ROUND_OFF * carried ? 0 : thermal;
  }

  /** Multiplies all thermal motion by one factor. The state must be as it was at the last `energy`. */
  rescale(state: State, factor: number): void {
    const { system, drift } = this;
    const { mass } = system.bodies;
    const { momentum, angularMomentum } = state;
    this.removeRotation(state);
    const x = (1 - factor) * drift[0];
    const y = (1 - factor) * drift[1];
    const z = (1 - factor) * drift[2];
    const kernels = thermalKernels(system, momentum, angularMomentum);
    if (kernels) return kernels.scale(state, factor, x, y, z);
    for (let i = 0, k = 0; i < mass.length; i++, k += 3) {
      momentum[k] = factor * momentum[k] + mass[i] * x;
      momentum[k + 1] = factor * momentum[k + 1] + mass[i] * y;
      momentum[k + 2] = factor * momentum[k + 2] + mass[i] * z;
    }
    for (let k = 0; k < angularMomentum.length; k++) angularMomentum[k] *= factor;
  }

  /** Fills `translational` and `rotational`, and returns their sum. */
  measure(state: Readonly<State>): number {
    const { translational, rotational } = kineticEnergy(this.system, state);
    const carried = this.findDrift(state);
    this.translational = translational - carried <= ROUND_OFF * carried ? 0 : translational - carried;
    this.rotational = rotational <= ROUND_OFF * carried ? 0 : rotational;
    return this.translational + this.rotational;
  }

  /** Multiplies the motion of the centres by one factor, and that about them by another. */
  scale(state: State, translational: number, rotational = translational): void {
    const { count, mass } = this.system.bodies;
    const { momentum } = state;
    this.findDrift(state);
    if (translational === rotational) return this.rescale(state, translational);
    this.removeRotation(state);
    scaleMomenta(this.system, state, translational, rotational);
    for (let axis = 0; axis < 3; axis++) {
      const restored = (1 - translational) * this.drift[axis];
      for (let i = 0; i < count; i++) momentum[3 * i + axis] += mass[i] * restored;
    }
  }

  /** The product of a bath's factors can wander without bound, and would raise round-off to a thermal rotation. */
  private removeRotation(state: State): void {
    this.rotation?.remove(state);
  }

  /** Fills `sums`, and `drift` with its velocity, and returns its energy. */
  private findDrift(state: Readonly<State>): number {
    const { system, sums, drift } = this;
    const kernels = thermalKernels(system, state.momentum, state.angularMomentum);
    if (kernels) sums.set(kernels.measure(state));
    else sumMotion(sums, system, state);
    let energy = 0;
    for (let axis = 0; axis < 3; axis++) {
      drift[axis] = sums[axis] * this.inverseTotalMass;
      energy += (sums[axis] * drift[axis]) / 2;
    }
    return energy;
  }
}

function sumMotion(sums: Float64Array, { bodies }: System, { momentum, angularMomentum }: Readonly<State>): void {
  const { count, inverseMass, inertia } = bodies;
  let twice = 0;
  for (let axis = 0; axis < 3; axis++) {
    let total = 0;
    for (let i = 0, k = axis; i < count; i++, k += 3) {
      total += momentum[k];
      twice += momentum[k] * momentum[k] * inverseMass[i];
      if (inertia[k] > 0) twice += (angularMomentum[k] * angularMomentum[k]) / inertia[k];
    }
    sums[axis] = total;
  }
  sums[3] = twice;
}
