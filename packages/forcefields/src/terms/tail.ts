import type { DirectPart, PairPart, Site, System } from "@rb/core";
import type { Ending } from "./ending.js";
import { removedIntegrals, type InversePower } from "./modifiers.js";

/**
 * What cut-off and modifier remove from a uniform fluid, summed over all N² ordered pairs of sites but the fixed.
 * @param alike The models' sites, in sets that have the same parameters.
 */
export function tailPart(
  system: System,
  alike: readonly (readonly Site[])[],
  pairs: PairPart,
  terms: readonly InversePower[],
  ending: Ending,
): DirectPart {
  const { dimensions } = system;
  const removed = terms.map(([, power]) => removedIntegrals(power, ending, dimensions));
  const halfOfAllDirections = (dimensions - 1) * Math.PI;
  const kinds = countSites(system, alike);
  let energy = 0;
  let virial = 0;
  for (const a of kinds) {
    for (const b of kinds) {
      const parameters = pairs.parameters(a.site, b.site);
      const count = a.moving * (b.moving + b.fixed) + a.fixed * b.moving;
      for (let k = 0; parameters && k < terms.length; k++) {
        const strength = halfOfAllDirections * count * parameters[terms[k][0]];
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

function countSites({ molecules, moleculeTypes }: System, alike: readonly (readonly Site[])[]) {
  const copies = moleculeTypes.map(() => 0);
  for (const type of molecules.type) copies[type]++;
  const kinds = alike.map(([site]) => ({ site, moving: 0, fixed: 0 }));
  const kindOf = new Map(alike.flatMap((sites, k) => sites.map((site) => [site, kinds[k]])));
  moleculeTypes.forEach(({ sites, fixed }, t) => {
    for (const site of sites) {
      const kind = kindOf.get(site);
      if (kind) kind[fixed ? "fixed" : "moving"] += copies[t];
    }
  });
  return kinds;
}
