import { boxOfVectors, cellVectors } from "./box.js";
import { STATE_ARRAYS, type State } from "./state.js";

/** What goes into a checkpoint, and comes back with the same bits. */
export type Saved =
  number | string | boolean | null | Float64Array | Int32Array | readonly Saved[] | { readonly [key: string]: Saved };

/**
 * Has variables of its own that an exact restart needs. Declare them with `type`, as an `interface` is not `Saved`.
 * Any `Restorable<Variables>` serves as a plain `Restorable`, whose holder stores the variables without reading them.
 */
export interface Restorable<Variables extends Saved = Saved> {
  /** The result may alias live arrays: store or copy it before the next step. */
  save(): Variables;
  /** Takes what `save` gave, on an object that was made with the same arguments. Copies what it keeps. */
  restore(saved: Variables): void;
}

/** The type of the variables that a part saves. */
export type SavedBy<Part extends Pick<Restorable, "save">> = ReturnType<Part["save"]>;

/** A copy that shares no array. `structuredClone` would take along all the memory that an array lies in. */
export function copySaved<Value extends Saved>(saved: Value): Value {
  if (typeof saved !== "object" || saved === null) return saved;
  if (saved instanceof Float64Array || saved instanceof Int32Array) return saved.slice() as Value;
  const entries = Object.entries(saved).map(([key, value]: [string, Saved]) => [key, copySaved(value)] as const);
  return (Array.isArray(saved) ? entries.map(([, value]) => value) : Object.fromEntries(entries)) as Value;
}

export type SavedState = Readonly<Record<(typeof STATE_ARRAYS)[number], Float64Array>> & {
  /** The cell vectors. */
  readonly box: readonly (readonly number[])[] | null;
};

export function saveState(state: Readonly<State>): SavedState {
  const { box, position, orientation, momentum, angularMomentum } = state;
  return { box: box && cellVectors(box), position, orientation, momentum, angularMomentum };
}

/** Takes what `saveState` gave, whether or not the caller has kept its type. */
export function restoreState(out: State, saved: Saved): void {
  if (!isSavedState(saved)) throw new TypeError("restoreState takes what saveState gave, and this is something else.");
  out.box = saved.box && boxOfVectors(saved.box);
  for (const name of STATE_ARRAYS) out[name].set(saved[name]);
}

function isSavedState(saved: Saved): saved is SavedState {
  return typeof saved === "object" && saved !== null && "box" in saved && STATE_ARRAYS.every((name) => name in saved);
}
