import type { ForceTerm, Plan } from "@rb/core";
import { chargePairs } from "./charge-pairs.js";
import { defineTerm } from "./define.js";
import { chosenEnding, pairOptions, requireCutoff, resolveEnding, type Ending } from "./ending.js";
import { ModelSites, type Between } from "./selection.js";

/** α times the cut-off. Fennell & Gezelter found 0.2/Å best at 12 Å. */
const DEFAULT_DAMPING = 2.4;

export const permittivityOption = {
  type: "number",
  dimension: "none",
  min: 1,
  optional: true,
  summary: "The relative permittivity beyond the cut-off. Left out, it is infinite: a conductor.",
} as const;

/** The k of the reaction field's potential 1/r + k r². */
export function reactionStrength(cutoff: number, epsilon = Infinity): number {
  return (1 - 1 / epsilon) / (2 + 1 / epsilon) / cutoff ** 3;
}

/** Coulomb's law between sites, for open space. */
export const directCoulomb = defineTerm({
  name: "direct",
  serves: ["plane"],
  term: "coulomb",
  source: "Coulomb 1785",
  citations: [],
  summary: "Coulomb's law between sites, for open space. With a cut-off it is plainly truncated.",
  options: pairOptions,
  prepare: (options, plan) => charges("1/r", resolveEnding(options, plan), options.between, plan),
});

/**
 * q q (1/r + k r²), with no self term and none within a molecule. Over two neutral molecules, Σ q q r² is -2 μ·μ, so
 * with a cut-off by molecule this is the reaction field of their dipoles.
 */
export const reactionField = defineTerm({
  name: "reaction-field",
  term: "coulomb",
  source: "Tironi 1995",
  citations: ["Tironi, Sperb, Smith & van Gunsteren, J. Chem. Phys. 102, 5451 (1995)"],
  summary: "Coulomb's law within the cut-off, by site or by molecule, and a uniform dielectric beyond it.",
  options: {
    ...pairOptions,
    modifier: {
      type: "choice",
      choices: ["none", "shift", "switch", "cubic-switch"],
      default: "shift",
      summary: "By site, shift makes the energy vanish at the cut-off. By molecule, a switch does.",
    },
    epsilon: permittivityOption,
  },
  claims: ({ epsilon = Infinity }) => ({ permittivity: epsilon }),
  prepare(options, plan) {
    requireCutoff("A reaction field", options.cutoff, plan);
    const ending = resolveEnding(options, plan);
    return charges(`1/r + ${reactionStrength(ending.cutoff, options.epsilon)} * r^2`, ending, options.between, plan);
  },
});

/** The screened potential erfc(alpha r)/r, shifted so that energy and force vanish at the cut-off. */
export const dampedShiftedForce = defineTerm({
  name: "damped-shifted-force",
  serves: ["plane"],
  term: "coulomb",
  source: "Fennell 2006",
  citations: ["Fennell & Gezelter, J. Chem. Phys. 124, 234104 (2006)"],
  summary: "The screened potential erfc(alpha r)/r, shifted so that energy and force vanish at the cut-off.",
  options: {
    cutoff: pairOptions.cutoff,
    alpha: {
      type: "number",
      dimension: "inverseLength",
      min: 0,
      optional: true,
      usual: [0.8, 20],
      summary: "The damping. Left out, it is 2.4 over the cut-off.",
    },
    between: pairOptions.between,
  },
  prepare(options, plan) {
    requireCutoff("A shifted force", options.cutoff, plan);
    const ending = resolveEnding({ cutoff: options.cutoff, modifier: "force-shift" }, plan);
    const { alpha = DEFAULT_DAMPING / ending.cutoff } = options;
    return charges(`erfc(${alpha} * r) / r`, ending, options.between, plan, { alpha });
  },
});

function charges(
  potential: string,
  ending: Ending,
  between: Between | undefined,
  { system }: Plan,
  chosen: ForceTerm["chosen"] = {},
): () => ForceTerm {
  const part = chargePairs("pairs", potential, ending.cutoff, system.units.coulomb);
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const parameters = new ModelSites(system).restrict(part.parameters, between);
  return () => ({ parts: [{ ...part, ...ending, parameters }], chosen: { ...chosenEnding(ending), ...chosen } });
}
