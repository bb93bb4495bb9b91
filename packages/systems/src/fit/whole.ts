import { minimumImage, type Box, type Frame, type Model } from "@rb/core";
import { add, subtract, vectorAt, type Vec3 } from "@rb/math";
import { nearestLinks, type Link } from "./nearest-links.js";

/** A molecule's sites in an order in which each but the first comes after its anchor, a site that is near it. */
export interface Walk {
  readonly anchors: ReadonlyMap<number, number | undefined>;
  /** For a cell of a framework, which spans the box: each site takes the image that keeps this shape. */
  readonly shape?: readonly Readonly<Vec3>[];
}

/** Anchors are bonded neighbours, which stay near in any conformation, or else the nearest sites in the model. */
export function walkOf(model: Omit<Model, "name">): Walk {
  const walk = walks.get(model) ?? findWalk(model);
  walks.set(model, walk);
  return walk;
}

const walks = new WeakMap<object, Walk>();

function findWalk(model: Omit<Model, "name">): Walk {
  const { sites, bonds = [], constraints = [], virtualSites = [], treatment, cell } = model;
  const isFixed = treatment === "fixed";
  const hasShape = sites.some(({ position }) => position);
  // With no shape to go by, the atoms of a framework stay where the file has them, and others follow the one before.
  if (isFixed && !hasShape) return { anchors: new Map() };
  const shape = sites.map(({ position }, s): Readonly<Vec3> => position ?? [hasShape ? 0 : s, 0, 0]);
  for (const { site, from } of virtualSites)
    if (site in shape) shape[site] = sites[site].position ?? shape.at(from[0]) ?? shape[site];
  // A file may lack the massless sites, so none of those is the anchor of one with a mass.
  const massive = [...sites.keys()].filter((s) => sites[s].mass);
  const first = massive.at(0) ?? 0;
  if (isFixed && cell) return { anchors: new Map(sites.map((_, s) => [s, s === first ? undefined : first])), shape };
  const joints = (isFixed ? [] : [...bonds, ...[constraints].flat()]).flatMap((link): Link[] =>
    typeof link !== "string" && link.sites.length === 2 && link.sites.every((s) => s >= 0 && sites.at(s)?.mass)
      ? [[link.sites[0], link.sites[1]]]
      : [],
  );
  const links = nearestLinks(shape, [massive, [...sites.keys()]], joints, null);
  return walkAlong(sites.length, joints.concat(links), first);
}

/** The walk with the shortest steps between the points or their images. */
export function nearestFirst(points: readonly Readonly<Vec3>[], box: Box): Walk {
  return walkAlong(points.length, nearestLinks(points, [[...points.keys()]], [], box), 0);
}

function walkAlong(count: number, links: readonly Link[], first: number): Walk {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const [a, b] of links) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const anchors = new Map<number, number | undefined>([[first, undefined]]);
  for (const [site] of anchors) for (const next of neighbours[site]) if (!anchors.has(next)) anchors.set(next, site);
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
