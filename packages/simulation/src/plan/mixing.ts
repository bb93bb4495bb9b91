import { InputError, selectSites, type Site, type System } from "@rb/core";
import type { Entry } from "../run-file/entry.js";

type Selection = string | readonly string[];
export type Override = { readonly between: readonly Selection[]; readonly sigma?: number; readonly epsilon?: number };

/** The options of a mixed term that the models' force fields prescribe. What the run file says goes before them. */
export function prescribedMixing(
  system: System,
  given: { overrides?: unknown; between?: unknown },
  entry: Entry,
): object {
  const { moleculeTypes } = system;
  const present = new Set(moleculeTypes.flatMap(({ sites }) => sites.map(({ type }) => type)));
  const prescribed = moleculeTypes
    .flatMap(({ lj }) => lj?.overrides ?? [])
    .filter(({ between }) => between.every((type) => present.has(type)));
  const own = (given.overrides ?? []) as readonly Override[];
  // The recorded settings list them all, and must give the same list again.
  const overrides = [...new Map([...prescribed, ...own].map((each) => [JSON.stringify(each), each])).values()];
  const between = given.between as readonly Selection[] | undefined;
  const mixing = entry.fields.has("mixing") ? undefined : ruleOf(system, overrides, between, entry);
  return { ...(mixing && { mixing }), ...(prescribed.length > 0 && { overrides }) };
}

/** Models with different rules conflict only if each has a pair of sites to which the rules give different sizes. */
function ruleOf(
  system: System,
  overrides: readonly Override[],
  between: readonly Selection[] | undefined,
  entry: Entry,
): string | undefined {
  const ruled = system.moleculeTypes.flatMap(({ name, sites, lj }) => (lj ? [{ name, sites, rule: lj.mixing }] : []));
  if (new Set(ruled.map(({ rule }) => rule)).size < 2) return ruled.at(0)?.rule;
  const pairTest = (selections: readonly Selection[]): ((a: Site, b: Site) => boolean) => {
    const [first, second] = selections.map((selection) => typesIn(system, selection));
    return (a, b) => (first.has(a.type) && second.has(b.type)) || (first.has(b.type) && second.has(a.type));
  };
  const acts = pairTest(between ?? ["all", "all"]);
  const settled = overrides.filter(({ sigma, epsilon }) => sigma !== undefined || epsilon === 0);
  const exceptions = settled.map((override) => pairTest(override.between));
  const kindsOf = (sites: readonly Site[]): Site[] => [
    ...new Map(sites.filter(({ epsilon }) => epsilon > 0).map((site) => [`${site.type} ${site.sigma}`, site])).values(),
  ];
  const kinds = kindsOf(system.moleculeTypes.flatMap(({ sites }) => sites));
  const depends = (a: Site): boolean =>
    kinds.some((b) => a.sigma !== b.sigma && acts(a, b) && !exceptions.some((isExcepted) => isExcepted(a, b)));
  const rules = new Map(
    ruled.filter(({ sites }) => kindsOf(sites).some(depends)).map(({ rule, name }) => [rule, name]),
  );
  if (rules.size < 2) return [...rules.keys()].at(0);
  const reason = `The models were fitted with different mixing rules: ${[...rules].map(([rule, name]) => `"${name}" with ${rule}`).join(", ")}.`;
  throw entry.error(reason, `Choose one for all pairs, like forces: { ${entry.path.at(-1)}: { mixing: geometric } }.`);
}

/** None if the selection is at fault, which the term itself reports. */
export function typesIn(system: System, selection: Selection): Set<string> {
  const { molecules, moleculeTypes, sites } = system;
  // A topology has many overrides, each of which names two types.
  const isType = moleculeTypes.some((model) => model.sites.some(({ type }) => type === selection));
  if (typeof selection === "string" && isType) return new Set([selection]);
  try {
    return new Set(
      Array.from(selectSites(system, selection), (site) => {
        const m = sites.molecule[site];
        return moleculeTypes[molecules.type[m]].sites[site - molecules.firstSite[m]].type;
      }),
    );
  } catch (error) {
    if (error instanceof InputError) return new Set();
    throw error;
  }
}
