import { ReducedJacobi } from "@rb/math";
import type { Rotor, RotorFacts } from "./rotor.js";
import { rotorFromStep, type Spin } from "./spin.js";

/** Smaller components of the unit momentum count as zero, so that their fourth powers do not underflow. */
const NEGLIGIBLE = 1e-60;

/**
 * The exact path of the unit momentum in the body: (x, y, z) = (A cn, ρ A sn, B dn) of a phase that grows steadily.
 * Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008), Proposition 2.1, rearranged so that
 * nothing cancels near equal moments, a principal axis or the separatrix.
 *
 * Its own frame is right-handed, has y along the middle moment, and z along the axis that the momentum circles.
 */
export class Polhode {
  /** The body axes that are x, y and z, and the sign of each. */
  axisX = 0;
  axisY = 1;
  axisZ = 2;
  signX = NaN;
  signY = NaN;
  signZ = NaN;
  /** |m|. */
  length = NaN;
  /** ν = |1/Ix − 1/Iy| / |1/Iz − 1/Iy|, and ρ = √(1 + ν). */
  nu = NaN;
  rho = NaN;
  /** A and B: the largest x and z on the path. */
  reachX = NaN;
  reachZ = NaN;
  /** k². */
  parameter = NaN;
  /** The rate of the phase. */
  frequency = NaN;
  /** sn, cn and dn at the start, and at `time`. The latter are short of the half periods in `elapsed`. */
  sn0 = NaN;
  cn0 = NaN;
  dn0 = NaN;
  sn = NaN;
  cn = NaN;
  dn = NaN;
  /** The unit momentum at the start, and at `time`. */
  x0 = NaN;
  y0 = NaN;
  z0 = NaN;
  x = NaN;
  y = NaN;
  z = NaN;
  time = NaN;
  /** The Jacobi functions of the phase gained since the start. */
  readonly elapsed = new ReducedJacobi();
  /** By body axis: the moments, the momentum at the start, and the momentum at `time`. */
  readonly inertia = new Float64Array(3);
  private readonly momentum = new Float64Array(3);
  readonly momentumNow = new Float64Array(3);
  private readonly turn = new Float64Array(4);
  /** For `writeTurn`: the angle ψ about the momentum, and whether it is counted with the pole on z or on x. */
  precession = NaN;
  poleOnZ = true;

  /** Finds the path through a body's momentum. Returns false, and finds none, if the momentum is constant. */
  start(spin: Spin): boolean {
    const { momentum, inertia } = this;
    momentum[0] = spin.mx;
    momentum[1] = spin.my;
    momentum[2] = spin.mz;
    inertia[0] = spin.ix;
    inertia[1] = spin.iy;
    inertia[2] = spin.iz;
    let i1 = inertia[0] <= inertia[1] ? 0 : 1;
    let i3 = 1 - i1;
    if (inertia[2] < inertia[i1]) i1 = 2;
    else if (inertia[2] >= inertia[i3]) i3 = 2;
    const i2 = 3 - i1 - i3;
    // Scaled first, so that the squares are safe in any units.
    const size = Math.abs(spin.mx) + Math.abs(spin.my) + Math.abs(spin.mz);
    let x = momentum[i1] / size;
    let y = momentum[i2] / size;
    let z = momentum[i3] / size;
    const norm = Math.sqrt(x * x + y * y + z * z);
    x = Math.abs(x) < NEGLIGIBLE ? 0 : x / norm;
    y = Math.abs(y) < NEGLIGIBLE ? 0 : y / norm;
    z = Math.abs(z) < NEGLIGIBLE ? 0 : z / norm;
    // Both are Iy times a difference of inverse moments.
    let alpha = (inertia[i2] - inertia[i1]) / inertia[i1];
    let beta = (inertia[i3] - inertia[i2]) / inertia[i3];
    if (alpha * x * y === 0 && beta * y * z === 0 && (alpha + beta) * x * z === 0) return false;
    let gap = beta * z * z - alpha * x * x;
    const sense = gap < 0 ? -1 : 1;
    if (gap < 0) {
      const axis = i1;
      const component = x;
      const difference = alpha;
      i1 = i3;
      i3 = axis;
      x = z;
      z = component;
      alpha = beta;
      beta = difference;
      gap = -gap;
    }
    this.axisX = i1;
    this.axisY = i2;
    this.axisZ = i3;
    this.signX = x < 0 ? -1 : 1;
    this.signZ = z < 0 ? -1 : 1;
    this.signY = this.signX * this.signZ * (i2 - i1 === 1 || i2 - i1 === -2 ? 1 : -1);
    this.x0 = x = Math.abs(x);
    this.y0 = y *= this.signY;
    this.z0 = z = Math.abs(z);

    const nu = alpha / beta;
    const rho = Math.sqrt(1 + nu);
    const across = y / rho;
    const reachX = Math.sqrt(x * x + across * across);
    const reachZ = Math.sqrt(z * z + nu * across * across);
    this.length = size * norm;
    this.nu = nu;
    this.rho = rho;
    this.reachX = reachX;
    this.reachZ = reachZ;
    this.sn0 = across / reachX;
    this.cn0 = x / reachX;
    this.dn0 = z / reachZ;
    this.parameter = nu * (reachX / reachZ) * (reachX / reachZ);
    // The floor is below the rounding of the gap, and spares us a case for the separatrix.
    this.elapsed.complementaryModulus = Math.min(1, Math.max(Math.sqrt(gap / beta) / reachZ, 1e-20 * this.dn0));
    this.frequency = sense * beta * rho * reachZ * (this.length / inertia[i2]);
    return true;
  }

  /** Goes to `time`, by the addition theorems, which need no initial phase. */
  move(): void {
    const { elapsed, sn0, cn0, dn0 } = this;
    elapsed.u = this.frequency * this.time;
    elapsed.evaluate();
    const { sn, cn, dn } = elapsed;
    const scale = 1 / (cn * cn + dn0 * dn0 * sn * sn);
    this.sn = (sn0 * cn * dn + sn * cn0 * dn0) * scale;
    this.cn = (cn0 * cn - sn0 * sn * dn0 * dn) * scale;
    this.dn = (dn0 * dn - this.parameter * sn0 * sn * cn0 * cn) * scale;
    const reach = elapsed.halfPeriods === 0 || elapsed.halfPeriods % 2 === 0 ? this.reachX : -this.reachX;
    this.x = reach * this.cn;
    this.y = reach * this.rho * this.sn;
    this.z = this.reachZ * this.dn;

    const { momentum, momentumNow, axisX, axisY, axisZ, length } = this;
    if (elapsed.halfPeriods === 0 && sn * sn < 0.5) {
      // The same theorems, for the change: a momentum built afresh from rounded constants would drift steadily.
      const kSquaredSn = this.parameter * sn;
      const shared = kSquaredSn * sn * sn0 * sn0;
      const cnLoss = (sn * sn) / (1 + cn);
      const dnLoss = (kSquaredSn * sn) / (1 + dn);
      const cnGain = (cn0 * (shared - cnLoss) - sn0 * sn * dn0 * dn) * scale;
      const snGain = (sn0 * (shared - cnLoss - cn * dnLoss) + sn * cn0 * dn0) * scale;
      const dnGain = (dn0 * (shared - dnLoss) - kSquaredSn * sn0 * cn0 * cn) * scale;
      momentumNow[axisX] = momentum[axisX] + length * this.signX * reach * cnGain;
      momentumNow[axisY] = momentum[axisY] + length * this.signY * reach * this.rho * snGain;
      momentumNow[axisZ] = momentum[axisZ] + length * this.signZ * this.reachZ * dnGain;
    } else {
      momentumNow[axisX] = length * this.signX * this.x;
      momentumNow[axisY] = length * this.signY * this.y;
      momentumNow[axisZ] = length * this.signZ * this.z;
    }
  }

  /**
   * Sets the turn up to `time`, in the factors of the paper's Sec. 2.5: the shortest turn from the pole to the first
   * momentum, the precession about the pole, and the shortest turn from the last momentum to the pole.
   */
  writeTurn(spin: Spin): void {
    const { poleOnZ, turn } = this;
    const cosine = Math.cos(0.5 * this.precession);
    const sine = Math.sin(0.5 * this.precession);
    // In the cyclic order (a, b, pole).
    const a0 = poleOnZ ? this.x0 : this.y0;
    const b0 = poleOnZ ? this.y0 : this.z0;
    const p0 = 1 + (poleOnZ ? this.z0 : this.x0);
    const a = poleOnZ ? this.x : this.y;
    const b = poleOnZ ? this.y : this.z;
    const p = 1 + (poleOnZ ? this.z : this.x);
    const leftW = p0 * cosine;
    const leftA = a0 * sine - b0 * cosine;
    const leftB = a0 * cosine + b0 * sine;
    const leftP = p0 * sine;
    const turnA = leftW * b + leftA * p + leftP * a;
    const turnB = leftB * p - leftW * a + leftP * b;
    const turnP = leftP * p - leftA * a - leftB * b;
    turn[0] = leftW * p - leftA * b + leftB * a;
    turn[1 + this.axisX] = this.signX * (poleOnZ ? turnA : turnP);
    turn[1 + this.axisY] = this.signY * (poleOnZ ? turnB : turnA);
    turn[1 + this.axisZ] = this.signZ * (poleOnZ ? turnP : turnB);
    spin.turn.read(turn);
  }
}

/** A rotor with the exact momentum. `findTurn` gets the path at the end of the step, and may move along it. */
export function rotorFromPolhode(facts: RotorFacts, findTurn: (spin: Spin, path: Polhode) => void): Rotor {
  const path = new Polhode();
  return rotorFromStep(facts, (spin) => {
    const { turn, dt } = spin;
    if (path.start(spin)) {
      path.time = dt;
      path.move();
      spin.mx = path.momentumNow[0];
      spin.my = path.momentumNow[1];
      spin.mz = path.momentumNow[2];
      findTurn(spin, path);
    } else {
      turn.x = (dt * spin.mx) / spin.ix;
      turn.y = (dt * spin.my) / spin.iy;
      turn.z = (dt * spin.mz) / spin.iz;
      turn.exponentiate();
    }
    return true;
  });
}
