import { createForceBuffer, type ForceBuffer, type IntegratorContext, type State } from "@rb/core";
import { multiplyAt, normalizeQuaternions } from "@rb/math";
import { kick } from "../../flows.js";
import { createFlatState, type FlatState } from "../flat-state.js";

/** Newton's and Euler's equations and q̇ = q [0, ω]/2, as one first-order system for general-purpose methods. */
export class EquationsOfMotion {
  /** Holds the rates of the momenta, beside the configuration that the forces see. */
  private readonly loaded: FlatState;
  private readonly buffer: ForceBuffer;
  private readonly halfOmega = new Float64Array(4);

  /** @param frame Gives the box. */
  constructor(
    private readonly context: IntegratorContext,
    private readonly frame: Readonly<State>,
  ) {
    this.loaded = createFlatState(context.system);
    this.buffer = createForceBuffer(context.system, context.forces);
  }

  /** One force evaluation. The quaternions need not have unit length. */
  rate(out: FlatState, at: FlatState): void {
    const { system, forces } = this.context;
    const { count, inverseMass, inertia } = system.bodies;
    const { loaded, halfOmega } = this;
    loaded.box = this.frame.box;
    loaded.values.set(at.values);
    loaded.momentum.fill(0);
    loaded.angularMomentum.fill(0);
    normalizeQuaternions(loaded.orientation);
    forces.evaluate(loaded, this.buffer, "forces");
    kick(system, loaded, this.buffer, 1);
    out.values.set(loaded.values);
    const m = at.angularMomentum;
    for (let i = 0; i < count; i++) {
      for (let k = 3 * i; k < 3 * i + 3; k++) out.position[k] = inverseMass[i] * at.momentum[k];
      this.turningRate(out, at, i);
      for (let a = 0; a < 3; a++) {
        if (inertia[3 * i + a] === 0) continue;
        const b = (a + 1) % 3;
        const c = (a + 2) % 3;
        out.angularMomentum[3 * i + a] += 2 * (m[3 * i + b] * halfOmega[c + 1] - m[3 * i + c] * halfOmega[b + 1]);
      }
    }
  }

  /** The rate of one body's quaternion, which needs no forces. */
  turningRate(out: FlatState, at: FlatState, body: number): void {
    const { inertia } = this.context.system.bodies;
    for (let a = 0, k = 3 * body; a < 3; a++, k++) {
      this.halfOmega[a + 1] = inertia[k] > 0 ? at.angularMomentum[k] / (2 * inertia[k]) : 0;
    }
    multiplyAt(out.orientation, 4 * body, at.orientation, 4 * body, this.halfOmega, 0);
  }
}
