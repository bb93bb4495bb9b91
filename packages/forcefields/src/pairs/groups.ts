import type { MoleculeType, System } from "@rb/core";
import { add, norm, scale, subtract, type Vec3 } from "@rb/math";
import type { Interactions } from "./interactions.js";

const MAX_GROUP_SITES = 5;
/** The largest distance within a group, as a share of the cut-off. */
const MAX_GROUP_DIAMETER = 0.5;
/** So many kinds of group get kernels of their own, if each holds this share of the sites. */
const MAX_OWN_SHAPES = 3;
const MIN_OWN_SHARE = 0.02;
const SPHERE_STEPS = 100;

/** The centre of mass moves least, so lists about it last longest. That of the smallest sphere prunes them best. */
export type Centre = "mass" | "sphere";

/** Groups that go through the same kernels. A group is a few sites of one molecule, each in a slot. */
export interface Shape {
  /**
   * For each slot, the classes that its site may have. With a cut-off by molecule, a last slot holds the molecule's
   * centre of mass, as a site of the empty class numbered after all true ones. Lists and radii then allow for it.
   */
  readonly slots: readonly (readonly number[])[];
  /** How many groups have this shape. They are in the order of their molecules. */
  readonly count: number;
  readonly molecule: Int32Array;
  /** For each group: 0 if it is its molecule's only one, or else its number among such molecules, from 1. */
  readonly family: Int32Array;
  /** By group and slot. A spare slot repeats the first site, with the empty class and no weight. */
  readonly site: Int32Array;
  readonly siteClass: Int32Array;
  /** A centre of a group is the sum of its sites times these. */
  readonly weights: Readonly<Record<Centre, Float64Array>>;
}

/** A group of a molecule type. */
interface Pattern {
  readonly sites: readonly number[];
  readonly classes: readonly number[];
  readonly weights: Readonly<Record<Centre, readonly number[]>>;
  /** How many molecules have it. */
  readonly count: number;
}

/** Cuts the molecules into groups and sorts those into at most six shapes, the rarest first. */
export function findShapes(system: System, interactions: Interactions): Shape[] {
  const counts = system.moleculeTypes.map(() => 0);
  for (const type of system.molecules.type) counts[type]++;
  const patterns = system.moleculeTypes.map((type, t) => {
    const classes = interactions.siteClasses[t];
    const active = classes.flatMap((siteClass, site) => (siteClass === interactions.emptyClass ? [] : [site]));
    return cut(type, active, MAX_GROUP_DIAMETER * interactions.largestCutoff).map((sites): Pattern => {
      sites.sort((a, b) => classes[a] - classes[b]);
      const mass = sites.reduce((sum, site) => sum + type.sites[site].mass, 0);
      const sphere = sphereWeights(sites.map((site) => type.sites[site].position));
      const weights = { mass: mass > 0 ? sites.map((site) => type.sites[site].mass / mass) : sphere, sphere };
      return { sites, classes: sites.map((site) => classes[site]), weights, count: counts[t] };
    });
  });
  // Fixed groups have one shape to themselves, which then needs no kernel and no list with itself.
  const [fixed, moving] = [true, false].map((is) =>
    patterns.filter((_, t) => Boolean(system.moleculeTypes[t].fixed) === is).flat(),
  );
  return [...shareShapes(moving), ...(fixed.length > 0 ? [fixed] : [])]
    .map((members) => fillShape(system, patterns, members, interactions))
    .sort((a, b) => a.count - b.count);
}

/** Each group starts at the first free site and takes the nearest free ones that keep it compact. */
function cut(type: MoleculeType, sites: readonly number[], diameter: number): number[][] {
  const distance = (a: number, b: number): number => norm(subtract(type.sites[a].position, type.sites[b].position));
  const free = new Set(sites);
  const groups: number[][] = [];
  for (const seed of free) {
    const near = [...free].filter((site) => distance(seed, site) <= diameter);
    const group: number[] = [];
    for (const site of near.sort((a, b) => distance(seed, a) - distance(seed, b))) {
      if (group.length < MAX_GROUP_SITES && group.every((other) => distance(other, site) <= diameter)) group.push(site);
    }
    for (const site of group) free.delete(site);
    groups.push(group);
  }
  return groups;
}

/** Nears the centre of the smallest sphere around some points by ever shorter steps towards the farthest of them. */
function sphereWeights(points: readonly Readonly<Vec3>[]): number[] {
  const visits = points.map(() => 0);
  let centre = points[0];
  for (let step = 1; step <= SPHERE_STEPS; step++) {
    const distances = points.map((point) => norm(subtract(point, centre)));
    const farthest = distances.indexOf(Math.max(...distances));
    visits[farthest]++;
    centre = add(centre, scale(subtract(points[farthest], centre), 1 / step));
  }
  return visits.map((count) => count / SPHERE_STEPS);
}

/** The commonest kinds of group get a shape each. The other atoms share one, and so do the other larger groups. */
function shareShapes(patterns: readonly Pattern[]): Pattern[][] {
  const kinds = new Map<string, Pattern[]>();
  for (const pattern of patterns) {
    const kind = kinds.get(pattern.classes.join()) ?? [];
    kind.push(pattern);
    kinds.set(pattern.classes.join(), kind);
  }
  const size = (kind: readonly Pattern[]): number =>
    kind.reduce((sum, { count, sites }) => sum + count * sites.length, 0);
  const ranked = [...kinds.values()].sort((a, b) => size(b) - size(a));
  const own = ranked.slice(0, MAX_OWN_SHAPES).filter((kind) => size(kind) >= MIN_OWN_SHARE * size(patterns));
  const rest = ranked.slice(own.length).flat();
  const shared = [rest.filter(({ sites }) => sites.length === 1), rest.filter(({ sites }) => sites.length > 1)];
  return [...own, ...shared.filter((members) => members.length > 0)];
}

function fillShape(
  system: System,
  patterns: readonly (readonly Pattern[])[],
  members: readonly Pattern[],
  { emptyClass, hasMolecularCutoff }: Interactions,
): Shape {
  const size = members.reduce((most, { sites }) => Math.max(most, sites.length), 0) + Number(hasMolecularCutoff);
  const count = members.reduce((sum, pattern) => sum + pattern.count, 0);
  const shape = {
    slots: Array.from({ length: size }, (_, k) => [
      ...new Set(members.map(({ classes }) => classes.at(k) ?? emptyClass)),
    ]),
    count,
    molecule: new Int32Array(count),
    family: new Int32Array(count),
    site: new Int32Array(count * size),
    siteClass: new Int32Array(count * size),
    weights: { mass: new Float64Array(count * size), sphere: new Float64Array(count * size) },
  };
  const isMember = new Set(members);
  let group = 0;
  let families = 0;
  system.molecules.type.forEach((type, m) => {
    const family = patterns[type].length > 1 ? ++families : 0;
    for (const pattern of patterns[type]) {
      if (!isMember.has(pattern)) continue;
      for (let k = 0; k < size; k++) {
        shape.site[group * size + k] = system.molecules.firstSite[m] + (pattern.sites.at(k) ?? pattern.sites[0]);
        shape.siteClass[group * size + k] = pattern.classes.at(k) ?? emptyClass;
        shape.weights.mass[group * size + k] = pattern.weights.mass.at(k) ?? 0;
        shape.weights.sphere[group * size + k] = pattern.weights.sphere.at(k) ?? 0;
      }
      if (hasMolecularCutoff) shape.site[(group + 1) * size - 1] = system.sites.count + m;
      shape.molecule[group] = m;
      shape.family[group++] = family;
    }
  });
  return shape;
}
