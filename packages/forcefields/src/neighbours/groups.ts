import type { System } from "@rb/core";
import { range } from "@rb/simd";
import type { Interactions } from "../pairs/interactions.js";
import { cutMolecule, MAX_GROUP_SITES } from "./cut.js";
import { findExclusions, type Exclusions } from "./exclusions.js";

/** So many kinds of group get kernels of their own, if each holds this share of the sites, in so many groups. */
const MAX_OWN_SHAPES = 3;
const MIN_OWN_SHARE = 0.02;
const MIN_OWN_GROUPS = 8;
/** Fewer groups of one size fill no vectors, and join the next larger. */
const MIN_SHARED_GROUPS = 64;
/** Sites share a shape while the longest reach is within this factor of the shortest. Past so many such bands, all do. */
const REACH_BAND = { factor: 2, most: 3 };
const SPHERE_STEPS = 100;

/** A group of a molecule type. */
export interface Pattern {
  readonly type: number;
  /** Its number among the groups of its molecule. */
  readonly place: number;
  readonly sites: readonly number[];
  readonly classes: readonly number[];
  /**
   * A centre is the sum of the sites times these. That of mass moves least, so lists about it last longest. That of the
   * smallest sphere prunes them best.
   */
  readonly weights: Readonly<Record<"mass" | "sphere", readonly number[]>>;
  readonly exclusions: Exclusions;
  /** How many molecules have it. */
  readonly count: number;
}

/** Groups that go through the same kernels. A group is a few sites of one molecule, each in a slot. */
export interface Shape {
  /**
   * For each slot, the classes that its site may have. With a cut-off by molecule, a last slot holds the molecule's
   * centre of mass, as a site of the empty class numbered after all true ones. Lists and radii then allow for it.
   */
  readonly slots: readonly (readonly number[])[];
  readonly patterns: readonly Pattern[];
  /** How many groups have this shape. */
  readonly count: number;
  /** For each group, its number among those of all shapes, which rises, and its index in `patterns`. */
  readonly serial: Int32Array;
  readonly pattern: Int32Array;
  /** By group and slot. A spare slot repeats the first site, with the empty class and no weight. */
  readonly site: Int32Array;
}

/**
 * Cuts the molecules into groups and sorts those into a few shapes, the rarest first.
 *
 * @param allocate Makes the arrays that kernels will read.
 */
export function findShapes(
  system: System,
  interactions: Interactions,
  allocate: (length: number) => Int32Array,
): Shape[] {
  const counts = system.moleculeTypes.map(() => 0);
  for (const type of system.molecules.type) counts[type]++;
  const patterns = system.moleculeTypes.map((type, t) => {
    const classes = interactions.siteClasses[t];
    const groups = cutMolecule(
      type,
      classes.map((siteClass) => interactions.reach[siteClass]),
    );
    for (const { sites } of groups) sites.sort((a, b) => classes[a] - classes[b]);
    const exclusions = findExclusions(type, groups);
    return groups.map(({ sites }, place): Pattern => {
      const mass = sites.reduce((sum, site) => sum + type.sites[site].mass, 0);
      const sphere = sphereWeights(sites.map((site) => type.sites[site].position));
      const weights = { mass: mass > 0 ? sites.map((site) => type.sites[site].mass / mass) : sphere, sphere };
      const own = sites.map((site) => classes[site]);
      return { type: t, place, sites, classes: own, weights, exclusions: exclusions[place], count: counts[t] };
    });
  });
  // Fixed groups have one shape to themselves, which then needs no kernel and no list with itself.
  const [fixed, moving] = [true, false].map((is) =>
    patterns.filter((_, t) => Boolean(system.moleculeTypes[t].fixed) === is).flat(),
  );
  const groupCounts = patterns.map(({ length }) => length);
  return [...shareShapes(moving, interactions.reach), ...(fixed.length > 0 ? [fixed] : [])]
    .map((members) => fillShape(system, groupCounts, members, interactions, allocate))
    .sort((a, b) => a.count - b.count);
}

/** Nears the centre of the smallest sphere around some points by ever shorter steps towards the farthest of them. */
function sphereWeights(points: readonly (readonly number[])[]): number[] {
  if (points.length < 3) return points.map(() => 1 / points.length);
  const visits = points.map(() => 0);
  const centre = [...points[0]];
  for (let step = 1; step <= SPHERE_STEPS; step++) {
    let [farthest, largest] = [0, -1];
    points.forEach((point, k) => {
      const distance2 = (point[0] - centre[0]) ** 2 + (point[1] - centre[1]) ** 2 + (point[2] - centre[2]) ** 2;
      if (distance2 > largest) [farthest, largest] = [k, distance2];
    });
    visits[farthest]++;
    for (let axis = 0; axis < 3; axis++) centre[axis] += (points[farthest][axis] - centre[axis]) / step;
  }
  return visits.map((count) => count / SPHERE_STEPS);
}

/** The commonest kinds of group get a shape each. The others share shapes by their reach and their size. */
function shareShapes(patterns: readonly Pattern[], reach: readonly number[]): Pattern[][] {
  const size = (kind: readonly Pattern[]): number =>
    kind.reduce((sum, { count, sites }) => sum + count * sites.length, 0);
  const ranked = sortBy(patterns, ({ classes }) => classes.join()).sort((a, b) => size(b) - size(a));
  const isCommon = (kind: readonly Pattern[]): boolean =>
    size(kind) >= Math.max(MIN_OWN_SHARE * size(patterns), MIN_OWN_GROUPS * kind[0].sites.length);
  const own = ranked.slice(0, MAX_OWN_SHAPES).filter(isCommon);
  const rest = ranked.filter((kind) => !own.includes(kind)).flat();
  const reachOf = ({ classes }: Pattern): number => Math.max(...classes.map((siteClass) => reach[siteClass]));
  const shortest = rest.reduce((least, pattern) => Math.min(least, reachOf(pattern)), Infinity);
  const bandOf = (pattern: Pattern): number =>
    Math.min(REACH_BAND.most - 1, Math.floor(Math.log(reachOf(pattern) / shortest) / Math.log(REACH_BAND.factor)));
  return [...own, ...sortBy(rest, bandOf).flatMap(bySize)];
}

function bySize(patterns: readonly Pattern[]): Pattern[][] {
  const shapes: Pattern[][] = [];
  let waiting: Pattern[] = [];
  for (let size = 1; size <= MAX_GROUP_SITES; size++) {
    waiting = waiting.concat(patterns.filter(({ sites }) => sites.length === size));
    if (size < MAX_GROUP_SITES && waiting.reduce((sum, { count }) => sum + count, 0) < MIN_SHARED_GROUPS) continue;
    if (waiting.length > 0) shapes.push(waiting);
    waiting = [];
  }
  return shapes;
}

function sortBy(patterns: readonly Pattern[], keyOf: (pattern: Pattern) => string | number): Pattern[][] {
  const kinds = new Map<string | number, Pattern[]>();
  for (const pattern of patterns) {
    const key = keyOf(pattern);
    if (!kinds.get(key)?.push(pattern)) kinds.set(key, [pattern]);
  }
  return [...kinds.values()];
}

function fillShape(
  { molecules, sites }: System,
  groupCounts: readonly number[],
  members: readonly Pattern[],
  { emptyClass, hasMolecularCutoff }: Interactions,
  allocate: (length: number) => Int32Array,
): Shape {
  const patterns = members.toSorted((a, b) => a.type - b.type || a.place - b.place);
  const size = patterns.reduce((most, pattern) => Math.max(most, pattern.sites.length), 0) + Number(hasMolecularCutoff);
  const count = patterns.reduce((sum, pattern) => sum + pattern.count, 0);
  const slots = range(size).map((k) => [...new Set(patterns.map(({ classes }) => classes.at(k) ?? emptyClass))]);
  const shape = {
    slots,
    patterns,
    count,
    serial: allocate(count),
    pattern: allocate(count),
    site: allocate(count * size),
  };
  const ofType = groupCounts.map((): number[] => []);
  patterns.forEach(({ type }, p) => ofType[type].push(p));
  let group = 0;
  let firstSerial = 0;
  molecules.type.forEach((type, m) => {
    for (const p of ofType[type]) {
      const own = patterns[p].sites;
      for (let k = 0; k < size; k++) shape.site[group * size + k] = molecules.firstSite[m] + (own.at(k) ?? own[0]);
      if (hasMolecularCutoff) shape.site[(group + 1) * size - 1] = sites.count + m;
      shape.serial[group] = firstSerial + patterns[p].place;
      shape.pattern[group++] = p;
    }
    firstSerial += groupCounts[type];
  });
  return shape;
}

export function groupCount(shapes: readonly Shape[]): number {
  return shapes.reduce((sum, shape) => sum + shape.count, 0);
}

/** Whether a molecule has groups of both shapes, or two of the one, and whether any two of those are excluded in part. */
export function exclusionsBetween(these: Shape, those: Shape): { any: boolean; inPart: boolean } {
  const places = new Set(those.patterns.map(({ type, place }) => `${type} ${place}`));
  const types = new Set(those.patterns.map(({ type }) => type));
  return {
    any: these.patterns.some(({ type, exclusions: { span } }) => types.has(type) && span[0] < span[1]),
    inPart: these.patterns.some(({ type, place, exclusions: { masks } }) =>
      [...masks].some(([step, mask]) => mask > 0 && places.has(`${type} ${place + step}`)),
    ),
  };
}
