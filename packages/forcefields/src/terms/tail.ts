import { refusal, type DirectPart, type PairPart, type Plan, type Site, type System } from "@rb/core";
import type { Ending } from "./ending.js";
import type { Removed } from "./modifiers.js";
import { isUniform } from "./uniform.js";

export const tailOption = {
  type: "boolean",
  optional: true,
  summary:
    "Restores to energy and pressure what cut-off and modifier remove from a uniform fluid. Left out, it is on in a periodic box, but for a slab or a droplet.",
} as const;

export function checkTail(given: boolean | undefined, plan: Plan): void {
  if (!given || plan.start.box) return;
  const reason = "A tail correction needs a density, and open space has none.";
  throw refusal(reason, "Leave tail out, or give the system a box.", "tail");
}

export function wantsTail(given: boolean | undefined, plan: Plan, { cutoff }: Ending): boolean {
  if (given && !isUniform(plan, cutoff)) {
    plan.warn({
      reason:
        "The tail correction assumes a uniform fluid, but this one lies between walls or leaves part of the box nearly empty.",
      cure: "For a slab, a droplet or a cluster, leave tail out and use a longer cut-off.",
      path: ["tail"],
    });
  }
  return given ?? isUniform(plan, cutoff);
}

/**
 * What cut-off and modifier remove from a uniform fluid, summed over all N² ordered pairs of sites but the fixed.
 * @param alike The models' sites, in sets that have the same parameters.
 * @param termsOf For a pair's parameters, each term of its energy: the factor, and what is removed from the rest.
 */
export function tailPart(
  system: System,
  alike: readonly (readonly Site[])[],
  pairs: PairPart,
  termsOf: (parameters: Readonly<Record<string, number>>) => (readonly [factor: number, removed: Removed])[],
): DirectPart {
  const { dimensions } = system;
  const halfOfAllDirections = (dimensions - 1) * Math.PI;
  const kinds = countSites(system, alike);
  let energy = 0;
  let virial = 0;
  for (const a of kinds) {
    for (const b of kinds) {
      const parameters = pairs.parameters(a.site, b.site);
      const count = a.moving * (b.moving + b.fixed) + a.fixed * b.moving;
      for (const [factor, removed] of parameters ? termsOf(parameters) : []) {
        const strength = halfOfAllDirections * count * factor;
        energy += strength * removed.energy;
        virial += (strength * removed.virial) / dimensions;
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
