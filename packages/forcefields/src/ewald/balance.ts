import { attempt, InputError, type Box, type MoleculeType, type System } from "@rb/core";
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
  const tryAt = (cutoff: number): { settings?: Settings; reciprocal: number } => {
    const settings = attempt(() => costs.tune(cutoff));
    return settings instanceof InputError
      ? { reciprocal: Infinity }
      : { settings, reciprocal: costs.reciprocal(settings) };
  };
  const first = tryAt(usual);
  if (first.settings && first.reciprocal < LEAST_IMBALANCE * costs.evenPairs(usual)) return first.settings;
  let best = { settings: first.settings, cost: (first.reciprocal + costs.pairs(usual)) / LEAST_GAIN };
  for (let reach = longest; reach > usual; reach /= CUTOFF_STEP) {
    const cutoff = Number(reach.toPrecision(3));
    const pairs = costs.evenPairs(cutoff) < best.cost ? costs.pairs(cutoff) : Infinity;
    if (pairs >= best.cost) continue;
    const { settings, reciprocal } = tryAt(cutoff);
    if (reciprocal >= best.cost) break;
    if (pairs + reciprocal < best.cost) best = { settings, cost: pairs + reciprocal };
  }
  return best.settings ?? costs.tune(usual);
}

/** What the pairs of a system cost. Those within a body, or between fixed ones, cost nothing. */
export class PairCosts {
  /** For each type: whether its molecules have charges or dipoles, and so follow the sum's cut-off. */
  private readonly isPolar: readonly boolean[];
  private readonly polarPairs: number;
  private readonly otherPairs: number;
  private readonly perPair: number;

  constructor(
    private readonly system: System,
    lanes: number,
  ) {
    const { moleculeTypes, molecules } = system;
    const copies = moleculeTypes.map(() => 0);
    for (const type of molecules.type) copies[type]++;
    const pairsOf = (counts: (type: number) => boolean): number => {
      const sum = (of: (type: MoleculeType) => number): number =>
        moleculeTypes.reduce((total, type, t) => total + (counts(t) ? copies[t] * of(type) : 0), 0);
      const own = sum(({ fixed, bodies }) => (fixed ? 0 : bodies.reduce((n, body) => n + body.sites.length ** 2, 0)));
      return (
        (sum(({ sites }) => sites.length) ** 2 - sum(({ fixed, sites }) => (fixed ? sites.length : 0)) ** 2 - own) / 2
      );
    };
    this.isPolar = moleculeTypes.map(({ sites }) => sites.some(({ charge, dipole }) => charge || dipole));
    this.polarPairs = pairsOf((type) => this.isPolar[type]);
    this.otherPairs = pairsOf(() => true) - this.polarPairs;
    this.perPair = PAIR_COST / lanes;
  }

  /** If the sites were spread evenly. The other molecules keep the cut-off `usual`. */
  even(box: Box, cutoff: number, usual: number): number {
    return (this.perPair * (this.polarPairs * ball(cutoff) + this.otherPairs * ball(usual))) / box.volume;
  }

  /** For the sites where they are, from their density in cells about a cut-off wide. A droplet has more. */
  at(position: Float64Array, box: Box, cutoff: number, usual: number): number {
    const { molecules, moleculeTypes, sites } = this.system;
    const counts = box.widths.map((width) => Math.max(1, Math.min(2 ** 17, Math.floor(width / cutoff))));
    /** The sites in a cell so far, and how many of them are on the latest body. */
    const cells = new Map<number, { all: number; body: number; own: number }>();
    let pairs = 0;
    for (let s = 0; s < sites.count; s++) {
      const type = molecules.type[sites.molecule[s]];
      if (!this.isPolar[type]) continue;
      let index = 0;
      for (let k = 0; k < 3; k++) {
        const [x, y, z] = box.reciprocal[k];
        const height = x * position[3 * s] + y * position[3 * s + 1] + z * position[3 * s + 2];
        index = index * counts[k] + Math.floor((height - Math.floor(height)) * counts[k]);
      }
      const body = moleculeTypes[type].fixed ? -1 : sites.body[s];
      const cell = cells.get(index) ?? { all: 0, body, own: 0 };
      if (cell.body !== body) [cell.body, cell.own] = [body, 0];
      pairs += cell.all++ - cell.own++;
      cells.set(index, cell);
    }
    const inReach = (pairs * ball(cutoff) * counts[0] * counts[1] * counts[2]) / box.volume;
    return this.perPair * Math.min(inReach, this.polarPairs) + this.even(box, 0, usual);
  }
}

function ball(radius: number): number {
  return ((4 * Math.PI) / 3) * radius ** 3;
}

/** The longest cut-off that is tried. One move of a barostat can shrink the box of a few molecules of gas by much. */
export function longestCutoff(box: Box, mayShrink: boolean): number {
  return (mayShrink ? 0.5 : 0.9) * largestCutoff(box);
}
