import {
  copyConfiguration,
  createForceBuffer,
  createState,
  OutOfRangeError,
  potentialEnergy,
  RunError,
  type Configuration,
  type ConstraintSolver,
  type ForceBuffer,
  type Forces,
  type System,
} from "@rb/core";
import {
  addScaled,
  dotArrays,
  multiplyQuaternions,
  normalizeQuaternion,
  quaternionAt,
  quaternionFromRotationVector,
} from "@rb/math";
import { turns } from "./whole-step/bodies.js";

const HISTORY = 6;
const MAX_BACKTRACKS = 12;

export interface MinimizerOptions {
  /** The furthest that a body's centre, or its outermost site about the centre, moves in one iteration. */
  readonly maxMove: number;
  /** Bodies before this one stay where they are. */
  readonly firstBody?: number;
  /** The configuration must meet them at the start. Every move then keeps them. */
  readonly constraints?: ConstraintSolver;
}

/**
 * Lowers the potential energy over the bodies' positions and orientations, in place, by L-BFGS
 * (Nocedal, Math. Comp. 35, 773 (1980)). A turn counts as the arc of the body's outermost site.
 *
 * Under constraints, a move is made tangent to them and then corrected as a drift is. The forces, less those of the
 * constraints, are the exact gradient of the energy that is so reached, and vanish at a constrained minimum.
 */
export class Minimizer {
  energy: number;
  evaluations = 0;
  /** The forces at the present configuration, unless `iterate` has returned false. */
  readonly buffer: ForceBuffer;
  private readonly reach: Float64Array;
  private readonly origin: Configuration;
  private downhill: Float64Array;
  private history: { move: Float64Array; change: Float64Array; product: number }[] = [];

  constructor(
    private readonly system: System,
    private readonly forces: Forces,
    private readonly at: Configuration,
    private readonly options: MinimizerOptions,
  ) {
    this.buffer = createForceBuffer(system, forces);
    this.origin = createState(system, null);
    this.reach = new Float64Array(system.bodies.count).fill(options.maxMove);
    const { body, offset } = system.sites;
    body.forEach((i, s) => (this.reach[i] = Math.max(this.reach[i], Math.hypot(...offset.subarray(3 * s, 3 * s + 3)))));
    [this.energy, this.downhill] = this.evaluate();
  }

  /** The largest force on a body, or torque over its reach. */
  get largestForce(): number {
    return largestTriple(this.downhill);
  }

  /** One step downhill. Returns false, and leaves the bodies, when round-off hides any further gain. */
  iterate(): boolean {
    copyConfiguration(this.origin, this.at);
    const direction = this.searchDirection();
    const slope = dotArrays(direction, this.downhill);
    const longest = this.options.maxMove / largestTriple(direction);
    let length = this.history.length > 0 ? Math.min(1, longest) : longest;
    for (let tries = 0; slope > 0 && tries < MAX_BACKTRACKS; tries++, length /= 4) {
      const move = direction.map((value) => value * length);
      const reached = this.moveBy(move) && this.evaluateInRange();
      if (!reached) continue;
      const [energy, downhill] = reached;
      // Near the bottom the forces still resolve a gain that the energy's round-off hides.
      const hidden = energy - this.energy < 1e-7 * Math.abs(this.energy) && length * slope < 1e-6 * Math.abs(energy);
      if (energy < this.energy || (hidden && Math.abs(dotArrays(direction, downhill)) < 0.9 * slope)) {
        const change = this.downhill.map((value, k) => value - downhill[k]);
        const product = dotArrays(move, change);
        if (product > 0) this.history = [...this.history, { move, change, product }].slice(-HISTORY);
        [this.energy, this.downhill] = [energy, downhill];
        return true;
      }
    }
    copyConfiguration(this.at, this.origin);
    if (this.history.length === 0) return false;
    this.history = [];
    return this.iterate();
  }

  private searchDirection(): Float64Array {
    const direction = this.downhill.slice();
    const latest = this.history.at(-1);
    if (!latest) return direction;
    const shares = this.history.toReversed().map(({ move, change, product }) => {
      const share = dotArrays(move, direction) / product;
      addScaled(direction, direction, change, -share);
      return share;
    });
    const inverseCurvature = latest.product / dotArrays(latest.change, latest.change);
    for (let k = 0; k < direction.length; k++) direction[k] *= inverseCurvature;
    shares.reverse();
    this.history.forEach(({ move, change, product }, k) => {
      addScaled(direction, direction, move, shares[k] - dotArrays(change, direction) / product);
    });
    return direction;
  }

  private evaluateInRange(): [energy: number, downhill: Float64Array] | undefined {
    try {
      return this.evaluate();
    } catch (error) {
      if (error instanceof OutOfRangeError) return undefined;
      throw error;
    }
  }

  private evaluate(): [energy: number, downhill: Float64Array] {
    this.forces.evaluate(this.at, this.buffer, "all");
    this.evaluations++;
    const { count, inverseMass } = this.system.bodies;
    const force = this.buffer.force.slice();
    this.options.constraints?.projectMomenta(this.at.position, force);
    const downhill = new Float64Array(6 * count);
    for (let i = this.options.firstBody ?? 0; i < count; i++) {
      for (let k = 0; k < 3; k++) {
        if (inverseMass[i] > 0) downhill[6 * i + k] = force[3 * i + k];
        if (turns(this.system, i)) downhill[6 * i + 3 + k] = this.buffer.torque[3 * i + k] / this.reach[i];
      }
    }
    return [potentialEnergy(this.buffer), downhill];
  }

  /** Returns false if the move is too long for the constraints to be met. */
  private moveBy(move: Float64Array): boolean {
    const { constraints, firstBody = 0 } = this.options;
    const { position } = this.origin;
    const shift = position.map((_, k) => move[k + 3 * Math.floor(k / 3)]);
    constraints?.projectVelocities(position, shift);
    for (let k = 0; k < shift.length; k++) this.at.position[k] = position[k] + shift[k];
    try {
      constraints?.constrainPositions(this.at.position, position);
    } catch (error) {
      if (error instanceof RunError) return false;
      throw error;
    }
    for (let i = firstBody; i < this.system.bodies.count; i++) {
      if (!turns(this.system, i)) continue;
      const arm = this.reach[i];
      const turn = quaternionFromRotationVector([move[6 * i + 3] / arm, move[6 * i + 4] / arm, move[6 * i + 5] / arm]);
      const turned = multiplyQuaternions(turn, quaternionAt(this.origin.orientation, i));
      this.at.orientation.set(normalizeQuaternion(turned), 4 * i);
    }
    return true;
  }
}

function largestTriple(vector: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < vector.length; k += 3) {
    largest = Math.max(largest, vector[k] ** 2 + vector[k + 1] ** 2 + vector[k + 2] ** 2);
  }
  return Math.sqrt(largest);
}
