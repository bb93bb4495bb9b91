import { bestTurn, type BodyState, type BodyType, type Frame, type MoleculeType } from "@rb/core";
import {
  conjugate,
  cross,
  multiplyQuaternions,
  norm,
  quaternionAt,
  rotate,
  scale,
  subtract,
  vectorAt,
  type Quat,
  type Vec3,
} from "@rb/math";
import { axisOf, hasAxis, turnsUnseen } from "../site-axes.js";
import type { Assignment } from "./file-groups.js";
import type { Placement } from "../placement.js";

/** Relative. Files hold dipoles and shapes to six digits or so, and directions fitted to positions to three. */
const ROUNDING = 0.02;

/** How the file turns a body whose sites' positions do not tell: by an orientation, or else by a dipole. */
export function orientationInFile(
  type: MoleculeType,
  body: BodyType,
  { atoms, centre }: Omit<Assignment, "model">,
  frame: Frame,
): Quat | undefined {
  if (!turnsUnseen(body) && !(body.sites.length === 1 && hasAxis(type, body.sites[0], body))) return undefined;
  const atom = centre ?? atoms[body.sites[0]];
  if (frame.orientations && atom >= 0) return multiplyQuaternions(quaternionAt(frame.orientations, atom), body.frame);
  const site = body.sites.find((s) => type.sites[s].dipole && atoms[s] >= 0);
  if (!frame.dipoles || site === undefined) return undefined;
  const own = scale(axisOf(type.sites[site]), type.sites[site].dipole ?? 0);
  return multiplyQuaternions(bestTurn(type.dimensions, [own], [vectorAt(frame.dipoles, atoms[site])]), body.frame);
}

/** HOOMD-blue keeps a body's motion on its central particle, and a rod's spin shows in no velocity. */
export function withMotionInFile(
  fitted: BodyState,
  body: BodyType,
  { atoms, centre }: Omit<Assignment, "model">,
  frame: Frame,
): BodyState {
  const atom = centre ?? (turnsUnseen(body) ? atoms[body.sites[0]] : -1);
  if (atom < 0) return fitted;
  const { velocities, angularMomenta } = frame;
  const spin = angularMomenta && rotate(conjugate(fitted.orientation), vectorAt(angularMomenta, atom));
  return {
    ...fitted,
    ...(velocities &&
      centre !== undefined &&
      !body.pivoted && { momentum: scale(vectorAt(velocities, atom), body.mass) }),
    ...(spin && { angularMomentum: spin.map((component, k) => (body.inertia[k] > 0 ? component : 0)) as Vec3 }),
  };
}

/** The first atom whose dipole or shape in the file is not what the placed molecule has. */
export function findMisdirected(
  { type, bodies }: Placement,
  atoms: readonly number[],
  { dipoles, orientations, labels }: Frame,
): { atom: number; fault: string } | undefined {
  if (!dipoles && !labels?.shapes) return undefined;
  for (const [b, body] of type.bodies.entries()) {
    const turn = multiplyQuaternions(bodies[b].orientation, conjugate(body.frame));
    for (const s of body.sites.filter((site) => atoms[site] >= 0)) {
      const [site, atom] = [type.sites[s], atoms[s]];
      const axis = rotate(turn, axisOf(site));
      const [own, given] = [scale(axis, site.dipole ?? 0), dipoles && vectorAt(dipoles, atom)];
      if (given && norm(subtract(own, given)) > ROUNDING * norm(own)) {
        const show = (vector: Vec3): string => vector.map((component) => Number(component.toPrecision(3))).join(", ");
        return { atom, fault: `has the dipole [${show(given)}], where the model has [${show(own)}]` };
      }
      const long = labels?.shapes && uniqueAxis(vectorAt(labels.shapes, atom));
      if (long && orientations && norm(cross(axis, rotate(quaternionAt(orientations, atom), long))) > ROUNDING) {
        return { atom, fault: `is an ellipsoid about its own [${long.join(", ")}], which is not the site's axis` };
      }
    }
  }
  return undefined;
}

function uniqueAxis([x, y, z]: Vec3): Vec3 | undefined {
  const axis: Vec3 = [Number(y === z), Number(x === z), Number(x === y)];
  return norm(axis) === 1 ? axis : undefined;
}
