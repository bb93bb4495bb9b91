import { add, scale, vectorAt, type Vec3 } from "@rb/math";
import type { Box } from "./box.js";
import type { Problem } from "./errors.js";
import type { Units } from "./units.js";

/** Bonds, angles or torsions: one type each, and the indices of its 2, 3 or 4 atoms. */
interface AtomGroups {
  readonly types: readonly string[];
  readonly atoms: Int32Array;
}

/** What a file says its atoms are. Each list has one entry an atom, unless it says otherwise. */
export interface AtomLabels {
  readonly names: readonly string[];
  /** The force field's atom types, where a file has them besides the names. */
  readonly types?: readonly string[];
  readonly elements?: readonly string[];
  /** True if some of the elements were read from names or types. */
  readonly hasGuessedElements?: boolean;
  readonly residueNames?: readonly string[];
  /** Counts the residues from 0 in the order of the file, whatever numbers it prints. */
  readonly residueIndex?: Int32Array;
  /** Counts the molecules from 0, where they are not simply the residues. */
  readonly moleculeIndex?: Int32Array;
  /** The model of the atom's molecule, where that is known. It need not be the name of its residue. */
  readonly moleculeNames?: readonly string[];
  readonly masses?: Float64Array;
  readonly charges?: Float64Array;
  /** Three semi-axes an atom, along its own x, y and z. Zeros for a point. */
  readonly shapes?: Float64Array;
  /** Three moments of inertia an atom, about its own x, y and z. */
  readonly inertia?: Float64Array;
  /** The index of the particle at the centre of the atom's rigid body (a centre names itself), or -1. */
  readonly bodies?: Int32Array;
  readonly bonded?: { readonly [kind in "bonds" | "angles" | "dihedrals" | "impropers"]?: AtomGroups };
}

/** One picture of the atoms (our sites), as files hold it. In nm and ps, or in reduced units. */
export interface Frame {
  /** Three numbers an atom, as stored: not wrapped or unwrapped anew. */
  readonly positions: Float64Array;
  readonly velocities?: Float64Array;
  readonly forces?: Float64Array;
  /** A unit quaternion [w, x, y, z] an atom, which turns its own frame into the lab's. */
  readonly orientations?: Float64Array;
  /** Three numbers an atom, in the lab frame. */
  readonly angularMomenta?: Float64Array;
  /** Three numbers an atom, in the lab frame, in e nm. */
  readonly dipoles?: Float64Array;
  /** Three counts an atom: adding so many of each cell vector to its position unwraps it. */
  readonly images?: Int32Array;
  /** True if the positions are known to be continuous paths, which were never wrapped into the box. */
  readonly unwrapped?: boolean;
  readonly box: Box | null;
  /** The corner from which the cell vectors start. Absent means [0, 0, 0]. */
  readonly origin?: Readonly<Vec3>;
  /** Absent means 3. In two dimensions the third cell vector is only a placeholder. */
  readonly dimensions?: 2 | 3;
  readonly time?: number;
  readonly step?: number;
  readonly labels?: AtomLabels;
  /** Where `readFrame` found it. */
  readonly source?: {
    readonly file: string;
    readonly format: string;
    /** Those of the frame. */
    readonly units: Units["name"];
    /** How many frames the file holds. */
    readonly frames: number;
    /** What its numbers are taken to be, if it does not give its units. */
    readonly assumedUnits?: string;
    /** Whether its title says that rb wrote it. */
    readonly isOurs?: boolean;
  };
  /** The line of each atom in a text file, for messages. */
  readonly lines?: Int32Array;
  /**
   * What the file holds but the frame leaves out, since it cannot be taken as it stands: a time in an unknown unit,
   * say. Whoever needs it throws the problem.
   */
  readonly withheld?: { readonly [what in "time" | "velocities" | "forces" | "box"]?: Problem };
}

/**
 * A number for each atom that it shares with the rest of its molecule: its rigid body, or else its molecule or its
 * residue. Undefined if the labels give none of these.
 */
export function moleculeKeys({ bodies, moleculeIndex, residueIndex }: AtomLabels): Int32Array | undefined {
  if (!bodies?.some((centre) => centre >= 0)) return moleculeIndex ?? residueIndex;
  return bodies.map((centre, atom) => (centre < 0 ? atom : centre));
}

/** The frame with its image flags applied, so that paths go on where they left off. */
export function applyImages(frame: Frame): Frame {
  const { images, box } = frame;
  if (!images || !box) return frame;
  const positions = frame.positions.slice();
  for (let atom = 0; 3 * atom < positions.length; atom++) {
    const moved = box.vectors.reduce(
      (sum, edge, k) => add(sum, scale(edge, images[3 * atom + k])),
      vectorAt(positions, atom),
    );
    positions.set(moved, 3 * atom);
  }
  return { ...frame, positions, images: undefined };
}

/** Describes the first number of a frame that is NaN or infinite. */
export function findNonFinite(frame: Frame): string | undefined {
  for (const key of ["positions", "velocities", "forces", "orientations", "angularMomenta", "dipoles"] as const) {
    const values = frame[key];
    if (!(values instanceof Float64Array)) continue;
    for (let i = 0; i < values.length; i++) {
      if (Number.isFinite(values[i])) continue;
      return `the ${key} hold ${values[i]} for atom ${Math.floor(i / (key === "orientations" ? 4 : 3)) + 1}`;
    }
  }
  return Number.isFinite(frame.time ?? 0) ? undefined : `the time is ${String(frame.time)}`;
}
