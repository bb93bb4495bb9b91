import {
  kineticEnergy,
  RigidRotation,
  scaleMomenta,
  totalMass,
  type State,
  type StepContext,
  type System,
} from "@rb/core";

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
  private readonly rotation: RigidRotation | undefined;

  constructor({ system, degreesOfFreedom }: Pick<StepContext, "system" | "degreesOfFreedom">) {
    this.system = system;
    this.freedom = degreesOfFreedom.translational + degreesOfFreedom.rotational;
    this.inverseTotalMass = degreesOfFreedom.excludesCentreOfMass ? 1 / totalMass(system) : 0;
    this.rotation = degreesOfFreedom.excludedRotations ? new RigidRotation(system) : undefined;
  }

  /** Returns the sum of the two kinetic energies. */
  measure(state: Readonly<State>): number {
    const { translational, rotational } = kineticEnergy(this.system, state);
    const carried = this.findDrift(state.momentum);
    this.translational = translational - carried <= ROUND_OFF * carried ? 0 : translational - carried;
    this.rotational = rotational <= ROUND_OFF * carried ? 0 : rotational;
    return this.translational + this.rotational;
  }

  /** Multiplies the motion of the centres by one factor, and that about them by another. */
  scale(state: State, translational: number, rotational = translational): void {
    const { count, mass } = this.system.bodies;
    const { momentum } = state;
    // The product of a bath's factors can wander without bound, and would raise round-off to a thermal rotation.
    this.rotation?.remove(state);
    this.findDrift(momentum);
    scaleMomenta(this.system, state, translational, rotational);
    for (let axis = 0; axis < 3; axis++) {
      const restored = (1 - translational) * this.drift[axis];
      for (let i = 0; i < count; i++) momentum[3 * i + axis] += mass[i] * restored;
    }
  }

  /** Fills `drift` with its velocity, and returns its energy. */
  private findDrift(momentum: Float64Array): number {
    let energy = 0;
    for (let axis = 0; axis < 3; axis++) {
      let total = 0;
      for (let k = axis; k < momentum.length; k += 3) total += momentum[k];
      this.drift[axis] = total * this.inverseTotalMass;
      energy += (total * this.drift[axis]) / 2;
    }
    return energy;
  }
}
