import { InputError, type Path } from "./errors.js";
import type { BondedKind, BondedTerm, ListedConstraint, Model } from "./model.js";

/** How many sites each kind of term joins, and the sets of fields that make one. A `?` marks an optional field. */
const BONDED: Readonly<Record<BondedKind, { size: number; forms: readonly string[] }>> = {
  bonds: { size: 2, forms: ["k length", "k maxLength sigma epsilon", "energy parameters? length?", "length?"] },
  angles: { size: 3, forms: ["k angle", "energy parameters? angle?"] },
  torsions: { size: 4, forms: ["k n phase?", "c", "energy parameters?"] },
  impropers: { size: 4, forms: ["k angle", "k n phase?", "energy parameters?"] },
};

export const BONDED_KINDS = Object.keys(BONDED) as readonly BondedKind[];

/** @param fault Goes on from `The model "name"`. */
export function modelError(model: Pick<Model, "name">, fault: string, cure: string, path?: Path): InputError {
  return new InputError({ reason: `The model "${model.name}" ${fault}.`, cure, path });
}

export function isOneBody({ treatment = "rigid" }: Model): boolean {
  return treatment === "rigid" || treatment === "fixed";
}

/** Names a site for a message, such as `2 (H)`. */
export function describeSite(model: Model, site: number): string {
  return `${site} (${model.sites[site].name})`;
}

/** The constraints that a model lists one by one, each with its place. */
export function listedConstraints({ constraints = [] }: Model): (ListedConstraint & { path: Path })[] {
  if (typeof constraints === "string") return [];
  return constraints.flatMap((item, k) => (typeof item === "string" ? [] : [{ ...item, path: ["constraints", k] }]));
}

/** All that can be checked without the sites' positions. */
export function checkModel(model: Model): void {
  checkTreatment(model);
  for (const kind of BONDED_KINDS) {
    model[kind]?.forEach((term, k) => {
      checkSites(model, term.sites, [kind, k, "sites"], BONDED[kind].size);
      checkForm(model, term, BONDED[kind].forms, [kind, k]);
    });
  }
  for (const { path, ...constraint } of listedConstraints(model)) {
    const { sites, coefficients } = constraint;
    checkSites(model, sites, [...path, "sites"], coefficients?.length ?? Math.min(Math.max(sites.length, 2), 3));
    checkForm(model, constraint, [sites.length === 2 ? "length?" : "angle?", "coefficients value?"], path);
  }
  model.exclusions?.forEach((sites, k) => checkSites(model, sites, ["exclusions", k], 2));
  const pairs = new Set<number>();
  model.pairs14?.forEach((pair, k) => {
    checkSites(model, pair.sites, ["pairs14", k, "sites"], 2);
    checkForm(model, pair, ["sigma epsilon chargeProduct?", "chargeProduct?"], ["pairs14", k]);
    if (pairs.size < pairs.add(pairKey(pair.sites)).size) return;
    throw modelError(model, `lists the 1-4 pair ${pair.sites.join(", ")} twice`, "Keep one.", ["pairs14", k]);
  });
  checkPlacement(model);
  checkFene(model);
}

/** The core of a FENE bond stands for the pair term that exclusion takes away. */
function checkFene(model: Model): void {
  const { bonds = [], excludeWithin } = model;
  bonds.forEach(({ maxLength, epsilon }, k) => {
    if (maxLength === undefined) return;
    if (!(maxLength > 0)) throw modelError(model, "has a FENE bond of no length", "Give it a maxLength.", ["bonds", k]);
    if (excludeWithin === undefined) {
      const cure =
        "Add excludeWithin: 1, as in Kremer and Grest's model. With 2, beads two bonds apart pass through each other.";
      throw modelError(model, "has FENE bonds, and does not say which beads interact", cure, ["bonds", k]);
    }
    if (excludeWithin > 0 || !epsilon) return;
    const cure = "Set excludeWithin: 1, or give the bond epsilon: 0.";
    throw modelError(model, "has a FENE bond whose beads would repel twice, by its core and as a pair", cure, [
      "bonds",
      k,
    ]);
  });
}

/** A number for two different sites, the same either way round. */
export function pairKey(sites: readonly number[]): number {
  const later = Math.max(sites[0], sites[1]);
  return (later * (later - 1)) / 2 + Math.min(sites[0], sites[1]);
}

function checkTreatment(model: Model): void {
  const { treatment = "rigid" } = model;
  const refuse = (key: keyof Model, cure: string): void => {
    if (model[key] !== undefined) throw modelError(model, `is ${treatment}, so it cannot have ${key}`, cure, [key]);
  };
  if (treatment !== "constrained") refuse("constraints", "Set treatment: constrained, or remove them.");
  if (treatment !== "fixed") refuse("cell", "Set treatment: fixed, or remove it.");
  if (treatment !== "rigid") refuse("pivot", "Only a rigid model turns about a pivot.");
  if (isOneBody(model)) return refuse("fragments", "Set treatment: flexible, or remove them.");
  for (const key of ["mass", "inertia"] as const) refuse(key, "Give each site its mass, or make the model rigid.");
}

function checkSites(model: Model, sites: readonly number[], path: Path, size = sites.length): void {
  const fail = (fault: string, cure: string): never => {
    throw modelError(model, `${fault} under ${path[0]}`, cure, path);
  };
  if (sites.length !== size) fail(`has an entry of ${sites.length} sites`, `Give this one ${size}.`);
  if (size === 0) fail("has an entry with no sites", "List some, or remove it.");
  const seen = new Set<number>();
  for (const site of sites) {
    if (!Number.isInteger(site) || site < 0 || site >= model.sites.length) {
      fail(`has no site ${site}, which is named`, `Sites count from 0 to ${model.sites.length - 1}.`);
    }
    if (seen.has(site)) fail(`repeats the site ${site} in one entry`, "Name different sites.");
    seen.add(site);
  }
}

/** The sets of fields that have been found to make a form. A protein has a few, in 30,000 entries. */
const fitting = new Set<string>();

function checkForm(
  model: Model,
  entry: Partial<Pick<BondedTerm, "sites">>,
  forms: readonly string[],
  path: Path,
): void {
  const given = Object.keys(entry).filter((key) => key !== "sites" && entry[key as "sites"] !== undefined);
  const seen = `${forms.join()}: ${given.join()}`;
  if (fitting.has(seen)) return;
  const fits = (fields: string[]): boolean =>
    fields.every((field) => field.endsWith("?") || given.includes(field)) &&
    given.every((key) => fields.includes(key) || fields.includes(`${key}?`));
  if (forms.some((form) => fits(form.split(" ")))) return void fitting.add(seen);
  const accepted = forms.map((form) => form.replaceAll(" ", ", ").replace(/(\w+)\?/g, "[$1]"));
  throw modelError(
    model,
    `has an entry under ${path[0]} with ${given.length > 0 ? given.join(", ") : "nothing but sites"}`,
    `Besides sites, give it ${accepted.join("; or ")}.${accepted.join().includes("[") ? " Brackets mark what is optional." : ""}`,
    path,
  );
}

/** Each site is in at most one fragment, or else follows sites that are not virtual themselves. */
function checkPlacement(model: Model): void {
  const taken = new Set<number>();
  const take = (site: number, path: Path): void => {
    if (taken.size < taken.add(site).size) return;
    const cure = "Put it in one fragment, or define it as one virtual site.";
    throw modelError(model, `places the site ${describeSite(model, site)} twice`, cure, path);
  };
  model.fragments?.forEach((sites, k) => {
    checkSites(model, sites, ["fragments", k]);
    for (const site of sites) take(site, ["fragments", k]);
    if (sites.some((site) => model.sites[site].mass)) return;
    throw modelError(model, "has a fragment with no mass", "Add a site with a mass to it.", ["fragments", k]);
  });
  const onFragments = new Set(taken);
  model.virtualSites?.forEach(({ site, from, weights, cross }, k) => {
    const fail = (fault: string, cure: string, key: string): never => {
      throw modelError(model, `has a virtual site ${fault}`, cure, ["virtualSites", k, key]);
    };
    checkSites(model, from, ["virtualSites", k, "from"]);
    checkSites(model, [site, ...from], ["virtualSites", k, "site"]);
    take(site, ["virtualSites", k]);
    if (model.sites[site].mass) fail("with a mass", `Give the site ${describeSite(model, site)} no mass.`, "site");
    if (weights.length !== from.length - 1) {
      fail(
        `with ${weights.length} weights`,
        `Give ${from.length - 1}: one for each site of from but the first.`,
        "weights",
      );
    }
    if (cross && from.length < 3) fail("with cross but no plane", "Name three sites under from.", "cross");
    if (from.some((parent) => !model.sites[parent].mass && !onFragments.has(parent))) {
      fail("that follows a massless site", "Name sites that have a mass or are in a fragment.", "from");
    }
  });
}
