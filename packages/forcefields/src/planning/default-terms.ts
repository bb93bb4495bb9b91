import type { ForceTerm, ModelProperty, MoleculeType, PairPart, Plan, Site } from "@rb/core";
import { typesIn, type Between } from "../terms/selection.js";
import { hasCore, isDirect, isSteep, reads, restates, type SiteProperty } from "./own-terms.js";
import { pairPartsOf, pairsOfKinds } from "./pair-values.js";
import { claimsOf, createTerm, type PlannedTerm } from "./terms.js";

/** The label of the term that each property of the models needs, unless another term stands for it. */
export const DEFAULT_TERMS = { bonds: "bonded", epsilon: "lj", charge: "coulomb", dipole: "dipole" } as const;

/**
 * The properties that the models have and no term stands for. Warns of sites that a term's selections leave out.
 * @param settled The labels of default terms that are not to be added, as when the user has turned them off.
 */
export async function unservedProperties(
  terms: readonly PlannedTerm[],
  settled: ReadonlySet<string>,
  plan: Plan,
): Promise<ModelProperty[]> {
  const unserved: ModelProperty[] = [];
  warnOfNoWells(terms, plan);
  for (const property of ["bonds", "epsilon", "charge", "dipole"] as const) {
    if (property !== "bonds") warnOfUnselected(property, terms, plan);
    if (settled.has(DEFAULT_TERMS[property])) continue;
    if (!plan.system.moleculeTypes.some((type) => hasProperty(property, type))) continue;
    if (terms.some((term) => claims(property, term))) continue;
    if (property === "bonds" || !(await isFoundIn(property, terms.filter(isOwn), plan))) unserved.push(property);
  }
  return unserved;
}

/** The terms that the models bring, by their keys under `forces`, and that are neither among these nor `settled`. */
export function missingTerms(terms: readonly PlannedTerm[], settled: ReadonlySet<string>, plan: Plan): string[] {
  const brought = new Set(plan.system.moleculeTypes.flatMap((type) => type.terms ?? []));
  return [...brought].filter(
    (key) => !settled.has(key) && !terms.some(({ method }) => (method.term ?? method.name) === key),
  );
}

/** A force field may keep all its values in the pairs that it lists. */
function hasProperty(property: ModelProperty, { sites, lj, ownPairs, bonded = [] }: MoleculeType): boolean {
  if (property === "bonds") return bonded.length > 0;
  const pairs14 = ownPairs?.pairs14 ?? [];
  const listed = {
    epsilon: [...(lj?.overrides ?? []), ...pairs14].map(({ epsilon }) => epsilon),
    charge: pairs14.map(({ chargeProduct }) => chargeProduct),
    dipole: [],
  };
  return sites.some((site) => site[property]) || listed[property].some(Boolean);
}

/** Whether the default term of a property would count again what these terms hold. */
async function isFoundIn(property: SiteProperty, terms: readonly PlannedTerm[], plan: Plan): Promise<boolean> {
  const quiet = { ...plan, warn: () => undefined };
  const own = await Promise.all(terms.map((term) => tryOut(term, quiet)));
  const pairs = own.flatMap(({ made }) => pairPartsOf(made));
  if (property === "epsilon" && pairs.some(({ scale14 }) => scale14 !== "coulomb")) {
    warnOfUntouched(own, plan);
    return true;
  }
  if (property !== "epsilon" && pairs.some((part) => restates(property, part, plan.system))) return true;
  for (const term of own) {
    if (term.seesSites && (await reads(property, (changed) => createTerm(term, changed), quiet))) return true;
  }
  if (property !== "epsilon") return false;
  // With a cut-off or a core, it is a pair potential with a loop of its own. In a box it needs one, or the sites.
  for (const { options, made, seesSites } of own.filter((term) => term.made.parts.some(isDirect))) {
    if ((options.cutoff ?? made.chosen?.cutoff) !== undefined) return true;
    if ((seesSites || !plan.start.box) && hasCore(made, quiet)) return true;
  }
  return false;
}

function claims(property: ModelProperty, term: PlannedTerm): boolean {
  return claimsOf(term).standsFor?.includes(property) ?? false;
}

/** An expression, a table or a plug-in, that does not say what it stands for. */
function isOwn(term: PlannedTerm): boolean {
  return claimsOf(term).standsFor === undefined;
}

/** A term that never asks for the system cannot read the sites, so it need not be run to find that out. */
async function tryOut(term: PlannedTerm, plan: Plan): Promise<PlannedTerm & { made: ForceTerm; seesSites: boolean }> {
  let seesSites = false;
  const watched = {
    ...plan,
    get system() {
      seesSites = true;
      return plan.system;
    },
  };
  const made = await createTerm(term, watched);
  return { ...term, made, seesSites };
}

function warnOfNoWells(terms: readonly PlannedTerm[], { system, warn }: Plan): void {
  const idle = terms.find((term) => claims("epsilon", term) && claimsOf(term).mixes && !term.options.overrides);
  if (!idle || system.moleculeTypes.some((type) => hasProperty("epsilon", type))) return;
  const reason = "No site has an epsilon, so this term does nothing.";
  warn(idle.locate({ reason, cure: "Give the sites a sigma and an epsilon, or remove the term." }));
}

function warnOfUntouched(terms: readonly (PlannedTerm & { made: ForceTerm })[], { system, warn }: Plan): void {
  const parts = terms.flatMap(({ made }) => pairPartsOf(made));
  const ofCharges = new Set(parts.filter((part) => restates("charge", part, system)));
  const touches = (part: PairPart, a: Site, b: Site): boolean => {
    const parameters = part.parameters(a, b) ?? part.parameters(b, a);
    return parameters !== undefined && (!ofCharges.has(part) || isSteep(part, parameters, Math.max(a.sigma, b.sigma)));
  };
  const untouched = pairsOfKinds(system).find(
    ([a, b]) => a.epsilon * b.epsilon > 0 && !parts.some((part) => touches(part, a, b)),
  );
  if (!untouched) return;
  const reason = `The sites ${untouched[0].type} and ${untouched[1].type} have a sigma and an epsilon, which no force term uses.`;
  warn(terms[0].locate({ reason, cure: 'Add the term lj under forces, or "lj: false" if that is meant.' }));
}

function warnOfUnselected(property: SiteProperty, all: readonly PlannedTerm[], { system, warn }: Plan): void {
  const terms = all.filter((term) => claims(property, term));
  if (terms.length === 0) return;
  const selections = [...terms, ...all.filter(isOwn)].flatMap(({ options }) => (options.between ?? ["all"]) as Between);
  if (selections.includes("all")) return;
  const selected = new Set(selections.flatMap((selection) => [...typesIn(system, selection)]));
  const left = system.moleculeTypes.flatMap(({ sites }) => sites).find((s) => s[property] && !selected.has(s.type));
  if (!left) return;
  const reason = `No force term uses the ${property} of the site ${left.type}, since between leaves it out.`;
  const cure = `Give it a term of its own, with kind: ${DEFAULT_TERMS[property]} and another between, unless that is meant.`;
  warn(terms[0].locate({ reason, cure, path: ["between"] }));
}
