import { cellVectors, type Box } from "@rb/core";
import { add, dot, norm, scale, subtract, type Vec3 } from "@rb/math";
import type { Placement } from "./placement.js";

/** In cells: molecules that were wrapped and then made whole reach a little beyond one. */
const WIDEST = 1.05;
/** A box that is typed in again has the digits of a file. */
const SAME_EDGE = 1e-5;

/**
 * Paths are never wrapped, so the molecules of a liquid lie in many images of its cell. Along each cell vector that the
 * new box changes, they are brought into the one stretch of a cell's length that holds the most of them already.
 * @param next The new box, which is for so many `copies` of the cell.
 */
export function gatherIntoCell(
  placed: readonly Placement[],
  cell: Box,
  next: Box | null,
  copies: Readonly<Vec3> = [1, 1, 1],
): readonly Placement[] {
  const isFree = ({ type }: Placement): boolean => !type.bodies.some(({ pivoted }) => pivoted);
  return cellVectors(cell).reduce((molecules, edge, k) => {
    if (next && norm(subtract(scale(next.vectors[k], 1 / copies[k]), edge)) < SAME_EDGE * norm(edge)) return molecules;
    const depthOf = ({ bodies }: Placement): number =>
      bodies.reduce((sum, { position }) => sum + dot(position, cell.reciprocal[k]), 0) / bodies.length;
    const depths = Float64Array.from(molecules.filter(isFree), depthOf).sort();
    if (!(depths[depths.length - 1] - depths[0] > WIDEST)) return molecules;
    const first = fullestStretch(depths);
    return molecules.map((molecule) => {
      const shift = scale(edge, isFree(molecule) ? -Math.floor(depthOf(molecule) - first) : 0);
      return { ...molecule, bodies: molecule.bodies.map((body) => ({ ...body, position: add(body.position, shift) })) };
    });
  }, placed);
}

/** Where the interval of length 1 starts that holds the most of some ascending values, and has them in its middle. */
function fullestStretch(values: Float64Array): number {
  let best = { count: 0, first: 0 };
  for (let low = 0, high = 0; low < values.length; low++) {
    while (high < values.length && values[high] < values[low] + 1) high++;
    if (high - low > best.count) best = { count: high - low, first: (values[low] + values[high - 1] - 1) / 2 };
  }
  return best.first;
}
