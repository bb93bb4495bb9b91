import { boxOfVectors, cellVectors } from "./box.js";
import type { State } from "./state.js";

/** What goes into a checkpoint, and comes back with the same bits. */
export type Saved =
  number | string | boolean | null | Float64Array | Int32Array | readonly Saved[] | { readonly [key: string]: Saved };

/** Has variables of its own that an exact restart needs. */
export interface Restorable {
  /** The result may alias live arrays: store or copy it before the next step. */
  save(): Saved;
  /** Takes what `save` gave, on an object that was made with the same arguments. Copies what it keeps. */
  restore(saved: Saved): void;
}

export function saveState(state: Readonly<State>): Saved {
  const { box, position, orientation, momentum, angularMomentum } = state;
  return { box: box && cellVectors(box), position, orientation, momentum, angularMomentum };
}

export function restoreState(out: State, saved: Saved): void {
  const { box, ...arrays } = saved as Record<Exclude<keyof State, "box">, Float64Array> & { box: number[][] | null };
  out.box = box && boxOfVectors(box);
  out.position.set(arrays.position);
  out.orientation.set(arrays.orientation);
  out.momentum.set(arrays.momentum);
  out.angularMomentum.set(arrays.angularMomentum);
}
