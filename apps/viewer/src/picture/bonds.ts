import { CellList, minimumImage, type Box, type Frame } from "@rb/core";
import { add, norm, scale, subtract, vectorAt, type Vec3 } from "@rb/math";

/** Atoms are bonded up to this multiple of the sum of their covalent radii. */
const SLACK = 1.2;

/** The corners of the smallest upright box around the points. */
export function boundsOf(positions: Float64Array): [low: Vec3, high: Vec3] {
  const low: Vec3 = [Infinity, Infinity, Infinity];
  const high: Vec3 = [-Infinity, -Infinity, -Infinity];
  positions.forEach((value, at) => {
    low[at % 3] = Math.min(low[at % 3], value);
    high[at % 3] = Math.max(high[at % 3], value);
  });
  return [low, high];
}

/** Pairs of atoms, one after the other, that are near enough to be bonded. An atom of radius zero has no bonds. */
export function guessBonds({ positions, box }: Frame, radii: readonly number[]): number[] {
  const reach = 2 * SLACK * radii.reduce((most, radius) => Math.max(most, radius), 0);
  if (reach === 0) return [];
  const cells = new CellList(reach, box);
  const bonds: number[] = [];
  radii.forEach((radius, i) => {
    if (radius === 0) return;
    const here = vectorAt(positions, i);
    for (const j of cells.near(here)) {
      const distance = norm(minimumImage(box, subtract(vectorAt(positions, j), here)));
      if (distance < SLACK * (radius + radii[j])) bonds.push(j, i);
    }
    cells.add(i, here);
  });
  return bonds;
}

/** The sets of atoms that are drawn in one piece. */
export class Pieces {
  /** Piece by piece, each atom after the one that it hangs on. */
  private readonly order: number[] = [];
  private readonly parent: Int32Array;
  private readonly starts: number[] = [];

  /** @param links Pairs of atoms, one after the other, that are less than half a box apart. */
  constructor(atoms: number, links: readonly number[]) {
    const neighbours = Array.from({ length: atoms }, (): number[] => []);
    links.forEach((atom, at) => neighbours[atom].push(links[at ^ 1]));
    const { order } = this;
    const parent = (this.parent = new Int32Array(atoms).fill(-1));
    for (let root = 0; root < atoms; root++) {
      if (parent[root] >= 0) continue;
      parent[root] = root;
      this.starts.push(order.length);
      for (let next = order.push(root) - 1; next < order.length; next++) {
        for (const atom of neighbours[order[next]]) {
          if (parent[atom] >= 0) continue;
          parent[atom] = order[next];
          order.push(atom);
        }
      }
    }
    this.starts.push(atoms);
  }

  /** Positions with each piece whole, and its middle in the box around `centre`. */
  gather(positions: Float64Array, box: Box | null, centre: Readonly<Vec3>): Float64Array {
    if (!box) return positions;
    const { order, parent, starts } = this;
    const placed = positions.slice();
    for (let piece = 0; piece + 1 < starts.length; piece++) {
      const [first, end] = [starts[piece], starts[piece + 1]];
      let sum: Vec3 = [0, 0, 0];
      for (let at = first; at < end; at++) {
        const anchor = vectorAt(placed, parent[order[at]]);
        const here = add(anchor, minimumImage(box, subtract(vectorAt(positions, order[at]), anchor)));
        placed.set(here, 3 * order[at]);
        sum = add(sum, here);
      }
      const offset = subtract(scale(sum, 1 / (end - first)), centre);
      const shift = subtract(minimumImage(box, offset), offset);
      for (let at = first; at < end; at++) for (let k = 0; k < 3; k++) placed[3 * order[at] + k] += shift[k];
    }
    return placed;
  }
}
