import { InputError, type MoleculeType } from "@rb/core";
import {
  add,
  conjugate,
  cross,
  multiplyQuaternions,
  normalizeQuaternion,
  rotate,
  scale,
  subtract,
  type Quat,
  type Random,
  type Vec3,
} from "@rb/math";
import type { Placement } from "./placement.js";

/** A whole molecule's place and motion, in the lab frame. */
export interface Pose {
  /** Of the centre of mass. */
  readonly position: Readonly<Vec3>;
  /** Turns the model's frame into the lab's. */
  readonly orientation: Readonly<Quat>;
  readonly velocity?: Readonly<Vec3>;
  readonly angularVelocity?: Readonly<Vec3>;
}

/** A molecule in the shape of its model, moving as one piece. */
export function pose(type: MoleculeType, given: Pose): Placement {
  const { velocity = [0, 0, 0], angularVelocity = [0, 0, 0] } = given;
  const centre = type.bodies.reduce<Vec3>(
    (sum, body) => add(sum, scale(body.centre, body.mass / type.mass)),
    [0, 0, 0],
  );
  const bodies = type.bodies.map(({ mass, inertia, frame, centre: own, pivoted }) => {
    const arm = rotate(given.orientation, subtract(own, centre));
    const orientation = multiplyQuaternions(given.orientation, frame);
    const spin = rotate(conjugate(orientation), angularVelocity);
    return {
      position: add(given.position, arm),
      orientation,
      momentum: scale(add(velocity, cross(angularVelocity, arm)), pivoted ? 0 : mass),
      angularMomentum: spin.map((rate, k) => rate * inertia[k]) as Vec3,
    };
  });
  return { type, bodies };
}

/** Uniform over all rotations, or in two dimensions over those about z. */
export function randomOrientation(random: Random, dimensions = 3): Quat {
  if (dimensions === 2) return normalizeQuaternion([random.normal(), 0, 0, random.normal()]);
  return normalizeQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]);
}

/** An `orientation` as a user wrote it, with its rounding taken out. */
export function unitQuaternion(given: readonly number[]): Quat {
  const length = Math.hypot(...given);
  if (Math.abs(length - 1) <= 0.01) return normalizeQuaternion(given as Quat);
  const reason = `This orientation has length ${length.toPrecision(4)}.`;
  throw new InputError({ reason, cure: "Give a unit quaternion [w, x, y, z].", path: ["orientation"] });
}
