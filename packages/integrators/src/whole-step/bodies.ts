import { describeBody, RunError, type System } from "@rb/core";

/** False for an atom. */
export function turns({ bodies: { inertia } }: System, body: number): boolean {
  return inertia[3 * body] + inertia[3 * body + 1] + inertia[3 * body + 2] > 0;
}

/** The principal axis along which a linear body lies, or -1 for any other body. */
export function linearAxis(system: System, body: number): number {
  for (let axis = 0; axis < 3; axis++) {
    if (system.bodies.inertia[3 * body + axis] === 0) return turns(system, body) ? axis : -1;
  }
  return -1;
}

/** Each body's mean over the moments that it has (Xu et al. 2019, Eqs. 48 and 50), and zero for an atom. */
export function meanMoments({ bodies: { count, inertia } }: System): Float64Array {
  return Float64Array.from({ length: count }, (_, body) => {
    const moments = inertia.slice(3 * body, 3 * body + 3).filter((moment) => moment > 0);
    return moments.reduce((sum, moment) => sum + moment / moments.length, 0);
  });
}

export function turnsTooFar(system: System, body: number): RunError {
  return new RunError({
    reason: `The integrator's equations for the rotation of ${describeBody(system, body)} did not converge: it turns too far in a step.`,
    cure: "Shorten the time step, or use the integrator verlet, which needs no iteration.",
  });
}
