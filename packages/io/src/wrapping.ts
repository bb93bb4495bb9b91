import type { Box, Frame } from "@rb/core";

/** Adds to atom `i` the cell vectors times `na`, `nb` and `nc`. */
function shift(positions: Float64Array, i: number, { vectors }: Box, na: number, nb: number, nc: number): void {
  for (let k = 0; k < 3; k++) positions[3 * i + k] += na * vectors[0][k] + nb * vectors[1][k] + nc * vectors[2][k];
}

/** The frame with its image flags, if it has any, added to its positions. */
export function applyImages(frame: Frame): Frame {
  const { images, box, ...rest } = frame;
  if (!images || !box) return frame;
  const positions = frame.positions.slice();
  for (let i = 0; 3 * i < positions.length; i++) {
    shift(positions, i, box, images[3 * i], images[3 * i + 1], images[3 * i + 2]);
  }
  return { ...rest, box, positions };
}
