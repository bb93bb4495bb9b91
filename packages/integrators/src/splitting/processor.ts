import { createForceBuffer, createState, type ForceBuffer, type State, type StepContext } from "@rb/core";
import { rotationMatrix } from "@rb/math";
import { kick, type Loads } from "../flows.js";
import { processingKernels } from "./processing-kernels.js";
import { addChange, setMomenta, shift } from "./shift.js";

/** The weights of h² f/M in the position, of h² df/dt in the momenta, of the kernel's force gradient, and of the gyroscopic term. */
export interface ProcessorWeights {
  readonly alpha: number;
  readonly beta: number;
  readonly gamma: number;
  readonly eta: number;
}

/** The forces at the pseudo-variables of a step, and of the steps before and after it. */
export type ForceHistory = Readonly<Record<"before" | "now" | "after", Loads>>;

/** The change from pseudo-variables to true ones. Omelyan, Phys. Rev. E 78, 026702 (2008), Eqs. (7) and (9). */
export class Processor {
  /** Each call overwrites these, and returns the first. Between calls they are free for other uses. */
  readonly spareState: State;
  readonly spareForces: ForceBuffer;
  private readonly matrix = new Float64Array(9);
  private readonly velocity = new Float64Array(3);
  private readonly acceleration = new Float64Array(3);

  constructor(
    private readonly weights: ProcessorWeights,
    private readonly context: StepContext,
  ) {
    const { system, forces, memory } = context;
    this.spareState = createState(system, null, memory);
    this.spareForces = createForceBuffer(system, forces, memory);
  }

  trueState(pseudo: Readonly<State>, { before, now, after }: ForceHistory): State {
    const { alpha, beta, eta } = this.weights;
    const { system, timestep: h } = this.context;
    const { spareState: out, spareForces: labMomenta } = this;
    shift(system, out, pseudo, now, -alpha * h * h);
    this.findLabAngularMomenta(pseudo, out.angularMomentum, -eta * h * h);
    addChange(labMomenta.force, pseudo.momentum, before.force, after.force, (-beta * h) / 2);
    addChange(labMomenta.torque, labMomenta.torque, before.torque, after.torque, (-beta * h) / 2);
    setMomenta(system, out, labMomenta);
    return out;
  }

  /**
   * Momenta whose kinetic energy the true ones lack, on average, for the temperature of the run. That is the mean of
   * p̃ · dr̃/dt along the smooth path through the kernel's steps: Eastwood et al., J. Chem. Theory Comput. 6, 2045 (2010).
   * With central differences it is p̃²/M − h² p̃·ḟ/6M + h⁴ (1/30 − γ/6) ḟ²/M, where the true momenta have β² for the last weight.
   */
  lackingMotion(pseudo: Readonly<State>, { before, after }: ForceHistory): State {
    const { beta, gamma } = this.weights;
    const { system, timestep } = this.context;
    const out = this.spareState;
    const gain = (Math.sqrt(1 / 30 - gamma / 6 - beta * beta) * timestep) / 2;
    out.orientation.set(pseudo.orientation);
    setMomenta(system, out, after, gain);
    kick(system, out, before, -gain);
    return out;
  }

  /** R(q) (m − weight X), where X = I (w × ω) − τ × ω − w × m, and w = τ/I for the body-frame torque τ. */
  private findLabAngularMomenta({ orientation, angularMomentum: m }: State, tau: Float64Array, weight: number): void {
    const { system } = this.context;
    const { count, inertia } = system.bodies;
    const { matrix, velocity: omega, acceleration: w } = this;
    const out = this.spareForces.torque;
    const kernels = processingKernels(system, orientation, tau, out);
    if (kernels) return kernels.team.share(kernels.labAngularMomenta, count, out, orientation, m, tau, weight);
    out.fill(0);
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
