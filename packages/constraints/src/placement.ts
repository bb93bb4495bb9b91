import { Elimination, isSparse } from "./elimination.js";
import type { Jacobian } from "./jacobian.js";

/** Enough for the linear convergence towards a singular set, which about halves the error each time. */
const MAX_STEPS = 200;
/** Steps without gain after which an error is final: near a singular set it does not fall steadily. */
const PATIENCE = 8;
/** On a stiff chain conjugate gradients need as many iterations as it has bonds. Past this, elimination is tried. */
const MANY_ITERATIONS = 200;
/** Redundant constraints that disagree by less than this are taken to differ by rounding. */
export const AGREEMENT = 1e-9;

/**
 * Moves points onto their constraints by Levenberg–Marquardt steps, each the least in the mass metric, which keeps
 * the centre of mass. The damping vanishes with the error, and carries it through redundant and singular sets.
 */
export class Placement {
  private readonly diagonal: Float64Array;
  private readonly remainder: Float64Array;
  private readonly solution: Float64Array;
  private readonly impulse: Float64Array;
  private readonly movable: Float64Array;

  constructor(
    private readonly jacobian: Jacobian,
    private readonly tolerance: number,
  ) {
    this.diagonal = new Float64Array(jacobian.length.length);
    this.remainder = this.diagonal.slice();
    this.solution = this.diagonal.slice();
    this.impulse = new Float64Array(jacobian.shift.length);
    this.movable = jacobian.inverseMass.map(Math.sign);
  }

  place(position: Float64Array): void {
    const { jacobian } = this;
    for (let cluster = 0; cluster < jacobian.clusters.length; cluster++) {
      let least = Infinity;
      let lastGain = 0;
      let mayEliminate = jacobian.clusters[cluster].constraints.length > MANY_ITERATIONS;
      let direct: Elimination | undefined;
      for (let step = 0; ; step++) {
        jacobian.aim(cluster, position);
        const error = jacobian.worstError(cluster);
        if (error < 0.9 * least) lastGain = step;
        const stalled = step - lastGain >= PATIENCE || step === MAX_STEPS;
        if (error <= this.tolerance || (stalled && error <= AGREEMENT)) break;
        if (step === MAX_STEPS || !Number.isFinite(error))
          throw jacobian.fail("impossible", cluster, step === 0 ? error : least);
        least = Math.min(least, error);
        const damping = 0.1 * Math.min(1, error);
        if (direct && this.descendDirectly(direct, cluster, damping, position)) continue;
        if (this.descend(cluster, damping, mayEliminate ? MANY_ITERATIONS : Infinity)) continue;
        const own = [jacobian.clusters[cluster], jacobian.inverseMass] as const;
        if (isSparse(...own)) direct = new Elimination(...own);
        mayEliminate = false;
      }
      jacobian.commit(cluster, position, undefined, 1);
    }
  }

  /** The same step as `descend`. Returns false, having done nothing, if the matrix is singular. */
  private descendDirectly(direct: Elimination, cluster: number, damping: number, position: Float64Array): boolean {
    const { jacobian } = this;
    const { firstRow, multiplier, residual, shift, inverseMass } = jacobian;
    direct.assemble(jacobian, cluster);
    direct.damp(damping);
    if (!direct.solve(multiplier, residual, firstRow[cluster])) {
      jacobian.aim(cluster, position);
      return false;
    }
    for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++)
      jacobian.applyImpulse(row, shift, inverseMass);
    return true;
  }

  /**
   * Solves (A + damping × diag A) λ = σ, with A = G M⁻¹ Gᵀ, by conjugate gradients, and shifts by −M⁻¹ Gᵀ λ.
   * Returns false if `mostIterations` cut it short.
   */
  private descend(cluster: number, damping: number, mostIterations: number): boolean {
    const { jacobian, diagonal, remainder, solution, impulse } = this;
    const { multiplier: search, residual, inverseMass } = jacobian;
    const first = jacobian.firstRow[cluster];
    const end = jacobian.firstRow[cluster + 1];
    let size = 0;
    for (let row = first; row < end; row++) {
      jacobian.response(row, diagonal);
      // A row that no movable point can change must not be divided by.
      if (diagonal[row] === 0) diagonal[row] = Number.MAX_VALUE;
      solution[row] = 0;
      remainder[row] = residual[row];
      search[row] = remainder[row] / diagonal[row];
      size += remainder[row] * search[row];
    }
    const enough = 1e-12 * size;
    let iterations = 0;
    for (; iterations < Math.min(mostIterations, 10 * (end - first)) && size > enough; iterations++) {
      for (const point of jacobian.clusters[cluster].points)
        impulse[3 * point] = impulse[3 * point + 1] = impulse[3 * point + 2] = 0;
      for (let row = first; row < end; row++) jacobian.applyImpulse(row, impulse, this.movable);
      let curvature = 0;
      for (let row = first; row < end; row++) {
        jacobian.measure(row, impulse, inverseMass);
        residual[row] = damping * diagonal[row] * search[row] - residual[row];
        curvature += search[row] * residual[row];
      }
      const previous = size;
      size = 0;
      for (let row = first; row < end; row++) {
        solution[row] += (previous / curvature) * search[row];
        remainder[row] -= (previous / curvature) * residual[row];
        size += remainder[row] ** 2 / diagonal[row];
      }
      for (let row = first; row < end; row++)
        search[row] = remainder[row] / diagonal[row] + (size / previous) * search[row];
    }
    for (let row = first; row < end; row++) {
      search[row] = solution[row];
      jacobian.applyImpulse(row, jacobian.shift, inverseMass);
    }
    return iterations < mostIterations;
  }
}
