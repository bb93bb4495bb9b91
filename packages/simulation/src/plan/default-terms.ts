import type { ForceTerm, MoleculeType, Plan } from "@rb/core";
import { forceMethods } from "@rb/forcefields";
import { hasCore, isDirect, pairPartsOf, reads, restates, type Property } from "./own-terms.js";
import { pairsOfKinds } from "./pair-values.js";
import { kindOf, type TermPlan } from "./term.js";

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
  if (terms.some(({ method }) => BUILT_IN_USERS[property].includes(kindOf(method)))) return true;
  const quiet = { ...plan, warn: () => undefined };
  const own = await Promise.all(
    terms
      .filter(({ method }) => method.name === "pair" || !forceMethods.includes(method))
      .map((term) => tryOut(term, quiet)),
  );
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
  const untouched = pairsOfKinds(system).find(
    ([a, b]) => a.epsilon * b.epsilon > 0 && !parts.some((part) => part.parameters(a, b) ?? part.parameters(b, a)),
  );
  if (!untouched) return;
  terms[0].entry.warner(warn)({
    reason: `The sites ${untouched[0].type} and ${untouched[1].type} have a sigma and an epsilon, which no force term uses.`,
    cure: 'Add "lj: {}" under forces, or "lj: false" if that is meant.',
  });
}
