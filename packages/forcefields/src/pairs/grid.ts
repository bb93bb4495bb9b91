import { RunError, type Box } from "@rb/core";
import type { Reference } from "./reference.js";
import { X_REFINEMENT } from "./search-kernel.js";

/** Lists reach past the cut-off by this share of it. */
const SKIN = 0.13;
/** More than a search can span, so that it meets no cell twice. */
const MIN_CELLS = 8;
const MAX_CELLS_PER_GROUP = 8;
/** Compact groups reach about one width. */
const MAX_REACH_IN_WIDTHS = 4;

/** The lengths and cells of one build of the lists. */
export interface Grid {
  readonly box: Box | null;
  readonly skin: number;
  /** The largest distance between the centres of two listed groups. */
  readonly reach: number;
  /** Of fixed-point positions. Listed sites stay within 2³¹ of these of each other. */
  readonly unit: number;
  readonly cellSize: number;
  /** Powers of two. Cell numbers wrap, so a sparse or scattered system needs no more cells than a dense one. */
  readonly cells: readonly [number, number, number];
}

export function planGrid({ box, centres, radii }: Reference, cutoff: number): Grid {
  const diameter = 2 * Math.max(...radii);
  const bounds = [0, 1, 2].map((axis) => (box ? 0 : spread(centres, axis)));
  // In a cluster far smaller than the cut-off, the cluster sets the scale of lengths.
  const scale = box ? cutoff : Math.min(cutoff, Math.hypot(...bounds) + diameter || cutoff);
  const skin = SKIN * scale;
  const reach = scale + diameter + skin;
  if (box && reach > MAX_REACH_IN_WIDTHS * Math.min(...box.widths)) {
    throw new RunError({
      reason: `A molecule has come apart: sites that were close are now ${diameter.toPrecision(3)} apart.`,
      cure: "Use a shorter time step, or minimise the energy first.",
    });
  }
  const cellSize = reach;
  const [nx, ny, nz] = bounds.map((bound, axis) => {
    const extent = box ? box.vectors.reduce((sum, vector) => sum + Math.abs(vector[axis]), 2 * reach) : bound;
    return Math.max(MIN_CELLS, 2 ** Math.ceil(Math.log2(extent / cellSize + 1)));
  });
  const cells = [nx, ny, nz];
  const most = Math.max(MIN_CELLS ** 3, (MAX_CELLS_PER_GROUP * centres.length) / 3 / X_REFINEMENT);
  while (cells[0] * cells[1] * cells[2] > most) cells[cells.lastIndexOf(Math.max(...cells))] /= 2;
  const unit = 2 ** (Math.ceil(Math.log2(4 * reach)) - 32);
  return { box, skin, reach, unit, cellSize, cells: [X_REFINEMENT * cells[0], cells[1], cells[2]] };
}

function spread(points: Float64Array, axis: number): number {
  let low = Infinity;
  let high = -Infinity;
  for (let at = axis; at < points.length; at += 3) {
    low = Math.min(low, points[at]);
    high = Math.max(high, points[at]);
  }
  return high - low;
}
