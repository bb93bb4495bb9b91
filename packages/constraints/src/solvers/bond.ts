import type { Cluster } from "../clusters.js";
import { ConstraintError } from "../constraint-error.js";
import { isDistance } from "../constraint.js";
import type { FieldKind, RangeSolver } from "./solver.js";

export function isLoneBond({ constraints }: Cluster): boolean {
  return constraints.length === 1 && isDistance(constraints[0]);
}

/** A distance that is coupled to no other: its multiplier is the small root of a quadratic. */
export class BondSolver implements RangeSolver {
  private readonly ends: Int32Array;
  private readonly squaredLength: Float64Array;

  constructor(
    private readonly clusters: readonly Cluster[],
    private readonly inverseMass: Float64Array,
  ) {
    const bonds = clusters.flatMap(({ constraints }) => constraints).filter(isDistance);
    this.ends = Int32Array.from(bonds.flatMap(({ points }) => points));
    this.squaredLength = Float64Array.from(bonds, ({ length }) => length * length);
  }

  constrain(
    position: Float64Array,
    reference: Float64Array,
    momentum: Float64Array | undefined,
    dt: number,
    first = 0,
    end = this.clusters.length,
  ): void {
    const { ends, squaredLength, inverseMass } = this;
    for (let bond = first; bond < end; bond++) {
      const wi = inverseMass[ends[2 * bond]];
      const wj = inverseMass[ends[2 * bond + 1]];
      const i = 3 * ends[2 * bond];
      const j = 3 * ends[2 * bond + 1];
      let a = 0;
      let b = 0;
      let c = -squaredLength[bond];
      for (let axis = 0; axis < 3; axis++) {
        const old = reference[i + axis] - reference[j + axis];
        const now = position[i + axis] - position[j + axis];
        a += old * old;
        b += old * now;
        c += now * now;
      }
      const multiplier = -c / ((b + Math.sqrt(b * b - a * c)) * (wi + wj));
      if (!(b > 0 && Number.isFinite(multiplier)))
        throw new ConstraintError("unsolved", this.clusters[bond].points, Math.abs(c) / (2 * squaredLength[bond]));
      for (let axis = 0; axis < 3; axis++) {
        const shift = multiplier * (reference[i + axis] - reference[j + axis]);
        position[i + axis] += wi * shift;
        position[j + axis] -= wj * shift;
        if (!momentum) continue;
        if (wi > 0) momentum[i + axis] += shift / dt;
        if (wj > 0) momentum[j + axis] -= shift / dt;
      }
    }
  }

  project(
    position: Float64Array,
    field: Float64Array,
    { toVelocity, fromImpulse }: FieldKind,
    first = 0,
    end = this.clusters.length,
  ): void {
    const { ends, inverseMass } = this;
    for (let bond = first; bond < end; bond++) {
      const i = ends[2 * bond];
      const j = ends[2 * bond + 1];
      let squared = 0;
      let rate = 0;
      for (let axis = 0; axis < 3; axis++) {
        const along = position[3 * i + axis] - position[3 * j + axis];
        squared += along * along;
        rate += along * (toVelocity[i] * field[3 * i + axis] - toVelocity[j] * field[3 * j + axis]);
      }
      const multiplier = rate / (squared * (inverseMass[i] + inverseMass[j]));
      if (!Number.isFinite(multiplier)) throw new ConstraintError("unsolved", this.clusters[bond].points, NaN);
      for (let axis = 0; axis < 3; axis++) {
        const impulse = multiplier * (position[3 * i + axis] - position[3 * j + axis]);
        field[3 * i + axis] -= fromImpulse[i] * impulse;
        field[3 * j + axis] += fromImpulse[j] * impulse;
      }
    }
  }
}
