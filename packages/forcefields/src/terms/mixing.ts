import type { OptionValues, PairPart, Plan, Problem, Site } from "@rb/core";
import { withTraits } from "../pairs/traits.js";
import { betweenOption, requiredBetween, typesIn, type ModelSites } from "./selection.js";

/** For the terms that read the sites' σ and ε. */
export const mixingOptions = {
  mixing: {
    type: "choice",
    choices: ["lorentz-berthelot", "geometric"],
    default: "lorentz-berthelot",
    summary: "Whether two sites' sigma is the arithmetic or the geometric mean. Their epsilon is the geometric mean.",
  },
  overrides: {
    type: "list",
    of: {
      type: "fields",
      fields: {
        between: requiredBetween,
        sigma: {
          type: "number",
          dimension: "length",
          min: 0,
          optional: true,
          usual: [0, 1],
          summary: "Left out, it is mixed.",
        },
        epsilon: { type: "number", dimension: "energy", min: 0, optional: true, summary: "Left out, it is mixed." },
      },
    },
    optional: true,
    summary: "Pairs of site types that do not follow the mixing rule. Where entries overlap, the later one holds.",
  },
  between: betweenOption,
} as const;

export type Mixing = OptionValues<typeof mixingOptions>;

/** A part's parameters, from the σ and ε of each pair of sites for which neither is zero. */
export function mixedParameters(
  { mixing, overrides = [], between }: Mixing,
  sites: ModelSites,
  parameters: (sigma: number, epsilon: number) => Record<string, number>,
): PairPart["parameters"] {
  const overrideOf = sites.byPair(overrides, ["overrides"]);
  // A pair three bonds apart that has values of its own keeps them.
  const hasOwnValues = (site: Site): boolean => site !== sites.original(site);
  const ofPair: PairPart["parameters"] = (a, b) => {
    const found = overrides.length > 0 ? overrideOf(a, b) : undefined;
    const override = found && !hasOwnValues(a) && !hasOwnValues(b) ? found : undefined;
    const sigma = override?.sigma ?? (mixing === "geometric" ? Math.sqrt(a.sigma * b.sigma) : (a.sigma + b.sigma) / 2);
    const epsilon = override?.epsilon ?? Math.sqrt(a.epsilon * b.epsilon);
    return epsilon === 0 || sigma === 0 ? undefined : parameters(sigma, epsilon);
  };
  return sites.restrict(
    withTraits(ofPair, (site) => [site.sigma, site.epsilon, sites.labelOf(site)]),
    between,
  );
}

/** What an override leaves out is mixed, and a pair whose sigma or epsilon is then zero does not interact. */
export function idleOverride({ overrides = [] }: Mixing, { system }: Pick<Plan, "system">): Problem | undefined {
  const all = system.moleculeTypes.flatMap(({ sites }) => sites);
  const idle = overrides.find(({ between, sigma, epsilon }) => {
    if (sigma === undefined && epsilon === undefined) return true;
    if (sigma === 0 || epsilon === 0 || (sigma !== undefined && epsilon !== undefined)) return false;
    const sides = between
      .map((selection) => typesIn(system, selection))
      .map((types) => all.filter(({ type }) => types.has(type)));
    if (sides.some((sites) => sites.length === 0)) return false;
    return sigma === undefined
      ? sides.every((sites) => sites.every((site) => site.sigma === 0))
      : sides.some((sites) => sites.every((site) => site.epsilon === 0));
  });
  if (!idle) return undefined;
  const reason = `The override between ${idle.between.join(" and ")} changes no pair of sites.`;
  return { reason, cure: "Give it both a sigma and an epsilon.", path: ["overrides"] };
}
