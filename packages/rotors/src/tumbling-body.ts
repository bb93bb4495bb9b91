import {
  readInertia,
  readOrientation,
  readVector,
  sizeOf,
  type InertiaLike,
  type MatrixLike,
  type NamedQuaternion,
  type OrientationLike,
  type VectorLike,
} from "./arguments.js";
import {
  add,
  conjugate,
  cross,
  multiplyQuaternions,
  principalAxes,
  rotate,
  rotationMatrix,
  scale,
  vectorAt,
  type MutableNumbers,
  type Quat,
  type Vec3,
} from "@rb/math";
import { exactRotor } from "./exact.js";
import { checkTimeStep, type Rotor } from "./rotor.js";

/** Moments below this share of the largest are the rounding of a zero. */
const NEGLIGIBLE_MOMENT = 1e-14;

/** Everything is in one frame of your choice that is fixed in the body, with its origin at the centre of mass. */
export interface TumblingBodyOptions {
  readonly inertia: InertiaLike;
  /** At rest by default. */
  readonly angularVelocity?: VectorLike;
  /** By default the body's frame starts aligned with the lab's. */
  readonly orientation?: OrientationLike;
  /** May depend on the body's time, orientation and angular velocity. Called four times a step. */
  readonly torque?: (body: TumblingBody) => VectorLike;
  /** The exact one by default. */
  readonly rotor?: Rotor;
}

/** One rigid body, for those who would rather not find its principal axes. Exact with no torque, else of order 2. */
export class TumblingBody {
  time = 0;
  private readonly moments: Vec3;
  /** Turns the principal frame into the user's. */
  private readonly principalToBody: Quat;
  /** Both of the principal frame. */
  private attitude: Quat = [1, 0, 0, 0];
  private momentum: Vec3 = [0, 0, 0];
  private readonly torque: TumblingBodyOptions["torque"];
  private readonly rotor: Rotor;

  constructor({
    inertia,
    angularVelocity = [0, 0, 0],
    orientation = [1, 0, 0, 0],
    torque,
    rotor,
  }: TumblingBodyOptions) {
    const principal = principalAxes(readInertia(inertia));
    const negligible = NEGLIGIBLE_MOMENT * Math.abs(principal.moments[2]);
    if (principal.moments[0] < -negligible) {
      throw new RangeError(`Moments of inertia cannot be negative, but this tensor has ${principal.moments[0]}.`);
    }
    const moments = principal.moments.map((moment) => (moment > negligible ? moment : 0));
    this.moments = vectorAt(moments, 0);
    this.principalToBody = principal.orientation;
    this.orientation = orientation;
    this.angularVelocity = angularVelocity;
    this.torque = torque;
    this.rotor = rotor ?? exactRotor();
  }

  /** The unit quaternion [w, x, y, z] that turns body to lab. Setting it keeps the body-frame angular velocity. */
  get orientation(): Quat {
    return multiplyQuaternions(this.attitude, conjugate(this.principalToBody));
  }

  set orientation(given: OrientationLike) {
    this.attitude = multiplyQuaternions(readOrientation(given), this.principalToBody);
  }

  /** The orientation with named parts, for three.js's `Quaternion.copy`. */
  get quaternion(): Readonly<NamedQuaternion> {
    const [w, x, y, z] = this.orientation;
    return { w, x, y, z };
  }

  set quaternion(given: Readonly<NamedQuaternion>) {
    this.orientation = given;
  }

  /** In the body's frame. */
  get angularVelocity(): Vec3 {
    const velocity = this.momentum.map((m, axis) => (this.moments[axis] === 0 ? 0 : m / this.moments[axis]));
    return rotate(this.principalToBody, vectorAt(velocity, 0));
  }

  set angularVelocity(given: VectorLike) {
    const [x, y, z] = this.toPrincipal(given, "angular velocity");
    this.momentum = [this.moments[0] * x, this.moments[1] * y, this.moments[2] * z];
  }

  /** In the body's frame. There is none about an axis with no moment. */
  get angularMomentum(): Vec3 {
    const held = this.momentum.map((m, axis) => (this.moments[axis] === 0 ? 0 : m));
    return rotate(this.principalToBody, vectorAt(held, 0));
  }

  set angularMomentum(given: VectorLike) {
    this.momentum = this.toPrincipal(given, "angular momentum");
  }

  /** Adds to the angular momentum, in the body's frame. */
  applyAngularImpulse(impulse: VectorLike): void {
    this.momentum = add(this.momentum, this.toPrincipal(impulse, "angular impulse"));
  }

  /** A blow at a point, both in the body's frame. Moving the centre of mass is left to the caller. */
  applyImpulse(impulse: VectorLike, point: VectorLike): void {
    this.applyAngularImpulse(cross(readVector(point, "point"), readVector(impulse, "impulse")));
  }

  /** A lab vector in the body's frame, as a torque function often needs. */
  fromLab(vector: VectorLike): Vec3 {
    return rotate(conjugate(this.orientation), readVector(vector, "vector"));
  }

  toLab(vector: VectorLike): Vec3 {
    return rotate(this.orientation, readVector(vector, "vector"));
  }

  /** Half a kick, the free rotation, and half a kick. */
  step(dt: number): void {
    checkTimeStep(dt);
    this.kick(dt / 2);
    this.rotor.advance(this.attitude, this.momentum, this.moments, dt);
    this.time += dt;
    this.kick(dt / 2);
  }

  /** Writes the body-to-lab matrix: into an array row by row, or into a matrix, whose other elements stay. */
  copyMatrix<Out extends MutableNumbers | MatrixLike>(out: Out): Out {
    const target: MutableNumbers | MatrixLike = out;
    if ("elements" in target) {
      const size = sizeOf(target);
      this.copyMatrix(new Float64Array(9)).forEach((entry, k) => {
        target.elements[size * (k % 3) + Math.floor(k / 3)] = entry;
      });
    } else rotationMatrix(target, this.orientation);
    return out;
  }

  /** Writes the orientation: into an array as [x, y, z, w], the order of three.js and glTF, or into a quaternion. */
  copyQuaternionXyzw<Out extends MutableNumbers | NamedQuaternion>(out: Out): Out {
    if ("w" in out) return Object.assign(out, this.quaternion);
    [out[3], out[0], out[1], out[2]] = this.orientation;
    return out;
  }

  /** By the explicit midpoint rule, which keeps the order when the torque depends on the angular velocity. */
  private kick(dt: number): void {
    if (this.torque === undefined) return;
    const start = this.momentum;
    for (const share of [0.5, 1]) {
      this.momentum = add(start, scale(this.toPrincipal(this.torque(this), "torque"), share * dt));
    }
  }

  private toPrincipal(vector: VectorLike, name: string): Vec3 {
    return rotate(conjugate(this.principalToBody), readVector(vector, name));
  }
}
