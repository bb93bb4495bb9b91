import type { State } from "@rb/core";
import { addScaled, normalizeQuaternions } from "@rb/math";
import { defineWholeStep } from "../define.js";
import { createFlatState, type FlatState } from "../flat-state.js";
import { WholeStep } from "../whole-step.js";
import { EquationsOfMotion } from "./equations.js";
import { RungeKuttaRule } from "./runge-kutta.js";

/** Gear's correctors of the scaled derivatives hᵏ y⁽ᵏ⁾/k!, for a second-order and for a first-order equation. */
const CENTRE_CORRECTOR = [1 / 6, 5 / 6, 1, 1 / 3];
const ROTATION_CORRECTOR = [251 / 720, 1, 11 / 12, 1 / 3, 1 / 24];

/** hᵏ y⁽ᵏ⁾/k! for k = 1 to 4, as central differences of h ẏ at the times −h, −h/2, 0, h/2 and h. */
const DIFFERENCES = [
  [0, 0, 1, 0, 0],
  [1 / 12, -2 / 3, 0, 2 / 3, -1 / 12],
  [-1 / 18, 8 / 9, -5 / 3, 8 / 9, -1 / 18],
  [-1 / 6, 1 / 3, 0, -1 / 3, 1 / 6],
];

/**
 * Predict, evaluate, correct, as in Kutteh and Jones 2000: four values for each centre, five for each quaternion and
 * angular momentum. A centre's four values are its position, its momentum and two derivatives of the momentum.
 * A thermostat that adds to the equations of motion overrides `rate`, which also starts the derivatives.
 */
export class Gear extends WholeStep {
  /** Entry k holds hᵏ y⁽ᵏ⁾/k!, and entry 0 is `working`. */
  protected readonly derivatives = [this.working, ...DIFFERENCES.map(() => createFlatState(this.context.system))];
  protected readonly equations = new EquationsOfMotion(this.context, this.working);
  /** The scaled derivatives of the time integral of `integrand`, which `rate` may set. It is as accurate as a rotation. */
  protected readonly integral = this.keep(new Float64Array(5));
  protected integrand = 0;
  private readonly latest = createFlatState(this.context.system);
  private readonly history = this.derivatives.slice(1).map(({ values }) => this.keep(values));

  override start(state: Readonly<State>): void {
    super.start(state);
    this.startDerivatives();
  }

  /** Takes the derivatives from the motion about the present, without which the method would be of lower order. */
  protected startDerivatives(): void {
    for (const values of this.history) values.fill(0);
    this.integral.fill(0, 1);
    const { system, timestep } = this.context;
    const rule = new RungeKuttaRule(system, { rate: (out, at) => this.rate(out, at) });
    const sample = createFlatState(system);
    for (const halfSteps of [0, 1, 2, -1, -2]) {
      if (Math.abs(halfSteps) < 2) sample.values.set(this.working.values);
      if (halfSteps !== 0) rule.advance(sample, (Math.sign(halfSteps) * timestep) / 2);
      this.rate(this.latest, sample);
      this.history.forEach((values, k) => {
        const weight = timestep * DIFFERENCES[k][halfSteps + 2];
        addScaled(values, values, this.latest.values, weight);
        this.integral[k + 1] += weight * this.integrand;
      });
    }
  }

  protected advance(): void {
    this.predict();
    this.rate(this.latest, this.working);
    this.correctMomenta(this.latest);
    this.correctOrientations(this.latest);
  }

  protected rate(out: FlatState, at: FlatState): void {
    this.equations.rate(out, at);
  }

  /** Taylor's series, which on scaled derivatives is Pascal's triangle. */
  protected predict(): void {
    const { timestep, system } = this.context;
    const { count, inverseMass } = system.bodies;
    const { position, momentum } = this.working;
    const first = this.derivatives[1].momentum;
    const second = this.derivatives[2].momentum;
    for (let k = 0; k < 3 * count; k++) {
      position[k] += timestep * inverseMass[(k / 3) | 0] * (momentum[k] + first[k] / 2 + second[k] / 3);
      momentum[k] += first[k] + second[k];
      first[k] += 2 * second[k];
    }
    for (let lowest = 0; lowest < 4; lowest++) {
      for (let order = 3; order >= lowest; order--) {
        const lower = this.derivatives[order].values;
        const higher = this.derivatives[order + 1].values;
        for (let k = 6 * count; k < lower.length; k++) lower[k] += higher[k];
        this.integral[order] += this.integral[order + 1];
      }
    }
  }

  /** Also the centres. */
  protected correctMomenta(rate: FlatState): void {
    const { timestep, system } = this.context;
    const { count, inverseMass } = system.bodies;
    const { derivatives, working } = this;
    for (let k = 0; k < 3 * count; k++) {
      // The miss in h² r̈/2, times M/h.
      const miss = (timestep * rate.momentum[k] - derivatives[1].momentum[k]) / 2;
      working.position[k] += CENTRE_CORRECTOR[0] * timestep * inverseMass[(k / 3) | 0] * miss;
      for (let order = 1; order < 4; order++) {
        derivatives[order - 1].momentum[k] += order * CENTRE_CORRECTOR[order] * miss;
      }
    }
    this.correctFirstOrder(rate, 10 * count, 13 * count);
    const miss = timestep * this.integrand - this.integral[1];
    for (let order = 0; order < 5; order++) this.integral[order] += ROTATION_CORRECTOR[order] * miss;
  }

  protected correctOrientations(rate: FlatState): void {
    const { count } = this.context.system.bodies;
    this.correctFirstOrder(rate, 6 * count, 10 * count);
    normalizeQuaternions(this.working.orientation);
  }

  private correctFirstOrder(rate: FlatState, first: number, end: number): void {
    const { derivatives } = this;
    const { timestep } = this.context;
    for (let k = first; k < end; k++) {
      const miss = timestep * rate.values[k] - derivatives[1].values[k];
      for (let order = 0; order < 5; order++) derivatives[order].values[k] += ROTATION_CORRECTOR[order] * miss;
    }
  }
}

export const KUTTEH_2000 = "Kutteh & Jones, Phys. Rev. E 61, 3186 (2000)";

/** Gear's predictor–corrector: third order for the centres, fourth or more for quaternions. Its energy drifts. */
export const gear = defineWholeStep({
  name: "gear",
  source: "Kutteh 2000",
  citations: [
    "Gear, Numerical Initial Value Problems in Ordinary Differential Equations (Prentice-Hall, 1971)",
    KUTTEH_2000,
  ],
  summary:
    "Gear's predictor–corrector: third order for the centres, fourth or more for quaternions. Its energy drifts.",
  options: {},
  // A barostat starts a method afresh, which would lose the derivatives.
  serves: [],
  hosts: { "predictor-corrector": () => null },
  claims: () => ({ order: 3, conserves: ["momentum"] }),
  refuse: (_, { dynamics }) =>
    dynamics?.thermostat && {
      reason: `The thermostat ${dynamics.thermostat.method} changes the momenta between steps, which spoils the derivatives that the integrator gear carries along.`,
      cure: "Use the integrator verlet, leapfrog-matrix or runge-kutta-4 with it, or the thermostat gaussian.",
      path: ["method"],
    },
  create: (_, context) => new Gear(context),
});
