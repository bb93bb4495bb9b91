import type { Constraint } from "./constraint.js";
import type { Warn } from "./errors.js";
import { BONDED_KINDS, checkModel, describeSite, isOneBody, modelError, pairKey } from "./model-checks.js";
import { constraintGroups, siteConstraints } from "./model-constraints.js";
import { completeSites, followNearest } from "./model-sites.js";
import type { BondedKind, BondedTerm, Model, Site, VirtualSite } from "./model.js";
import { connectedPieces, findOwnPairs, type OwnPairs } from "./own-pairs.js";
import { sitesInPlane } from "./plane.js";
import { createBodyType, fixedBodyType, planarBodyType, type BodyType } from "./rigid-body.js";

/** A model made ready to simulate. */
export interface MoleculeType {
  readonly name: string;
  readonly mass: number;
  /** Absent means 3. All molecules of a system have the same. */
  readonly dimensions?: 2 | 3;
  readonly sites: readonly Site[];
  readonly bodies: readonly BodyType[];
  /** Between its bodies, by their index in the molecule. */
  readonly constraints: readonly Constraint[];
  /** The sites that no body carries. */
  readonly virtualSites?: readonly VirtualSite[];
  /** The terms whose energy can change, each with its place in the model's lists. */
  readonly bonded?: readonly (BondedTerm & { readonly kind: BondedKind; readonly index: number })[];
  /** Absent if its shape is fixed, so that none of its sites interact with each other. */
  readonly ownPairs?: OwnPairs;
  /** It is one body that neither moves nor turns. The energy of all such molecules with each other is left out. */
  readonly fixed?: boolean;
  readonly lj?: Model["lj"];
  readonly terms?: Model["terms"];
}

/** Checks a model and cuts it into bodies: one if it is rigid or fixed, or one for each fragment and other atom. */
export function createMoleculeType(model: Model, warn?: Warn, dimensions: 2 | 3 = 3): MoleculeType {
  checkModel(model);
  const { name, treatment } = model;
  const isPlanar = dimensions === 2;
  const sites = isPlanar ? sitesInPlane(model, completeSites(model)) : completeSites(model);
  const bodyOfSites = (members: readonly number[]): BodyType =>
    isPlanar ? planarBodyType(model, sites, members) : createBodyType(model, sites, members, warn);
  const rules = {
    ...(model.lj && { lj: model.lj }),
    ...(model.terms && { terms: model.terms }),
    ...(isPlanar && { dimensions }),
  };
  if (!isOneBody(model)) return { ...jointedType(model, sites, bodyOfSites, warn), ...rules };
  const fixed = treatment === "fixed";
  const body = fixed ? fixedBodyType(model, sites) : bodyOfSites([...sites.keys()]);
  return { name, mass: body.mass, sites, constraints: [], bodies: [body], ...rules, ...(fixed && { fixed }) };
}

function jointedType(
  model: Model,
  sites: readonly Site[],
  bodyOfSites: (members: readonly number[]) => BodyType,
  warn?: Warn,
): MoleculeType {
  const mass = sites.reduce((sum, site) => sum + site.mass, 0);
  if (!(mass > 0)) throw modelError(model, "has no mass", "Give its sites a mass.");
  const fragments = (model.fragments ?? []).filter((members) => members.length > 1);
  const fragmentOf = new Map(fragments.flatMap((members, f) => members.map((s) => [s, f] as const)));
  const loose = [...sites.keys()].filter((s) => !fragmentOf.has(s));
  const pointing = loose.find((s) => sites[s].dipole || sites[s].axis);
  if (pointing !== undefined) {
    throw modelError(
      model,
      `gives its site ${describeSite(model, pointing)} an axis or a dipole, but no rigid body to turn with`,
      "Put the site in a fragment, or make the model rigid.",
      ["sites", pointing],
    );
  }
  const bodies = [...fragments, ...loose.filter((s) => sites[s].mass > 0).map((s) => [s])]
    .sort((a, b) => a[0] - b[0])
    .map(bodyOfSites);
  const bodyOf = sites.map(() => -1);
  bodies.forEach((body, b) => body.sites.forEach((s) => (bodyOf[s] = b)));

  const held = siteConstraints(model, sites, fragmentOf, warn);
  const constraints = held.map((each) => ({ ...each, points: each.points.map((s) => bodyOf[s]) }) as Constraint);
  const listed = new Set(model.virtualSites?.map(({ site }) => site));
  const unlisted = loose.filter((s) => sites[s].mass === 0 && !listed.has(s));
  const virtualSites = [...(model.virtualSites ?? []), ...followNearest(model, sites, unlisted)].sort(
    (a, b) => a.site - b.site,
  );
  const type = { name: model.name, mass, sites, bodies, constraints, virtualSites };
  if (constraintGroups(model).includes("shape")) return type;

  const fixed = new Set(held.flatMap((each) => ("length" in each ? [pairKey(each.points)] : [])));
  const isFixed = (a: number, b: number): boolean =>
    (bodyOf[a] >= 0 && bodyOf[a] === bodyOf[b]) || fixed.has(pairKey([a, b]));
  const bonded = BONDED_KINDS.flatMap((kind) => (model[kind] ?? []).map((term, index) => ({ kind, index, ...term })))
    .filter((term) => !term.sites.every((a, k) => term.sites.every((b, m) => m >= k || isFixed(a, b))))
    .filter(({ k, c, energy }) => k !== undefined || c !== undefined || energy !== undefined);
  const springs = bonded.filter(({ kind, k }) => kind === "bonds" && k !== 0).map((bond) => bond.sites);
  requireOnePiece(model, bodyOf, [...springs, ...fragments, ...held.map(({ points }) => points)]);
  model.bonds?.forEach(({ sites: [a, b], k, energy }, index) => {
    if (k !== undefined || energy !== undefined || isFixed(a, b) || bodyOf[a] < 0 || bodyOf[b] < 0) return;
    const cure = "Give it a k and a length, or constrain it.";
    throw modelError(model, "has a bond with neither an energy nor a constraint", cure, ["bonds", index]);
  });
  return { ...type, bonded, ownPairs: findOwnPairs(model, virtualSites) };
}

function requireOnePiece(model: Model, bodyOf: readonly number[], joints: readonly (readonly number[])[]): void {
  const piece = connectedPieces(bodyOf.length, joints);
  const first = bodyOf.findIndex((body) => body >= 0);
  const adrift = bodyOf.findIndex((body, s) => body >= 0 && piece[s] !== piece[first]);
  if (adrift < 0) return;
  throw modelError(
    model,
    `has nothing that holds its site ${describeSite(model, adrift)} to the site ${describeSite(model, first)}`,
    "Join its sites by bonds with a k, or by constraints, or make it rigid.",
    ["sites", adrift],
  );
}
