import type { Vec3 } from "@rb/math";
import type { System } from "./system.js";

/** A plane, or a sphere that keeps things inside. */
export interface Wall {
  /** Of a plane: the unit vector towards the side that things are kept on. */
  readonly normal?: Readonly<Vec3>;
  readonly point: Readonly<Vec3>;
  /** Those that it acts on. */
  readonly molecules: Int32Array;
}

/** What the rest of a run tells a force term, for the options that are left out. */
export interface Surroundings {
  /** Those of the stage's terms. */
  readonly walls?: readonly Wall[];
  /** The longest cut-off of the stage's terms that give the sites a size of their own, such as `gayBerne`. */
  readonly reach?: number;
  /** The lab axes along which some stage's barostat moves the box. */
  readonly stretched?: readonly number[];
}

/** Whether walls act on every moving molecule. One that lets some through is a membrane in a bulk fluid. */
export function holdsAll(walls: readonly Wall[], { molecules, moleculeTypes }: System): boolean {
  const held = new Set(walls.flatMap((wall) => [...wall.molecules]));
  return walls.length > 0 && molecules.type.every((type, m) => held.has(m) || moleculeTypes[type].fixed === true);
}
