import type { BodyType } from "@rb/core";
import { add, cross, dot, norm, rotate, scale, type Quat, type Vec3 } from "@rb/math";
import { GUIDE, nthColour, PALE } from "./colours.js";
import { along, type Sketch } from "./sketch.js";

/** How a body is drawn whose sites have no size. */
export interface Solid {
  /** How far it reaches from the point that it turns about. */
  readonly reach: number;
  /** The point that leaves a trail, in the principal frame. */
  readonly pen: Readonly<Vec3>;
  paint(sketch: Sketch, at: Readonly<Vec3>, turn: Readonly<Quat>, body: number): void;
}

export function sphere(radius: number): Solid {
  return {
    reach: radius,
    pen: [0, 0, 0],
    paint: (sketch, at, _, body) => sketch.ball(at, radius, nthColour(body), body),
  };
}

/** The uniform solid with the body's mass and moments: a cone on its tip if it has a pivot, and otherwise a block. */
export function solidLike(body: BodyType): Solid | undefined {
  if (body.inertia.includes(0)) return undefined;
  return body.pivoted ? cone(body) : block(body);
}

function block({ mass, inertia }: BodyType): Solid {
  const sum = inertia[0] + inertia[1] + inertia[2];
  // I_x = m (b² + c²) / 3 for half edges a, b and c. A flat body keeps some thickness.
  const halfEdge = (k: number): number => Math.sqrt((1.5 * Math.max(sum - 2 * inertia[k], 1e-3 * sum)) / mass);
  const half: Vec3 = [halfEdge(0), halfEdge(1), halfEdge(2)];
  // A band round one end of the middle axis shows when the block has turned over.
  const middle = [0, 1, 2].sort((a, b) => inertia[a] - inertia[b])[1];
  const band = half.map((edge, k) => (k === middle ? 0.25 * edge : edge) + 0.004 * norm(half)) as Vec3;
  return {
    reach: norm(half),
    pen: [0, 0, 0],
    paint(sketch, at, turn, body) {
      sketch.turned("block", at, turn, half, nthColour(body), body);
      sketch.turned("block", add(at, rotate(turn, along(middle, 0.75 * half[middle]))), turn, band, PALE, body);
    },
  };
}

function cone({ mass, inertia, centreOfMass }: BodyType): Solid | undefined {
  const lever = norm(centreOfMass);
  if (lever === 0) return undefined;
  const axis = scale(centreOfMass, 1 / lever);
  // A cone balances at three quarters of its height, and has the moment 3 m r² / 10 about its axis.
  const height = (4 * lever) / 3;
  const radius = Math.sqrt((10 * dot(inertia, [axis[0] ** 2, axis[1] ** 2, axis[2] ** 2])) / (3 * mass));
  const pen = scale(axis, 1.3 * height);
  const across = cross(axis, along(Math.abs(axis[0]) < 0.5 ? 0 : 1, 1));
  const rim = [1, -1].map((side) => add(scale(axis, height), scale(across, (side * radius) / norm(across))));
  return {
    reach: Math.max(Math.hypot(height, radius), norm(pen)),
    pen,
    paint(sketch, at, turn, body) {
      const base = add(at, rotate(turn, scale(axis, height)));
      sketch.between("cone", base, at, radius, nthColour(body), body);
      sketch.between("rod", base, add(at, rotate(turn, pen)), 0.03 * height, GUIDE, body);
      // Stripes show the spin.
      const [left, right] = rim.map((point) => add(at, rotate(turn, point)));
      sketch.path([at, left, right, at], 0.012 * height, PALE);
      const foot = add(at, [0, 0, -0.55 * height]);
      sketch.between("cone", foot, at, 0.07 * height, GUIDE);
      sketch.between("cone", add(foot, [0, 0, -0.05 * height]), add(foot, [0, 0, 0.04 * height]), 0.4 * height, GUIDE);
    },
  };
}
