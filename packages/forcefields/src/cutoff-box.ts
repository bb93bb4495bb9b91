import type { Box, ForceTerm, Problem } from "@rb/core";
import type { LabelledPart } from "./pairs/interactions.js";
import { largestCutoff } from "./terms/cutoff.js";

/** The cell in which pair parts look for images: the box, or the longest that a term makes of it. */
export function longestCell(
  terms: Readonly<Record<string, ForceTerm>>,
  first: Box | null,
): (box: Box | null) => Box | null {
  const cells = Object.values(terms).flatMap(({ cell }) => cell ?? []);
  const longest = first && cells.toSorted((a, b) => a(first).volume - b(first).volume).at(-1);
  return (box) => (box && longest ? longest(box) : box);
}

export function refuseBox(parts: readonly LabelledPart[], box: Box | null): Problem | undefined {
  for (let k = 0; k < parts.length; k++) {
    const { term, part } = parts[k];
    if (part.cutoff > 0 && (!box || part.cutoff <= largestCutoff(box))) continue;
    const limit = box ? ` and at most half the smallest width of the box, ${Math.min(...box.widths) / 2}` : "";
    return {
      reason: `The cut-off of the term "${term}" is ${part.cutoff}, and must be above zero${limit}.`,
      cure: box ? "Use a shorter cut-off or a larger system." : "Give a cut-off above zero.",
      path: [term, "cutoff"],
    };
  }
  return undefined;
}
