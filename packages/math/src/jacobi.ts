import { checkParameter } from "./legendre.js";

/** Enough for the arithmetic-geometric mean of 1 and the smallest double. */
const MAX_MEANS = 16;
/** Below this, the first term that the series leaves out, at most 0.0036 u¹³, is under half a rounding of sn. */
const SMALL_ARGUMENT = 0.07;

/** Jacobi's elliptic functions of any real u, for the parameter m = k² from 0 to 1. `am` is continuous in u. */
export function jacobi(u: number, m: number): { sn: number; cn: number; dn: number; am: number } {
  checkParameter("jacobi", m);
  if (m === 1) return { sn: Math.tanh(u), cn: 1 / Math.cosh(u), dn: 1 / Math.cosh(u), am: Math.atan(Math.sinh(u)) };
  const reduced = new ReducedJacobi();
  reduced.u = u;
  reduced.complementaryModulus = Math.sqrt(1 - m);
  reduced.evaluate();
  const { sn, cn, dn, halfPeriods } = reduced;
  const sign = halfPeriods % 2 === 0 ? 1 : -1;
  return { sn: sign * sn, cn: sign * cn, dn, am: halfPeriods * Math.PI + Math.atan2(sn, cn) };
}

/**
 * For hot loops: set `u` and `complementaryModulus`, call `evaluate`, and read the Jacobi functions of
 * u − 2K `halfPeriods`, which lies between −K and K. Allocates nothing, and stays accurate as k → 1.
 */
export class ReducedJacobi {
  u = NaN;
  /** k′ = √(1 − m), above 0 and at most 1. Any other value gives NaN. */
  complementaryModulus = NaN;
  sn = NaN;
  cn = NaN;
  dn = NaN;
  halfPeriods = NaN;
  private readonly means = new Float64Array(2 * MAX_MEANS);

  evaluate(): void {
    if (!(this.complementaryModulus > 0 && this.complementaryModulus <= 1)) {
      this.sn = this.cn = this.dn = this.halfPeriods = NaN;
    } else if (Math.abs(this.u) < SMALL_ARGUMENT) this.sumSeries();
    else this.transform();
  }

  /** The Maclaurin series of sn, DLMF 22.10(i), to the power 11. */
  private sumSeries(): void {
    const { u } = this;
    const m = 1 - this.complementaryModulus * this.complementaryModulus;
    const mm = m * m;
    const s = u * u;
    const ss = s * s;
    const c3 = (1 + m) * (1 / 6);
    const c5 = (1 + 14 * m + mm) * (1 / 120);
    const c7 = (1 + m) * (1 + 134 * m + mm) * (1 / 5040);
    const c9 = (1 + 1228 * m + mm * (5478 + 1228 * m + mm)) * (1 / 362880);
    const c11 = (1 + m) * (1 + 11068 * m + mm * (154758 + 11068 * m + mm)) * (1 / 39916800);
    const sn = u + u * s * (c5 * s - c3 + ss * (c9 * s - c7 - c11 * ss));
    this.sn = sn;
    this.cn = Math.sqrt(1 - sn * sn);
    this.dn = Math.sqrt(1 - m * (sn * sn));
    this.halfPeriods = 0;
  }

  /** Gauss's transformation, DLMF 22.7(i), in a form that adds only positive terms. */
  private transform(): void {
    const means = this.means;
    let a = 1;
    let b = this.complementaryModulus;
    let stored = 0;
    for (let apart = true; apart && stored < 2 * MAX_MEANS; stored += 2) {
      means[stored] = a;
      means[stored + 1] = b;
      apart = a - b > 1e-9 * a;
      const product = a * b;
      a = (a + b) / 2;
      b = Math.sqrt(product);
    }
    const halfPeriods = Math.round((a * this.u) / Math.PI);
    const phase = a * this.u - halfPeriods * Math.PI;
    let sn = Math.sin(phase);
    let cn = Math.cos(phase);
    let dn = 1;
    for (let at = stored - 2; at >= 0; at -= 2) {
      const shared = a * cn * cn;
      const squared = sn * sn;
      cn *= a * dn;
      a = means[at];
      sn *= a;
      dn = (shared + means[at + 1] * squared) / (shared + a * squared);
      const scale = 1 / Math.sqrt(sn * sn + cn * cn);
      sn *= scale;
      cn *= scale;
    }
    this.sn = sn;
    this.cn = cn;
    this.dn = dn;
    this.halfPeriods = halfPeriods;
  }
}
