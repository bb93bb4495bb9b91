import type { PairPart, Plan, Site, System, Units } from "@rb/core";
import { Algebra, evaluate } from "@rb/simd";
import { pairEnergy, usesAxes } from "../pairs/pair-energy.js";

// How far a potential reaches, for its default cut-off. Undefined stands for the reach of atoms, or for none known.

/** The cut-off that a potential should have, and the shortest that will do in a small box. */
export interface Reach {
  readonly usual: number;
  readonly least: number;
}

/** In nm. Force fields of atoms are fitted and run with about this. */
export const ATOMISTIC_CUTOFF = 0.9;
const LONGEST_ATOMISTIC_CUTOFF = 1.4;
const IN_SIGMAS: Reach = { usual: 3, least: 2 };
/** Some force fields give ions and inner carbons a σ of up to this, in nm, with an ε so small that little is left of it. */
const WIDEST_ATOM = 0.7;
/** In kJ/mol. At 0.9 nm, two xenon atoms or two iodide ions have about 0.06. */
const FAINT = 0.1;
/** A typed-in potential is tried from 0.1 to 100 units of length. */
const STEP = 1.04;
const DISTANCES = Array.from({ length: 177 }, (_, k) => 0.1 * STEP ** k);
/** Side by side, end to end both ways, and crossed. */
const ORIENTATIONS = [
  { cosI: 0, cosJ: 0, cosIJ: 1 },
  { cosI: 1, cosJ: 1, cosIJ: 1 },
  { cosI: 1, cosJ: -1, cosIJ: -1 },
  { cosI: 1, cosJ: 0, cosIJ: 0 },
];

export function longest(reaches: readonly (Reach | undefined)[]): Reach | undefined {
  return reaches.reduce(
    (a, b) => (a && b ? { usual: Math.max(a.usual, b.usual), least: Math.max(a.least, b.least) } : (a ?? b)),
    undefined,
  );
}

/** Of a Lennard-Jones well as wide as `sigma` that starts at `contact`. */
export function wellReach(units: Units, sigma: number, epsilon: number, contact = sigma): Reach | undefined {
  const [usual, least] = [IN_SIGMAS.usual, IN_SIGMAS.least].map((sigmas) => contact + (sigmas - 1) * sigma);
  const isFaint = contact <= WIDEST_ATOM && 4 * epsilon * (sigma / (ATOMISTIC_CUTOFF - contact + sigma)) ** 6 < FAINT;
  const isAtom = units.name === "md" && (least <= ATOMISTIC_CUTOFF || isFaint);
  return sigma === 0 || isAtom ? undefined : { usual, least };
}

/** For a term that has no length of its own. */
export function sitesReach({ moleculeTypes, units }: System): Reach | undefined {
  const wells = moleculeTypes.flatMap(({ sites, lj }) => [...sites, ...(lj?.overrides ?? [])]);
  return longest(wells.map(({ sigma, epsilon }) => wellReach(units, sigma, epsilon)));
}

/** The same, where other terms of the stage may give the sites their size. */
export function stageReach(
  { system, surroundings: { reach } = {} }: Plan,
  ofSites = sitesReach(system),
): Reach | undefined {
  if (reach === undefined) return ofSites;
  const isAtomistic = system.units.name === "md" && reach <= LONGEST_ATOMISTIC_CUTOFF;
  return isAtomistic ? ofSites : longest([ofSites, { usual: reach, least: reach }]);
}

/** Of an expression: as far as it takes to fall to what Lennard-Jones has left of its well at 3σ, and at 2σ. */
export function expressionReach(part: PairPart, sites: readonly Site[], system: System): Reach | undefined {
  const pairs = sites.flatMap((a) => sites.map((b) => part.parameters(a, b))).filter((pair) => pair !== undefined);
  const distinct = [...new Map(pairs.map((parameters) => [JSON.stringify(parameters), parameters])).values()];
  const cases = distinct.flatMap((parameters) =>
    (usesAxes(part) ? ORIENTATIONS : [{}]).map((cosines) => ({ ...parameters, ...cosines, r: 0 })),
  );
  if (cases.length === 0) return undefined;
  const algebra = new Algebra();
  const names = Object.fromEntries(Object.keys(cases[0]).map((name) => [name, algebra.variable(name)]));
  const energy = pairEnergy(algebra, { ...part, modifier: "none" }, names);
  return longest(cases.map((values) => curveReach(system, (r) => evaluate(energy, { ...values, r }))));
}

function curveReach(system: System, energyAt: (r: number) => number): Reach | undefined {
  const u = DISTANCES.map(energyAt);
  const depth = -(u.findLast((value, k) => value < 0 && value < u[k - 1] && value <= u[k + 1]) ?? -1);
  const below = (size: number): number => DISTANCES.at(u.findLastIndex((value) => Math.abs(value) > size) + 1) ?? NaN;
  const [usual, least] = [IN_SIGMAS.usual, IN_SIGMAS.least].map((sigmas) => below(4 * depth * sigmas ** -6));
  // What falls as slowly as the energy of charges or dipoles never ends, so its core gives the size.
  if (!(Math.abs(energyAt(usual / 2)) >= 2 ** 3.5 * Math.abs(energyAt(usual)))) {
    const core = DISTANCES.findLast((_, k) => u[k] > 1 && u[k + 1] > 0 && u[k] > u[k + 1] * STEP ** 6) ?? 0;
    return longest([wellReach(system.units, core, 1), sitesReach(system)]);
  }
  const isAtom =
    system.units.name === "md" && (least <= ATOMISTIC_CUTOFF || below(Math.min(FAINT, depth)) <= ATOMISTIC_CUTOFF);
  return isAtom || usual === DISTANCES[0] ? undefined : { usual, least };
}
