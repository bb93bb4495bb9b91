import type { ForceTerm, MoleculeType, PairPart, Plan, Site } from "@rb/core";
import { forceMethods } from "@rb/forcefields";
import { typesIn } from "./mixing.js";
import { hasCore, isDirect, isSteep, pairPartsOf, reads, restates, type Property } from "./own-terms.js";
import { pairsOfKinds } from "./pair-values.js";
import { kindOf } from "./term.js";
import type { TermPlan } from "./types.js";

/** The term that each property of a site gets, unless another stands for it. */
export const DEFAULT_TERMS = { epsilon: "lj", charge: "coulomb", dipole: "dipole" } as const;

/** A field acts on charges too, and a solvent screens them, but neither is their energy with each other. */
const BUILT_IN_USERS = { epsilon: ["lj", "softSphere", "wca", "gayBerne"], charge: ["coulomb"], dipole: ["dipole"] };

/** A force field may keep all its values in the pairs that it lists. */
export function hasProperty(property: Property, { sites, lj, ownPairs }: MoleculeType): boolean {
  const pairs14 = ownPairs?.pairs14 ?? [];
  const listed = {
    epsilon: [...(lj?.overrides ?? []), ...pairs14].map(({ epsilon }) => epsilon),
    charge: pairs14.map(({ chargeProduct }) => chargeProduct),
    dipole: [],
  };
  return sites.some((site) => site[property]) || listed[property].some(Boolean);
}

/** Whether the default term of a property would count again what these terms hold. */
export async function isStoodFor(property: Property, terms: readonly TermPlan[], plan: Plan): Promise<boolean> {
  if (terms.some((term) => isBuiltInUser(property, term))) return true;
  const quiet = { ...plan, warn: () => undefined };
  const own = await Promise.all(terms.filter(isOwn).map((term) => tryOut(term, quiet)));
  const pairs = own.flatMap(({ made }) => pairPartsOf(made));
  if (property === "epsilon" && pairs.some(({ scale14 }) => scale14 !== "coulomb")) {
    warnOfUntouched(own, plan);
    return true;
  }
  if (property !== "epsilon" && pairs.some((part) => restates(property, part, plan.system))) return true;
  for (const term of own) {
    if (term.method.name === "pair" || !term.seesSites) continue;
    if (await reads(property, (changed) => create(term, changed), quiet)) return true;
  }
  if (property !== "epsilon") return false;
  // With a cut-off or a core, it is a pair potential with a loop of its own. In a box it needs one, or the sites.
  for (const { options, made, seesSites } of own.filter((term) => term.made.parts.some(isDirect))) {
    if ((options.cutoff ?? made.chosen?.cutoff) !== undefined) return true;
    if ((seesSites || !plan.start.box) && (await hasCore(made, quiet))) return true;
  }
  return false;
}

function isBuiltInUser(property: Property, { method }: TermPlan): boolean {
  return BUILT_IN_USERS[property].includes(kindOf(method));
}

function isOwn({ method }: TermPlan): boolean {
  return method.name === "pair" || !forceMethods.some((builtIn) => builtIn === method);
}

/** A term that never asks for the system cannot read the sites, so it need not be run to find that out. */
async function tryOut(term: TermPlan, plan: Plan): Promise<TermPlan & { made: ForceTerm; seesSites: boolean }> {
  let seesSites = false;
  const watched = {
    ...plan,
    get system() {
      seesSites = true;
      return plan.system;
    },
  };
  const made = await create(term, watched);
  return { ...term, made, seesSites };
}

async function create({ method, options, entry }: TermPlan, plan: Plan): Promise<ForceTerm> {
  return entry.blame(() => method.create(options, plan));
}

function warnOfUntouched(terms: readonly (TermPlan & { made: ForceTerm })[], { system, warn }: Plan): void {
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
  terms[0].entry.warner(warn)({
    reason: `The sites ${untouched[0].type} and ${untouched[1].type} have a sigma and an epsilon, which no force term uses.`,
    cure: 'Add "lj: {}" under forces, or "lj: false" if that is meant.',
  });
}

export function warnOfUnselected(property: Property, all: readonly TermPlan[], { system, warn }: Plan): void {
  const terms = all.filter((term) => isBuiltInUser(property, term));
  if (terms.length === 0) return;
  const selections = [...terms, ...all.filter(isOwn)].flatMap(
    ({ options }) => (options.between ?? ["all"]) as (string | string[])[],
  );
  if (selections.includes("all")) return;
  const selected = new Set(selections.flatMap((selection) => [...typesIn(system, selection)]));
  const left = system.moleculeTypes.flatMap(({ sites }) => sites).find((s) => s[property] && !selected.has(s.type));
  if (!left) return;
  terms[0].entry.at("between").warner(warn)({
    reason: `No force term uses the ${property} of the site ${left.type}, since between leaves it out.`,
    cure: `Give it a term of its own, with kind: ${DEFAULT_TERMS[property]} and another between, unless that is meant.`,
  });
}
