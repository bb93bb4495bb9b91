import { RunError, type Box } from "@rb/core";
import { X_REFINEMENT, type Cells } from "./header.js";
import type { Images } from "./images.js";
import type { Reference } from "./reference.js";
import type { ShapePair } from "./shape-pair.js";

/** Lists reach past the cut-off by a share of it: the least, or more while a group has fewer neighbours than these. */
const SKIN = { least: 0.13, most: 0.5, neighbours: 16 };
const MAX_CELLS_PER_GROUP = 8;
/** Compact groups reach about one width. */
const MAX_REACH_IN_WIDTHS = 4;
/** They are counted in an `i32`. */
const MAX_IMAGES = 2 ** 31;

/** The lengths of one build of the lists. */
export interface Grid {
  readonly box: Box | null;
  readonly skin: number;
  /** For each pair of shapes, the largest distance between the centres of two listed groups, and the largest of all. */
  readonly reaches: readonly number[];
  readonly reach: number;
  /** Of fixed-point positions. Listed sites stay within 2³¹ of these of each other. */
  readonly unit: number;
  /** For each shape. */
  readonly cells: readonly Cells[];
}

/** The commonest groups set the skin, and each shape has its own cells, so a few large ones cost the others nothing. */
export function planGrid(
  { box, centres, radii }: Reference,
  shapes: readonly Images[],
  pairs: readonly ShapePair[],
  leastSkin = SKIN.least,
): Grid {
  const diameter = 2 * Math.max(...radii);
  const bounds = [0, 1, 2].map((axis) => (box ? 0 : spread(centres, axis)));
  // In a cluster far smaller than the cut-off, the cluster sets the scale of lengths.
  const scaleOf = ({ cutoff }: ShapePair): number =>
    box ? cutoff : Math.min(cutoff, Math.hypot(...bounds) + diameter || cutoff);
  const weightOf = ({ i, j }: ShapePair): number => i.shape.count * j.shape.count;
  const commonest = (some: readonly ShapePair[]): ShapePair =>
    some.reduce((a, b) => (weightOf(b) > weightOf(a) ? b : a));
  const skin = skinOf(scaleOf(commonest(pairs)), diameter, box, centres.length / 3, leastSkin);
  const reachOf = (pair: ShapePair): number =>
    scaleOf(pair) + radii[shapes.indexOf(pair.i)] + radii[shapes.indexOf(pair.j)] + skin;
  const reach = Math.max(...pairs.map(reachOf));
  if (box && isBeyondCopying(reach, box, centres.length / 3)) {
    throw new RunError({
      reason: `A molecule has come apart: sites that were close are now ${diameter.toPrecision(3)} apart.`,
      cure: "Use a shorter time step, or minimise the energy first.",
    });
  }
  const cells = shapes.map((images): Cells => {
    const copied = pairs.filter(({ i, j, copiesI }) => (copiesI ? i : j) === images);
    const halo = Math.max(0, ...copied.map(reachOf));
    const own = pairs.filter(({ i, j }) => i === images || j === images);
    const size = own.length > 0 ? reachOf(commonest(own)) : reach;
    const counts = bounds.map((bound, axis) => {
      const extent = box ? box.vectors.reduce((sum, vector) => sum + Math.abs(vector[axis]), 2 * halo) : bound;
      return 2 ** Math.ceil(Math.log2(extent / size + 1));
    });
    const most = Math.max(1, (MAX_CELLS_PER_GROUP * images.shape.count) / X_REFINEMENT);
    while (counts[0] * counts[1] * counts[2] > most) counts[counts.lastIndexOf(Math.max(...counts))] /= 2;
    const zones = copied.some(({ i, j }) => i !== j) ? 3 : 1 + copied.length;
    return { halo, zones, size, counts: [X_REFINEMENT * counts[0], counts[1], counts[2]] };
  });
  return { box, skin, reaches: pairs.map(reachOf), reach, unit: 2 ** (Math.ceil(Math.log2(4 * reach)) - 32), cells };
}

function isBeyondCopying(reach: number, { widths }: Box, groups: number): boolean {
  const mostImages = widths.reduce((count, width) => count * Math.ceil(1 + (2 * reach) / width), groups);
  return reach > MAX_REACH_IN_WIDTHS * Math.min(...widths) || mostImages >= MAX_IMAGES;
}

/** Where rows are short, longer ones cost little, and rebuilding them is most of the work. */
function skinOf(cutoff: number, diameter: number, box: Box | null, groups: number, least: number): number {
  const room = box ? (SKIN.neighbours * box.volume) / groups : 0;
  const radius = box?.dimensions === 2 ? Math.sqrt(room / Math.PI) : Math.cbrt((3 * room) / (4 * Math.PI));
  return Math.min(Math.max(least * cutoff, radius - cutoff - diameter), SKIN.most * cutoff);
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
