import { copyConfiguration, createState, type State, type System } from "@rb/core";
import { rotationMatrix } from "@rb/math";
import type { Loads } from "../flows.js";
import { setMomenta, shift } from "./shift.js";

/** The weights of h² f/M in the position, of h² df/dt in the momenta, and of the gyroscopic term. */
export interface ProcessorWeights {
  readonly alpha: number;
  readonly beta: number;
  readonly eta: number;
}

/** The forces before, at and after a state. `span` is the time between the outer two. */
export interface ForceHistory {
  readonly before: Loads;
  readonly now: Loads;
  readonly after: Loads;
  readonly span: number;
}

/** The change between true and pseudo-variables. Omelyan, Phys. Rev. E 78, 026702 (2008), Eqs. (7) and (9). */
export class Processor {
  private readonly shifted: State;
  private readonly labMomenta: Loads;
  private readonly matrix = new Float64Array(9);
  private readonly velocity = new Float64Array(3);
  private readonly acceleration = new Float64Array(3);

  constructor(
    private readonly system: System,
    private readonly weights: ProcessorWeights,
    private readonly timestep: number,
  ) {
    this.shifted = createState(system, null);
    this.labMomenta = { force: this.shifted.momentum.slice(), torque: this.shifted.momentum.slice() };
  }

  /** In place. `sign` is 1 from true to pseudo-variables and −1 back; the two undo each other up to O(h⁴). */
  apply(state: State, sign: 1 | -1, { before, now, after, span }: ForceHistory): void {
    const { alpha, beta, eta } = this.weights;
    const { system, shifted, labMomenta } = this;
    const scale = sign * this.timestep * this.timestep;
    shift(system, shifted, state, now, alpha * scale);
    this.findLabAngularMomenta(state, shifted.angularMomentum, eta * scale);
    const gain = (beta * scale) / span;
    for (let k = 0; k < state.momentum.length; k++) {
      labMomenta.force[k] = state.momentum[k] + gain * (after.force[k] - before.force[k]);
      labMomenta.torque[k] += gain * (after.torque[k] - before.torque[k]);
    }
    copyConfiguration(state, shifted);
    setMomenta(system, state, labMomenta);
  }

  /** R(q) (m − weight X), where X = I (w × ω) − τ × ω − w × m, and w = τ/I for the body-frame torque τ. */
  private findLabAngularMomenta({ orientation, angularMomentum: m }: State, tau: Float64Array, weight: number): void {
    const { count, inertia } = this.system.bodies;
    const { matrix, velocity: omega, acceleration: w } = this;
    const out = this.labMomenta.torque.fill(0);
    for (let i = 0; i < count; i++) {
      const at = 3 * i;
      rotationMatrix(matrix, orientation, i);
      for (let l = 0; l < 3; l++) {
        const inverse = inertia[at + l] > 0 ? 1 / inertia[at + l] : 0;
        omega[l] = inverse * m[at + l];
        w[l] = inverse * tau[at + l];
      }
      for (let l = 0; l < 3; l++) {
        const j = (l + 1) % 3;
        const k = (l + 2) % 3;
        const gyroscopic =
          inertia[at + l] * (w[j] * omega[k] - w[k] * omega[j]) -
          (tau[at + j] * omega[k] - tau[at + k] * omega[j]) -
          (w[j] * m[at + k] - w[k] * m[at + j]);
        for (let a = 0; a < 3; a++) out[at + a] += matrix[3 * a + l] * (m[at + l] - weight * gyroscopic);
      }
    }
  }
}
