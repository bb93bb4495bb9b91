// Objects are known by their shape, which is that of three.js's Vector3, Quaternion, Matrix3 and Matrix4.
import {
  bestRotation,
  norm,
  normalizeQuaternion,
  quaternionAt,
  rotate,
  subtract,
  vectorAt,
  type MutableNumbers,
  type Quat,
  type Vec3,
} from "@rb/math";
import { checkOrientation, copyChecked } from "./rotor.js";

export type VectorLike = ArrayLike<number> | Readonly<Record<"x" | "y" | "z", number>>;
export type NamedQuaternion = Record<"w" | "x" | "y" | "z", number>;

/** 3 × 3, or 4 × 4 of which the upper left 3 × 3 counts, column by column. */
export interface MatrixLike {
  readonly elements: MutableNumbers;
}

/** The rotation from body to lab. An array is the unit quaternion [w, x, y, z], unlike three.js's `toArray()`. */
export type OrientationLike = ArrayLike<number> | Readonly<NamedQuaternion> | MatrixLike;

/** The tensor or its three rows, or else its diagonal. */
export type InertiaLike = readonly VectorLike[] | VectorLike | MatrixLike;

const AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function readVector(given: VectorLike, name: string): Vec3 {
  return vectorAt(checked("x" in given ? [given.x, given.y, given.z] : given, 3, name), 0);
}

export function readOrientation(given: OrientationLike): Quat {
  if ("elements" in given) {
    const columns = columnsOf(given, "orientation");
    const q = bestRotation(AXES, columns);
    // As loose as the check of a quaternion.
    if (AXES.every((axis, k) => norm(subtract(rotate(q, axis), columns[k])) < 0.03)) return q;
    throw new RangeError(`The orientation must not scale or mirror, but its columns are ${JSON.stringify(columns)}.`);
  }
  if ("x" in given && !("w" in given)) {
    throw new RangeError("The orientation must be a quaternion or a matrix, but is a vector or Euler angles.");
  }
  const q = checked("w" in given ? [given.w, given.x, given.y, given.z] : given, 4, "orientation");
  checkOrientation(q);
  return normalizeQuaternion(quaternionAt(q, 0));
}

export function readInertia(given: InertiaLike): Vec3[] {
  const parts = "elements" in given ? columnsOf(given, "inertia") : "x" in given ? readVector(given, "inertia") : given;
  if (parts.length !== 3) throw new RangeError("The inertia must be three moments, or three rows of three numbers.");
  const rows = Array.from<VectorLike | number, Vec3>(parts, (row, i) =>
    readVector(typeof row === "number" ? [0, 0, 0].with(i, row) : row, `row ${i} of the inertia`),
  );
  const asymmetry = norm([rows[0][1] - rows[1][0], rows[1][2] - rows[2][1], rows[2][0] - rows[0][2]]);
  if (asymmetry > 1e-12 * Math.hypot(...rows.flat())) {
    throw new RangeError(`The inertia tensor must be symmetric, but is ${JSON.stringify(rows)}.`);
  }
  return rows;
}

/** The number of rows. */
export function sizeOf({ elements: { length } }: MatrixLike): number {
  if (length === 9 || length === 16) return Math.sqrt(length);
  throw new RangeError(`A matrix must have 9 or 16 elements, but this one has ${length}.`);
}

function columnsOf(matrix: MatrixLike, name: string): Vec3[] {
  const size = sizeOf(matrix);
  const column = (k: number): number[] => [0, 1, 2].map((row) => matrix.elements[size * k + row]);
  return [0, 1, 2].map((k) => readVector(column(k), `column ${k} of the ${name}`));
}

function checked(values: ArrayLike<number>, length: number, name: string): Float64Array {
  const copy = new Float64Array(length);
  copyChecked(copy, values, name);
  return copy;
}
