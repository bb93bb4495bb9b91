import { roundUp } from "./routine.js";

export type Counts = readonly [number, number, number];

/**
 * Where things are in a mesh, counted in numbers. The axes are called x, y and z, and z runs fastest.
 * Each axis has a halo past its end, so that a charge's stencil never wraps around.
 */
export interface MeshLayout {
  readonly grid: Counts;
  readonly order: number;
  /** From one y to the next, and from one x to the next. */
  readonly rowStride: number;
  readonly planeStride: number;
  readonly length: number;
  /** The y and z sizes, padded to whole vectors and to whole pairs of vectors. */
  readonly paddedY: number;
  readonly paddedZ: number;
  /** The planes of the spectrum: x frequencies from 0 to half the size. The others are their mirror images. */
  readonly planes: number;
}

export function meshLayout(grid: Counts, order: number, lanes: number): MeshLayout {
  const paddedZ = roundUp(grid[2], 2 * lanes);
  const rowStride = Math.max(paddedZ, roundUp(grid[2], lanes) + roundUp(order, lanes));
  const planeStride = (grid[1] + order - 1) * rowStride;
  return {
    grid,
    order,
    rowStride,
    planeStride,
    length: (grid[0] + order - 1) * planeStride,
    paddedY: roundUp(grid[1], lanes),
    paddedZ,
    planes: Math.floor(grid[0] / 2) + 1,
  };
}
