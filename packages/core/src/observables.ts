import { rotationMatrix } from "@rb/math";
import type { ExcessMotion } from "./dynamics.js";
import { RigidRotation } from "./rigid-rotation.js";
import type { State } from "./state.js";
import type { System } from "./system.js";

export interface DegreesOfFreedom {
  /** Of the molecules' centres of mass. */
  readonly translational: number;
  /** Of all motion about those centres: rotation and, in a molecule that is not rigid, vibration. */
  readonly rotational: number;
  /** Whether the motion of the whole system's centre of mass is conserved, and so is left out. */
  readonly excludesCentreOfMass: boolean;
  /**
   * For a cluster in open space that keeps an angular momentum of zero: the degrees of freedom of its turning as a whole,
   * which are left out too. The centres give up as many of them as they can.
   */
  readonly excludedRotations?: number;
}

/** The one place where degrees of freedom are counted. */
export function countDegreesOfFreedom(
  system: System,
  conservesMomentum: boolean,
  constraints = 0,
  keepsNoAngularMomentum = false,
): DegreesOfFreedom {
  const { count, inverseMass, inertia } = system.bodies;
  const { dimensions } = system;
  const moving = countWhere(count, (i) => inverseMass[i] > 0);
  const centres = countWhere(system.molecules.count, (m) => inverseMass[system.molecules.firstBody[m]] > 0);
  const excludesCentreOfMass = conservesMomentum && moving === count;
  const spins = countWhere(3 * count, (k) => inertia[k] > 0);
  const translational = dimensions * (centres - (excludesCentreOfMass ? 1 : 0));
  const rotational = spins + dimensions * (moving - centres) - constraints;
  const excludedRotations = rotationsOfPoints(spins > 0 ? Infinity : count, dimensions);
  // A lone body, rigid or held by constraints, would have no motion left.
  if (!keepsNoAngularMomentum || !excludesCentreOfMass || translational + rotational <= excludedRotations) {
    return { translational, rotational, excludesCentreOfMass };
  }
  const ofCentres = rotationsOfPoints(centres, dimensions);
  return {
    translational: translational - ofCentres,
    rotational: rotational - (excludedRotations - ofCentres),
    excludesCentreOfMass,
    excludedRotations,
  };
}

/** Filtering a typed array would put each of its numbers on the heap. */
function countWhere(length: number, holds: (index: number) => boolean): number {
  let count = 0;
  for (let k = 0; k < length; k++) if (holds(k)) count++;
  return count;
}

function rotationsOfPoints(count: number, dimensions: 2 | 3): number {
  if (count < 2) return 0;
  return dimensions === 2 ? 1 : Math.min(count, 3);
}

/** Of the molecules' centres of mass, and of all motion about them. So it is the same for rigid and constrained water. */
export function kineticEnergy(system: System, state: Readonly<State>): { translational: number; rotational: number } {
  const { mass, inverseMass, inertia } = system.bodies;
  const { count, firstBody } = system.molecules;
  const { momentum, angularMomentum } = state;
  let translational = 0;
  let rotational = 0;
  for (let m = 0; m < count; m++) {
    for (let axis = 0; axis < 3; axis++) {
      const velocity = centreVelocity(system, momentum, m, axis);
      for (let i = firstBody[m], k = 3 * i + axis; i < firstBody[m + 1]; i++, k += 3) {
        translational += mass[i] * velocity * velocity;
        const relative = momentum[k] * inverseMass[i] - velocity;
        rotational += mass[i] * (relative * relative);
        if (inertia[k] > 0) rotational += (angularMomentum[k] * angularMomentum[k]) / inertia[k];
      }
    }
  }
  return { translational: translational / 2, rotational: rotational / 2 };
}

export function totalKineticEnergy(system: System, state: Readonly<State>): number {
  const { translational, rotational } = kineticEnergy(system, state);
  return translational + rotational;
}

/** Multiplies the motion of the molecules' centres by one factor, and all motion about them by another. */
export function scaleMomenta(system: System, state: State, translational: number, rotational: number): void {
  const { count, firstBody } = system.molecules;
  const { momentum, angularMomentum } = state;
  for (let m = 0; m < count; m++) {
    for (let axis = 0; axis < 3; axis++) {
      const velocity = centreVelocity(system, momentum, m, axis);
      const isAlone = firstBody[m + 1] - firstBody[m] === 1;
      for (let i = firstBody[m], k = 3 * i + axis; i < firstBody[m + 1]; i++, k += 3) {
        const carried = isAlone ? momentum[k] : system.bodies.mass[i] * velocity;
        momentum[k] = translational * carried + rotational * (momentum[k] - carried);
        angularMomentum[k] *= rotational;
      }
    }
  }
}

function centreVelocity({ molecules, bodies }: System, momentum: Float64Array, molecule: number, axis: number): number {
  const first = molecules.firstBody[molecule];
  const end = molecules.firstBody[molecule + 1];
  if (end - first === 1) return momentum[3 * first + axis] * bodies.inverseMass[first];
  let sum = 0;
  let mass = 0;
  for (let i = first; i < end; i++) {
    sum += momentum[3 * i + axis];
    mass += bodies.mass[i];
  }
  return sum / mass;
}

/** A drift of the whole system that is conserved is no heat, and is left out. With no freedom the result is 0. */
export function temperatures(
  system: System,
  state: Readonly<State>,
  freedom: DegreesOfFreedom,
  excess?: ExcessMotion,
): { total: number; translational: number; rotational: number } {
  const kinetic = kineticEnergy(system, state);
  const centres = freedomOfCentres(system, state, freedom);
  const drift = freedom.excludesCentreOfMass ? Math.hypot(...totalMomentum(state)) ** 2 / (2 * totalMass(system)) : 0;
  const ofExcess = excess ? (excess.centres[0] + excess.centres[4] + excess.centres[8]) / 2 : 0;
  const translational = Math.max(0, kinetic.translational + ofExcess - drift);
  const rotational = kinetic.rotational + (excess?.rotational ?? 0);
  const all = freedom.translational + freedom.rotational;
  const from = (energy: number, count: number): number =>
    count > 0 ? (2 * energy) / (count * system.units.boltzmann) : 0;
  return {
    total: from(translational + rotational, all),
    translational: from(translational, centres),
    rotational: from(rotational, all - centres),
  };
}

/** How an excluded rotation is shared between the centres and the motion about them depends on the cluster's shape. */
function freedomOfCentres(system: System, state: Readonly<State>, freedom: DegreesOfFreedom): number {
  const { count } = system.molecules;
  if (!freedom.excludedRotations || count === 1 || freedom.rotational === 0) return freedom.translational;
  return system.dimensions * (count - 1) - new RigidRotation(system).freedomOfCentres(state);
}

export function totalMass(system: System): number {
  const { mass } = system.bodies;
  let sum = 0;
  for (let i = 0; i < mass.length; i++) sum += mass[i];
  return sum;
}

export function totalMomentum(state: Readonly<State>): [number, number, number] {
  const sum: [number, number, number] = [0, 0, 0];
  for (let k = 0; k < state.momentum.length; k++) sum[k % 3] += state.momentum[k];
  return sum;
}

/** Brings the centre of mass of the whole system to rest. */
export function removeDrift(system: System, state: State): void {
  const { mass } = system.bodies;
  const { momentum } = state;
  const drift = totalMomentum(state).map((sum) => sum / totalMass(system));
  momentum.forEach((value, k) => (momentum[k] = value - mass[Math.floor(k / 3)] * drift[k % 3]));
}

/** About the origin, in the lab frame. */
export function totalAngularMomentum(state: Readonly<State>): [number, number, number] {
  const { position, orientation, momentum, angularMomentum } = state;
  const sum: [number, number, number] = [0, 0, 0];
  const matrix = new Float64Array(9);
  for (let at = 0; at < position.length; at += 3) {
    rotationMatrix(matrix, orientation, at / 3);
    for (let a = 0; a < 3; a++) {
      const b = at + ((a + 1) % 3);
      const c = at + ((a + 2) % 3);
      sum[a] += position[b] * momentum[c] - position[c] * momentum[b];
      for (let k = 0; k < 3; k++) sum[a] += matrix[3 * a + k] * angularMomentum[at + k];
    }
  }
  return sum;
}

/** (Σ M V[a] V[b] + W[a][b]) / volume over the molecules' centres, row by row, or null in open space. */
export function pressureTensor(system: System, state: Readonly<State>, virial: Float64Array): Float64Array | null {
  if (!state.box) return null;
  const { count, firstBody } = system.molecules;
  const tensor = virial.slice();
  const momentum = new Float64Array(3);
  for (let m = 0; m < count; m++) {
    let mass = 0;
    for (let a = 0; a < 3; a++) momentum[a] = 0;
    for (let i = firstBody[m]; i < firstBody[m + 1]; i++) {
      mass += system.bodies.mass[i];
      for (let a = 0; a < 3; a++) momentum[a] += state.momentum[3 * i + a];
    }
    for (let a = 0; a < 3; a++) for (let b = 0; b < 3; b++) tensor[3 * a + b] += (momentum[a] * momentum[b]) / mass;
  }
  const factor = system.units.pressure / state.box.volume;
  return tensor.map((entry) => entry * factor);
}
