import { symmetricEigen } from "@rb/math";
import { rotorFromPolhode } from "./polhode.js";
import type { Rotor } from "./rotor.js";
import { checkChoice } from "./settings.js";

/**
 * The exact momentum, with the elliptic integral of the orientation taken by Gauss quadrature over the amplitude.
 * The order is even, from 2 to 20. Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008), Sec. 3.1.
 */
export function semiExactRotor({ order = 10 }: { order?: number } = {}): Rotor {
  checkChoice("order", order, [2, 4, 6, 8, 10, 12, 14, 16, 18, 20]);
  const { nodes, weights } = gaussLegendre(order / 2);
  const facts = { order, momentumOrder: Infinity, reversible: true, symplectic: false };
  return rotorFromPolhode({ ...facts, conserves: ["energy", "angularMomentum"] }, (spin, path) => {
    // With the pole on z, ψ = 2Tt/|m| − ρA² ∫ dφ/(1 + B dn), which is bounded on the separatrix and for equal moments.
    const { sn0, cn0, sn, cn, parameter, reachX, reachZ, inertia, elapsed } = path;
    const start = Math.atan2(sn0, cn0);
    const span = elapsed.halfPeriods * Math.PI + Math.atan2(cn0 * sn - sn0 * cn, cn0 * cn + sn0 * sn);
    const complement = elapsed.complementaryModulus * elapsed.complementaryModulus;
    let mean = 0;
    for (let i = 0; i < nodes.length; i++) {
      const cosine = Math.cos(start + nodes[i] * span);
      mean += weights[i] / (1 + reachZ * Math.sqrt(complement + parameter * cosine * cosine));
    }
    const { x0, y0, z0 } = path;
    const rate = (x0 * x0) / inertia[path.axisX] + (y0 * y0) / inertia[path.axisY] + (z0 * z0) / inertia[path.axisZ];
    path.precession = path.length * rate * path.time - path.rho * reachX * reachX * span * mean;
    path.writeTurn(spin);
  });
}

/** Nodes and weights on [0, 1], from the Jacobi matrix. Golub & Welsch, Math. Comp. 23, 221 (1969). */
function gaussLegendre(count: number): { nodes: Float64Array; weights: Float64Array } {
  const indices = Array.from({ length: count }, (_, i) => i);
  const { values, vectors } = symmetricEigen(
    indices.map((i) => indices.map((j) => (Math.abs(i - j) === 1 ? 1 / Math.sqrt(4 - Math.max(i, j) ** -2) : 0))),
  );
  return {
    nodes: Float64Array.from(values, (value) => (1 + value) / 2),
    weights: Float64Array.from(vectors, (vector) => vector[0] ** 2),
  };
}
