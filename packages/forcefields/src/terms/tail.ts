import type { DirectPart, PairPart, Site, System } from "@rb/core";
import type { Ending } from "./ending.js";
import { removedIntegrals, type InversePower } from "./modifiers.js";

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

function countSites(system: System): [site: Site, count: number, fixed?: boolean][] {
  const counts = system.moleculeTypes.map(() => 0);
  for (const type of system.molecules.type) counts[type]++;
  return system.moleculeTypes.flatMap(({ sites, fixed }, type) =>
    sites.map((site): [Site, number, boolean?] => [site, counts[type], fixed]),
  );
}
