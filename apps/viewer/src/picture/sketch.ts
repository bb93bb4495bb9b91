import { add, norm, rotate, scale, subtract, type Quat, type Vec3 } from "@rb/math";
import type { Instances, Shape, View } from "../protocol.js";
import { SELECTED, type Colour } from "./colours.js";

type Point = Readonly<Vec3>;

/** A vector along x, y or z. */
export function along(axis: number, length: number): Vec3 {
  return [axis === 0 ? length : 0, axis === 1 ? length : 0, axis === 2 ? length : 0];
}

class InstanceList {
  private count = 0;
  private matrices = new Float32Array(16 * 64);
  private colours = new Float32Array(3 * 64);
  private owners = new Int32Array(64);

  /** `x`, `y` and `z` are where the shape's own axes go, and must be right-handed. */
  push(origin: Point, x: Point, y: Point, z: Point, colour: Colour, owner: number): void {
    if (this.count === this.owners.length) this.grow();
    const { matrices, colours } = this;
    const at = 16 * this.count;
    for (let k = 0; k < 3; k++) {
      matrices[at + k] = x[k];
      matrices[at + 4 + k] = y[k];
      matrices[at + 8 + k] = z[k];
      matrices[at + 12 + k] = origin[k];
      colours[3 * this.count + k] = colour[k];
    }
    matrices[at + 15] = 1;
    this.owners[this.count++] = owner;
  }

  /** Empties the list. */
  take(): Instances {
    const { count } = this;
    this.count = 0;
    return {
      matrices: this.matrices.slice(0, 16 * count),
      colours: this.colours.slice(0, 3 * count),
      owners: this.owners.slice(0, count),
    };
  }

  private grow(): void {
    const { matrices, colours, owners } = this;
    (this.matrices = new Float32Array(2 * matrices.length)).set(matrices);
    (this.colours = new Float32Array(2 * colours.length)).set(colours);
    (this.owners = new Int32Array(2 * owners.length)).set(owners);
  }
}

/**
 * Collects the shapes of one pane, so that the page has only to hand them to the graphics card.
 * The ball and the block reach from -1 to 1. The rod and the cone have radius 1, and rise from z = 0 to 1.
 */
export class Sketch {
  /** Whatever shows this owner is highlighted. */
  selected: number | null = null;
  private readonly lists: Record<Shape, InstanceList> = {
    ball: new InstanceList(),
    rod: new InstanceList(),
    cone: new InstanceList(),
    block: new InstanceList(),
  };

  ball(centre: Point, radius: number, colour: Colour, owner = -1): void {
    this.push("ball", centre, [radius, 0, 0], [0, radius, 0], [0, 0, radius], colour, owner);
  }

  turned(shape: "ball" | "block", centre: Point, turn: Readonly<Quat>, half: Point, colour: Colour, owner = -1): void {
    const [x, y, z] = [0, 1, 2].map((k) => rotate(turn, along(k, half[k])));
    this.push(shape, centre, x, y, z, colour, owner);
  }

  /** A cone has its base at `from`. */
  between(shape: "rod" | "cone", from: Point, to: Point, radius: number, colour: Colour, owner = -1): void {
    const span = subtract(to, from);
    const length = norm(span);
    if (length === 0) return;
    // Duff et al., J. Comput. Graph. Tech. 6(1), 1 (2017): two normals with no special case.
    const [x, y, z] = scale(span, 1 / length);
    const sign = z < 0 ? -1 : 1;
    const a = -1 / (sign + z);
    const first: Vec3 = [1 + sign * x * x * a, sign * x * y * a, -sign * x];
    const second: Vec3 = [x * y * a, sign + y * y * a, -y];
    this.push(shape, from, scale(first, radius), scale(second, radius), span, colour, owner);
  }

  arrow(from: Point, vector: Point, radius: number, colour: Colour, owner = -1): void {
    const neck = add(from, scale(vector, Math.max(0.5, 1 - (6 * radius) / norm(vector))));
    this.between("rod", from, neck, radius, colour, owner);
    this.between("cone", neck, add(from, vector), 2.4 * radius, colour, owner);
  }

  /** A line through the points. With `taper`, it thins out towards the first. */
  path(points: readonly Point[], radius: number, colour: Colour, taper = false): void {
    for (let k = 1; k < points.length; k++) {
      this.between("rod", points[k - 1], points[k], taper ? radius * Math.sqrt(k / points.length) : radius, colour);
    }
  }

  /** Empties the sketch. */
  finish(caption: string, centre: Point, radius: number): View {
    const { ball, rod, cone, block } = this.lists;
    const shapes = { ball: ball.take(), rod: rod.take(), cone: cone.take(), block: block.take() };
    return { caption, centre, radius, shapes };
  }

  private push(shape: Shape, origin: Point, x: Point, y: Point, z: Point, colour: Colour, owner: number): void {
    this.lists[shape].push(origin, x, y, z, owner === this.selected ? SELECTED : colour, owner);
  }
}
