import type { Box } from "./box.js";

/** What a file says its atoms are. Each list has one entry an atom. */
export interface AtomLabels {
  readonly names: readonly string[];
  readonly elements?: readonly string[];
  readonly residueNames?: readonly string[];
  /** Counts the residues from 0 in the order of the file, whatever numbers it prints. */
  readonly residueIndex?: Int32Array;
  readonly masses?: Float64Array;
  readonly charges?: Float64Array;
}

/** One picture of the atoms (our sites), as files hold it. In nm and ps, or in reduced units. */
export interface Frame {
  /** Three numbers an atom, as stored: not wrapped or unwrapped anew. */
  readonly positions: Float64Array;
  readonly velocities?: Float64Array;
  readonly box: Box | null;
  readonly time?: number;
  readonly step?: number;
  readonly labels?: AtomLabels;
  /** The line of each atom in a text file, for messages. */
  readonly lines?: Int32Array;
}
