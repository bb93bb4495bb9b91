export interface LennardJones {
  readonly sigma: number;
  readonly epsilon: number;
}

export type Mixing = "lorentz-berthelot" | "geometric";

const NO_INTERACTION: LennardJones = { sigma: 0, epsilon: 0 };

/** From C12/r¹² − C6/r⁶. There is no answer if only one of them is zero. */
export function fromCoefficients(c6: number, c12: number): LennardJones | undefined {
  if (c6 === 0 && c12 === 0) return NO_INTERACTION;
  const lj = { sigma: (c12 / c6) ** (1 / 6), epsilon: (c6 * c6) / (4 * c12) };
  return c6 > 0 && c12 > 0 && Number.isFinite(lj.sigma + lj.epsilon) ? lj : undefined;
}

export function mix(rule: Mixing, a: LennardJones, b: LennardJones): LennardJones {
  return {
    sigma: rule === "geometric" ? Math.sqrt(a.sigma * b.sigma) : (a.sigma + b.sigma) / 2,
    epsilon: Math.sqrt(a.epsilon * b.epsilon),
  };
}

export function agree(a: LennardJones, b: LennardJones, tolerance: number): boolean {
  if (a.sigma * a.epsilon === 0 || b.sigma * b.epsilon === 0) return a.sigma * a.epsilon === b.sigma * b.epsilon;
  return Math.abs(a.sigma / b.sigma - 1) <= tolerance && Math.abs(a.epsilon / b.epsilon - 1) <= tolerance;
}
