import type { BodyType, Frame, MoleculeType } from "@rb/core";
import {
  add,
  conjugate,
  cross,
  dot,
  norm,
  rotate,
  scale,
  subtract,
  symmetricEigen,
  vectorAt,
  type Quat,
  type Vec3,
} from "@rb/math";
import { turnsUnseen } from "../site-axes.js";
import type { Assignment } from "./assign.js";
import { orientationInFile, withMotionInFile } from "./directions.js";
import type { BodyState, Placement } from "./placement.js";
import { bestTurn } from "./plane.js";
import { makeWhole, walkOf } from "./whole.js";

export interface Fit extends Placement {
  /** The furthest that one of the file's atoms is from its site, and which atom that is. */
  readonly shift: number;
  readonly atom: number;
  /** False if the file does not tell which way a rod points. */
  readonly isOriented: boolean;
}

/**
 * The rigid bodies that lie closest to a molecule's atoms and move most like them, in mass-weighted least squares.
 * That keeps the centre of mass, the momentum and the angular momentum.
 */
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
    const weightOf = (s: number): number => (atoms[s] < 0 ? 0 : hasMasses ? type.sites[s].mass : 1);
    const points = body.sites.map((s) => found[s]);
    const motions = body.sites.map((s): Vec3 => {
      return frame.velocities && atoms[s] >= 0 ? vectorAt(frame.velocities, atoms[s]) : [0, 0, 0];
    });
    const given = orientationInFile(type, body, assignment, frame);
    if (!given && body.sites.length === 1 && turnsUnseen(body)) isOriented = false;
    const fitted = fitBody(body, body.sites.map(weightOf), points, motions, given, type.dimensions);
    body.sites.forEach((s, k) => {
      // A massless site follows from the others, and programs often write it a step out of date.
      if (weightOf(s) === 0) return;
      const shift = norm(subtract(add(fitted.position, rotate(fitted.orientation, body.offsets[k])), found[s]));
      if (shift > worst.shift) worst = { shift, atom: atoms[s] };
    });
    return withMotionInFile(fitted, body, assignment, frame);
  });
  return { type, bodies, ...worst, isOriented };
}

function fitBody(
  body: BodyType,
  weights: number[],
  points: Vec3[],
  motions: Vec3[],
  given?: Quat,
  dimensions?: 2 | 3,
): BodyState {
  const total = weights.reduce((sum, weight) => sum + weight);
  const mean = (vectors: readonly Readonly<Vec3>[]): Vec3 =>
    vectors.reduce<Vec3>((sum, vector, k) => add(sum, scale(vector, weights[k] / total)), [0, 0, 0]);
  const [middle, centre, drift] = [mean(body.offsets), mean(points), mean(motions)];
  const arms = body.offsets.map((offset) => subtract(offset, middle));
  const spokes = points.map((point) => subtract(point, centre));
  const orientation = given ?? (body.sites.length > 1 ? bestTurn(dimensions, arms, spokes, weights) : body.frame);
  const moment = mean(arms.map((arm, k) => cross(arm, rotate(conjugate(orientation), subtract(motions[k], drift)))));
  const row = (a: number): Vec3 =>
    mean(arms.map((arm) => arm.map((entry, b) => (a === b ? dot(arm, arm) : 0) - arm[a] * entry) as Vec3));
  const spin = norm(moment) > 0 ? solveWhereDetermined([0, 1, 2].map(row), moment) : moment;
  return {
    position: subtract(centre, rotate(orientation, middle)),
    orientation: [...orientation],
    momentum: scale(subtract(drift, rotate(orientation, cross(spin, middle))), body.pivoted ? 0 : body.mass),
    angularMomentum: spin.map((rate, k) => rate * body.inertia[k]) as Vec3,
  };
}

/** The pseudo-inverse: atoms on a line say nothing of the spin about it. */
function solveWhereDetermined(tensor: Vec3[], right: Vec3): Vec3 {
  const { values, vectors } = symmetricEigen(tensor);
  return (vectors as Vec3[]).reduce<Vec3>(
    (sum, axis, k) => (values[k] > 1e-9 * values[2] ? add(sum, scale(axis, dot(axis, right) / values[k])) : sum),
    [0, 0, 0],
  );
}
