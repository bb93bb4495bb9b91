import { refusal, type ForceTerm, type PairPart, type Plan } from "@rb/core";
import { isSwitch } from "../pairs/pair-energy.js";
import { cutoffOption, resolveCutoff } from "./cutoff.js";
import type { Reach } from "./reach.js";
import { betweenOption } from "./selection.js";

/** As a share of the cut-off. */
const DEFAULT_SWITCH_START = 0.8;

/** How a potential ends at its cut-off. */
export type Ending = Required<Pick<PairPart, "cutoff" | "cutoffBy" | "modifier">> & Pick<PairPart, "switchStart">;

/** What most pair terms take. */
export const pairOptions = {
  cutoff: cutoffOption,
  modifier: {
    type: "choice",
    choices: ["none", "shift", "force-shift", "switch", "cubic-switch"],
    default: "shift",
    summary:
      "What vanishes at the cut-off: nothing, the energy (shift), energy and force (force-shift), or both, smoothly from switchStart on (switch, cubic-switch).",
  },
  switchStart: {
    type: "number",
    dimension: "length",
    above: 0,
    optional: true,
    usual: [0.2, 3],
    summary: "Where a switch starts. Left out, it is 0.8 of the cut-off.",
  },
  cutoffBy: {
    type: "choice",
    choices: ["site", "molecule"],
    default: "site",
    summary:
      "Whether cut-off and switch measure the distance of two sites, or that of their molecules' centres of mass.",
  },
  between: betweenOption,
} as const;

export function resolveEnding(
  options: Partial<Ending> & Pick<Ending, "modifier">,
  plan: Plan,
  reachOf?: () => Reach | undefined,
): Ending {
  const cutoff = resolveCutoff(options.cutoff, plan, reachOf);
  const { modifier, cutoffBy = "site" } = options;
  if (cutoffBy === "molecule" && cutoff < Infinity && modifier !== "none" && !isSwitch(modifier)) {
    const reason = `The modifier ${modifier} acts site by site, and this cut-off is by molecule.`;
    throw refusal(reason, "Set modifier to switch, cubic-switch or none.", "modifier");
  }
  const framework = plan.system.moleculeTypes.find(
    ({ fixed, bodies }) => fixed && bodies[0].offsets.some((offset) => Math.hypot(...offset) > cutoff / 2),
  );
  if (cutoffBy === "molecule" && framework) {
    const reason = `The fixed model "${framework.name}" is wider than the cut-off, so the distance of its centre means little.`;
    throw refusal(reason, "Cut off by site.", "cutoffBy");
  }
  if (!isSwitch(modifier)) {
    if (options.switchStart === undefined) return { cutoff, cutoffBy, modifier };
    const reason = `switchStart has no effect with the modifier ${modifier}.`;
    throw refusal(reason, "Set modifier to switch, or leave switchStart out.", "switchStart");
  }
  if (cutoff === Infinity) {
    throw refusal("A switch needs a cut-off to end at.", "Give a cutoff, or leave modifier out.", "modifier");
  }
  const { switchStart = DEFAULT_SWITCH_START * cutoff } = options;
  if (switchStart >= cutoff) {
    const reason = `The switch starts at ${switchStart}, which is not below the cut-off of ${cutoff}.`;
    throw refusal(reason, "Give a smaller switchStart or a longer cutoff.", "switchStart");
  }
  return { cutoff, cutoffBy, modifier, switchStart };
}

/** For a method that has no meaning without a cut-off. */
export function requireCutoff(subject: string, cutoff: number | undefined, plan: Plan): void {
  if (plan.start.box || cutoff !== undefined) return;
  const reason = `${subject} needs a cut-off, and open space has no default one.`;
  throw refusal(reason, "Give a cutoff, or use the method direct.", "cutoff");
}

/** As entries of `ForceTerm.chosen`. An infinite cut-off is given by leaving it out. */
export function chosenEnding({ cutoff, switchStart }: Ending): NonNullable<ForceTerm["chosen"]> {
  return { ...(cutoff < Infinity && { cutoff }), ...(switchStart !== undefined && { switchStart }) };
}
