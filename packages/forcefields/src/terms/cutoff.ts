import { InputError, type Box, type Plan, type Problem } from "@rb/core";

/** In nm. */
const DEFAULT_CUTOFF = 0.9;
/** A width comes from cross products, so a cut-off of exactly half the box may exceed it by round-off. */
const WIDTH_ROUND_OFF = 1e-12;

export const cutoffOption = {
  type: "number",
  dimension: "length",
  above: 0,
  optional: true,
  usual: [0.3, 3],
  summary: "Sites farther apart do not interact. Left out, it is 0.9 nm in a periodic box and infinite in open space.",
} as const;

/** The cut-off that applies. Throws an InputError for one that `refuseCutoff` refuses. */
export function resolveCutoff(cutoff: number | undefined, plan: Plan): number {
  const problem = refuseCutoff(cutoff, plan);
  if (problem) throw new InputError(problem);
  return cutoff ?? (plan.start.box ? DEFAULT_CUTOFF : Infinity);
}

export function refuseCutoff(cutoff: number | undefined, plan: Plan): Problem | undefined {
  const { box } = plan.start;
  if (!box) return undefined;
  const unit = plan.system.units.name === "md" ? " nm" : "";
  // Rounded down, so that the figure we print is accepted.
  const largest = `${Math.floor(largestCutoff(box) * 1e6) / 1e6}${unit}`;
  if (cutoff === undefined && plan.system.units.name === "reduced") {
    return {
      reason: "A periodic system in reduced units has no default cut-off.",
      cure: `Give a cutoff of at most ${largest}, half the smallest width of the box.`,
      path: ["cutoff"],
    };
  }
  if ((cutoff ?? DEFAULT_CUTOFF) <= largestCutoff(box)) return undefined;
  return {
    reason: `The ${cutoff === undefined ? "default " : ""}cut-off of ${cutoff ?? DEFAULT_CUTOFF}${unit} is more than half the smallest width of the box.`,
    cure: `Give a cutoff of at most ${largest}, or use a larger box.`,
    path: ["cutoff"],
  };
}

/** Half the smallest distance between opposite faces. */
export function largestCutoff(box: Box): number {
  return (Math.min(box.widths[0], box.widths[1], box.widths[2]) / 2) * (1 + WIDTH_ROUND_OFF);
}
