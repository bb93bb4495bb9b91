import {
  add,
  conjugate,
  multiplyQuaternions,
  norm,
  normalizeQuaternion,
  principalAxes,
  quaternionAt,
  rotate,
  rotationMatrix,
  scale,
  vectorAt,
  type MutableNumbers,
  type Quat,
  type Vec3,
} from "@rb/math";
import { exactRotor } from "./exact.js";
import { checkOrientation, checkTimeStep, copyChecked, type Rotor } from "./rotor.js";

/** Moments below this share of the largest are the rounding of a zero. */
const NEGLIGIBLE_MOMENT = 1e-14;

/** Everything is in one frame of your choice that is fixed in the body, with its origin at the centre of mass. */
export interface TumblingBodyOptions {
  /** The three rows of the inertia tensor, or its diagonal. */
  readonly inertia: readonly ArrayLike<number>[] | readonly number[];
  /** At rest by default. */
  readonly angularVelocity?: ArrayLike<number>;
  /** The unit quaternion [w, x, y, z] that turns body to lab. By default the two frames start aligned. */
  readonly orientation?: ArrayLike<number>;
  /** May depend on the body's time, orientation and angular velocity. Called four times a step. */
  readonly torque?: (body: TumblingBody) => ArrayLike<number>;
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
  private readonly attitude: Quat;
  private momentum: Vec3;
  private readonly torque: TumblingBodyOptions["torque"];
  private readonly rotor: Rotor;

  constructor({
    inertia,
    angularVelocity = [0, 0, 0],
    orientation = [1, 0, 0, 0],
    torque,
    rotor,
  }: TumblingBodyOptions) {
    const principal = principalAxes(checkedTensor(inertia));
    const negligible = NEGLIGIBLE_MOMENT * Math.abs(principal.moments[2]);
    if (principal.moments[0] < -negligible) {
      throw new RangeError(`Moments of inertia cannot be negative, but this tensor has ${principal.moments[0]}.`);
    }
    const moments = principal.moments.map((moment) => (moment > negligible ? moment : 0));
    const q = checked(orientation, 4, "orientation");
    checkOrientation(q);
    this.moments = vectorAt(moments, 0);
    this.principalToBody = principal.orientation;
    this.attitude = multiplyQuaternions(normalizeQuaternion(quaternionAt(q, 0)), principal.orientation);
    const [x, y, z] = this.toPrincipal(angularVelocity, "angular velocity");
    this.momentum = [moments[0] * x, moments[1] * y, moments[2] * z];
    this.torque = torque;
    this.rotor = rotor ?? exactRotor();
  }

  /** The unit quaternion [w, x, y, z] that turns body to lab. */
  get orientation(): Quat {
    return multiplyQuaternions(this.attitude, conjugate(this.principalToBody));
  }

  /** In the body's frame. */
  get angularVelocity(): Vec3 {
    const velocity = this.momentum.map((m, axis) => (this.moments[axis] === 0 ? 0 : m / this.moments[axis]));
    return rotate(this.principalToBody, vectorAt(velocity, 0));
  }

  /** A lab vector in the body's frame, as a torque function often needs. */
  fromLab(vector: Readonly<Vec3>): Vec3 {
    return rotate(conjugate(this.orientation), vector);
  }

  /** Half a kick, the free rotation, and half a kick. */
  step(dt: number): void {
    checkTimeStep(dt);
    this.kick(dt / 2);
    this.rotor.advance(this.attitude, this.momentum, this.moments, dt);
    this.time += dt;
    this.kick(dt / 2);
  }

  /** Writes the nine entries of the body-to-lab matrix, row by row. */
  copyMatrix<Out extends MutableNumbers>(out: Out): Out {
    rotationMatrix(out, this.orientation);
    return out;
  }

  /** Writes the orientation as [x, y, z, w], the order of three.js and glTF. */
  copyQuaternionXyzw<Out extends MutableNumbers>(out: Out): Out {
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

  private toPrincipal(vector: ArrayLike<number>, name: string): Vec3 {
    return rotate(conjugate(this.principalToBody), vectorAt(checked(vector, 3, name), 0));
  }
}

function checkedTensor(inertia: readonly (ArrayLike<number> | number)[]): Vec3[] {
  if (inertia.length !== 3) throw new RangeError("The inertia must be three moments, or three rows of three numbers.");
  const rows = Array.from(inertia, (row, i) => {
    const entries = typeof row === "number" ? [0, 0, 0].with(i, row) : row;
    return vectorAt(checked(entries, 3, `row ${i} of the inertia`), 0);
  });
  const asymmetry = norm([rows[0][1] - rows[1][0], rows[1][2] - rows[2][1], rows[2][0] - rows[0][2]]);
  if (asymmetry > 1e-12 * Math.hypot(...rows.flat())) {
    throw new RangeError(`The inertia tensor must be symmetric, but is ${JSON.stringify(rows)}.`);
  }
  return rows;
}

function checked(values: ArrayLike<number>, length: number, name: string): Float64Array {
  const copy = new Float64Array(length);
  copyChecked(copy, values, name);
  return copy;
}
