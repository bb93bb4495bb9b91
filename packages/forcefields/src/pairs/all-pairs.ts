import type { Arena } from "@rb/simd";
import type { Images } from "./images.js";
import type { PairLists, ShapePair } from "./neighbour-lists.js";

/** Between two shapes a group has a row for the molecules before its own, and one for those after it. */
export const ALL_PAIRS_ROWS = 2;

/** With no cut-off, every row is a stretch of one list of all the groups of a shape. Nothing is ever rebuilt. */
export function listAllPairs(arena: Arena, shapes: readonly Images[], pairs: readonly ShapePair[]): PairLists {
  for (const images of shapes) images.keepOrder();
  for (const { i, j, rows } of pairs) {
    const list = arena.allocate(Int32Array, j.capacity);
    for (let group = 0; group < list.length; group++) list[group] = j.records + Math.min(group, j.count - 1) * j.stride;
    const address = (group: number): number => list.byteOffset + 4 * group;
    let before = 0;
    let after = 0;
    i.shape.molecule.forEach((molecule, group) => {
      while (before < j.count && j.shape.molecule[before] < molecule) before++;
      while (after < j.count && j.shape.molecule[after] <= molecule) after++;
      const record = i.records + group * i.stride;
      const earlier = [record, address(0), address(i === j ? 0 : before)];
      rows.set([...earlier, record, address(after), address(j.count)], 3 * ALL_PAIRS_ROWS * group);
    });
  }
  return { update: () => 1, save: () => null, restore: () => undefined };
}
