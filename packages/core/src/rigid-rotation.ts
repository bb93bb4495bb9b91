import { DenseSolver, rotationMatrix } from "@rb/math";
import type { State } from "./state.js";
import type { System } from "./system.js";

/** As a share of the trace. It gives atoms in a line a moment about it, where they have no angular momentum anyway. */
const LEAST_MOMENT = 1e-12;

/** The turning of a whole system in open space about its centre of mass. It allocates nothing once made. */
export class RigidRotation {
  private readonly centre = new Float64Array(3);
  private readonly inertia = new DenseSolver(3);
  private readonly angularMomentum = new Float64Array(3);
  private readonly angularVelocity = new Float64Array(3);
  private readonly arm = new Float64Array(3);
  private readonly matrix = new Float64Array(9);

  constructor(private readonly system: System) {}

  /** The kinetic energy L·ω/2 of the rigid rotation that has the state's angular momentum. */
  energy(state: Readonly<State>): number {
    const { count, mass, inertia: moments } = this.system.bodies;
    const { angularMomentum: total, angularVelocity, arm, matrix } = this;
    const inertia = this.inertia.matrix;
    this.findCentre(state.position);
    inertia.fill(0);
    total.fill(0);
    for (let i = 0; i < count; i++) {
      this.findArm(state.position, i);
      addPointMass(inertia, mass[i], arm);
      rotationMatrix(matrix, state.orientation, i);
      for (let a = 0; a < 3; a++) {
        const b = (a + 1) % 3;
        const c = (a + 2) % 3;
        total[a] += arm[b] * state.momentum[3 * i + c] - arm[c] * state.momentum[3 * i + b];
        for (let k = 0; k < 3; k++) {
          total[a] += matrix[3 * a + k] * state.angularMomentum[3 * i + k];
          for (let j = 0; j < 3; j++) inertia[3 * a + j] += matrix[3 * a + k] * moments[3 * i + k] * matrix[3 * j + k];
        }
      }
    }
    angularVelocity.set(total);
    // This leaves only round-off in the residual, however slender the system is.
    this.inertia.factorSymmetric(LEAST_MOMENT * (inertia[0] + inertia[4] + inertia[8]) || 1);
    this.inertia.solve(angularVelocity);
    return (total[0] * angularVelocity[0] + total[1] * angularVelocity[1] + total[2] * angularVelocity[2]) / 2;
  }

  /** Takes that rotation out of the momenta, and returns its energy. */
  remove(state: State): number {
    const energy = this.energy(state);
    const { count, mass, inertia } = this.system.bodies;
    const { angularVelocity: omega, arm, matrix } = this;
    for (let i = 0; i < count; i++) {
      this.findArm(state.position, i);
      rotationMatrix(matrix, state.orientation, i);
      for (let a = 0; a < 3; a++) {
        const b = (a + 1) % 3;
        const c = (a + 2) % 3;
        state.momentum[3 * i + a] -= mass[i] * (omega[b] * arm[c] - omega[c] * arm[b]);
        state.angularMomentum[3 * i + a] -=
          inertia[3 * i + a] * (matrix[a] * omega[0] + matrix[3 + a] * omega[1] + matrix[6 + a] * omega[2]);
      }
    }
    return energy;
  }

  /** How many of its degrees of freedom are the molecules' centres': tr(I⁻¹ I_c), with I_c the inertia of those alone. */
  freedomOfCentres(state: Readonly<State>): number {
    const { molecules, bodies, dimensions } = this.system;
    this.energy(state);
    const ofCentres = new Float64Array(9);
    for (let m = 0; m < molecules.count; m++) {
      const { mass } = this.system.moleculeTypes[molecules.type[m]];
      this.arm.fill(0);
      for (let i = molecules.firstBody[m]; i < molecules.firstBody[m + 1]; i++) {
        for (let a = 0; a < 3; a++)
          this.arm[a] += (bodies.mass[i] / mass) * (state.position[3 * i + a] - this.centre[a]);
      }
      addPointMass(ofCentres, mass, this.arm);
    }
    return (dimensions === 2 ? [2] : [0, 1, 2]).reduce((trace, axis) => {
      const column = ofCentres.slice(3 * axis, 3 * axis + 3);
      this.inertia.solve(column);
      return trace + column[axis];
    }, 0);
  }

  private findCentre(position: Float64Array): void {
    const { count, mass } = this.system.bodies;
    let total = 0;
    this.centre.fill(0);
    for (let i = 0; i < count; i++) {
      total += mass[i];
      for (let a = 0; a < 3; a++) this.centre[a] += mass[i] * position[3 * i + a];
    }
    for (let a = 0; a < 3; a++) this.centre[a] /= total;
  }

  private findArm(position: Float64Array, body: number): void {
    for (let a = 0; a < 3; a++) this.arm[a] = position[3 * body + a] - this.centre[a];
  }
}

function addPointMass(inertia: Float64Array, mass: number, arm: Float64Array): void {
  const squared = arm[0] * arm[0] + arm[1] * arm[1] + arm[2] * arm[2];
  for (let a = 0; a < 3; a++) {
    for (let b = 0; b < 3; b++) inertia[3 * a + b] += mass * ((a === b ? squared : 0) - arm[a] * arm[b]);
  }
}
