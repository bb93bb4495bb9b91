import type { FreeModes, State, StepContext } from "@rb/core";

/**
 * Every degree of freedom as a momentum of unit mass, whose variance is kT: the translations that the constraints leave
 * free (Zhang et al. 2019, Eq. 57), then the rotations about principal axes.
 */
export class Modes {
  readonly values: Float64Array;
  private readonly free: FreeModes | undefined;
  private readonly freeValues: Float64Array;
  /** The entries of the momenta and of the angular momenta that are modes by themselves. */
  private readonly moving: Int32Array;
  private readonly turning: Int32Array;
  private readonly rootMass: Float64Array;

  constructor({ system, constraints }: Pick<StepContext, "system" | "constraints">) {
    const { mass, inverseMass, inertia } = system.bodies;
    const entries = Int32Array.from(inertia, (_, k) => k);
    this.free = constraints?.freeModes();
    this.moving = entries.filter((k) => !this.free && k % 3 < system.dimensions && inverseMass[Math.floor(k / 3)] > 0);
    this.turning = entries.filter((k) => inertia[k] > 0);
    const masses = [
      ...[...this.moving].map((k) => mass[Math.floor(k / 3)]),
      ...[...this.turning].map((k) => inertia[k]),
    ];
    this.rootMass = Float64Array.from(masses, Math.sqrt);
    this.values = new Float64Array(masses.length + (this.free?.count ?? 0));
    this.freeValues = this.values.subarray(masses.length);
  }

  /** Fills `values`. */
  read({ position, momentum, angularMomentum }: Readonly<State>): void {
    const { values, moving, turning, rootMass } = this;
    let mode = 0;
    for (let n = 0; n < moving.length; n++, mode++) values[mode] = momentum[moving[n]] / rootMass[mode];
    for (let n = 0; n < turning.length; n++, mode++) values[mode] = angularMomentum[turning[n]] / rootMass[mode];
    this.free?.align(position);
    this.free?.read(this.freeValues, momentum);
  }

  /** Puts `values` back into the state that was last read. */
  write({ momentum, angularMomentum }: State): void {
    const { values, moving, turning, rootMass } = this;
    let mode = 0;
    for (let n = 0; n < moving.length; n++, mode++) momentum[moving[n]] = values[mode] * rootMass[mode];
    for (let n = 0; n < turning.length; n++, mode++) angularMomentum[turning[n]] = values[mode] * rootMass[mode];
    this.free?.write(momentum, this.freeValues);
  }
}
