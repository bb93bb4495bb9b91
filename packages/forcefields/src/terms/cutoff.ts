import { refusal, type Box, type Plan } from "@rb/core";
import { ATOMISTIC_CUTOFF, stageReach, type Reach } from "./reach.js";

/** A width comes from cross products, so a cut-off of exactly half the box may exceed it by round-off. */
const WIDTH_ROUND_OFF = 1e-12;
/** A default that is shortened to fit the box takes this share of the room, and leaves the rest to a barostat. */
const SHARE_OF_ROOM = 0.9;

export const cutoffOption = {
  type: "number",
  dimension: "length",
  above: 0,
  optional: true,
  usual: [0.3, 3],
  summary:
    "Sites farther apart do not interact. Left out, it is 0.9 nm for atoms and 3 sigma for larger sites in a periodic box, and infinite in open space.",
} as const;

/** The cut-off that applies. Throws an InputError for one that does not fit the box. */
export function resolveCutoff(
  cutoff: number | undefined,
  plan: Plan,
  reachOf: () => Reach | undefined = () => stageReach(plan),
): number {
  const {
    system,
    start: { box },
  } = plan;
  if (!box) return cutoff ?? Infinity;
  const unit = system.units.name === "md" ? " nm" : "";
  const room = largestCutoff(box);
  // Rounded down, so that the figure we print is accepted.
  const cure = `Give a cutoff of at most ${Math.floor(room * 1e6) / 1e6}${unit}`;
  const reach = cutoff === undefined ? reachOf() : undefined;
  if (reach) {
    const fitted = fittedCutoff(reach, box);
    if (reach.least <= room) return Math.min(fitted, room);
    const reason = `Sites of this size need a cut-off of ${fitted}${unit} or more, which is more than half the smallest width of the box.`;
    throw refusal(reason, `${cure}, or use a larger box.`, "cutoff");
  }
  if (cutoff === undefined && system.units.name === "reduced") {
    const reason = "In reduced units the default cut-off follows the size of the sites, and these have no sigma.";
    throw refusal(reason, `${cure}, half the smallest width of the box.`, "cutoff");
  }
  if ((cutoff ?? ATOMISTIC_CUTOFF) <= room) return cutoff ?? ATOMISTIC_CUTOFF;
  const reason = `The ${cutoff === undefined ? "default " : ""}cut-off of ${cutoff ?? ATOMISTIC_CUTOFF}${unit} is more than half the smallest width of the box.`;
  throw refusal(reason, `${cure}, or use a larger box.`, "cutoff");
}

export function fittedCutoff({ usual, least }: Reach, box: Box): number {
  return Number(Math.min(usual, Math.max(least, SHARE_OF_ROOM * largestCutoff(box))).toPrecision(4));
}

/** Half the smallest distance between opposite faces. */
export function largestCutoff(box: Box): number {
  return (Math.min(box.widths[0], box.widths[1], box.widths[2]) / 2) * (1 + WIDTH_ROUND_OFF);
}
