import { instantiate } from "@rb/simd";
import { convolutionRoutines } from "./convolution-routines.js";
import type { MeshLayout } from "./mesh-layout.js";
import type { Reals, Workspace } from "./routine.js";

/**
 * Is shown the spectrum of one x frequency, before it is weighed. The real part for (y, z) is at
 * 2 (z paddedY + y) - y % lanes, and the imaginary part one vector later.
 */
export type PlaneObserver = (x: number, plane: Reals) => void;

/** A periodic convolution of a real mesh, done in place by Fourier transforms. */
export interface Convolution {
  readonly mesh: Reals;
  /** For the frequencies (x, y, z), at (x grid[2] + z) paddedY + y. Opposite frequencies must weigh the same. */
  readonly weights: Reals;
  clear(): void;
  /**
   * Folds the halo into the mesh, takes twice its transform as the spectrum, weighs that, transforms back without
   * dividing by the size, and fills the halo. The result depends on nothing but `mesh` and `weights`.
   */
  apply(observe?: PlaneObserver): void;
}

export async function createConvolution(space: Workspace, layout: MeshLayout): Promise<Convolution> {
  const { lanes, realBytes } = space;
  const { order, rowStride, planeStride, paddedY, paddedZ, planes } = layout;
  const [sizeX, sizeY, sizeZ] = layout.grid;
  const planeLength = 2 * paddedY * paddedZ;
  const mesh = space.reals(layout.length);
  const weights = space.reals(planes * sizeZ * paddedY);
  const spectrum = space.reals(planes * planeLength).byteOffset;
  const scratch = (): Reals => space.reals(Math.max(planeLength, sizeX * paddedZ));
  const observed = scratch();
  const [first, second, spare] = [observed, scratch(), scratch()].map((table) => table.byteOffset);
  const [meshAddress, weightsAddress] = [mesh.byteOffset, weights.byteOffset];
  const run = await instantiate(convolutionRoutines(space, layout).join("\n"), space.arena);
  const { clear, copy, accumulate, takeSlice, putSlice, separate, combine } = run;
  const { alongX, alongY, alongZ, rowsToY, rowsToZ, weigh } = run;

  const meshRow = (x: number, y: number): number => meshAddress + (x * planeStride + y * rowStride) * realBytes;
  const spectrumRow = (x: number, y: number): number => spectrum + (x * planeLength + 2 * y * paddedZ) * realBytes;
  const haloPlaneVectors = ((order - 1) * planeStride) / lanes;
  const haloRowVectors = ((order - 1) * rowStride) / lanes;

  /** Stale padding would leak into the result through round-off. */
  function clearPadding(table: number, rows: number, paddedRows: number, columns: number): void {
    if (rows < paddedRows)
      clear((2 * (paddedRows - rows) * columns) / lanes, table + 2 * rows * columns * realBytes, 0);
  }

  /** There and back while the plane is in the cache. Once conjugated, it returns by the forward transform too. */
  function convolvePlane(x: number, observe?: PlaneObserver): void {
    alongY(spectrumRow(x, 0), first, spare);
    clearPadding(first, sizeY, paddedY, paddedZ);
    rowsToZ(first, second);
    alongZ(second, first, spare);
    observe?.(x, observed);
    weigh(first, weightsAddress + x * sizeZ * paddedY * realBytes);
    alongZ(first, second, spare);
    clearPadding(second, sizeZ, paddedZ, paddedY);
    rowsToY(second, first);
    alongY(first, spectrumRow(x, 0), spare);
  }

  return {
    mesh,
    weights,
    clear: () => void clear(layout.length / lanes, meshAddress, 0),
    apply(observe) {
      accumulate(haloPlaneVectors, meshAddress, meshRow(sizeX, 0));
      for (let x = 0; x < sizeX; x++) accumulate(haloRowVectors, meshRow(x, 0), meshRow(x, sizeY));
      for (let y = 0; y < sizeY; y++) {
        takeSlice(meshRow(0, y), first);
        alongX(first, second, spare);
        separate(second, spectrumRow(0, y));
      }
      for (let x = 0; x < planes; x++) convolvePlane(x, observe);
      for (let y = 0; y < sizeY; y++) {
        combine(first, spectrumRow(0, y));
        alongX(first, second, spare);
        putSlice(meshRow(0, y), second);
      }
      for (let x = 0; x < sizeX; x++) copy(haloRowVectors, meshRow(x, sizeY), meshRow(x, 0));
      copy(haloPlaneVectors, meshRow(sizeX, 0), meshAddress);
    },
  };
}
