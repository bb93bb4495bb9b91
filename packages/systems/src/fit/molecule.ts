import { fitBody, type Frame, type MoleculeType } from "@rb/core";
import { add, norm, rotate, subtract, vectorAt, type Vec3 } from "@rb/math";
import { turnsUnseen } from "../site-axes.js";
import type { Assignment } from "./file-groups.js";
import { orientationInFile, withMotionInFile } from "./directions.js";
import type { Placement } from "../placement.js";
import { makeWhole, walkOf } from "./whole.js";

/** Three decimals in nm move an atom by under 0.002 nm; SPC and TIP3P differ by 0.006. In reduced units, in σ. */
export const LARGEST_SHIFT = { md: 0.003, reduced: 0.01 };

export interface Fit extends Placement {
  /** The furthest that one of the file's atoms is from its site, and which atom that is. */
  readonly shift: number;
  readonly atom: number;
  /** False if the file does not tell which way a rod points. */
  readonly isOriented: boolean;
}

/** The rigid bodies that lie closest to a molecule's atoms and move most like them. */
export function fitMolecule(
  type: MoleculeType,
  assignment: Omit<Assignment, "model">,
  frame: Frame,
  walk = walkOf({ sites: type.sites }),
): Fit {
  const { atoms } = assignment;
  const found = makeWhole(walk, atoms, frame, frame.box);
  let isOriented = true;
  let worst = { shift: 0, atom: atoms.reduce((a, b) => Math.max(a, b)) };
  const bodies = type.bodies.map((body) => {
    const hasMasses = body.sites.some((s) => type.sites[s].mass > 0);
    const weights = body.sites.map((s) => (atoms[s] < 0 ? 0 : hasMasses ? type.sites[s].mass : 1));
    const points = body.sites.map((s) => found[s]);
    const motions = body.sites.map((s): Vec3 => {
      return frame.velocities && atoms[s] >= 0 ? vectorAt(frame.velocities, atoms[s]) : [0, 0, 0];
    });
    const given = orientationInFile(type, body, assignment, frame);
    if (!given && body.sites.length === 1 && turnsUnseen(body)) isOriented = false;
    const fitted = fitBody(body, weights, points, motions, type.dimensions, given);
    for (let k = 0; k < points.length; k++) {
      // A massless site follows from the others, and programs often write it a step out of date.
      if (weights[k] === 0) continue;
      const shift = norm(subtract(add(fitted.position, rotate(fitted.orientation, body.offsets[k])), points[k]));
      if (shift > worst.shift) worst = { shift, atom: atoms[body.sites[k]] };
    }
    return withMotionInFile(fitted, body, assignment, frame);
  });
  return { type, bodies, shift: worst.shift, atom: worst.atom, isOriented };
}
