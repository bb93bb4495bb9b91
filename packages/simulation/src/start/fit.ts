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
    const weights = body.sites.map((s) => (atoms[s] < 0 ? 0 : hasMasses ? type.sites[s].mass : 1));
    const points = body.sites.map((s) => found[s]);
    const motions = body.sites.map((s): Vec3 => {
      return frame.velocities && atoms[s] >= 0 ? vectorAt(frame.velocities, atoms[s]) : [0, 0, 0];
    });
    const given = orientationInFile(type, body, assignment, frame);
    if (!given && body.sites.length === 1 && turnsUnseen(body)) isOriented = false;
    const fitted = fitBody(body, weights, points, motions, given, type.dimensions);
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

function fitBody(
  body: BodyType,
  weights: number[],
  points: Vec3[],
  motions: Vec3[],
  given?: Quat,
  dimensions?: 2 | 3,
): BodyState {
  const { middle, arms, axes } = spreadOf(body, weights);
  const [centre, drift] = [mean(points, weights), mean(motions, weights)];
  const spokes = points.map((point) => subtract(point, centre));
  const orientation = given ?? (body.sites.length > 1 ? bestTurn(dimensions, arms, spokes, weights) : body.frame);
  const back = conjugate(orientation);
  const turning = arms.map((arm, k) => cross(arm, rotate(back, subtract(motions[k], drift))));
  const moment = mean(turning, weights);
  let spin: Vec3 = [0, 0, 0];
  for (const { axis, value } of axes) spin = add(spin, scale(axis, dot(axis, moment) / value));
  return {
    position: subtract(centre, rotate(orientation, middle)),
    orientation: [...orientation],
    momentum: scale(subtract(drift, rotate(orientation, cross(spin, middle))), body.pivoted ? 0 : body.mass),
    angularMomentum: spin.map((rate, k) => rate * body.inertia[k]) as Vec3,
  };
}

/** How a body's weights lie about their middle. */
interface Spread {
  readonly weights: readonly number[];
  readonly middle: Vec3;
  readonly arms: Vec3[];
  /** The principal axes that have a moment. Atoms on a line say nothing of the spin about it. */
  readonly axes: readonly { readonly axis: Vec3; readonly value: number }[];
}

/** That of the latest molecule, as the next mostly has the same atoms. */
const spreads = new WeakMap<BodyType, Spread>();

function spreadOf(body: BodyType, weights: readonly number[]): Spread {
  const known = spreads.get(body);
  if (known?.weights.every((weight, k) => weight === weights[k])) return known;
  const middle = mean(body.offsets, weights);
  const arms = body.offsets.map((offset) => subtract(offset, middle));
  if (arms.length === 1) return { weights, middle, arms, axes: [] };
  const row = (arm: Vec3, a: number): Vec3 =>
    arm.map((entry, b) => (a === b ? dot(arm, arm) : 0) - arm[a] * entry) as Vec3;
  const { values, vectors } = symmetricEigen(
    [0, 1, 2].map((a) =>
      mean(
        arms.map((arm) => row(arm, a)),
        weights,
      ),
    ),
  );
  const axes = values
    .map((value, k) => ({ axis: vectors[k] as Vec3, value }))
    .filter(({ value }) => value > 1e-9 * values[2]);
  const spread = { weights, middle, arms, axes };
  spreads.set(body, spread);
  return spread;
}

function mean(vectors: readonly Readonly<Vec3>[], weights: readonly number[]): Vec3 {
  const total = weights.reduce((sum, weight) => sum + weight);
  const sum: Vec3 = [0, 0, 0];
  for (let k = 0; k < vectors.length; k++) for (let a = 0; a < 3; a++) sum[a] += vectors[k][a] * (weights[k] / total);
  return sum;
}
