import {
  cloneState,
  createForceBuffer,
  potentialEnergy,
  removeDrift,
  RigidRotation,
  RunError,
  scaleCentres,
  scaleMomenta,
  totalKineticEnergy,
  type DegreesOfFreedom,
  type Forces,
  type State,
  type System,
} from "@rb/core";
import type { StageResult } from "./stage.js";

/**
 * A state rescaled to a stage's mean volume and total energy, so that constant energy keeps its temperature and pressure.
 * @param axes Those along which that stage's barostat moved the box.
 */
export function atMeanOf(
  { name, averages, degreesOfFreedom }: StageResult,
  axes: readonly number[],
  system: System,
  last: Readonly<State>,
  forces: Forces,
  freedom: DegreesOfFreedom,
): State {
  const state = cloneState(last);
  // What a bath left of a drift would now last for good, and add to every displacement.
  if (freedom.excludesCentreOfMass) removeDrift(system, state);
  if (freedom.excludedRotations) new RigidRotation(system).remove(state);
  // Nor may the energy of those motions pass to the others, which in a small cluster are few.
  const share = degreesOfFreedom ? (freedom.translational + freedom.rotational) / degreesOfFreedom : 1;
  const total = averages.potential.mean + share * averages.kinetic.mean;
  const moved = axes.filter((axis) => axis < system.dimensions);
  if (state.box && moved.length > 0) {
    const stretch = (averages.volume.mean / state.box.volume) ** (1 / moved.length);
    const along = (axis: number): number => (moved.includes(axis) ? stretch : 1);
    scaleCentres(system, state, [along(0), along(1), along(2)]);
  }
  const buffer = createForceBuffer(system, forces);
  forces.probe(state, buffer, "all");
  const factor = Math.sqrt((total - potentialEnergy(buffer)) / totalKineticEnergy(system, state));
  if (!Number.isFinite(factor)) {
    throw new RunError({
      reason: `No scaling of the velocities gives the mean energy of the stage "${name}".`,
      cure: "Let that stage run in equilibrium, with the same forces as the next.",
    });
  }
  scaleMomenta(system, state, factor, factor);
  return state;
}
