import {
  InputError,
  OptionChecker,
  removeDrift,
  RigidRotation,
  scaleMomenta,
  temperatures,
  type ConstraintSolver,
  type DegreesOfFreedom,
  type Quantity,
  type State,
  type System,
} from "@rb/core";
import { freedomOf } from "@rb/integrators";
import { createUseCounter, Random } from "@rb/math";
import { COMMON_OPTIONS, TEMPERATURE } from "./options/frame.js";
import { planOf, solverOf } from "./solver.js";

/** A dimer needs the most: each round leaves it about a third of the error. */
const MOST_ROUNDS = 200;

const OPTIONS = { temperature: { ...TEMPERATURE, optional: false }, seed: COMMON_OPTIONS.seed } as const;
const countUse = createUseCounter();

export interface ThermalizeOptions {
  readonly temperature: Quantity<"temperature">;
  /** Left out, it is 1 at the first call for a state, 2 at the next, and so on. A run file with the same seed draws the same velocities. */
  readonly seed?: number;
  /** Takes the place of `seed`. */
  readonly random?: Random;
  /** By which the temperature is read. Left out, those of the system at constant energy with no outside force. */
  readonly degreesOfFreedom?: DegreesOfFreedom;
  /** Left out, the default solver is made if the system has constraints. */
  readonly constraints?: ConstraintSolver;
  /** Whether to take away the angular momentum of the whole. Left out, that is done to a free cluster. */
  readonly cluster?: boolean;
}

/**
 * Draws Maxwell–Boltzmann momenta in place. They meet the constraints, add up to zero unless a body is held, and are
 * scaled so that translation and rotation each read `temperature`.
 */
export function thermalize(system: System, state: State, options: ThermalizeOptions): void {
  const own = ["random", "degreesOfFreedom", "constraints", "cluster"];
  const checker = new OptionChecker({ units: system.units, nameOf: (path) => ["thermalize", ...path].join(".") });
  const { temperature, seed } = checker.fields(options, OPTIONS, [], own);
  const key = options.seed === undefined ? seed + countUse(state) : seed;
  if (state.momentum.length !== 3 * system.bodies.count) {
    const reason = `The state has ${state.momentum.length / 3} bodies, and the system ${system.bodies.count}.`;
    throw new InputError({ reason, cure: "Pass a system with its own state." });
  }
  const { random = new Random(key, "velocities"), constraints = solverOf(system, state) } = options;
  const isolated = freedomOf(planOf(system, state), { forces: {}, solver: constraints }, options.cluster ?? true);
  const { degreesOfFreedom: freedom = isolated, cluster = isolated.excludedRotations !== undefined } = options;
  const { count, mass, inverseMass, inertia } = system.bodies;
  const { momentum, angularMomentum } = state;
  for (let i = 0; i < count; i++) {
    random.seek(0, i);
    for (let k = 3 * i; k < 3 * i + 3; k++) {
      momentum[k] = inverseMass[i] > 0 && k % 3 < system.dimensions ? Math.sqrt(mass[i]) * random.normal() : 0;
      angularMomentum[k] = inertia[k] > 0 ? Math.sqrt(inertia[k]) * random.normal() : 0;
    }
  }
  constraints?.projectMomenta(state.position, momentum);
  // A lone molecule under a bath keeps its momentum, as that is all the translation that it has.
  if ((system.molecules.count > 1 || freedom.excludesCentreOfMass) && inverseMass.every((value) => value > 0)) {
    removeDrift(system, state);
  }
  const factor = (found: number): number => (found > 0 ? Math.sqrt(temperature / found) : 0);
  const scaleApart = (): void => {
    const drawn = temperatures(system, state, freedom);
    scaleMomenta(system, state, factor(drawn.translational), factor(drawn.rotational));
  };
  if (!cluster) return scaleApart();
  // Two factors bring back some of the angular momentum, so take it away in turn.
  const rotation = new RigidRotation(system);
  const roundOff = Number.EPSILON ** 2 * count * system.units.boltzmann * temperature;
  for (let round = 0; rotation.remove(state) > roundOff && round < MOST_ROUNDS; round++) scaleApart();
  const common = factor(temperatures(system, state, freedom).total);
  scaleMomenta(system, state, common, common);
}
