import { createForceBuffer, placeSites, potentialEnergy, RunError } from "@rb/core";
import type { Configuration, ForceTerm, ModelProperty, PairPart, Plan, Site, System } from "@rb/core";
import { joinForces } from "../join-forces.js";
import { pairPartsOf, pairsOfKinds, sampleEnergy } from "./pair-values.js";

// What a typed-in, tabulated or plug-in term does with the sites' properties. Unless it says, it is tried.

export type SiteProperty = Exclude<ModelProperty, "bonds">;

/** The energy of two charges, or of two dipoles, falls as this power of their distance. */
const DECAY = { charge: 1, dipole: 3 };
/** A potential is tried at these shares of its cut-off or, if it has none, of `OPEN_REACH`. */
const TRIED = [0.8, 0.9, 1];
const OPEN_REACH = 4;
/** By how much a power may be off, as a core or dispersion still adds a little there. A bare exponential is off by 1. */
const POWER_SLACK = 0.3;
/** A core has at least this energy at this distance. */
const CORE = { inSigmas: 0.2, inEpsilons: 5 };
/** A core rises at least as this power of 1/r. */
const CORE_POWER = 3;
/** Users round the charges that they type. */
const ROUNDING = 0.02;

/** Whether the term changes when the sites' property is doubled. */
export async function reads(
  property: SiteProperty,
  create: (plan: Plan) => Promise<ForceTerm>,
  plan: Plan,
): Promise<boolean> {
  const describe = async (system: System): Promise<string> => {
    const { parts } = await create({ ...plan, system });
    const [energy] = directEnergies({ parts }, { ...plan, system }, [plan.start]);
    const pairs = pairsOfKinds(system);
    const parameters = pairPartsOf({ parts }).map((part) => pairs.map(([a, b]) => part.parameters(a, b)));
    return JSON.stringify([energy, parameters]);
  };
  return (await describe(plan.system)) !== (await describe(doubled(property, plan.system)));
}

/** Whether the term's own code keeps the sites of two molecules from overlapping. */
export function hasCore(term: ForceTerm, plan: Plan): boolean {
  const { system, start } = plan;
  const { molecules, moleculeTypes, sites, bodies } = system;
  const all = [...molecules.type].flatMap((type) => moleculeTypes[type].sites);
  const [first, last] = [all.findIndex(({ epsilon }) => epsilon > 0), all.findLastIndex(({ epsilon }) => epsilon > 0)];
  if (first < 0 || sites.molecule[first] === sites.molecule[last]) return false;
  const place = placeSites(new Float64Array(3 * sites.count), system, start);
  const apart = (sigmas: number): Configuration => {
    const shift = [0, 1, 2].map(
      (a) => place[3 * first + a] - place[3 * last + a] + (a === 0 ? sigmas * all[first].sigma : 0),
    );
    const isMoved = (k: number): boolean => bodies.molecule[Math.floor(k / 3)] === sites.molecule[last];
    return { ...start, position: start.position.map((x, k) => (isMoved(k) ? x + shift[k % 3] : x)) };
  };
  const [inside, touching] = directEnergies(term, plan, [apart(CORE.inSigmas), apart(1)]);
  return inside - touching > CORE.inEpsilons * all[first].epsilon;
}

/** NaN where the term fails, which is for the run to report. */
function directEnergies({ parts }: ForceTerm, plan: Plan, places: readonly Configuration[]): number[] {
  if (!parts.some(isDirect)) return places.map(() => 0);
  const forces = joinForces({ own: { parts: parts.filter(isDirect) } }, plan);
  const buffer = createForceBuffer(plan.system, forces);
  return places.map((at) => {
    try {
      forces.evaluate(at, buffer, "all");
      return potentialEnergy(buffer);
    } catch (error) {
      if (error instanceof RunError) return NaN;
      throw error;
    }
  });
}

/** Whether a pair part has the sites' charges or dipoles written into it: as a parameter, or as the form of its tail. */
export function restates(property: keyof typeof DECAY, part: PairPart, system: System): boolean {
  const pairs = pairsOfKinds(system).flatMap(([a, b]) => {
    const parameters = part.parameters(a, b);
    return parameters ? [{ parameters, product: (a[property] ?? 0) * (b[property] ?? 0) }] : [];
  });
  const polar = pairs.filter(({ product }) => product !== 0);
  if (polar.length === 0 || (property === "dipole" && !/\bcosIJ\b/.test(part.energy))) return false;
  const [first] = polar;
  const isProportional = (name: string): boolean => {
    const factor = first.parameters[name] / first.product;
    return pairs.every(
      ({ parameters, product }) => Math.abs(parameters[name] / factor - product) <= ROUNDING * Math.abs(product),
    );
  };
  // With one product, every constant is proportional to it.
  if (polar.some(({ product }) => product !== first.product) && Object.keys(first.parameters).some(isProportional)) {
    return true;
  }
  return polar.every(({ parameters, product }) => decaysAs(DECAY[property], Math.sign(product), part, parameters));
}

/** Whether the energy rises inside σ faster than that of screened charges can. */
export function isSteep(part: PairPart, parameters: Readonly<Record<string, number>>, sigma: number): boolean {
  const [inner, outer] = [sigma / 4, sigma / 2].map((r) => Math.abs(sampleEnergy(part, parameters, r).energy));
  return !(inner < 2 ** CORE_POWER * outer);
}

/** Between molecules, by its own code. */
export function isDirect(part: ForceTerm["parts"][number]): boolean {
  return part.kind === "direct" && !part.external && !part.withinBodies;
}

/** Whether the energy ends as exp(−κr)/rⁿ for any κ, with this sign. Then ln(rⁿ u) has no curvature. */
function decaysAs(n: number, sign: number, part: PairPart, parameters: Readonly<Record<string, number>>): boolean {
  const reach = part.cutoff < Infinity ? part.cutoff : OPEN_REACH;
  const [a, b, c] = TRIED.map((share) => {
    const { r, energy } = sampleEnergy(part, parameters, share * reach);
    return { r, height: Math.log(sign * energy * r ** n) };
  });
  const curvature = (2 * ((c.height - b.height) / (c.r - b.r) - (b.height - a.height) / (b.r - a.r))) / (c.r - a.r);
  return Math.abs(curvature) * b.r ** 2 < POWER_SLACK;
}

function doubled(property: SiteProperty, system: System): System {
  const twice = (site: Site): Site => (site[property] ? { ...site, [property]: 2 * site[property] } : site);
  return {
    ...system,
    moleculeTypes: system.moleculeTypes.map((type) => ({ ...type, sites: type.sites.map(twice) })),
    sites: { ...system.sites, charge: system.sites.charge.map((q) => (property === "charge" ? 2 * q : q)) },
  };
}
