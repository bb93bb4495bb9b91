import { checkParameter } from "./legendre.js";

/** Enough for the arithmetic-geometric mean of 1 and the smallest double. */
const MAX_MEANS = 16;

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

  /** By Gauss's transformation, DLMF 22.7(i), in a form that adds only positive terms. */
  evaluate(): void {
    const means = this.means;
    let a = 1;
    let b = this.complementaryModulus > 0 && this.complementaryModulus <= 1 ? this.complementaryModulus : NaN;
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
