import { defineMethod, RunError, type Configuration, type System } from "@rb/core";
import { DenseSolver } from "@rb/math";
import { HydrodynamicBath, type Coupling } from "./bath.js";
import { notPositiveDefinite } from "./lanczos.js";
import { HYDRODYNAMIC, refuseBodies } from "./method.js";

/** Of √(a_ii a_jj): room for the round-off of a matrix that came from an inversion. */
const ASYMMETRY = 1e-9;
/** A test by elimination costs n³, so it is made once in n steps, and only up to so many bodies. */
const MOST_BODIES_TO_FACTOR = 200;

/** A friction or a mobility of your own. */
export interface HydrodynamicMatrix {
  /** What run files call the thermostat. */
  readonly name: string;
  /** A mobility takes forces and torques to velocities and angular velocities. A friction is its inverse. */
  readonly gives: "mobility" | "friction";
  /**
   * Writes the symmetric 6n × 6n matrix, row by row, into an array of zeros. Body i has the rows 6i to 6i + 2 for
   * translation and three more for rotation, all in the lab frame and the run's units.
   */
  fill(matrix: Float64Array, at: Readonly<Configuration>, system: System): void;
}

/** Makes a thermostat for Langevin dynamics with a matrix that depends on the configuration. */
export function hydrodynamicThermostat<const Name extends string>(given: HydrodynamicMatrix & { readonly name: Name }) {
  return defineMethod({
    ...HYDRODYNAMIC,
    name: given.name,
    summary: `Langevin dynamics with a ${given.gives} matrix that depends on the configuration.`,
    refuse: (options, plan) => refuseBodies(given.gives, options, plan),
    create: (options, context) => new HydrodynamicBath(denseCoupling(given, context.system), options, context),
  });
}

function denseCoupling(given: HydrodynamicMatrix, system: System): Coupling {
  const { count, inverseMass, inertia } = system.bodies;
  const size = 6 * count;
  const matrix = new Float64Array(size * size);
  const moves = (k: number, i = Math.floor(k / 6)): boolean =>
    (k % 6 < 3 ? inverseMass[i] : inertia[3 * i + (k % 3)]) > 0;
  const moving = Array.from({ length: size }, (_, k) => k).filter((k) => moves(k));
  const test = count <= MOST_BODIES_TO_FACTOR ? new DenseSolver(moving.length) : undefined;
  return {
    gives: given.gives,
    update(at, application) {
      given.fill(matrix.fill(0), at, system);
      requireSymmetric(matrix, size, given);
      // Lanczos's method can overlook a negative eigenvalue among many small ones.
      if (!test || application % count !== 0) return;
      moving.forEach((j, row) =>
        moving.forEach((k, at) => (test.matrix[row * moving.length + at] = matrix[j * size + k])),
      );
      if (!(test.factorSymmetric() > 0)) throw notPositiveDefinite();
    },
    multiply(out, vector) {
      for (let row = 0; row < size; row++) {
        let sum = 0;
        for (let k = 0; k < size; k++) sum += matrix[row * size + k] * vector[k];
        out[row] = sum;
      }
    },
  };
}

function requireSymmetric(matrix: Float64Array, size: number, { name, gives }: HydrodynamicMatrix): void {
  for (let j = 0; j < size; j++) {
    for (let k = 0; k <= j; k++) {
      const scale = Math.sqrt(Math.abs(matrix[j * size + j] * matrix[k * size + k]));
      if (Math.abs(matrix[j * size + k] - matrix[k * size + j]) <= ASYMMETRY * scale) continue;
      const [row, column] = Number.isFinite(matrix[j * size + j]) ? [j, k] : [j, j];
      throw new RunError({
        reason: `The ${gives} of the thermostat ${name} has ${matrix[row * size + column]} at (${row}, ${column}) and ${matrix[column * size + row]} at (${column}, ${row}).`,
        cure: "Fill both halves of the matrix with the same finite numbers.",
      });
    }
  }
}
