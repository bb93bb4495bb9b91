/** From here on, what the integral lacks of the one over all u ≥ 0 is round-off, for orders up to 10. */
const ASYMPTOTIC_FROM = 80;

/** Boys' function, the integral of u^(2 order) exp(-t u²) over [0, 1], by a series whose terms are all positive. */
export function boys(order: number, t: number): number {
  if (t >= ASYMPTOTIC_FROM) return order === 0 ? Math.sqrt(Math.PI / t) / 2 : ((order - 0.5) / t) * boys(order - 1, t);
  let term = 1 / (2 * order + 1);
  let sum = term;
  for (let n = order + 1; term > 1e-18 * sum; n++) {
    term *= (2 * t) / (2 * n + 1);
    sum += term;
  }
  return Math.exp(-t) * sum;
}
