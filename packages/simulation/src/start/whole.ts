import { minimumImage, type Box, type Frame, type Model } from "@rb/core";
import { add, norm, subtract, vectorAt, type Vec3 } from "@rb/math";

/** A molecule's sites in an order in which each but the first comes after its anchor, a site that is near it. */
export interface Walk {
  readonly anchors: ReadonlyMap<number, number | undefined>;
  /** For a cell of a framework, which spans the box: each site takes the image that keeps this shape. */
  readonly shape?: readonly Readonly<Vec3>[];
}

/** Anchors are bonded neighbours, which stay near in any conformation, or else the nearest sites in the model. */
export function walkOf(model: Omit<Model, "name">): Walk {
  const { sites, bonds = [], constraints = [] } = model;
  if (model.treatment === "fixed") return walkOfFixed(model);
  const neighbours = new Map(sites.map((_, s) => [s, new Array<number>()]));
  for (const link of [...bonds, ...[constraints].flat()]) {
    if (typeof link === "string" || link.sites.length !== 2 || !link.sites.every((s) => sites.at(s)?.mass)) continue;
    neighbours.get(link.sites[0])?.push(link.sites[1]);
    neighbours.get(link.sites[1])?.push(link.sites[0]);
  }
  const apart = (a: number, b: number): number => {
    const [from, to] = [sites[a].position, sites[b].position];
    return from && to ? norm(subtract(from, to)) : Math.abs(a - b);
  };
  const walk = new Map<number, number | undefined>();
  // Massless sites come last, as a file may lack them.
  for (const seed of [...sites.keys()].sort((a, b) => Number(!sites[a].mass) - Number(!sites[b].mass))) {
    if (walk.has(seed)) continue;
    let anchor: number | undefined;
    for (const s of walk.keys()) if (anchor === undefined || apart(s, seed) < apart(anchor, seed)) anchor = s;
    walk.set(seed, anchor);
    const queue = [seed];
    for (const site of queue) {
      for (const next of neighbours.get(site) ?? []) {
        if (walk.has(next)) continue;
        walk.set(next, site);
        queue.push(next);
      }
    }
  }
  return { anchors: walk };
}

function walkOfFixed({ sites, cell }: Omit<Model, "name">): Walk {
  // With no shape to go by, the atoms stay where the file has them.
  if (sites.every(({ position }) => !position)) return { anchors: new Map() };
  const shape = sites.map(({ position = [0, 0, 0] }) => position);
  // A file may lack the massless sites, so none of those is an anchor before all others have been reached.
  const detour = (s: number): number => (sites[s].mass ? 0 : 1e9);
  const first = Math.max(
    0,
    sites.findIndex(({ mass }) => mass),
  );
  if (cell) return { anchors: new Map(sites.map((_, s) => [s, s === first ? undefined : first])), shape };
  return nearestFirst(sites.length, (a, b) => norm(subtract(shape[a], shape[b])) + detour(b), first);
}

/** The walk with the shortest steps, by Prim's algorithm. */
export function nearestFirst(count: number, apart: (anchor: number, site: number) => number, first = 0): Walk {
  const anchors = new Map<number, number | undefined>([[first, undefined]]);
  const waiting = new Set(Array.from({ length: count }, (_, site) => ({ site, anchor: first, gap: Infinity })));
  for (const entry of waiting) if (entry.site === first) waiting.delete(entry);
  for (let latest = first; waiting.size > 0;) {
    let [next] = waiting;
    for (const entry of waiting) {
      const gap = apart(latest, entry.site);
      if (gap < entry.gap) [entry.anchor, entry.gap] = [latest, gap];
      if (entry.gap < next.gap) next = entry;
    }
    waiting.delete(next);
    anchors.set((latest = next.site), next.anchor);
  }
  return { anchors };
}

/**
 * The positions of a molecule's sites, each at the image nearest to its anchor.
 * @param atoms For each site, its atom in the frame, or -1 if the file lacks it. Such a site is put at the origin.
 */
export function makeWhole({ anchors, shape }: Walk, atoms: readonly number[], frame: Frame, box: Box | null): Vec3[] {
  const found = atoms.map((atom): Vec3 => (atom < 0 ? [0, 0, 0] : vectorAt(frame.positions, atom)));
  for (const [site, anchor] of anchors) {
    if (anchor === undefined || atoms[site] < 0) continue;
    const near = shape ? add(found[anchor], subtract(shape[site], shape[anchor])) : found[anchor];
    found[site] = add(near, minimumImage(box, subtract(found[site], near)));
  }
  return found;
}
