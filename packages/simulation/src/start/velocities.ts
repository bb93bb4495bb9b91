import {
  RigidRotation,
  scaleMomenta,
  temperatures,
  totalMass,
  totalMomentum,
  type ConstraintSolver,
  type DegreesOfFreedom,
  type State,
  type System,
} from "@rb/core";
import type { Random } from "@rb/math";

/** A dimer needs the most: each round leaves it about a third of the error. */
const MOST_ROUNDS = 200;

/**
 * Maxwell–Boltzmann momenta with no total momentum, scaled so that translation and rotation each read `temperature`.
 * @param isCluster Gives it no angular momentum either.
 */
export function drawVelocities(
  system: System,
  state: State,
  temperature: number,
  freedom: DegreesOfFreedom,
  random: Random,
  constraints?: ConstraintSolver,
  isCluster = false,
): void {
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
  if (!isCluster) return scaleApart();
  // Two factors bring back some of the angular momentum, so take it away in turn.
  const rotation = new RigidRotation(system);
  const roundOff = Number.EPSILON ** 2 * count * system.units.boltzmann * temperature;
  for (let round = 0; rotation.remove(state) > roundOff && round < MOST_ROUNDS; round++) scaleApart();
  const common = factor(temperatures(system, state, freedom).total);
  scaleMomenta(system, state, common, common);
}

/** Brings the centre of mass of the whole system to rest. */
export function removeDrift(system: System, state: State): void {
  const { mass } = system.bodies;
  const { momentum } = state;
  const drift = totalMomentum(state).map((sum) => sum / totalMass(system));
  momentum.forEach((value, k) => (momentum[k] = value - mass[Math.floor(k / 3)] * drift[k % 3]));
}
