import { InputError, type Site, type System } from "@rb/core";
import type { Mixing } from "../terms/mixing.js";
import { typesIn, type Between } from "../terms/selection.js";

/** The options of a mixed term that the models' force fields prescribe. What the user gives goes before them. */
export function prescribedMixing(system: System, label: string, given: Partial<Mixing>): Partial<Mixing> {
  const { moleculeTypes } = system;
  const present = new Set(moleculeTypes.flatMap(({ sites }) => sites.map(({ type }) => type)));
  const prescribed = moleculeTypes
    .flatMap(({ lj }) => lj?.overrides ?? [])
    .filter(({ between }) => between.every((type) => present.has(type)));
  const own = given.overrides ?? [];
  // The recorded settings list them all, and must give the same list again.
  const overrides = [...new Map([...prescribed, ...own].map((each) => [JSON.stringify(each), each])).values()];
  const mixing = given.mixing ?? ruleOf(system, label, { ...given, overrides });
  return { ...(mixing && { mixing }), ...(prescribed.length > 0 && { overrides }) };
}

/** Models with different rules conflict only if each has a pair of sites to which the rules give different sizes. */
function ruleOf(
  system: System,
  label: string,
  { overrides = [], between }: Partial<Mixing>,
): Mixing["mixing"] | undefined {
  const ruled = system.moleculeTypes.flatMap(({ name, sites, lj }) => (lj ? [{ name, sites, rule: lj.mixing }] : []));
  if (new Set(ruled.map(({ rule }) => rule)).size < 2) return ruled.at(0)?.rule;
  const pairTest = (selections: Between): ((a: Site, b: Site) => boolean) => {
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
  throw new InputError({ reason, cure: `Choose one for all pairs, like forces: { ${label}: { mixing: geometric } }.` });
}
