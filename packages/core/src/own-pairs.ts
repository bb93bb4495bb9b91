import { DisjointSets } from "./disjoint-sets.js";
import { listedConstraints } from "./model-checks.js";
import type { Model, Pair14, VirtualSite } from "./model.js";

/** How the sites of a molecule that changes its shape interact with each other. */
export interface OwnPairs {
  /**
   * For each site, the later ones that it is no ordinary pair with, ascending: the excluded and the 1-4 ones.
   * Two sites of one body never interact, whether or not they are listed.
   */
  readonly excluded: readonly (readonly number[])[];
  readonly pairs14: readonly Pair14[];
  readonly scale14: { readonly lj: number; readonly coulomb: number };
}

/** A virtual site is as many bonds from other sites as the first site that it follows. */
export function findOwnPairs(model: Model, virtualSites: readonly VirtualSite[]): OwnPairs {
  const { excludeWithin = 2, scale14: { lj = 1, coulomb = 1 } = {} } = model;
  const host = model.sites.map((_, s) => s);
  for (const { site, from } of virtualSites) host[site] = from[0];
  const guests = host.map((): number[] => []);
  host.forEach((h, s) => guests[h].push(s));
  const neighbours = host.map((): number[] => []);
  for (const [a, b] of links(model)) {
    neighbours[host[a]].push(host[b]);
    neighbours[host[b]].push(host[a]);
  }

  const excluded = host.map(() => new Set<number>());
  const exclude = ([a, b]: readonly number[]): unknown => excluded[Math.min(a, b)].add(Math.max(a, b));
  model.exclusions?.forEach(exclude);
  const piece = connectedPieces(host.length, model.fragments ?? []);
  const threeApart: Pair14[] = [];
  const isSearched = excludeWithin > 0 || !model.pairs14;
  (isSearched ? host : []).forEach((start, a) => {
    const bondsTo = new Map([[start, 0]]);
    for (const [near, bonds] of bondsTo) {
      for (const b of guests[near].filter((guest) => guest > a)) {
        if (excludeWithin > 0 && bonds <= excludeWithin) exclude([a, b]);
        else if (bonds === 3 && !excluded[a].has(b)) threeApart.push({ sites: [a, b] });
      }
      if (bonds >= Math.max(3, excludeWithin)) continue;
      for (const next of neighbours[near]) if (!bondsTo.has(next)) bondsTo.set(next, bonds + 1);
    }
  });
  const pairs14 = (model.pairs14 ?? threeApart).filter(({ sites: [a, b] }) => piece[a] !== piece[b]);
  for (const { sites } of pairs14) exclude(sites);
  return { excluded: excluded.map((later) => [...later].sort((a, b) => a - b)), pairs14, scale14: { lj, coulomb } };
}

/** The bonds, and the constrained distances between sites that no chain of bonds joins. */
function links(model: Model): (readonly number[])[] {
  const bonds = (model.bonds ?? []).map(({ sites }) => sites);
  const piece = connectedPieces(model.sites.length, bonds);
  const distances = listedConstraints(model).filter(({ sites, coefficients }) => sites.length === 2 && !coefficients);
  return [...bonds, ...distances.map(({ sites }) => sites).filter(([a, b]) => piece[a] !== piece[b])];
}

/** For each of `count` points, a label that it shares with all that the sets join it to. */
export function connectedPieces(count: number, sets: readonly (readonly number[])[]): number[] {
  const pieces = new DisjointSets(count);
  for (const set of sets) for (const point of set) pieces.join(point, set[0]);
  return Array.from({ length: count }, (_, point) => pieces.root(point));
}
