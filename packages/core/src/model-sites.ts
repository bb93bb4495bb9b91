import { cross, dot, norm, scale, subtract, vectorAt, type Vec3 } from "@rb/math";
import { CellList } from "./cell-list.js";
import { describeSite, isOneBody, modelError } from "./model-checks.js";
import type { Model, Site, VirtualSite } from "./model.js";
import { placeVirtualSites } from "./virtual-sites.js";

/** Sites whose angle has a smaller sine are on a line, as far as rounded coordinates can tell. */
export const STRAIGHT_SINE = 2e-3;
/** Relative to a bond, a distance that is only round-off. */
const ROUND_OFF = 1e-12;
/** A massless site looks first within so many times the usual distance from one massive site to the next. */
const NEARBY_GAPS = 2;

/** A model's sites with all their defaults, and the listed virtual ones where their definitions put them. */
export function completeSites(model: Model): Site[] {
  const { virtualSites = [] } = model;
  const position = Float64Array.from(model.sites.flatMap((site) => site.position ?? [0, 0, 0]));
  const virtual = new Set(virtualSites.map(({ site }) => site));
  const lacking = model.sites.findIndex((site, s) => !site.position && !virtual.has(s));
  if (!isOneBody(model) && model.sites.length > 1 && lacking >= 0) {
    const cure = "Give every site a position, or none if system.file holds the molecule.";
    throw modelError(model, `has no position for its site ${describeSite(model, lacking)}`, cure, ["sites", lacking]);
  }
  placeVirtualSites(position, virtualSites);
  virtualSites.forEach(({ site }, k) => {
    if (vectorAt(position, site).every(Number.isFinite)) return;
    const cure = "Choose weights that point away from the first site.";
    throw modelError(model, "has a virtual site with a distance but no direction", cure, ["virtualSites", k]);
  });
  return model.sites.map((site, s) => ({
    ...site,
    position: vectorAt(position, s),
    type: site.type ?? `${model.name}.${site.name}`,
    mass: site.mass ?? 0,
    charge: site.charge ?? 0,
    sigma: site.sigma ?? 0,
    epsilon: site.epsilon ?? 0,
  }));
}

/** Ties each of some massless sites to as few of the nearest massive ones as give its position: one, two or three. */
export function followNearest(model: Model, sites: readonly Site[], massless: readonly number[]): VirtualSite[] {
  if (massless.length === 0) return [];
  const massive = [...sites.keys()].filter((s) => sites[s].mass > 0);
  const apart = (a: number, b: number): number => norm(subtract(sites[a].position, sites[b].position));
  const gaps = Float64Array.from(massive, (s, k) => apart(s, massive.at(k - 1) ?? s)).sort();
  const reach = NEARBY_GAPS * gaps[gaps.length >> 1] || Infinity;
  const cells = new CellList(reach);
  for (const s of massive) cells.add(s, sites[s].position);
  return massless.map((site) => {
    const byDistance = (some: number[]): number[] => some.toSorted((a, b) => apart(a, site) - apart(b, site) || a - b);
    const nearby = cells.near(sites[site].position).filter((s) => apart(s, site) <= reach);
    const tied =
      tie(sites, site, byDistance(nearby), ROUND_OFF) ?? tie(sites, site, byDistance(massive), STRAIGHT_SINE);
    if (tied) return tied;
    throw modelError(
      model,
      `has the massless site ${describeSite(model, site)}, whose place its massive sites do not fix`,
      "Give the site a mass, or move it onto them or onto their line.",
      ["sites", site],
    );
  });
}

/** @param offLine The sine by which the site may miss the line of the others, if they all lie on one. */
function tie(sites: readonly Site[], site: number, nearest: number[], offLine: number): VirtualSite | undefined {
  if (nearest.length === 0) return undefined;
  const [first, ...others] = nearest;
  const arm = (s: number): Vec3 => subtract(sites[s].position, sites[first].position);
  const offset = arm(site);
  if (norm(offset) === 0) return { site, from: [first], weights: [] };
  const sine = (a: Vec3, b: Vec3): number => norm(cross(a, b)) / (norm(a) * norm(b));
  const second = others.find((s) => norm(arm(s)) > 0);
  if (second !== undefined) {
    const one = arm(second);
    const third = others.find((s) => sine(one, arm(s)) > STRAIGHT_SINE);
    if (sine(one, offset) <= (third === undefined ? offLine : ROUND_OFF)) {
      return { site, from: [first, second], weights: [dot(offset, one) / dot(one, one)] };
    }
    if (third !== undefined) {
      const [u, v, lift] = coordinatesIn([one, arm(third), cross(one, arm(third))], offset);
      const isInPlane = Math.abs(lift) * norm(one) < ROUND_OFF;
      return { site, from: [first, second, third], weights: [u, v], cross: isInPlane ? 0 : lift };
    }
  }
  return undefined;
}

/** The multiples of three independent vectors that add up to `vector`. */
export function coordinatesIn([a, b, c]: readonly Vec3[], vector: Vec3): Vec3 {
  const volumes: Vec3 = [dot(vector, cross(b, c)), dot(vector, cross(c, a)), dot(vector, cross(a, b))];
  return scale(volumes, 1 / dot(a, cross(b, c)));
}
