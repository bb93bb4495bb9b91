import type { SiteName, System } from "@rb/core";

/** The names that molecules took from a structure: each distinct list, and for each molecule its list or -1. */
export interface SavedNames {
  readonly lists: readonly (readonly SiteName[])[];
  readonly index: Int32Array;
}

export function saveNames({ names = [], prefersTypes }: System): SavedNames | undefined {
  if (prefersTypes) return undefined;
  const lists = [...new Set(names)].filter((list) => list !== undefined);
  const places = new Map(lists.map((list, k) => [list, k]));
  const index = new Int32Array(names.length);
  names.forEach((list, m) => (index[m] = (list && places.get(list)) ?? -1));
  return { lists, index };
}

/** A checkpoint without them is from a release in which a bare word of a selection was never a name. */
export function withNames(system: System, saved: SavedNames | undefined): System {
  if (!saved) return { ...system, prefersTypes: true };
  if (saved.lists.length === 0) return system;
  return { ...system, names: Array.from(saved.index, (k) => (k < 0 ? undefined : saved.lists[k])) };
}
