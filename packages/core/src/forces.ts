import { zeros, type Memory } from "./memory.js";
import type { Restorable } from "./saved.js";
import type { Configuration } from "./state.js";
import type { System } from "./system.js";

/** `forces` asks for forces and torques, and `all` for energies and the virial too. The forces are the same bits. */
export type Want = "forces" | "all";

export interface ForceBuffer {
  /** On each body, in the lab frame. */
  readonly force: Float64Array;
  /** On each body about its centre, in the lab frame. */
  readonly torque: Float64Array;
  /** One for each of `Forces.parts`. */
  readonly energy: Float64Array;
  /** The molecular virial W[3a + b] = Σ R_ij[a] F_ij[b], in units of energy. Not symmetric. */
  readonly virial: Float64Array;
}

/** All force terms of a stage together, at any configuration. Its saved variables are those of its neighbour lists. */
export interface Forces extends Restorable {
  /** The pieces of the energy, such as `{ term: "coulomb", name: "mesh" }`. */
  readonly parts: readonly { readonly term: string; readonly name: string }[];
  /** Whether the forces sum to zero. If so they do to round-off, whatever the precision and the mesh. */
  readonly conservesMomentum: boolean;
  /** The force on each site at the last `evaluate` or `probe`. Those within a rigid body are there only after `all`. */
  readonly siteForce: Float64Array;
  /** Overwrites `out`. With `forces`, leaves its energies and virial undefined. */
  evaluate(at: Readonly<Configuration>, out: ForceBuffer, want: Want): void;
  /** The same for an observer: it changes no bit of any later `evaluate`. */
  probe(at: Readonly<Configuration>, out: ForceBuffer, want: Want): void;
  /** Ends any worker threads now, rather than when they have long been idle. A later evaluation starts new ones. */
  release?(): void;
}

/** Forces that are one function of the configuration, and keep nothing between calls. `term` labels their energy. */
export function statelessForces(system: System, term: string, evaluate: Forces["evaluate"]): Forces {
  return {
    parts: [{ term, name: term }],
    conservesMomentum: true,
    siteForce: new Float64Array(3 * system.sites.count),
    evaluate,
    probe: evaluate,
    save: () => null,
    restore: () => undefined,
  };
}

export function createForceBuffer(system: System, forces: Pick<Forces, "parts">, memory?: Memory): ForceBuffer {
  return {
    force: zeros(3 * system.bodies.count, memory),
    torque: zeros(3 * system.bodies.count, memory),
    energy: new Float64Array(forces.parts.length),
    virial: new Float64Array(9),
  };
}

export function copyForceBuffer(out: ForceBuffer, from: ForceBuffer): void {
  out.force.set(from.force);
  out.torque.set(from.torque);
  out.energy.set(from.energy);
  out.virial.set(from.virial);
}

export function potentialEnergy(buffer: ForceBuffer): number {
  let sum = 0;
  for (let part = 0; part < buffer.energy.length; part++) sum += buffer.energy[part];
  return sum;
}

/** The energy of each term by its label, after an evaluation with `all`. */
export function energyByTerm({ parts }: Pick<Forces, "parts">, buffer: ForceBuffer): Record<string, number> {
  const sums = new Map<string, number>();
  parts.forEach(({ term }, k) => sums.set(term, (sums.get(term) ?? 0) + buffer.energy[k]));
  return Object.fromEntries(sums);
}
