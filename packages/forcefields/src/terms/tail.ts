import { placeSites, type DirectPart, type PairPart, type Plan, type Site, type System } from "@rb/core";
import { dot, vectorAt } from "@rb/math";
import type { Ending } from "./ending.js";
import { removedIntegrals, type InversePower } from "./modifiers.js";

/** A slab counts as vacuum if a uniform fluid would leave one so thick empty less often than this. */
const CHANCE_OF_GAP = 1e-4;
/** Slabs hold this many molecules on average, so that a little vapour does not hide a vacuum. */
const MOLECULES_PER_SLAB = 40;
const VACUUM_DENSITY = 0.1;

/** What cut-off and modifier remove from a uniform fluid, summed over all N² ordered pairs of sites but the fixed. */
export function tailPart(system: System, pairs: PairPart, terms: readonly InversePower[], ending: Ending): DirectPart {
  const { dimensions } = system;
  const removed = terms.map(([, power]) => removedIntegrals(power, ending, dimensions));
  const halfOfAllDirections = (dimensions - 1) * Math.PI;
  const sites = countSites(system);
  let energy = 0;
  let virial = 0;
  const moving = sites.filter(([, , fixed]) => !fixed);
  for (const [a, countA, fixed] of sites) {
    for (const [b, countB] of fixed ? moving : sites) {
      const parameters = pairs.parameters(a, b);
      for (let k = 0; parameters && k < terms.length; k++) {
        const strength = halfOfAllDirections * countA * countB * parameters[terms[k][0]];
        energy += strength * removed[k].energy;
        virial += (strength * removed[k].virial) / dimensions;
      }
    }
  }
  return {
    kind: "direct",
    name: "tail",
    add({ box }, out) {
      if (!box) return 0;
      for (let axis = 0; axis < dimensions; axis++) out.virial[4 * axis] += virial / box.volume;
      return energy / box.volume;
    },
  };
}

/** Whether a slab of the box, at least a cut-off thick, is far emptier than chance would leave it. */
export function hasVacuum({ system, start }: Plan, cutoff: number): boolean {
  const { box } = start;
  const { count } = system.sites;
  if (!box || count === 0) return false;
  const position = new Float64Array(3 * count);
  placeSites(position, system, start);
  const share = Math.min(MOLECULES_PER_SLAB / system.molecules.count, 0.5);
  if ((1 - share) ** system.molecules.count > CHANCE_OF_GAP) return false;
  return box.reciprocal.slice(0, box.dimensions).some((dual, k) => {
    const thickness = Math.max(share, cutoff / box.widths[k]);
    const heights = Float64Array.from({ length: count }, (_, s) => dot(vectorAt(position, s), dual))
      .map((height) => height - Math.floor(height))
      .sort();
    const few = 1 + Math.floor(VACUUM_DENSITY * thickness * count);
    return heights.some(
      (height, s) => (s + few < count ? heights[s + few] : heights[s + few - count] + 1) - height > thickness,
    );
  });
}

function countSites(system: System): [site: Site, count: number, fixed?: boolean][] {
  const counts = system.moleculeTypes.map(() => 0);
  for (const type of system.molecules.type) counts[type]++;
  return system.moleculeTypes.flatMap(({ sites, fixed }, type) =>
    sites.map((site): [Site, number, boolean?] => [site, counts[type], fixed]),
  );
}
