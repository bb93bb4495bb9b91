import { createBox, type Box, type Frame } from "@rb/core";
import {
  add,
  bestRotation,
  cross,
  dot,
  multiplyQuaternions,
  norm,
  quaternionAt,
  scale,
  vectorAt,
  type Vec3,
} from "@rb/math";

export const DEGREE = Math.PI / 180;

/** Exactly zero for a right angle, so that a rectangular box stays rectangular. */
export function cosineOfDegrees(angle: number): number {
  return Math.sin((90 - angle) * DEGREE);
}

/** The nine components of the cell with a along x and b in the xy plane. The cosines are of α, β and γ. */
export function cellFromParameters([a, b, c]: readonly number[], [alpha, beta, gamma]: readonly number[]): number[] {
  if (a === 0 && b === 0 && c === 0) return new Array<number>(9).fill(0);
  const sinGamma = Math.sqrt(1 - gamma ** 2);
  const y = (alpha - beta * gamma) / sinGamma;
  return [a, 0, 0, b * gamma, b * sinGamma, 0, c * beta, c * y, c * Math.sqrt(1 - beta ** 2 - y ** 2)];
}

export function cellParameters({ vectors: [a, b, c] }: Box): { lengths: Vec3; cosines: Vec3 } {
  const cosine = (u: Readonly<Vec3>, v: Readonly<Vec3>): number => dot(u, v) / (norm(u) * norm(v));
  return { lengths: [norm(a), norm(b), norm(c)], cosines: [cosine(b, c), cosine(a, c), cosine(a, b)] };
}

/** The nine components of a, b and c, or zeros for no box. */
export function cellComponents(box: Box | null): number[] {
  return box ? box.vectors.flat() : new Array<number>(9).fill(0);
}

/**
 * The frame turned so that a lies along x and b in the xy plane; the same object if they do already.
 * A left-handed cell has c reversed, which spans the same lattice and mirrors nothing.
 */
export function inStandardOrientation(frame: Frame): Frame {
  if (!frame.box) return frame;
  const [a, b, c] = frame.box.vectors;
  if (a[1] === 0 && a[2] === 0 && b[2] === 0 && a[0] > 0 && b[1] > 0 && c[2] > 0) return frame;

  const x = scale(a, 1 / norm(a));
  const z = scale(cross(a, b), 1 / norm(cross(a, b)));
  const y = cross(z, x);
  const turn = (v: Readonly<Vec3>): Vec3 => [dot(x, v), dot(y, v), dot(z, v)];
  const turnAll = (vectors: Float64Array): Float64Array => {
    const out = new Float64Array(vectors.length);
    for (let i = 0; 3 * i < out.length; i++) out.set(turn(vectorAt(vectors, i)), 3 * i);
    return out;
  };
  const orientations = frame.orientations?.slice();
  if (orientations) {
    const rotation = bestRotation([x, y, z], [x, y, z].map(turn));
    for (let i = 0; 4 * i < orientations.length; i++) {
      orientations.set(multiplyQuaternions(rotation, quaternionAt(orientations, i)), 4 * i);
    }
  }
  const hand = Math.sign(dot(z, c));
  return {
    ...frame,
    box: createBox([[norm(a), 0, 0], [dot(x, b), dot(y, b), 0], scale(turn(c), hand)]),
    positions: turnAll(frame.positions),
    velocities: frame.velocities && turnAll(frame.velocities),
    forces: frame.forces && turnAll(frame.forces),
    angularMomenta: frame.angularMomenta && turnAll(frame.angularMomenta),
    dipoles: frame.dipoles && turnAll(frame.dipoles),
    orientations,
    origin: frame.origin && turn(frame.origin),
    images: frame.images?.map((count, i) => (i % 3 === 2 ? hand * count : count)),
  };
}

/** The corner of a cell whose centre is at zero. */
export function centredOrigin({ vectors: [a, b, c] }: Box): Vec3 {
  return scale(add(add(a, b), c), -0.5);
}

/**
 * The cube of 1 Å that the Protein Data Bank prescribes for a structure without a cell. NAMD and VMD write it too, it
 * is LAMMPS's default, and converters carry it into every format.
 */
export function isPlaceholder({ vectors }: Box): boolean {
  return vectors.flat().every((value, k) => Math.abs(value - (k % 4 === 0 ? 0.1 : 0)) < 1e-7);
}
