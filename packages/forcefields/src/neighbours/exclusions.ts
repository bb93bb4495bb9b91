import type { MoleculeType } from "@rb/core";
import { MAX_GROUP_SITES, type Group } from "./cut.js";

/** The mask of two groups with no pair of sites left. */
export const ALL_EXCLUDED = -1;

/** The bit of a mask that excludes slot a of a group from slot b of another. */
export function maskBit(a: number, b: number): number {
  return 1 << (a * MAX_GROUP_SITES + b);
}

/** The groups of its own molecule that a group is excluded from, each by its number less the group's own. */
export interface Exclusions {
  /** All lie within these two. */
  readonly span: readonly [first: number, last: number];
  /** Those of its own rigid piece, which are excluded whole. */
  readonly piece: readonly [first: number, last: number];
  /** The others, with their masks. */
  readonly masks: ReadonlyMap<number, number>;
}

/** For each group of a molecule. Their sites are in the order of their slots. */
export function findExclusions(type: MoleculeType, groups: readonly Group[]): Exclusions[] {
  const groupOf = new Int32Array(type.sites.length).fill(-1);
  const pieces = new Map<number, [number, number]>();
  groups.forEach(({ sites, piece }, g) => {
    for (const site of sites) groupOf[site] = g;
    pieces.set(piece, [pieces.get(piece)?.[0] ?? g, g]);
  });
  const masks = groups.map(() => new Map<number, number>());
  const exclude = (a: number, b: number): void => {
    const [own, other] = [groupOf[a], groupOf[b]];
    if (own < 0 || other < 0 || groups[own].piece === groups[other].piece) return;
    const [these, those] = [groups[own].sites, groups[other].sites];
    const mask = (masks[own].get(other - own) ?? 0) | maskBit(these.indexOf(a), those.indexOf(b));
    const isWhole = these.every((_, k) => those.every((_, l) => mask & maskBit(k, l)));
    masks[own].set(other - own, isWhole ? ALL_EXCLUDED : mask);
  };
  type.ownPairs?.excluded.forEach((later, a) => {
    for (const b of later) {
      exclude(a, b);
      exclude(b, a);
    }
  });
  return groups.map(({ piece }, g) => {
    const [first, last] = (pieces.get(piece) ?? [g, g]).map((end) => end - g);
    const steps = [...masks[g].keys()];
    const span = [steps.reduce((a, b) => Math.min(a, b), first), steps.reduce((a, b) => Math.max(a, b), last)] as const;
    return { span, piece: [first, last], masks: masks[g] };
  });
}

/** Exclusions as the search reads them: these `i32` for each, and then all their masks, each after its step. */
export const EXCLUSION = { first: 0, last: 1, pieceFirst: 2, pieceLast: 3, masks: 4, masksEnd: 5, length: 6 } as const;

export function exclusionTable(all: readonly Exclusions[]): number[] {
  let end = EXCLUSION.length * all.length;
  const heads = all.flatMap(({ span, piece, masks }) => [...span, ...piece, end, (end += 2 * masks.size)]);
  return heads.concat(all.flatMap(({ masks }) => [...masks].flat()));
}
