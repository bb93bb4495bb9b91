import type { IntegratorContext } from "@rb/core";
import { addScaled, normalizeQuaternions } from "@rb/math";
import { defineWholeStep } from "../define.js";
import { createFlatState } from "../flat-state.js";
import { WholeStep } from "../whole-step.js";
import { EquationsOfMotion } from "./equations.js";

/** Gragg's midpoint rule with 2, 4, 6, … substeps, whose error is even in the substep, extrapolated to zero. */
class BulirschStoer extends WholeStep {
  private readonly equations = new EquationsOfMotion(this.context, this.working);
  private readonly firstRate = createFlatState(this.context.system);
  private readonly rate = createFlatState(this.context.system);
  private readonly stage = createFlatState(this.context.system);
  /** Moves from the start of the step, at even and at odd substeps. The weights then amplify less round-off. */
  private readonly moves = [0, 1].map(() => new Float64Array(this.working.values.length));
  private readonly extrapolated = new Float64Array(this.working.values.length);
  private readonly weights: Float64Array;

  constructor(columns: number, context: IntegratorContext) {
    super(context);
    const squares = Float64Array.from({ length: columns }, (_, j) => (j + 1) ** 2);
    // Lagrange's polynomials in the squared substep, at zero.
    this.weights = squares.map((own) =>
      squares.reduce((w, other) => (other === own ? w : (w * own) / (own - other)), 1),
    );
  }

  protected advance(): void {
    const { equations, working, firstRate, rate, stage, moves, extrapolated, weights } = this;
    equations.rate(firstRate, working);
    extrapolated.fill(0);
    for (let column = 0; column < weights.length; column++) {
      const substeps = 2 * (column + 1);
      const dt = this.context.timestep / substeps;
      moves[0].fill(0);
      addScaled(moves[1], moves[0], firstRate.values, dt);
      for (let n = 1; n < substeps; n++) {
        addScaled(stage.values, working.values, moves[n % 2], 1);
        equations.rate(rate, stage);
        addScaled(moves[(n + 1) % 2], moves[(n + 1) % 2], rate.values, 2 * dt);
      }
      addScaled(extrapolated, extrapolated, moves[0], weights[column]);
    }
    addScaled(working.values, working.values, extrapolated, 1);
    normalizeQuaternions(working.orientation);
  }
}

/** The extrapolated midpoint rule at a fixed step and order, for accurate short runs with smooth forces. */
export const graggBulirschStoer = defineWholeStep({
  name: "gragg-bulirsch-stoer",
  source: "Bulirsch 1966",
  citations: ["Gragg, SIAM J. Numer. Anal. 2, 384 (1965)", "Bulirsch & Stoer, Numer. Math. 8, 1 (1966)"],
  summary: "The extrapolated midpoint rule at a fixed step and order, for accurate short runs with smooth forces.",
  options: {
    columns: {
      type: "number",
      integer: true,
      min: 1,
      max: 8,
      default: 3,
      summary: "With k columns of extrapolation the order is 2k, and a step takes k² + 1 force evaluations.",
    },
  },
  claims: ({ columns }) => ({ order: 2 * columns, conserves: ["momentum"] }),
  create: ({ columns }, context) => new BulirschStoer(columns, context),
});
