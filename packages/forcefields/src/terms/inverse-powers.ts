import type { ForceTerm, OptionValues, PairPart, Plan, System } from "@rb/core";
import { refusal } from "./define.js";
import { chosenEnding, pairOptions, resolveEnding } from "./ending.js";
import { mixedParameters, mixingOptions, type Mixing } from "./mixing.js";
import type { InversePower } from "./modifiers.js";
import { longest, sitesReach, wellReach, type Reach } from "./reach.js";
import { ModelSites } from "./selection.js";
import { tailPart } from "./tail.js";
import { isUniform } from "./uniform.js";

export const powerOptions = {
  ...pairOptions,
  tail: {
    type: "boolean",
    optional: true,
    summary:
      "Restores to energy and pressure what cut-off and modifier remove from a uniform fluid. Left out, it is on in a periodic box, but for a slab or a droplet.",
  },
  ...mixingOptions,
} as const;

export function wellParameters(sigma: number, epsilon: number): Record<string, number> {
  return { repulsion: 4 * epsilon * sigma ** 12, attraction: -4 * epsilon * sigma ** 6 };
}

function mixedReach(options: Mixing, sites: ModelSites, system: System): Reach | undefined {
  const wellOf = mixedParameters(options, sites, (sigma, epsilon) => ({ sigma, epsilon }));
  const kinds = sites.kinds();
  let reach: Reach | undefined;
  let hasWells = false;
  for (const [k, a] of kinds.entries()) {
    const wells = kinds
      .slice(k)
      .map((b) => wellOf(a, b))
      .filter((well) => well !== undefined);
    hasWells ||= wells.length > 0;
    reach = longest([reach, ...wells.map(({ sigma, epsilon }) => wellReach(system.units, sigma, epsilon))]);
  }
  return hasWells ? reach : sitesReach(system);
}

export function inversePowers(
  options: OptionValues<typeof powerOptions>,
  plan: Plan,
  terms: readonly InversePower[],
  strengths: (sigma: number, epsilon: number) => Record<string, number>,
): () => ForceTerm {
  if (options.tail && !plan.start.box) {
    const reason = "A tail correction needs a density, and open space has none.";
    throw refusal(reason, "Leave tail out, or give the system a box.", "tail");
  }
  const sites = new ModelSites(plan.system);
  const ending = resolveEnding(options, plan, () => mixedReach(options, sites, plan.system));
  const pairs: PairPart = {
    kind: "pair",
    scale14: "lj",
    name: "pairs",
    energy: terms.map(([parameter, power]) => `${parameter} * r^-${power}`).join(" + "),
    ...ending,
    parameters: mixedParameters(options, sites, strengths),
  };
  return () => {
    const { tail = isUniform(plan, ending.cutoff) } = options;
    if (options.tail && !isUniform(plan, ending.cutoff)) {
      plan.warn({
        reason:
          "The tail correction assumes a uniform fluid, but this one lies between walls or leaves part of the box nearly empty.",
        cure: "For a slab, a droplet or a cluster, leave tail out and use a longer cut-off.",
        path: ["tail"],
      });
    }
    return {
      parts: tail ? [pairs, tailPart(plan.system, sites.alike(), pairs, terms, ending)] : [pairs],
      chosen: { ...chosenEnding(ending), tail },
    };
  };
}
