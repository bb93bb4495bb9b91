import { createForceBuffer, type ForceTerm, type PairPart, type Plan, type Site } from "@rb/core";
import { joinForces, probePairs } from "@rb/forcefields";
import { norm, vectorAt } from "@rb/math";
import { siteShape } from "../site-axes.js";

/** The room that a site takes: an ellipsoid about its axis. */
export interface Core {
  readonly breadth: number;
  readonly length: number;
}

/** A Lennard-Jones pair with ε = kT has this many kT at this share of σ. Any other wall is measured against that. */
const WALL = { energy: 7, share: 0.9 };
/** A wall is sought inwards from the cut-off, in steps of 1%, down to a hundredth of it. */
const SEARCH = { factor: 0.99, steps: 460 };
/** A charge with no core of its own, like water's hydrogen, gets this share of a core that has one. */
const BARE_CHARGE = 0.4;
/** A force times a breadth, in kT. Lennard-Jones sites that are packed as closely as they may be have 200 ε. */
const STRAIN = 1e4;

/**
 * The core of each site that has one: a force term's shape for it, or its σ, or the wall of its pair terms.
 * @param terms Those whose repulsion is not told by the sites' σ.
 */
export function findCores(plan: Plan, terms: readonly ForceTerm[], kT: number): Map<Site, Core> {
  const { moleculeTypes } = plan.system;
  const sites = moleculeTypes.flatMap((type) => type.sites);
  const kinds = [...new Map(sites.map((site) => [site.type, site])).values()];
  const walls = new Map<string, number>();
  const cores = new Map<Site, Core>();
  for (const site of sites) {
    const shape = siteShape(site, terms);
    if (!shape && site.sigma === 0 && !walls.has(site.type)) {
      walls.set(site.type, diameterOf(site, kinds, pairPartsOf(terms), plan, kT));
    }
    const diameter = site.sigma || walls.get(site.type);
    const core = shape ?? (diameter ? sphere(diameter) : undefined);
    if (core) cores.set(site, core);
  }
  const breadths = (some: readonly Site[]): number[] => some.flatMap((s) => cores.get(s)?.breadth ?? []);
  const smallest = breadths(sites).reduce((a, b) => Math.min(a, b), Infinity);
  for (const type of moleculeTypes) {
    const bare = type.sites.filter((site) => !cores.has(site) && (site.charge !== 0 || site.dipole));
    const size = breadths(type.sites).reduce((a, b) => Math.max(a, b), smallest);
    if (size < Infinity) for (const site of bare) cores.set(site, sphere(BARE_CHARGE * size));
    else if (bare.length > 0) {
      plan.warn({
        reason: `The model "${type.name}" has charges or dipoles but no size, so packing cannot keep them apart.`,
        cure: "Give a site a sigma, or add a repulsive pair term.",
      });
    }
  }
  return cores;
}

/** Cores only stand for the potentials. This asks the potentials themselves about the sites from `firstSite` on. */
export function warnOfStrain(
  plan: Plan,
  terms: readonly ForceTerm[],
  cores: ReadonlyMap<Site, Core>,
  { kT, firstSite }: { kT: number; firstSite: number },
): void {
  const { system, start } = plan;
  const parts = pairPartsOf(terms);
  if (parts.length === 0) return;
  const forces = joinForces({ pack: { parts } }, plan);
  forces.evaluate(start, createForceBuffer(system, forces), "forces");
  for (let s = firstSite; s < system.sites.count; s++) {
    const m = system.sites.molecule[s];
    const type = system.moleculeTypes[system.molecules.type[m]];
    const size = cores.get(type.sites[s - system.molecules.firstSite[m]])?.breadth ?? parts[0].cutoff / 10;
    if (norm(vectorAt(forces.siteForce, s)) * size < STRAIN * kT) continue;
    plan.warn({
      reason: `After packing, molecule ${m} (${type.name}) overlaps another: the pair terms reach further than its sites' sizes say.`,
      cure: "Give its sites a larger sigma, start from a lattice, or put a minimize stage first.",
    });
    return;
  }
}

function sphere(diameter: number): Core {
  return { breadth: diameter, length: diameter };
}

function pairPartsOf(terms: readonly ForceTerm[]): PairPart[] {
  return terms.flatMap(({ parts }) => parts.filter((part) => part.kind === "pair"));
}

/** From a site's wall against its like or, if it has none, against the others. Zero if nothing repels it. */
function diameterOf(site: Site, kinds: Site[], parts: PairPart[], { system }: Plan, kT: number): number {
  const wallAgainst = (other: Site): number => {
    const acting = parts.filter((part) => part.parameters(site, other) ?? part.parameters(other, site));
    if (acting.length === 0) return 0;
    const moleculeTypes = [{ ...system.moleculeTypes[0], sites: [site, other] }];
    const probed = probePairs("pack", acting, { ...system, moleculeTypes });
    const pair = probed.at(1) ?? probed[0];
    let distance = Math.max(...acting.map(({ cutoff }) => cutoff));
    for (let step = 0; step < SEARCH.steps; step++) {
      distance *= SEARCH.factor;
      if (pair.energy(distance) >= WALL.energy * kT) return distance / WALL.share;
    }
    return 0;
  };
  const own = wallAgainst(site);
  let largest = own;
  for (const other of own > 0 ? [] : kinds.filter(({ type }) => type !== site.type)) {
    const contact = wallAgainst(other);
    largest = Math.max(largest, other.sigma > 0 ? 2 * contact - other.sigma : contact);
  }
  return largest;
}
