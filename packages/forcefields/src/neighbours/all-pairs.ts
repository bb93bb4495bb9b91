import type { Team } from "@rb/simd";
import { ALL_EXCLUDED } from "./exclusions.js";
import type { Images } from "./images.js";
import type { PairLists } from "./neighbour-lists.js";
import { ROW, type ShapePair } from "./shape-pair.js";

/**
 * With no cut-off, a group has two rows, which are stretches of one list of all the groups of a shape: those before its
 * exclusions and those after. What interacts with it in between is in its masked row. Nothing is ever rebuilt.
 */
export function listAllPairs(team: Team, shapes: readonly Images[], pairs: readonly ShapePair[]): PairLists {
  for (const images of shapes) images.keepOrder();
  for (const pair of pairs) {
    const { i, j } = pair;
    pair.reserve(2 * i.count);
    const list = team.allocate(Int32Array, j.capacity);
    for (let group = 0; group < list.length; group++) list[group] = j.records + Math.min(group, j.count - 1) * j.stride;
    const address = (group: number): number => list.byteOffset + 4 * group;
    const masked: number[] = [];
    const maskedEnds = [0];
    i.shape.serial.forEach((serial, group) => {
      const { span, piece, masks } = i.shape.patterns[i.shape.pattern[group]].exclusions;
      const from = (step: number): number =>
        Math.max(i === j ? group + 1 : 0, countBelow(j.shape.serial, serial + step));
      const [first, pieceFirst, pieceEnd, end] = [span[0], piece[0], piece[1] + 1, span[1] + 1].map(from);
      const record = i.records + group * i.stride;
      pair.rows.set([record, address(from(-Infinity)), address(first)], 2 * ROW.length * group);
      pair.rows.set([record, address(end), address(j.count)], (2 * group + 1) * ROW.length);
      for (let other = first; other < end; other++) {
        if (other === pieceFirst) other = pieceEnd;
        const mask = masks.get(j.shape.serial[other] - serial) ?? 0;
        if (other < end && mask !== ALL_EXCLUDED) masked.push(list[other], mask);
      }
      maskedEnds.push(masked.length);
    });
    const { byteOffset } = team.store(Int32Array, masked);
    for (let group = 0; masked.length > 0 && group < i.count; group++) {
      const [start, end] = [group, group + 1].map((k) => byteOffset + 4 * maskedEnds[k]);
      pair.maskedRows.set([i.records + group * i.stride, start, end], 2 * ROW.length * group);
    }
  }
  return { update: () => 1, save: () => null, restore: () => undefined };
}

function countBelow(rising: Int32Array, value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
