import { bytesOf, type Real } from "@rb/simd";
import { CACHE_LINE } from "../on-team.js";
import { roundUp } from "./tables.js";

export type Counts = readonly [number, number, number];

/**
 * Where things are in a mesh, counted in numbers. The axes are called x, y and z, and z runs fastest. Each axis has a halo
 * past its end, so that a stencil never wraps around. A plane's spectrum takes the plane's place.
 */
export interface MeshLayout {
  readonly grid: Counts;
  readonly order: number;
  /** The points along z that a stencil moves at once, and in all. Those past the order have no share. */
  readonly strip: number;
  readonly width: number;
  /** From one y to the next, and from one x to the next. */
  readonly rowStride: number;
  readonly planeStride: number;
  /** The z size, padded to whole pairs of vectors. */
  readonly paddedZ: number;
  /** The vectors that hold the y frequencies from 0 to below half the size. The others are their mirror images. */
  readonly bands: number;
}

export function meshLayout(grid: Counts, order: number, type: Real, lanes: number): MeshLayout {
  const strip = Math.min(lanes, 2 ** Math.ceil(Math.log2(order)));
  const width = roundUp(order, strip);
  const paddedZ = roundUp(grid[2], 2 * lanes);
  const rowStride = Math.max(paddedZ, roundUp(grid[2] + width, lanes));
  const bands = Math.ceil(grid[1] / 2 / lanes);
  const length = Math.max((grid[1] + order - 1) * rowStride, 2 * bands * lanes * grid[2]);
  // An odd number of lines, so that the planes do not compete for the same places in the cache.
  const line = CACHE_LINE / bytesOf(type);
  return {
    grid,
    order,
    strip,
    width,
    rowStride,
    planeStride: (Math.ceil(length / line) | 1) * line,
    paddedZ,
    bands,
  };
}
