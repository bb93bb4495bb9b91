import { CellList, minimumImage, type Box } from "@rb/core";
import { add, cross, dot, norm, scale, subtract, type Vec3 } from "@rb/math";

/** It takes fractional coordinates x to rows · x + shift. */
export interface Operation {
  readonly rows: readonly Vec3[];
  readonly shift: Vec3;
}

/** In Å. The images of an atom on a symmetry element miss each other by this if 1/3 is written 0.333 in a large cell. */
const SAME_PLACE = 0.1;

/** Reads the likes of `-y, x-y, z+1/3`. Undefined for other text, and for a map that changes volumes. */
export function parseOperation(text: string): Operation | undefined {
  const parts = text.toLowerCase().replace(/\s/g, "").split(",");
  if (parts.length !== 3) return undefined;
  const rows = parts.map((): Vec3 => [0, 0, 0]);
  const shift: Vec3 = [0, 0, 0];
  for (const [k, part] of parts.entries()) {
    for (const term of part.split(/(?=[-+])/)) {
      const match = /^([-+]?)(\d+(?:\.\d*)?|\.\d+)?(?:\/(\d+))?(?:\*?([xyz]))?$/.exec(term);
      const [, sign, above, below, axis] = (match ?? []) as (string | undefined)[];
      if (above === undefined && (axis === undefined || below !== undefined)) return undefined;
      const value = ((sign === "-" ? -1 : 1) * Number(above ?? 1)) / Number(below ?? 1);
      if (axis === undefined) shift[k] += value;
      else rows[k]["xyz".indexOf(axis)] += value;
    }
  }
  const keepsVolume = Math.abs(Math.abs(dot(rows[0], cross(rows[1], rows[2]))) - 1) < 1e-6;
  return keepsVolume && shift.every(Number.isFinite) ? { rows, shift } : undefined;
}

/** The image of a point, brought into the cell. */
export function applyOperation({ rows, shift }: Operation, point: Vec3): Vec3 {
  return add(rows.map((row) => dot(row, point)) as Vec3, shift).map((x) => x - Math.floor(x)) as Vec3;
}

export function toCartesian({ vectors }: Box, point: Vec3): Vec3 {
  return vectors.reduce<Vec3>((sum, vector, k) => add(sum, scale(vector, point[k])), [0, 0, 0]);
}

/** The places taken in a periodic cell. */
export class Places {
  private readonly cells: CellList;
  private readonly taken: { position: Vec3; owner: number }[] = [];

  constructor(private readonly box: Box) {
    this.cells = new CellList(4 * SAME_PLACE, box);
  }

  /** Gives a free place to `owner`, or else returns who has it. */
  claim(position: Vec3, owner: number): number | undefined {
    const { box, cells, taken } = this;
    const other = cells
      .near(position, 1 / 4)
      .find((k) => norm(minimumImage(box, subtract(position, taken[k].position))) < SAME_PLACE);
    if (other !== undefined) return taken[other].owner;
    cells.add(taken.push({ position, owner }) - 1, position);
    return undefined;
  }
}
