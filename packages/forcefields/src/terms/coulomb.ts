import { defineMethod, InputError, type Plan, type Problem } from "@rb/core";
import { chargePairs } from "./charge-pairs.js";
import { chosenCutoff, cutoffOption, refuseCutoff, resolveCutoff } from "./cutoff.js";

export const directCoulomb = defineMethod({
  kind: "force",
  name: "direct",
  term: "coulomb",
  source: "Coulomb 1785",
  citations: [],
  summary: "Coulomb's law between sites, for open space. With a cut-off it is plainly truncated.",
  options: {
    cutoff: cutoffOption,
    modifier: {
      type: "choice",
      choices: ["none", "shift", "force-shift"],
      default: "shift",
      summary: "What vanishes at the cut-off: nothing, the energy (shift), or the energy and the force (force-shift).",
    },
  },
  refuse: (options, plan) => refuseCutoff(options.cutoff, plan),
  create(options, plan) {
    const cutoff = resolveCutoff(options.cutoff, plan);
    const potential = {
      none: "1/r",
      shift: `1/r - ${1 / cutoff}`,
      "force-shift": `1/r - ${2 / cutoff} + ${1 / cutoff ** 2} * r`,
    }[options.modifier];
    return {
      parts: [chargePairs("pairs", potential, cutoff, plan.system.units.coulomb)],
      chosen: chosenCutoff(cutoff),
    };
  },
});

/** q q (1/r + k r² - c), which vanishes at the cut-off. It has no self term and none within a molecule. */
export const reactionField = defineMethod({
  kind: "force",
  name: "reaction-field",
  term: "coulomb",
  source: "Tironi 1995",
  citations: [
    "I. G. Tironi, R. Sperb, P. E. Smith and W. F. van Gunsteren, A generalized reaction field method for molecular dynamics simulations, J. Chem. Phys. 102, 5451 (1995)",
  ],
  summary: "Coulomb's law within the cut-off, site by site, and a uniform dielectric beyond it.",
  options: {
    cutoff: cutoffOption,
    epsilon: {
      type: "number",
      dimension: "none",
      min: 1,
      optional: true,
      summary: "The relative permittivity beyond the cut-off. Left out, it is infinite: a conductor.",
    },
  },
  refuse: refuseReactionField,
  create(options, plan) {
    const problem = refuseReactionField(options, plan);
    if (problem) throw new InputError(problem);
    const cutoff = resolveCutoff(options.cutoff, plan);
    const { epsilon = Infinity } = options;
    const strength = (1 - 1 / epsilon) / (2 + 1 / epsilon);
    const potential = `1/r + ${strength / cutoff ** 3} * r^2 - ${(1 + strength) / cutoff}`;
    return {
      parts: [chargePairs("pairs", potential, cutoff, plan.system.units.coulomb)],
      chosen: chosenCutoff(cutoff),
    };
  },
});

function refuseReactionField({ cutoff }: { cutoff?: number }, plan: Plan): Problem | undefined {
  if (plan.start.box || cutoff !== undefined) return refuseCutoff(cutoff, plan);
  return {
    reason: "A reaction field needs a cut-off, and open space has no default one.",
    cure: "Give a cutoff, or use the method direct.",
    path: ["cutoff"],
  };
}
