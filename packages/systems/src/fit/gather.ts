import { cellVectors } from "@rb/core";
import { dot, norm, scale, subtract } from "@rb/math";
import type { CellSettings } from "../options/frame.js";
import { shifted, type Draft, type Placement } from "../placement.js";
import { givenBox } from "../plane.js";

/** In cells: molecules that were wrapped and then made whole reach a little beyond one. */
const WIDEST = 1.05;
/** A box that is typed in again has the digits of a file. */
const SAME_EDGE = 1e-5;

/**
 * Paths are never wrapped, so the molecules of a liquid lie in many images of its cell. Along each cell vector that the
 * new box changes, they are brought into the one stretch of a cell's length that holds the most of them already.
 */
export function gatherIntoCell(draft: Draft, settings: CellSettings, dimensions: 2 | 3): Draft {
  const { box: cell } = draft;
  if (!cell || settings.box === undefined) return draft;
  const [next, copies] = [givenBox(settings, dimensions), settings.replicate ?? [1, 1, 1]];
  const isFree = ({ type }: Placement): boolean => !type.bodies.some(({ pivoted }) => pivoted);
  const placed = cellVectors(cell).reduce((molecules, edge, k) => {
    if (next && norm(subtract(scale(next.vectors[k], 1 / copies[k]), edge)) < SAME_EDGE * norm(edge)) return molecules;
    const depthOf = ({ bodies }: Placement): number =>
      bodies.reduce((sum, { position }) => sum + dot(position, cell.reciprocal[k]), 0) / bodies.length;
    const depths = Float64Array.from(molecules.filter(isFree), depthOf).sort();
    if (!(depths[depths.length - 1] - depths[0] > WIDEST)) return molecules;
    const first = fullestStretch(depths);
    const cells = (molecule: Placement): number => (isFree(molecule) ? -Math.floor(depthOf(molecule) - first) : 0);
    return molecules.map((molecule) => shifted(molecule, scale(edge, cells(molecule))));
  }, draft.placed);
  return { ...draft, placed };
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
