import { describeBody, RunError, type ForceBuffer, type IntegratorContext, type State } from "@rb/core";
import { meanMoments } from "../bodies.js";
import { MAX_SWEEPS } from "../settled.js";

/** Above the round-off of a sum of forces in each precision, relative to the momenta. */
const NOISE = { double: 1e-10, mixed: 1e-5 };
/** The largest cycle that is put down to a force that jumps at a cut-off. */
const LARGEST_JUMP = 1e-3;

/**
 * Decides when the forces at the stages have converged. A change is measured by the impulse that it gives over a step,
 * relative to the momenta and impulses, in the norm of the kinetic energy. So it has no unit.
 */
export class ForceIteration {
  private readonly inverseMoment: Float64Array;
  /** Squared, for each body. */
  private readonly changes: Float64Array;
  private size = NaN;
  private last = NaN;
  private beforeLast = NaN;
  private sweeps = 0;
  private warned = false;

  constructor(
    private readonly tolerance: number,
    private readonly context: IntegratorContext,
  ) {
    this.inverseMoment = meanMoments(context.system).map((moment) => (moment > 0 ? 1 / moment : 0));
    this.changes = new Float64Array(context.system.bodies.count);
  }

  begin(): void {
    this.sweeps = 0;
    this.last = this.beforeLast = Infinity;
  }

  /** Replaces the forces `held` at a stage by `fresh` ones, and notes the change. */
  update(held: ForceBuffer, fresh: ForceBuffer, { momentum, angularMomentum }: Readonly<State>): void {
    const { timestep, system } = this.context;
    const { count, inverseMass } = system.bodies;
    let size = 0;
    for (let i = 0; i < count; i++) {
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        const impulse = timestep * (fresh.force[k] - held.force[k]);
        const twist = timestep * (fresh.torque[k] - held.torque[k]);
        this.changes[i] += inverseMass[i] * impulse * impulse + this.inverseMoment[i] * twist * twist;
        size += inverseMass[i] * (momentum[k] ** 2 + (timestep * fresh.force[k]) ** 2);
        size += this.inverseMoment[i] * (angularMomentum[k] ** 2 + (timestep * fresh.torque[k]) ** 2);
      }
    }
    this.size = size;
    held.force.set(fresh.force);
    held.torque.set(fresh.torque);
  }

  /** Call after each sweep over the stages. Throws if there is no hope. */
  converged(): boolean {
    const { changes, beforeLast } = this;
    let total = 0;
    let worst = 0;
    for (let i = 0; i < changes.length; i++) {
      total += changes[i];
      if (changes[i] > changes[worst] || Number.isNaN(changes[i])) worst = i;
    }
    changes.fill(0);
    const change = total === 0 ? 0 : Math.sqrt(total / this.size);
    if (change <= this.tolerance) return true;
    if (change <= NOISE[this.context.precision] && change > 0.9 * this.last) return true;
    // With a pair on the edge of a jump in the force there may be no solution, and the sweeps alternate.
    if (change <= LARGEST_JUMP && Math.abs(change / beforeLast - 1) < 0.01) {
      this.warnOfJump(worst);
      return true;
    }
    if (++this.sweeps >= MAX_SWEEPS || !Number.isFinite(change)) {
      throw new RunError({
        reason: `The integrator's iteration over the forces did not converge, least of all for ${describeBody(this.context.system, worst)}.`,
        cure: "Shorten the time step, make the forces continuous at the cut-off, or use the integrator verlet, which needs no iteration.",
      });
    }
    this.beforeLast = this.last;
    this.last = change;
    return false;
  }

  private warnOfJump(body: number): void {
    if (this.warned) return;
    this.warned = true;
    this.context.warn({
      reason: `The force on ${describeBody(this.context.system, body)} jumps, as at a cut-off, so some implicit steps are solved only to the size of the jump and conserve no better.`,
      cure: "For full accuracy, make the forces continuous with the modifier force-shift or switch.",
    });
  }
}
