import { norm, scale, type Vec3 } from "@rb/math";
import type { View } from "../protocol.js";
import { AXES, GUIDE, PALE, TRAIL } from "./colours.js";
import { along, type Sketch } from "./sketch.js";

const POINTS_A_CURVE = 72;
/** Between a stable axis, at 0, and the separatrix, at 1. */
const LEVELS = [0.12, 0.4, 0.72, 1];

/**
 * Where surfaces of constant energy cut the unit sphere of body-frame angular momenta: the paths of a free body.
 * With w the inverse moments and p the pole, the curve Σ w m² = E is an ellipse in the other two components.
 */
export function energyCurves(inertia: Readonly<Vec3>): Vec3[][] {
  const [least, middle, most] = [0, 1, 2].sort((a, b) => inertia[a] - inertia[b]);
  const curve = (pole: number, other: number, level: number, side: number): Vec3[] => {
    const gap = (axis: number): number => Math.abs(1 / inertia[axis] - 1 / inertia[pole]);
    return Array.from({ length: POINTS_A_CURVE + 1 }, (_, k) => {
      const angle = (2 * Math.PI * k) / POINTS_A_CURVE;
      const point: Vec3 = [0, 0, 0];
      point[middle] = Math.sqrt(level) * Math.cos(angle);
      point[other] = Math.sqrt((level * gap(middle)) / gap(other)) * Math.sin(angle);
      point[pole] = side * Math.sqrt(Math.max(0, 1 - point[middle] ** 2 - point[other] ** 2));
      return point;
    });
  };
  return [
    [least, most],
    [most, least],
  ]
    .filter(([pole]) => inertia[pole] !== inertia[middle])
    .flatMap(([pole, other]) => LEVELS.flatMap((level) => [1, -1].map((side) => curve(pole, other, level, side))));
}

/**
 * Stands the sphere with y up and x towards the eye. A body that flips about y rests at the poles, which are both
 * near the rim, and crosses by the front.
 */
function upright([x, y, z]: Readonly<Vec3>): Vec3 {
  return [0.6 * x - 0.8 * z, -0.8 * x - 0.6 * z, y];
}

/** @param path The body-frame angular momenta so far, the present one last. */
export function paintMomentumSphere(sketch: Sketch, curves: readonly Vec3[][], path: readonly Vec3[]): View {
  sketch.ball([0, 0, 0], 1, PALE);
  for (const curve of curves) sketch.path(curve.map(upright), 0.005, GUIDE);
  AXES.forEach((colour, k) => sketch.arrow(upright(along(k, -1.15)), upright(along(k, 2.55)), 0.016, colour));
  const directions = path.filter((momentum) => norm(momentum) > 0).map((m) => upright(scale(m, 1.005 / norm(m))));
  sketch.path(directions, 0.018, TRAIL, true);
  const present = directions.at(-1);
  // It stands out far enough to show from behind the rim.
  if (present) sketch.arrow(present, scale(present, 0.45), 0.034, TRAIL);
  return sketch.finish("Angular momentum, in the body", [0, 0, 0.04], 1.6);
}
