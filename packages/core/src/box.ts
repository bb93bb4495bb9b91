import { cross, dot, norm, scale, type MutableNumbers, type Vec3 } from "@rb/math";
import { InputError } from "./errors.js";

type Rows = readonly [Readonly<Vec3>, Readonly<Vec3>, Readonly<Vec3>];

/** A periodic cell of any shape and orientation. It never changes: a barostat makes a new one. Open space is `null`. */
export interface Box {
  readonly dimensions: 2 | 3;
  /** The cell vectors a, b and c. In two dimensions c is [0, 0, 1], and nothing repeats along it. */
  readonly vectors: Rows;
  /** The dual vectors, without 2π: the fractional coordinate k of a point r is r · reciprocal[k]. */
  readonly reciprocal: Rows;
  /** The distances between opposite faces. In two dimensions the third is infinite. */
  readonly widths: Readonly<Vec3>;
  /** In two dimensions, the area. */
  readonly volume: number;
}

/** A box from the edge of a cube, three edges, or three cell vectors. */
export function createBox(shape: number | readonly number[] | readonly (readonly number[])[]): Box {
  const rows = (typeof shape === "number" ? [shape, shape, shape] : shape).map((row, k): Vec3 => {
    if (typeof row !== "number") return [row[0], row[1], row[2]];
    return [k === 0 ? row : 0, k === 1 ? row : 0, k === 2 ? row : 0];
  });
  const [a, b, c] = rows;
  const determinant = rows.length === 3 ? dot(a, cross(b, c)) : NaN;
  if (!Number.isFinite(determinant) || Math.abs(determinant) <= 1e-12 * norm(a) * norm(b) * norm(c)) {
    throw new InputError({
      reason: `The box ${JSON.stringify(shape)} has no volume.`,
      cure: "Give three edges above zero, or three vectors that do not lie in one plane.",
    });
  }
  const dual = (u: Vec3, v: Vec3): Vec3 => scale(cross(u, v), 1 / determinant);
  const reciprocal: Rows = [dual(b, c), dual(c, a), dual(a, b)];
  return {
    dimensions: 3,
    vectors: [a, b, c],
    reciprocal,
    widths: [1 / norm(reciprocal[0]), 1 / norm(reciprocal[1]), 1 / norm(reciprocal[2])],
    volume: Math.abs(determinant),
  };
}

/** A box of two dimensions from the edge of a square, two edges, or the first two of some cell vectors. */
export function createPlanarBox(shape: number | readonly number[] | readonly (readonly number[])[]): Box {
  const [a, b] = (typeof shape === "number" ? [shape, shape] : shape).map((row, k): Vec3 => {
    return typeof row === "number" ? [k === 0 ? row : 0, k === 1 ? row : 0, 0] : [row[0], row[1], row.at(2) ?? 0];
  });
  if (a[2] !== 0 || b[2] !== 0 || !(cross(a, b)[2] > 1e-12 * norm(a) * norm(b))) {
    throw new InputError({
      reason: `The box ${JSON.stringify([a, b])} spans no area of the xy plane with its second vector to the left of its first.`,
      cure: "Give two edges above zero, or two such vectors.",
    });
  }
  const box = createBox([a, b, [0, 0, 1]]);
  return { ...box, dimensions: 2, widths: [box.widths[0], box.widths[1], Infinity] };
}

/** The two or three vectors by which a box repeats. */
export function cellVectors({ vectors, dimensions }: Box): Readonly<Vec3>[] {
  return vectors.slice(0, dimensions);
}

/** The inverse of `cellVectors`. */
export function boxOfVectors(vectors: readonly (readonly number[])[]): Box {
  return vectors.length === 2 ? createPlanarBox(vectors) : createBox(vectors);
}

/**
 * The image of a separation within the cell about the origin: the nearest one, if that is under half a width away.
 * @param out May be the separation itself.
 */
export function minimumImage(box: Box | null, separation: Readonly<Vec3>, out: Vec3 = [0, 0, 0]): Vec3 {
  for (let a = 0; a < 3; a++) out[a] = separation[a];
  if (box) toMinimumImage(out, 0, box);
  return out;
}

/** The same in place, for the three numbers from `at` of a flat array. */
export function toMinimumImage(separations: MutableNumbers, at: number, { vectors, reciprocal }: Box): void {
  const i = Math.round(fractionAt(separations, at, reciprocal[0]));
  const j = Math.round(fractionAt(separations, at, reciprocal[1]));
  const k = Math.round(fractionAt(separations, at, reciprocal[2]));
  for (let a = 0; a < 3; a++) {
    separations[at + a] = separations[at + a] - i * vectors[0][a] - j * vectors[1][a] - k * vectors[2][a];
  }
}

/** The fractional coordinate of the three numbers from `at`, along one of a box's `reciprocal` vectors. */
export function fractionAt(points: ArrayLike<number>, at: number, reciprocal: Readonly<Vec3>): number {
  return points[at] * reciprocal[0] + points[at + 1] * reciprocal[1] + points[at + 2] * reciprocal[2];
}
