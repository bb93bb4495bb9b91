/** Where one of some nearly equal slices of `count` items starts. */
export function sliceStart(count: number, slice: number, slices: number): number {
  return Math.floor((count * slice) / slices);
}
