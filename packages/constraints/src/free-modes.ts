import { checkLength } from "./constraint.js";
import type { Constraints } from "./constraints.js";
import { Jacobian, offsets } from "./jacobian.js";

/**
 * The unconstrained modes P = Qᵀ M^(−1/2) p, on which local thermostats act: Eq. (57) of Zhang et al. (2019), with
 * Q from a Householder factorisation of each cluster's M^(−1/2) ∂σ/∂x. Each mode has unit mass, so variance kT.
 * A movable point outside every cluster gives three modes. Q is a function of the positions alone.
 */
export class FreeModes {
  /** Three for each movable point, less the independent constraints. */
  readonly count: number;
  /** For each mode, the first movable point of its cluster. */
  readonly owner: Int32Array;
  private readonly jacobian: Jacobian;
  /** The movable points, a block after another: first the clusters, then each lone point. */
  private readonly points: Int32Array;
  private readonly firstPoint: Int32Array;
  private readonly firstMode: Int32Array;
  /** Where in its block's vectors each point starts. */
  private readonly slot: Int32Array;
  /** A unit vector for each constraint, as long as its block. */
  private readonly reflectors: Float64Array;
  private readonly firstReflector: Int32Array;
  private readonly rank: Int32Array;
  private readonly rootWeight: Float64Array;
  private readonly work: Float64Array;
  private aligned = false;

  constructor({ clusters, inverseMass }: Constraints) {
    this.jacobian = new Jacobian(clusters, inverseMass);
    const blocks = clusters.map(({ points }) => points.filter((point) => inverseMass[point] > 0));
    const held = new Set(blocks.flat());
    inverseMass.forEach((weight, point) => {
      if (weight > 0 && !held.has(point)) blocks.push([point]);
    });
    this.rank = Int32Array.from(blocks, (_, block) => clusters.at(block)?.constraints.length ?? 0);
    this.points = Int32Array.from(blocks.flat());
    this.firstPoint = offsets(blocks.map(({ length }) => length));
    this.firstMode = offsets(blocks.map(({ length }, block) => 3 * length - this.rank[block]));
    this.firstReflector = offsets(blocks.map(({ length }, block) => 3 * length * this.rank[block]));
    this.count = this.firstMode[blocks.length];
    this.owner = new Int32Array(this.count);
    this.slot = new Int32Array(inverseMass.length);
    blocks.forEach((points, block) => {
      this.owner.fill(points[0], this.firstMode[block], this.firstMode[block + 1]);
      points.forEach((point, n) => (this.slot[point] = 3 * n));
    });
    this.reflectors = new Float64Array(this.firstReflector[blocks.length]);
    this.rootWeight = inverseMass.map(Math.sqrt);
    this.work = new Float64Array(3 * blocks.reduce((most, { length }) => Math.max(most, length), 0));
  }

  /** Finds the modes at these positions, for the `read` and `write` that follow. */
  align(position: Float64Array): void {
    const { jacobian, work, reflectors, rootWeight, slot } = this;
    const { firstRow, firstTerm, point, gradient } = jacobian;
    checkLength("position", position, 3 * slot.length);
    for (let block = 0; block < jacobian.clusters.length; block++) {
      const size = this.sizeOf(block);
      for (let k = 0; k < this.rank[block]; k++) {
        const row = firstRow[block] + k;
        jacobian.evaluate(row, position);
        for (let i = 0; i < size; i++) work[i] = 0;
        for (let term = firstTerm[row]; term < firstTerm[row + 1]; term++) {
          for (let axis = 0; axis < 3; axis++)
            work[slot[point[term]] + axis] += rootWeight[point[term]] * gradient[3 * term + axis];
        }
        for (let earlier = 0; earlier < k; earlier++) this.reflect(block, earlier);
        let squared = 0;
        for (let i = k; i < size; i++) squared += work[i] * work[i];
        if (!(squared > 0 && squared < Infinity)) throw jacobian.fail("unsolved", block);
        const norm = Math.sqrt(squared);
        const scale = 1 / Math.sqrt(2 * norm * (norm + Math.abs(work[k])));
        work[k] += work[k] < 0 ? -norm : norm;
        for (let i = k; i < size; i++) reflectors[this.firstReflector[block] + k * size + i] = scale * work[i];
      }
    }
    this.aligned = true;
  }

  /** Fills `modes` from the momenta. */
  read(modes: Float64Array, momentum: Float64Array): void {
    this.check(modes, momentum);
    const { work, rank, firstMode } = this;
    for (let block = 0; block < rank.length; block++) {
      this.transform(block, momentum);
      for (let mode = firstMode[block], i = rank[block]; mode < firstMode[block + 1]; mode++) modes[mode] = work[i++];
    }
  }

  /** Sets the free modes of the momenta, and leaves their constrained modes as they are. */
  write(momentum: Float64Array, modes: Float64Array): void {
    this.check(modes, momentum);
    const { work, rank, firstMode, firstPoint, points, rootWeight } = this;
    for (let block = 0; block < rank.length; block++) {
      this.transform(block, momentum);
      for (let mode = firstMode[block], i = rank[block]; mode < firstMode[block + 1]; mode++) work[i++] = modes[mode];
      for (let k = rank[block] - 1; k >= 0; k--) this.reflect(block, k);
      for (let n = firstPoint[block], i = 0; n < firstPoint[block + 1]; n++)
        for (let axis = 0; axis < 3; axis++) momentum[3 * points[n] + axis] = work[i++] / rootWeight[points[n]];
    }
  }

  /** work = Qᵀ M^(−1/2) p: the constrained modes, then the free ones. */
  private transform(block: number, momentum: Float64Array): void {
    const { work, firstPoint, points, rootWeight } = this;
    for (let n = firstPoint[block], i = 0; n < firstPoint[block + 1]; n++)
      for (let axis = 0; axis < 3; axis++) work[i++] = rootWeight[points[n]] * momentum[3 * points[n] + axis];
    for (let k = 0; k < this.rank[block]; k++) this.reflect(block, k);
  }

  private reflect(block: number, k: number): void {
    const { work, reflectors } = this;
    const size = this.sizeOf(block);
    const at = this.firstReflector[block] + k * size;
    let along = 0;
    for (let i = k; i < size; i++) along += reflectors[at + i] * work[i];
    for (let i = k; i < size; i++) work[i] -= 2 * along * reflectors[at + i];
  }

  private sizeOf(block: number): number {
    return 3 * (this.firstPoint[block + 1] - this.firstPoint[block]);
  }

  private check(modes: Float64Array, momentum: Float64Array): void {
    if (!this.aligned) throw new Error("Call align before reading or writing free modes.");
    checkLength("modes", modes, this.count);
    checkLength("momentum", momentum, 3 * this.slot.length);
  }
}
