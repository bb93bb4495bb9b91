import { symmetricEigen } from "./eigen.js";
import { add, cross, norm, scale, type MutableNumbers, type Vec3 } from "./vector.js";

/** Scalar first, Hamilton product. An orientation turns body-frame vectors into the lab frame. */
export type Quat = [w: number, x: number, y: number, z: number];

export function quaternionAt(flat: ArrayLike<number>, index: number): Quat {
  return [flat[4 * index], flat[4 * index + 1], flat[4 * index + 2], flat[4 * index + 3]];
}

/** The rotation `b` followed by the rotation `a`. */
export function multiplyQuaternions(a: Readonly<Quat>, b: Readonly<Quat>): Quat {
  return [
    a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
    a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
    a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
    a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
  ];
}

export function conjugate(q: Readonly<Quat>): Quat {
  return [q[0], -q[1], -q[2], -q[3]];
}

export function normalizeQuaternion(q: Readonly<Quat>): Quat {
  const length = Math.hypot(...q);
  return [q[0] / length, q[1] / length, q[2] / length, q[3] / length];
}

/** `v` turned by the unit quaternion `q`. */
export function rotate(q: Readonly<Quat>, v: Readonly<Vec3>): Vec3 {
  const axis: Vec3 = [q[1], q[2], q[3]];
  const twice = scale(cross(axis, v), 2);
  return add(add(v, scale(twice, q[0])), cross(axis, twice));
}

/** The turn by the angle |v| about v. */
export function quaternionFromRotationVector(v: Readonly<Vec3>): Quat {
  const angle = norm(v);
  const factor = angle === 0 ? 0.5 : Math.sin(angle / 2) / angle;
  return [Math.cos(angle / 2), factor * v[0], factor * v[1], factor * v[2]];
}

/** Writes the row-major body-to-lab matrix of the unit quaternion at `flat[4 * index]`. Allocates nothing. */
export function rotationMatrix(out: MutableNumbers, flat: ArrayLike<number>, index = 0): void {
  const w = flat[4 * index];
  const x = flat[4 * index + 1];
  const y = flat[4 * index + 2];
  const z = flat[4 * index + 3];
  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y - w * z);
  out[2] = 2 * (x * z + w * y);
  out[3] = 2 * (x * y + w * z);
  out[4] = 1 - 2 * (x * x + z * z);
  out[5] = 2 * (y * z - w * x);
  out[6] = 2 * (x * z - w * y);
  out[7] = 2 * (y * z + w * x);
  out[8] = 1 - 2 * (x * x + y * y);
}

/**
 * The proper rotation that takes the points `from` closest to the points `to`, in weighted least squares.
 * Both sets are relative to the pivot. It never mirrors. Horn, J. Opt. Soc. Am. A 4, 629 (1987), Sec. 4.
 */
export function bestRotation(
  from: readonly Readonly<Vec3>[],
  to: readonly Readonly<Vec3>[],
  weights: readonly number[] = from.map(() => 1),
): Quat {
  const sum = (a: number, b: number): number => {
    let total = 0;
    for (let i = 0; i < from.length; i++) total += weights[i] * from[i][a] * to[i][b];
    return total;
  };
  const [xx, xy, xz] = [sum(0, 0), sum(0, 1), sum(0, 2)];
  const [yx, yy, yz] = [sum(1, 0), sum(1, 1), sum(1, 2)];
  const [zx, zy, zz] = [sum(2, 0), sum(2, 1), sum(2, 2)];
  const { values, vectors } = symmetricEigen([
    [xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, yy - xx - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, zz - xx - yy],
  ]);
  const [w, x, y, z] = vectors[values.indexOf(values[3])];
  return normalizeQuaternion(w < 0 ? [-w, -x, -y, -z] : [w, x, y, z]);
}

/** Ascending principal moments of a symmetric tensor, and the turn from its right-handed principal frame to its own. */
export function principalAxes(tensor: readonly Readonly<Vec3>[]): { moments: Vec3; orientation: Quat } {
  const { values, vectors } = symmetricEigen(tensor);
  const [x, y] = vectors.map((v): Vec3 => [v[0], v[1], v[2]]);
  const unitVectors: Vec3[] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  return { moments: [values[0], values[1], values[2]], orientation: bestRotation(unitVectors, [x, y, cross(x, y)]) };
}
