import type { MoleculeType } from "@rb/core";
import { norm, subtract } from "@rb/math";

export const MAX_GROUP_SITES = 5;
/** The largest distance within a group, as a share of its sites' reach. Atoms that move apart must lie closer. */
const MAX_DIAMETER = { rigid: 0.5, jointed: 0.25 };
/** Within so many sites, each group looks at all that are left. */
const LEAF_SITES = 64;

/** Some sites of a molecule, of which no two interact with each other. */
export interface Group {
  readonly sites: number[];
  /** Groups of one rigid piece have the same, and come one after another. */
  readonly piece: number;
}

/**
 * Cuts a molecule into compact groups, in time that grows with its size as N log N.
 *
 * @param reach For each site, how far it interacts. One with 0 is left out.
 */
export function cutMolecule(type: MoleculeType, reach: readonly number[]): Group[] {
  const isActive = (site: number): boolean => reach[site] > 0;
  const everySite = [...type.sites.keys()];
  const rigid = type.ownPairs ? type.bodies.map(({ sites }) => sites).filter(({ length }) => length > 1) : [everySite];
  const distance = (a: number, b: number): number => norm(subtract(type.sites[a].position, type.sites[b].position));
  const isNear = (a: number, b: number, share: number): boolean =>
    distance(a, b) <= share * Math.min(reach[a], reach[b]);

  /** Each group starts at the first free site and takes the nearest free ones that keep it compact. */
  function cutByDistance(sites: readonly number[]): number[][] {
    const free = new Set(sites);
    const groups: number[][] = [];
    for (const seed of free) {
      const group: number[] = [];
      const near = [...free].filter((site) => isNear(seed, site, MAX_DIAMETER.rigid));
      for (const site of near.sort((a, b) => distance(seed, a) - distance(seed, b))) {
        if (group.length < MAX_GROUP_SITES && group.every((other) => isNear(other, site, MAX_DIAMETER.rigid)))
          group.push(site);
      }
      for (const site of group) free.delete(site);
      groups.push(group);
    }
    return groups;
  }

  /** Only bonds keep atoms together. Those at the ends, such as hydrogens, join first. */
  function cutByBonds(sites: readonly number[]): number[][] {
    const excluded = type.ownPairs?.excluded ?? [];
    const groupOf = new Map(sites.map((site) => [site, [site]]));
    const links = linksOf(type).filter(([a, b]) => groupOf.has(a) && groupOf.has(b));
    const degree = new Int32Array(type.sites.length);
    for (const site of links.flat()) degree[site]++;
    const isInner = ([a, b]: readonly number[]): number => Number(degree[a] > 1 && degree[b] > 1);
    const mayJoin = (a: number, b: number): boolean =>
      isNear(a, b, MAX_DIAMETER.jointed) && excluded[Math.min(a, b)].includes(Math.max(a, b));
    for (const link of links.sort((a, b) => isInner(a) - isInner(b))) {
      const [these = [], those = []] = link.map((site) => groupOf.get(site));
      if (these === those || these.length + those.length > MAX_GROUP_SITES) continue;
      if (!these.every((a) => those.every((b) => mayJoin(a, b)))) continue;
      these.push(...those);
      for (const site of those) groupOf.set(site, these);
    }
    return [...new Set(groupOf.values())];
  }

  const onBodies = new Set(rigid.flat());
  const loose = everySite.filter((site) => isActive(site) && !onBodies.has(site));
  const pieces = [
    ...rigid.map((sites) => leavesOf(type, sites.filter(isActive)).flatMap(cutByDistance)),
    ...(loose.length > 0 ? cutByBonds(loose) : []).map((group) => [group]),
  ];
  // In the molecule's own order, groups that exclude each other have numbers that are close.
  return pieces
    .filter(({ length }) => length > 0)
    .sort((a, b) => a[0][0] - b[0][0])
    .flatMap((groups, piece) => groups.map((sites) => ({ sites, piece })));
}

function linksOf({ bonded = [], constraints, virtualSites = [], bodies }: MoleculeType): (readonly number[])[] {
  return [
    ...virtualSites.map(({ site, from }) => [from[0], site]),
    ...bonded.filter(({ kind }) => kind === "bonds").map(({ sites }) => sites),
    ...constraints
      .filter(({ points }) => points.length === 2)
      .map(({ points }) => points.map((b) => bodies[b].sites[0])),
  ];
}

/** Halves a set of sites across its longest side, until the pieces are small. */
function leavesOf(type: MoleculeType, sites: number[]): number[][] {
  if (sites.length <= LEAF_SITES) return [sites];
  const sides = [0, 1, 2].map((axis) => {
    const places = sites.map((site) => type.sites[site].position[axis]);
    return places.reduce((a, b) => Math.max(a, b)) - places.reduce((a, b) => Math.min(a, b));
  });
  const axis = sides.indexOf(Math.max(...sides));
  sites.sort((a, b) => type.sites[a].position[axis] - type.sites[b].position[axis]);
  return [sites.slice(0, sites.length >> 1), sites.slice(sites.length >> 1)].flatMap((half) => leavesOf(type, half));
}
