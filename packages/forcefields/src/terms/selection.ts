import {
  attempt,
  InputError,
  refusal,
  selectSites,
  type OptionValue,
  type PairPart,
  type Path,
  type Site,
  type System,
} from "@rb/core";
import { selected } from "../external/held.js";
import { traitsOf, withTraits } from "../pairs/traits.js";

export const betweenOption = {
  type: "list",
  of: { type: "either", forms: [{ type: "text" }, { type: "list", of: { type: "text" } }] },
  length: 2,
  optional: true,
  summary:
    "Two selections, each all, a model, a site type or a list of them. The term acts between a site of one and a site of the other.",
} as const;

export const requiredBetween = { type: "list", of: betweenOption.of, length: 2, summary: "Two selections." } as const;

export type Between = OptionValue<typeof betweenOption>;
type PairTest = (a: Site, b: Site) => boolean;

/** Selections among the sites of a system's models. Pair kernels tell sites apart by model, not by molecule. */
export class ModelSites {
  readonly all: readonly Site[];
  private readonly bySelector = new Map<string, Site[]>();
  private readonly byPosition = new Map<Site["position"], Site[]>();
  private readonly known: ReadonlySet<Site>;
  private readonly selections = new Map<string, Set<Site>>();
  /** A number that a site shares with those that are in the same selections so far. Those in none have none. */
  private readonly labels = new Map<Site, number>();
  private lastLabel = 0;

  constructor(private readonly system: System) {
    const { moleculeTypes } = system;
    this.all = moleculeTypes.flatMap(({ sites }) => sites);
    this.known = new Set(this.all);
    for (const { name, sites } of moleculeTypes) {
      for (const site of sites) {
        for (const selector of ["all", name, site.type]) append(this.bySelector, selector, site);
        append(this.byPosition, site.position, site);
      }
    }
  }

  /** The same for sites that no selection made so far tells apart. */
  labelOf(site: Site): number {
    return this.labels.get(this.original(site)) ?? 0;
  }

  /** The sets of sites that neither a mixing rule nor any selection made so far tells apart. Large models have few. */
  alike(): Site[][] {
    const sets = new Map<string, Site[]>();
    for (const site of this.all) append(sets, `${this.labelOf(site)} ${site.sigma} ${site.epsilon}`, site);
    return [...sets.values()];
  }

  /** One site of each of those sets. */
  kinds(): Site[] {
    return this.alike().map(([first]) => first);
  }

  /** The model's own site. Pairs three bonds apart are asked about with copies that have other parameters. */
  original(site: Site): Site {
    if (this.known.has(site)) return site;
    return this.byPosition.get(site.position)?.find(({ type }) => type === site.type) ?? site;
  }

  /** @param isKey Whether the selection is the key of a table of parameters, in which a bare word is a type. */
  select(selection: Between[number], path: Path, isKey = false): ReadonlySet<Site> {
    const key = JSON.stringify([selection, isKey]);
    const known = this.selections.get(key);
    if (known) return known;
    const sites = this.find(selection, path, isKey);
    this.selections.set(key, sites);
    const relabelled = new Map<number | undefined, number>();
    for (const site of sites) {
      const before = this.labels.get(site);
      const label = relabelled.get(before) ?? ++this.lastLabel;
      relabelled.set(before, label);
      this.labels.set(site, label);
    }
    return sites;
  }

  private find(selection: Between[number], path: Path, isKey: boolean): Set<Site> {
    const selectors = typeof selection === "string" ? [selection] : selection;
    if (selectors.length === 0) {
      throw refusal("The selection is empty.", `Use one of: ${[...this.bySelector.keys()].join(", ")}.`, ...path);
    }
    return new Set(
      selectors.flatMap((selector) => {
        const sites = this.bySelector.get(selector);
        if (sites && (isKey || selector === "all")) return sites;
        if (sites || !/^\d+(\s*-\s*\d+)?$/.test(selector)) return this.wholeTypes(selector, path, sites);
        const reason = `A pair term cannot select molecules by their index, as "${selector}" does.`;
        throw refusal(reason, "Give those molecules a model of their own, with `from`, and select that.", ...path);
      }),
    );
  }

  /** @param plain The sites that the selector names as a model or a type. */
  private wholeTypes(selector: string, path: Path, plain?: Site[]): Site[] {
    const { molecules, moleculeTypes, sites } = this.system;
    const picked = selected(this.system, selector, path);
    if (plain) return plain;
    const types = moleculeTypes.map(() => new Set<string>());
    for (const site of picked) types[molecules.type[sites.molecule[site]]].add(siteOf(this.system, site).type);
    const whole = moleculeTypes.map((model, t) => model.sites.filter(({ type }) => types[t].has(type)));
    if (molecules.type.reduce((sum, t) => sum + whole[t].length, 0) === picked.length) return whole.flat();
    const reason = `A pair term tells sites apart by model and type, and "${selector}" picks only some sites of a type.`;
    throw refusal(reason, "Give those sites a type of their own, and select that.", ...path);
  }

  /** Whether a is in the first selection and b in the second. */
  ordered(between: Between = ["all", "all"], path: Path = ["between"]): PairTest {
    const [first, second] = between.map((selection, k) => this.select(selection, [...path, k]));
    return (a, b) => first.has(this.original(a)) && second.has(this.original(b));
  }

  /** A part's parameters, for those pairs only that `between` names in either order. */
  restrict(parameters: PairPart["parameters"], between: Between | undefined): PairPart["parameters"] {
    if (!between) return parameters;
    const test = this.ordered(between);
    const own = traitsOf(parameters);
    return withTraits(
      (a, b) => (test(a, b) || test(b, a) ? parameters(a, b) : undefined),
      own && ((site) => [own(site), this.labelOf(site)]),
    );
  }

  /** Values by selector. Where selectors overlap, the later one holds. */
  bySite(values: Readonly<Record<string, number>>, path: Path): (site: Site) => number | undefined {
    const found = new Map<Site, number>();
    for (const [selector, value] of Object.entries(values)) {
      for (const site of this.select(selector, [...path, selector], true)) found.set(site, value);
    }
    return (site) => found.get(this.original(site));
  }

  /** The last entry that names two sites, in either order. */
  byPair<Entry extends { readonly between: Between }>(
    entries: readonly Entry[],
    path: Path,
  ): (a: Site, b: Site) => Entry | undefined {
    const sides = entries.map(({ between }, e) =>
      between.map((selection, k) => this.select(selection, [...path, e, "between", k], true)),
    );
    const [labels, count] = [new Map(this.labels), this.lastLabel + 1];
    const labelOf = (site: Site): number => labels.get(site) ?? 0;
    const labelsIn = new Map([...new Set(sides.flat())].map((sites) => [sites, new Set([...sites].map(labelOf))]));
    const found = new Map<number, Entry>();
    sides.forEach(([first, second], e) => {
      for (const a of labelsIn.get(first) ?? []) {
        for (const b of labelsIn.get(second) ?? []) found.set(a * count + b, entries[e]).set(b * count + a, entries[e]);
      }
    });
    return (a, b) => found.get(labelOf(this.original(a)) * count + labelOf(this.original(b)));
  }
}

/** None if the selection is at fault, which the term itself reports. */
export function typesIn(system: System, selection: Between[number]): Set<string> {
  // A topology has many overrides, each of which names two types.
  const isType = system.moleculeTypes.some((model) => model.sites.some(({ type }) => type === selection));
  if (typeof selection === "string" && isType) return new Set([selection]);
  const sites = attempt(() => selectSites(system, selection));
  return new Set(sites instanceof InputError ? [] : Array.from(sites, (site) => siteOf(system, site).type));
}

function siteOf({ molecules, moleculeTypes, sites }: System, site: number): Site {
  const m = sites.molecule[site];
  return moleculeTypes[molecules.type[m]].sites[site - molecules.firstSite[m]];
}

function append<Key>(lists: Map<Key, Site[]>, key: Key, site: Site): void {
  const list = lists.get(key) ?? [];
  list.push(site);
  lists.set(key, list);
}
