import type { State, System } from "@rb/core";

/** A state, or a rate of change of one, whose arrays are views of the one vector `values`. */
export interface FlatState extends State {
  readonly values: Float64Array;
}

/** All zeros. The order is position, momentum, orientation, angular momentum. */
export function createFlatState({ bodies: { count } }: System): FlatState {
  const values = new Float64Array(13 * count);
  return {
    box: null,
    values,
    position: values.subarray(0, 3 * count),
    momentum: values.subarray(3 * count, 6 * count),
    orientation: values.subarray(6 * count, 10 * count),
    angularMomentum: values.subarray(10 * count),
  };
}
