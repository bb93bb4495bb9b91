import { InputError, type Box, type Plan } from "@rb/core";
import { startOf } from "../external/held.js";
import { largestCutoff } from "../terms/cutoff.js";

// An Ewald sum is the same at any cut-off. Its pairs cost as the cube of the cut-off and its waves as the inverse cube,
// so where the sites leave most of the box empty, a far longer cut-off than that of a liquid is the cheapest.

/** Each cut-off that is tried has twice the pairs of the one before. */
export const CUTOFF_STEP = Math.cbrt(2);
/** The costs are estimates, so a cut-off is left only for one that is expected to be so many times as fast. */
const LEAST_GAIN = 2;
/** If the waves cost less than this times the pairs, no cut-off gains that much: 2 √(14 · 1) = (14 + 1) / 2. */
const LEAST_IMBALANCE = 14;
/** Of a vector of pairs of sites, with its share of the search, in the units of `meshCost`. */
const PAIR_COST = 8;

/** What a sum at one cut-off costs, in the units of `meshCost`. */
export interface Costs<Settings> {
  /** Throws an InputError if the reciprocal sum would be too large. */
  tune(cutoff: number): Settings;
  reciprocal(settings: Settings): number;
  /** If the sites were spread evenly, which is the least. */
  evenPairs(cutoff: number): number;
  pairs(cutoff: number): number;
}

/** The settings at the cut-off `usual`, or at a longer one, up to `longest`, if that is clearly cheaper. */
export function balance<Settings>(costs: Costs<Settings>, usual: number, longest: number): Settings {
  const attempt = (cutoff: number): { settings?: Settings; reciprocal: number } => {
    try {
      const settings = costs.tune(cutoff);
      return { settings, reciprocal: costs.reciprocal(settings) };
    } catch (error) {
      if (error instanceof InputError) return { reciprocal: Infinity };
      throw error;
    }
  };
  const first = attempt(usual);
  if (first.settings && first.reciprocal < LEAST_IMBALANCE * costs.evenPairs(usual)) return first.settings;
  let best = { settings: first.settings, cost: (first.reciprocal + costs.pairs(usual)) / LEAST_GAIN };
  for (let reach = longest; reach > usual; reach /= CUTOFF_STEP) {
    const cutoff = Number(reach.toPrecision(3));
    const pairs = costs.evenPairs(cutoff) < best.cost ? costs.pairs(cutoff) : Infinity;
    if (pairs >= best.cost) continue;
    const { settings, reciprocal } = attempt(cutoff);
    if (reciprocal >= best.cost) break;
    if (pairs + reciprocal < best.cost) best = { settings, cost: pairs + reciprocal };
  }
  return best.settings ?? costs.tune(usual);
}

export function evenPairsCost(sites: number, box: Box, cutoff: number, lanes: number): number {
  return ((PAIR_COST / lanes) * (sites * sites * ((4 * Math.PI) / 3) * cutoff ** 3)) / (2 * box.volume);
}

/** The same where the sites are at the start, from their density in cells about a cut-off wide. A droplet has more. */
export function startingPairsCost(plan: Plan, box: Box, lanes: number): (cutoff: number) => number {
  const { count } = plan.system.sites;
  let position: Float64Array | undefined;
  return (cutoff) => {
    position ??= startOf(plan).sitePosition;
    const cells = box.widths.map((width) => Math.max(1, Math.min(2 ** 17, Math.floor(width / cutoff))));
    const occupancy = new Map<number, number>();
    let pairs = 0;
    for (let s = 0; s < count; s++) {
      let cell = 0;
      for (let k = 0; k < 3; k++) {
        const [x, y, z] = box.reciprocal[k];
        const height = x * position[3 * s] + y * position[3 * s + 1] + z * position[3 * s + 2];
        cell = cell * cells[k] + Math.floor((height - Math.floor(height)) * cells[k]);
      }
      const earlier = occupancy.get(cell) ?? 0;
      occupancy.set(cell, earlier + 1);
      pairs += earlier;
    }
    const inCells = (((4 * Math.PI) / 3) * cutoff ** 3 * cells[0] * cells[1] * cells[2]) / box.volume;
    return (PAIR_COST / lanes) * Math.min(pairs * inCells, (count * count) / 2);
  };
}

/** The longest cut-off that is tried. One move of a barostat can shrink the box of a few molecules of gas by much. */
export function longestCutoff(box: Box, mayShrink: boolean): number {
  return (mayShrink ? 0.5 : 0.9) * largestCutoff(box);
}
