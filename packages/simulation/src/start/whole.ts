import { minimumImage, type Box, type Frame, type Model } from "@rb/core";
import { add, norm, subtract, vectorAt, type Vec3 } from "@rb/math";

/** A molecule's sites in an order in which each but the first comes after its anchor, a site that is near it. */
export type Walk = ReadonlyMap<number, number | undefined>;

/** Anchors are bonded neighbours, which stay near in any conformation, or else the nearest sites in the model. */
export function walkOf({ sites, bonds = [], constraints = [] }: Pick<Model, "sites" | "bonds" | "constraints">): Walk {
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
  return walk;
}

/**
 * The positions of a molecule's sites, each at the image nearest to its anchor.
 * @param atoms For each site, its atom in the frame, or -1 if the file lacks it. Such a site is put at the origin.
 */
export function makeWhole(walk: Walk, atoms: readonly number[], frame: Frame, box: Box | null): Vec3[] {
  const found = atoms.map((atom): Vec3 => (atom < 0 ? [0, 0, 0] : vectorAt(frame.positions, atom)));
  for (const [site, anchor] of walk) {
    if (anchor === undefined || atoms[site] < 0) continue;
    found[site] = add(found[anchor], minimumImage(box, subtract(found[site], found[anchor])));
  }
  return found;
}
