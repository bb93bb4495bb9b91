import { ReducedJacobi } from "@rb/math";
import type { Spin } from "./spin.js";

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

  /** Finds the path through a body's momentum. Returns false, and finds none, if the momentum is constant. */
  start({ momentum, inertia }: Spin): boolean {
    let i1 = inertia[0] <= inertia[1] ? 0 : 1;
    let i3 = 1 - i1;
    if (inertia[2] < inertia[i1]) i1 = 2;
    else if (inertia[2] >= inertia[i3]) i3 = 2;
    const i2 = 3 - i1 - i3;
    // Scaled first, so that the squares are safe in any units.
    const size = Math.abs(momentum[0]) + Math.abs(momentum[1]) + Math.abs(momentum[2]);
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
  }

  /** Writes the body-frame momentum at `time`. */
  writeMomentum(out: Float64Array): void {
    out[this.axisX] = this.length * this.signX * this.x;
    out[this.axisY] = this.length * this.signY * this.y;
    out[this.axisZ] = this.length * this.signZ * this.z;
  }
}
