export const DEGREE = Math.PI / 180;

/** A chain of united atoms in a twisted shape, with every kind of term. `change` is laid over its model. */
export function chain(count, change = {}) {
  const runs = (size) =>
    Array.from({ length: count - size + 1 }, (_, k) => [0, 1, 2, 3].slice(0, size).map((s) => s + k));
  return {
    treatment: "flexible",
    sites: Array.from({ length: count }, (_, s) => ({
      name: "C",
      position: [0.11 * s, 0.06 * Math.cos(2.2 * s), 0.06 * Math.sin(2.2 * s)],
      mass: 14 + s / 10,
      charge: s % 2 ? -0.2 : 0.2,
      sigma: 0.3,
      epsilon: 0.4,
    })),
    bonds: runs(2).map((sites) => ({ sites, k: 2e5, length: 0.154 })),
    angles: runs(3).map((sites) => ({ sites, k: 500, angle: 114 * DEGREE })),
    torsions: runs(4).map((sites) => ({ sites, k: 5, n: 3, phase: 0.3 })),
    scale14: { lj: 0.5, coulomb: 0.8 },
    ...change,
  };
}
