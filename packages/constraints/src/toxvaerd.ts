import { InputError, RunError } from "@rb/core";
import { checkLength, checkTimeStep } from "./constraint.js";
import type { Constraints } from "./constraints.js";
import { Jacobian } from "./jacobian.js";

/**
 * Each method sets a bond's next change, σ(t+h) − σ(t) = carried × [σ(t) − σ(t−h)] − restored × σ(t).
 * These are Eqs. (42), (45), (48) and (46), which Eq. (56) shows to be the quadratics of Eqs. (16) and (53).
 */
const RULES = {
  "0": { carried: 1, restored: 0 },
  "1": { carried: 0, restored: 0 },
  "1a": { carried: 0, restored: 1 },
  "2": { carried: -1, restored: 0 },
  linear: { carried: 1, restored: 0 },
} as const;

/** `linear` is Eq. (10) with the old velocities: it is not reversible, and its bonds soon drift. */
export type ToxvaerdMethod = keyof typeof RULES;

/**
 * Leapfrog steps whose constraint forces come from Gauss's principle, with an optional Nosé–Hoover friction ξ(t).
 * The variables are the positions at t and the momenta at t − h/2.
 *
 * Toxvaerd, Heilmann, Ingebrigtsen, Schrøder & Dyre, J. Chem. Phys. 131, 064102 (2009). Method 2 needs 2μ/r² in
 * Eq. (47), and Eq. (55) needs the f̂′ of Eq. (32) in its first term and f̂² in its third.
 */
export class ToxvaerdLeapfrog {
  private readonly jacobian: Jacobian;
  /** For each row, what [σ(t+h) − σ(t)]/h must be. */
  private readonly goal: Float64Array;
  private readonly response: Float64Array;
  private readonly movable: Float64Array;
  private readonly earlier: Float64Array;
  /** For each row, the square of its ends' relative velocity over 2L; 0 for a linear one. */
  private readonly turning: Float64Array;

  constructor(
    private readonly constraints: Constraints,
    private readonly method: ToxvaerdMethod = "1a",
  ) {
    if (!Object.hasOwn(RULES, method)) {
      const cure = `Choose one of ${Object.keys(RULES).join(", ")}.`;
      throw new InputError({ reason: `There is no Toxvaerd method ${method}.`, cure });
    }
    this.jacobian = new Jacobian(constraints.clusters, constraints.inverseMass);
    this.goal = new Float64Array(constraints.independentCount);
    this.response = this.goal.slice();
    this.turning = this.goal.slice();
    this.movable = constraints.inverseMass.map(Math.sign);
    this.earlier = new Float64Array(3 * this.movable.length);
  }

  /** Takes positions from t to t + dt and momenta from t − dt/2 to t + dt/2, given the forces and friction at t. */
  step(position: Float64Array, momentum: Float64Array, force: Float64Array, dt: number, friction = 0): void {
    this.check(position, momentum, force, dt, friction);
    const { jacobian, goal, turning } = this;
    const { residual, inverseMass } = jacobian;
    const { carried, restored } = RULES[this.method];
    const xi1 = 1 + (friction * dt) / 2;
    // Eq. (26) with v(t − h/2) for v(t) has twice the centripetal term, for it has none in the new velocity.
    const centripetal = this.method === "linear" ? (2 * dt) / xi1 : dt;
    for (let cluster = 0; cluster < jacobian.clusters.length; cluster++) jacobian.aim(cluster, position);
    for (let row = 0; row < goal.length; row++) {
      goal[row] = (-restored * residual[row]) / dt;
      jacobian.response(row, this.response);
      if (carried === 0) continue;
      this.measure(row, momentum);
      goal[row] += carried * (residual[row] - centripetal * turning[row]);
    }
    this.kick(momentum, force, dt, friction, 1, 1);
    for (let cluster = 0; cluster < jacobian.clusters.length; cluster++) this.solve(cluster, momentum, dt);
    for (let point = 0; point < inverseMass.length; point++) {
      const scale = dt * inverseMass[point];
      for (let at = 3 * point; at < 3 * point + 3; at++) position[at] += scale * momentum[at];
    }
  }

  /** Turns momenta at t into those at t − dt/2 that came from positions on the constraints: a perfect start. */
  stagger(position: Float64Array, momentum: Float64Array, force: Float64Array, dt: number, friction = 0): void {
    this.check(position, momentum, force, dt, friction);
    const { earlier, constraints } = this;
    this.kick(momentum, force, dt, friction, -1, 0);
    for (let at = 0; at < earlier.length; at++)
      earlier[at] = position[at] - dt * constraints.inverseMass[Math.floor(at / 3)] * momentum[at];
    constraints.constrainPositions(earlier, position, momentum, -dt);
  }

  /** Undoes `stagger`: turns momenta at t − dt/2 into the mean of Eq. (27), made tangent to the constraints. */
  synchronize(position: Float64Array, momentum: Float64Array, force: Float64Array, dt: number, friction = 0): void {
    this.check(position, momentum, force, dt, friction);
    this.kick(momentum, force, dt, friction, 0, 1);
    this.constraints.projectMomenta(position, momentum);
  }

  /** Solves each row's quadratic in turn, with the other multipliers at their latest values: Eqs. (58) and (59). */
  private solve(cluster: number, momentum: Float64Array, dt: number): void {
    const { jacobian, goal, response, turning } = this;
    const { firstRow, firstTerm, point, inverseMass, residual, multiplier, error, length } = jacobian;
    const { tolerance, maxIterations } = this.constraints;
    const first = firstRow[cluster];
    const end = firstRow[cluster + 1];
    const curved = this.method === "linear" ? 0 : dt;
    // Linear rows have no length to be judged by, so they are judged by the speeds.
    let speed = 0;
    for (let sweep = 1; ; sweep++) {
      let done = true;
      for (let row = first; row < end; row++) {
        this.measure(row, momentum);
        const gamma = residual[row] + curved * turning[row] - goal[row];
        let bending = 0;
        if (length[row] > 0) {
          const term = firstTerm[row];
          bending = (curved * (inverseMass[point[term]] + inverseMass[point[term + 1]])) / length[row];
          error[row] = Math.abs(gamma * dt) / length[row];
        } else {
          for (let term = firstTerm[row]; term < firstTerm[row + 1]; term++) {
            for (let at = 3 * point[term]; at < 3 * point[term] + 3; at++)
              speed = Math.max(speed, inverseMass[point[term]] * Math.abs(momentum[at]));
          }
          error[row] = gamma === 0 ? 0 : Math.abs(gamma) / (speed + Math.abs(goal[row]));
        }
        done &&= error[row] <= tolerance;
        const alpha = 0.5 * bending * response[row];
        const beta = response[row] + bending * residual[row];
        // The root of Eq. (20), in the form that does not cancel.
        multiplier[row] = (2 * gamma) / (beta + Math.sqrt(beta * beta - 4 * alpha * gamma));
        if (!(beta > 0 && Number.isFinite(multiplier[row]))) throw jacobian.fail("unsolved", cluster);
        jacobian.applyImpulse(row, momentum, this.movable);
      }
      if (done || end - first === 1) return;
      if (sweep > maxIterations) throw jacobian.fail("unconverged", cluster);
    }
  }

  /** Sets a row's residual to dσ/dt, and its turning. */
  private measure(row: number, momentum: Float64Array): void {
    const { jacobian } = this;
    const { firstTerm, point, inverseMass, length } = jacobian;
    jacobian.measure(row, momentum, inverseMass);
    if (length[row] === 0) return;
    const i = point[firstTerm[row]];
    const j = point[firstTerm[row] + 1];
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const relative = inverseMass[i] * momentum[3 * i + axis] - inverseMass[j] * momentum[3 * j + axis];
      squared += relative * relative;
    }
    this.turning[row] = squared / (2 * length[row]);
  }

  /** Half kicks with the friction taken at the old momenta, and at the new. One of each makes Eq. (52). */
  private kick(
    momentum: Float64Array,
    force: Float64Array,
    dt: number,
    xi: number,
    atOld: number,
    atNew: number,
  ): void {
    const divisor = 1 + (atNew * xi * dt) / 2;
    const kept = (1 - (atOld * xi * dt) / 2) / divisor;
    const time = ((atOld + atNew) * dt) / (2 * divisor);
    const { movable } = this;
    for (let point = 0; point < movable.length; point++) {
      if (movable[point] === 0) continue;
      for (let at = 3 * point; at < 3 * point + 3; at++) momentum[at] = kept * momentum[at] + time * force[at];
    }
  }

  private check(position: Float64Array, momentum: Float64Array, force: Float64Array, dt: number, xi: number): void {
    checkLength("position", position, this.earlier.length);
    checkLength("momentum", momentum, this.earlier.length);
    checkLength("force", force, this.earlier.length);
    checkTimeStep(dt);
    if (!(Math.abs(xi * dt) < 2)) {
      throw new RunError({
        reason: `The Nosé–Hoover friction ${xi} is too strong for the time step ${dt}.`,
        cure: "Lengthen the thermostat's period or shorten the time step.",
      });
    }
  }
}
