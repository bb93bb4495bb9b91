import type { Configuration, ForceBuffer, System } from "@rb/core";
import { addScaled, dotArrays, multiplyAt, toLabAt } from "@rb/math";
import { linearAxis, meanMoments } from "../bodies.js";

/** A cosine below this is round-off in a sum that vanishes. */
const VANISHING = 1e-11;

/**
 * Turns the forces at the middle of a step into a discrete gradient: forces whose work over the step is exactly the fall
 * in the potential. As in Gonzalez, Comput. Methods Appl. Mech. Eng. 190, 1763 (2000), the correction lies along the move.
 *
 * Of the three shifts along and the three turns about the lab axes, those on which the forces do no work are taken out of
 * the move first. So a component of the total force or torque that was zero stays zero, be the system isolated, periodic,
 * or a top under gravity. Vectors have six numbers a body, weighted by the roots of its mass and mean moment.
 */
export class DiscreteGradient {
  private readonly weight: Float64Array;
  private readonly move: Float64Array;
  private readonly load: Float64Array;
  private readonly symmetries: readonly Float64Array[];
  /** Of the linear bodies, in the lab. They can take no torque about it. */
  private readonly axes: Float64Array;
  private readonly turn = new Float64Array(4);

  constructor(private readonly system: System) {
    const { count, mass, inverseMass } = system.bodies;
    const moments = meanMoments(system);
    this.weight = Float64Array.from({ length: 6 * count }, (_, k) => {
      const i = Math.floor(k / 6);
      return Math.sqrt(k % 6 >= 3 ? moments[i] : inverseMass[i] > 0 ? mass[i] : 0);
    });
    this.move = new Float64Array(6 * count);
    this.load = new Float64Array(6 * count);
    this.symmetries = Array.from({ length: 6 }, () => new Float64Array(6 * count));
    this.axes = new Float64Array(3 * count);
  }

  /** @param forces At `middle`; corrected in place. */
  correct(
    forces: ForceBuffer,
    start: Readonly<Configuration>,
    middle: Readonly<Configuration>,
    end: Readonly<Configuration>,
    startEnergy: number,
    endEnergy: number,
  ): void {
    const { move, load, weight } = this;
    this.measure(forces, start, middle, end);
    const missing = startEnergy - endEnergy - dotArrays(load, move);
    // Round-off in the energies, divided by a short move, would be a large force.
    if (Math.abs(missing) <= Number.EPSILON * (Math.abs(startEnergy) + Math.abs(endEnergy))) return;
    const whole = dotArrays(move, move);
    this.removeSymmetries(middle);
    const left = dotArrays(move, move);
    if (left <= Number.EPSILON * whole) return;
    for (let i = 0; i < this.system.bodies.count; i++) {
      for (let a = 0, k = 6 * i; a < 3; a++, k++) {
        forces.force[3 * i + a] += (missing / left) * weight[k] * move[k];
        forces.torque[3 * i + a] += (missing / left) * weight[k + 3] * move[k + 3];
      }
    }
  }

  private measure(
    { force, torque }: ForceBuffer,
    start: Readonly<Configuration>,
    middle: Readonly<Configuration>,
    end: Readonly<Configuration>,
  ): void {
    const { move, load, weight, turn, axes, system } = this;
    for (let i = 0; i < system.bodies.count; i++) {
      for (let k = 0; k < 4; k++) turn[k] = (k === 0 ? 1 : -1) * start.orientation[4 * i + k];
      multiplyAt(turn, 0, end.orientation, 4 * i, turn, 0);
      const along = linearAxis(system, i);
      for (let a = 0, k = 6 * i; a < 3; a++, k++) {
        move[k] = end.position[3 * i + a] - start.position[3 * i + a];
        // A torque does work over 2 Δq q̄*/|q̄|², which has the length 4 tan(angle/4).
        move[k + 3] = (4 * turn[a + 1]) / (1 + turn[0]);
        load[k] = weight[k] > 0 ? force[3 * i + a] / weight[k] : 0;
        load[k + 3] = weight[k + 3] > 0 ? torque[3 * i + a] / weight[k + 3] : 0;
        axes[3 * i + a] = a === along ? 1 : 0;
      }
      toLabAt(axes, 3 * i, middle.orientation, 4 * i, axes, 3 * i);
    }
    this.weigh(move);
  }

  /** By Gram–Schmidt, which drops a motion that repeats earlier ones, such as any turn of a lone atom. */
  private removeSymmetries({ position }: Readonly<Configuration>): void {
    const { move, load, symmetries } = this;
    const loadSquared = dotArrays(load, load);
    let found = 0;
    for (let motion = 0; motion < 6; motion++) {
      const vector = symmetries[found].fill(0);
      const b = (motion + 1) % 3;
      const c = (motion + 2) % 3;
      for (let i = 0; i < this.system.bodies.count; i++) {
        vector[6 * i + motion] = 1;
        if (motion < 3) continue;
        vector[6 * i + b] = -position[3 * i + c];
        vector[6 * i + c] = position[3 * i + b];
      }
      this.weigh(vector);
      const squared = dotArrays(vector, vector);
      if (dotArrays(vector, load) ** 2 > VANISHING ** 2 * squared * loadSquared) continue;
      for (let n = 0; n < found; n++) addScaled(vector, vector, symmetries[n], -dotArrays(vector, symmetries[n]));
      const length = Math.sqrt(dotArrays(vector, vector));
      if (length <= VANISHING * Math.sqrt(squared)) continue;
      for (let k = 0; k < vector.length; k++) vector[k] /= length;
      addScaled(move, move, vector, -dotArrays(move, vector));
      found++;
    }
  }

  private weigh(vector: Float64Array): void {
    const { axes, weight } = this;
    for (let i = 0; i < this.system.bodies.count; i++) {
      let spin = 0;
      for (let a = 0; a < 3; a++) spin += axes[3 * i + a] * vector[6 * i + 3 + a];
      for (let a = 0; a < 3; a++) vector[6 * i + 3 + a] -= spin * axes[3 * i + a];
    }
    for (let k = 0; k < vector.length; k++) vector[k] *= weight[k];
  }
}
