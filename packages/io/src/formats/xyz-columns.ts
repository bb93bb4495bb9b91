import type { Frame } from "@rb/core";

/** A column of real numbers in extended XYZ. */
interface RealColumn {
  /** What we write comes first; the rest are other programs' names for the same. */
  readonly names: readonly string[];
  /** For each field of the file, its place among the atom's numbers in the frame. */
  readonly order: readonly number[];
}

const SCALAR = [0];
const VECTOR = [0, 1, 2];

export const FRAME_COLUMNS = {
  positions: { names: ["pos", "positions", "position"], order: VECTOR },
  velocities: { names: ["velo", "vel", "velocities", "velocity"], order: VECTOR },
  forces: { names: ["forces", "force"], order: VECTOR },
  // OVITO puts the scalar part of a quaternion last.
  orientations: { names: ["orientation"], order: [1, 2, 3, 0] },
  angularMomenta: { names: ["angular_momentum"], order: VECTOR },
  dipoles: { names: ["dipoles", "dipole"], order: VECTOR },
} satisfies { [key in keyof Frame]?: RealColumn };

export const LABEL_COLUMNS = {
  masses: { names: ["masses", "mass"], order: SCALAR },
  charges: { names: ["charge", "charges", "initial_charges"], order: SCALAR },
  shapes: { names: ["aspherical_shape"], order: VECTOR },
  inertia: { names: ["inertia"], order: VECTOR },
} satisfies { [key in keyof NonNullable<Frame["labels"]>]?: RealColumn };

export function entriesOf<Key extends string>(columns: Record<Key, RealColumn>): [Key, RealColumn][] {
  return Object.entries(columns) as [Key, RealColumn][];
}
