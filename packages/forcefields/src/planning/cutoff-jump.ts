import type { ForceTerm, PairPart, Plan, Site } from "@rb/core";
import { kindsOf, sampleEnergy } from "./pair-values.js";

/** Of the energy at half the cut-off. What a shift leaves is round-off; plain Lennard-Jones leaves 1/64 or more. */
const NEGLIGIBLE_JUMP = 1e-6;
/** Parts that make up for what lies beyond the cut-off. */
const LONG_RANGE_PARTS = ["tail", "mesh"];

/**
 * A jump in the energy exerts no force, so it is missing from the virial, but a volume trial sees it.
 * The two kinds of barostat then find different densities, and neither finds that of the whole potential.
 */
export function warnOfCutoffJumps(
  terms: Readonly<Record<string, ForceTerm>>,
  { system, warn }: Pick<Plan, "system" | "warn">,
): void {
  const sites = kindsOf(system);
  for (const [label, { parts }] of Object.entries(terms)) {
    if (parts.some(({ name }) => LONG_RANGE_PARTS.includes(name))) continue;
    if (!parts.some((part) => part.kind === "pair" && jumps(part, sites))) continue;
    warn({
      reason: `The term "${label}" jumps at its cut-off and has no tail correction, so the density will depend on the barostat.`,
      cure: "Give that term a modifier such as shift, or a tail correction.",
    });
  }
}

/** Tries each site with the first partner that it has. */
function jumps(part: PairPart, sites: readonly Site[]): boolean {
  if ((part.modifier ?? "none") !== "none") return false;
  const tried = new Set<string>();
  return sites.some((a) => {
    const partner = sites.find((b) => part.parameters(a, b));
    const parameters = partner && part.parameters(a, partner);
    const key = JSON.stringify(parameters);
    if (!parameters || tried.has(key)) return false;
    tried.add(key);
    const at = (r: number): number => Math.abs(sampleEnergy(part, parameters, r).energy);
    return at(part.cutoff) > NEGLIGIBLE_JUMP * at(part.cutoff / 2);
  });
}
