import { DenseSolver } from "@rb/math";
import { settled } from "../settled.js";
import type { StageEquations } from "./stage-equations.js";

const MAX_NEWTON_STEPS = 50;
/** The unknowns are angles, so near √ε serves in any units. */
const DIFFERENCE = 1e-7;
/** An old Jacobian is used for as long as each correction is this much smaller than the last. */
const SLOW = 0.05;

/** Newton's method for one body. Its solution and Jacobian last through a step, as the torques are refined. */
export class StageSolver {
  readonly unknowns: Float64Array;
  private readonly jacobian: DenseSolver;
  private factored = false;

  /** The equations and the two vectors of their size are shared by all bodies. */
  constructor(
    private readonly equations: StageEquations,
    private readonly residual: Float64Array,
    private readonly nearby: Float64Array,
  ) {
    this.unknowns = new Float64Array(equations.size);
    this.jacobian = new DenseSolver(equations.size);
  }

  /** Forgets the last step, on which a restart could not draw. */
  reset(): void {
    this.equations.guess(this.unknowns);
    this.factored = false;
  }

  /** False if it does not converge. */
  solve(): boolean {
    const { unknowns, residual } = this;
    let previous = Infinity;
    for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
      this.equations.residual(residual, unknowns);
      if (!this.factored) this.differentiate();
      this.jacobian.solve(residual);
      let change = 0;
      let size = 0;
      for (let k = 0; k < unknowns.length; k++) {
        unknowns[k] -= residual[k];
        change += Math.abs(residual[k]);
        size += Math.abs(unknowns[k]);
      }
      if (settled(change, previous, size)) return Number.isFinite(size);
      if (change > SLOW * previous && change > 1e-11 * size) this.factored = false;
      previous = change;
    }
    return false;
  }

  private differentiate(): void {
    const { unknowns, residual, nearby } = this;
    const size = unknowns.length;
    for (let column = 0; column < size; column++) {
      const value = unknowns[column];
      unknowns[column] += DIFFERENCE;
      this.equations.residual(nearby, unknowns);
      unknowns[column] = value;
      for (let row = 0; row < size; row++) {
        this.jacobian.matrix[row * size + column] = (nearby[row] - residual[row]) / DIFFERENCE;
      }
    }
    this.jacobian.factor();
    this.factored = true;
  }
}
