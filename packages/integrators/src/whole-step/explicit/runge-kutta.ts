import type { System } from "@rb/core";
import { addScaled, normalizeQuaternions } from "@rb/math";
import { defineWholeStep } from "../define.js";
import { createFlatState, type FlatState } from "../flat-state.js";
import { WholeStep } from "../whole-step.js";
import { EquationsOfMotion } from "./equations.js";

const NODES = [0, 1 / 2, 1 / 2, 1];
const WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

/** The classical rule of order four, followed by a rescaling of the quaternions. */
export class RungeKuttaRule {
  private readonly stage: FlatState;
  private readonly rate: FlatState;
  private readonly move: Float64Array;

  constructor(
    system: System,
    private readonly equations: Pick<EquationsOfMotion, "rate">,
  ) {
    this.stage = createFlatState(system);
    this.rate = createFlatState(system);
    this.move = new Float64Array(this.rate.values.length);
  }

  advance(state: FlatState, dt: number): void {
    const { stage, rate, move } = this;
    move.fill(0);
    for (let s = 0; s < 4; s++) {
      if (s > 0) addScaled(stage.values, state.values, rate.values, NODES[s] * dt);
      this.equations.rate(rate, s > 0 ? stage : state);
      addScaled(move, move, rate.values, WEIGHTS[s] * dt);
    }
    addScaled(state.values, state.values, move, 1);
    normalizeQuaternions(state.orientation);
  }
}

class RungeKutta extends WholeStep {
  private readonly rule = new RungeKuttaRule(this.context.system, new EquationsOfMotion(this.context, this.working));

  protected advance(): void {
    this.rule.advance(this.working, this.context.timestep);
  }
}

/** The classical Runge–Kutta rule on quaternions and Euler's equations. Its energy drifts. */
export const rungeKutta4 = defineWholeStep({
  name: "runge-kutta-4",
  source: "Kutta 1901",
  citations: ["Kutta, Z. Math. Phys. 46, 435 (1901)"],
  summary: "The classical Runge–Kutta rule on quaternions and Euler's equations. Its energy drifts.",
  options: {},
  claims: () => ({ order: 4, conserves: ["momentum"] }),
  create: (_, context) => new RungeKutta(context),
});
