import { defineMethod, InputError, type PairPart, type Plan, type Problem } from "@rb/core";
import { chosenCutoff, cutoffOption, refuseCutoff, resolveCutoff } from "./cutoff.js";
import { modifiedPowers, type Ending, type InversePower } from "./modifiers.js";
import { hasVacuum, tailPart } from "./tail.js";

const TERMS: readonly InversePower[] = [
  ["repulsion", 12],
  ["attraction", 6],
];
/** As a share of the cut-off. */
const DEFAULT_SWITCH_START = 0.8;

/** 4ε ((σ/r)¹² - (σ/r)⁶), with the arithmetic mean of σ and the geometric mean of ε. */
export const lennardJones = defineMethod({
  kind: "force",
  name: "lj",
  source: "Jones 1924",
  citations: [],
  summary: "The Lennard-Jones potential between sites, with Lorentz–Berthelot mixing.",
  options: {
    cutoff: cutoffOption,
    modifier: {
      type: "choice",
      choices: ["none", "shift", "force-shift", "switch"],
      default: "shift",
      summary:
        "What vanishes at the cut-off: nothing, the energy (shift), energy and force (force-shift), or both, smoothly from switchStart on (switch).",
    },
    switchStart: {
      type: "number",
      dimension: "length",
      above: 0,
      optional: true,
      usual: [0.2, 3],
      summary: "Where the modifier switch starts. Left out, it is 0.8 of the cut-off.",
    },
    tail: {
      type: "boolean",
      optional: true,
      summary:
        "Restores to energy and pressure what cut-off and modifier remove from a uniform fluid. Left out, it is on in a periodic box.",
    },
  },
  refuse,
  create(options, plan) {
    const problem = refuse(options, plan);
    if (problem) throw new InputError(problem);
    const cutoff = resolveCutoff(options.cutoff, plan);
    const { modifier, switchStart = DEFAULT_SWITCH_START * cutoff, tail = plan.start.box !== null } = options;
    const ending: Ending = { modifier, cutoff, switchStart };
    const pairs: PairPart = {
      kind: "pair",
      scale14: "lj",
      name: "pairs",
      energy: modifiedPowers(TERMS, ending),
      cutoff,
      parameters(a, b) {
        const epsilon = Math.sqrt(a.epsilon * b.epsilon);
        const sigma = (a.sigma + b.sigma) / 2;
        if (epsilon === 0 || sigma === 0) return undefined;
        return { repulsion: 4 * epsilon * sigma ** 12, attraction: -4 * epsilon * sigma ** 6 };
      },
    };
    if (tail && hasVacuum(plan, cutoff)) {
      plan.warn({
        reason: "The tail correction assumes a uniform fluid, but part of this box is nearly empty.",
        cure: "For a slab, a droplet or a cluster, set tail to false and use a longer cut-off.",
        path: ["tail"],
      });
    }
    return {
      parts: tail ? [pairs, tailPart(plan.system, pairs, TERMS, ending)] : [pairs],
      chosen: { ...chosenCutoff(cutoff), ...(modifier === "switch" && { switchStart }), tail },
    };
  },
});

function refuse(
  options: { cutoff?: number; modifier: Ending["modifier"]; switchStart?: number; tail?: boolean },
  plan: Plan,
): Problem | undefined {
  const problem = refuseCutoff(options.cutoff, plan);
  if (problem) return problem;
  const cutoff = resolveCutoff(options.cutoff, plan);
  const { modifier, switchStart, tail } = options;
  if (tail && !plan.start.box) {
    return {
      reason: "A tail correction needs a density, and open space has none.",
      cure: "Leave tail out, or give the system a box.",
      path: ["tail"],
    };
  }
  if (modifier === "switch" && cutoff === Infinity) {
    return {
      reason: "A switch needs a cut-off to end at.",
      cure: "Give a cutoff, or leave modifier out.",
      path: ["modifier"],
    };
  }
  if (switchStart !== undefined && modifier !== "switch") {
    return {
      reason: `switchStart has no effect with the modifier ${modifier}.`,
      cure: "Set modifier to switch, or leave switchStart out.",
      path: ["switchStart"],
    };
  }
  if (switchStart !== undefined && switchStart >= cutoff) {
    return {
      reason: `The switch starts at ${switchStart}, which is not below the cut-off of ${cutoff}.`,
      cure: "Give a smaller switchStart or a longer cutoff.",
      path: ["switchStart"],
    };
  }
  return undefined;
}
