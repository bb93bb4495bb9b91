import {
  createState,
  createSystem,
  MASS_DENSITY,
  type BodyState,
  type Box,
  type MoleculeType,
  type SiteName,
  type State,
  type System,
  type Units,
} from "@rb/core";
import { add, quaternionAt, vectorAt, type Vec3 } from "@rb/math";

/** A molecule of a system that is still being put together. */
export interface Placement {
  readonly type: MoleculeType;
  readonly bodies: readonly BodyState[];
  /** What a structure calls its sites, if not what its model does. */
  readonly names?: readonly SiteName[];
}

/** The molecules so far, and their box. */
export interface Draft {
  readonly placed: readonly Placement[];
  readonly box: Box | null;
  /** If given, the molecules are those of one cell, which is to be copied to each of these. */
  readonly origins?: readonly Vec3[];
  /** Those of the molecules that have the shape of their model, and are from no structure. */
  readonly posed?: readonly Placement[];
  /** How far an atom of the structure has moved, if there is one. */
  readonly largestShift?: number;
}

export function shifted(molecule: Placement, shift: Readonly<Vec3>): Placement {
  return { ...molecule, bodies: molecule.bodies.map((body) => ({ ...body, position: add(body.position, shift) })) };
}

/** @param origins Where the copies of all molecules lie, one after another, each with the motion of its original. */
export function assemble(
  placed: readonly Placement[],
  box: Box | null,
  units: Units,
  origins: readonly Readonly<Vec3>[] = [[0, 0, 0]],
): { system: System; state: State } {
  const types = placed.map(({ type }) => type);
  const system = createSystem(
    origins.flatMap(() => types),
    units,
  );
  const state = createState(system, box);
  let i = 0;
  for (const origin of origins) {
    for (const { bodies } of placed) {
      for (const body of bodies) {
        state.position.set(add(body.position, origin), 3 * i);
        state.orientation.set(body.orientation, 4 * i);
        state.momentum.set(body.momentum, 3 * i);
        state.angularMomentum.set(body.angularMomentum, 3 * i++);
      }
    }
  }
  return { system, state };
}

export function bodiesOf(system: System, state: State, molecule: number): BodyState[] {
  const { firstBody } = system.molecules;
  return Array.from({ length: firstBody[molecule + 1] - firstBody[molecule] }, (_, b) => {
    const i = firstBody[molecule] + b;
    return {
      position: vectorAt(state.position, i),
      orientation: quaternionAt(state.orientation, i),
      momentum: vectorAt(state.momentum, i),
      angularMomentum: vectorAt(state.angularMomentum, i),
    };
  });
}

/** What a molecule adds to a density times a volume: its mass, or in reduced units 1. */
export function densityShare(type: MoleculeType, units: Units): number {
  return units.name === "md" ? MASS_DENSITY * type.mass : 1;
}
