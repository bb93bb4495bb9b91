import type { Frame } from "@rb/core";
import { add, norm, quaternionAt, rotate, scale, subtract, vectorAt, type Vec3 } from "@rb/math";
import type { Layers, View } from "../protocol.js";
import { boundsOf } from "./bonds.js";
import type { AtomStyles } from "./atom-styles.js";
import { colourOfDirection, GUIDE, PALE, TRAIL } from "./colours.js";
import { along, type Sketch } from "./sketch.js";

export type Framing = Pick<View, "centre" | "radius">;

/** How far the middle of an open system may stray, in radii of the picture, before the camera follows. */
const LEASH = 0.35;

/** Draws what any frame has: atoms, bonds, ellipsoids, dipoles and the box. */
export class FramePainter {
  readonly layers: Layers;
  private framing: Framing;

  constructor(
    private readonly styles: AtomStyles,
    first: Frame,
    framing?: Framing,
  ) {
    const margin = [...styles.radii, ...(first.labels?.shapes ?? [])].reduce((most, radius) => Math.max(most, radius));
    this.framing = framing ?? frameAround(first, margin);
    this.layers = {
      ...(first.box && { box: true }),
      // In a liquid they would only clutter, until they are asked for.
      ...(styles.hydrogenBonds && { hydrogenBonds: !first.box }),
      ...(first.dipoles && { dipoles: true }),
    };
  }

  /** Returns where the atoms were drawn, and what the camera should frame. */
  paint(sketch: Sketch, frame: Frame, layers: Layers): Framing & { positions: Float64Array } {
    this.follow(frame);
    const { radii, bonds, owners, pieces } = this.styles;
    const positions = pieces.gather(frame.positions, frame.box, this.framing.centre);
    for (let atom = 0; atom < radii.length; atom++) {
      if (radii[atom] > 0) this.paintAtom(sketch, frame, atom, vectorAt(positions, atom), layers);
    }
    const longest = frame.box ? Math.min(...frame.box.widths.slice(0, frame.dimensions)) / 2 : Infinity;
    for (let at = 0; at < bonds.length; at += 2) {
      const [from, to] = [vectorAt(positions, bonds[at]), vectorAt(positions, bonds[at + 1])];
      const [first, second, length] = [radii[bonds[at]], radii[bonds[at + 1]], norm(subtract(to, from))];
      // Balls that overlap hide their bond, and a network that spans the box has bonds to its own images.
      if (first * second === 0 || length < first + second || length > longest) continue;
      sketch.between("rod", from, to, 0.5 * Math.min(first, second), PALE, owners[bonds[at]]);
    }
    if (layers.hydrogenBonds) this.styles.hydrogenBonds?.paint(sketch, positions);
    if (layers.box)
      for (const [from, to] of edgesOf(frame)) sketch.between("rod", from, to, this.framing.radius / 330, GUIDE);
    return { ...this.framing, positions };
  }

  private paintAtom(sketch: Sketch, frame: Frame, atom: number, at: Vec3, layers: Layers): void {
    const { radii, colours, owners } = this.styles;
    const shape = frame.labels?.shapes && vectorAt(frame.labels.shapes, atom);
    if (shape && shape[0] > 0 && frame.orientations) {
      const turn = quaternionAt(frame.orientations, atom);
      const isRound = shape[0] === shape[1] && shape[1] === shape[2];
      const colour = isRound ? colours[atom] : colourOfDirection(rotate(turn, along(axisOfRevolution(shape) ?? 0, 1)));
      sketch.turned("ball", at, turn, shape, colour, owners[atom]);
    } else sketch.ball(at, radii[atom], colours[atom], owners[atom]);
    const dipole = layers.dipoles && frame.dipoles && vectorAt(frame.dipoles, atom);
    if (!dipole || norm(dipole) === 0) return;
    const half = scale(dipole, (1.8 * radii[atom]) / norm(dipole));
    sketch.arrow(subtract(at, scale(half, 0.8)), scale(half, 1.8), 0.22 * radii[atom], TRAIL, owners[atom]);
  }

  private follow(frame: Frame): void {
    const { centre, radius } = this.framing;
    const middle = middleOf(frame);
    const strayed = subtract(middle, centre);
    const excess = norm(strayed) - LEASH * radius;
    if (frame.box) this.framing = { centre: middle, radius };
    else if (excess > 0) this.framing = { centre: add(centre, scale(strayed, excess / norm(strayed))), radius };
  }
}

/** Of an ellipsoid with these semi-axes, if just two are equal. */
export function axisOfRevolution([x, y, z]: Readonly<Vec3>): number | undefined {
  if (x === y) return y === z ? undefined : 2;
  return x === z ? 1 : y === z ? 0 : undefined;
}

function cellOf({ box, dimensions = 3 }: Frame): readonly Readonly<Vec3>[] {
  return box?.vectors.slice(0, dimensions) ?? [];
}

function middleOf(frame: Frame): Readonly<Vec3> {
  const { box, positions, origin = [0, 0, 0] } = frame;
  if (box) return cellOf(frame).reduce((sum, edge) => add(sum, scale(edge, 0.5)), origin);
  const sum: Vec3 = [0, 0, 0];
  for (let at = 0; at < positions.length; at++) sum[at % 3] += positions[at];
  return scale(sum, 3 / positions.length);
}

function edgesOf(frame: Frame): [Readonly<Vec3>, Vec3][] {
  const cell = cellOf(frame);
  return cell.flatMap((edge) => {
    const starts = cell
      .filter((other) => other !== edge)
      .reduce(
        (corners, other) => [...corners, ...corners.map((corner) => add(corner, other))],
        [frame.origin ?? [0, 0, 0]],
      );
    return starts.map((start): [Readonly<Vec3>, Vec3] => [start, add(start, edge)]);
  });
}

function frameAround(frame: Frame, margin: number): Framing {
  if (frame.box) {
    const centre = middleOf(frame);
    return {
      centre,
      radius:
        margin / 2 + Math.max(...edgesOf(frame).flatMap((ends) => ends.map((end) => norm(subtract(end, centre))))),
    };
  }
  const [low, high] = boundsOf(frame.positions);
  const centre = scale(add(low, high), 0.5);
  let reach = 0;
  for (let atom = 0; 3 * atom < frame.positions.length; atom++) {
    reach = Math.max(reach, norm(subtract(vectorAt(frame.positions, atom), centre)));
  }
  return { centre, radius: 1.05 * reach + 1.5 * margin };
}
