import type { MoleculeType, Problem, Restorable, Saved } from "@rb/core";
import type { AnalysisResult, Column } from "./analysis.js";
import type { Points } from "./geometry/points.js";

/** The sums of one species, or of each of several. */
type Variables = readonly Saved[] | { readonly species: readonly (readonly Saved[])[] };

/** The selected points of one species of molecule. */
export interface Species {
  readonly name: string;
  readonly members: Int32Array;
}

/** Molecules are alike if they have one name and the same types of site. */
function speciesOf(points: Points): Species[] {
  const { moleculeTypes, molecules } = points.system;
  const keys = moleculeTypes.map(({ name, sites }) => JSON.stringify([name, sites.map(({ type }) => type).sort()]));
  const found = new Map<string, { type: MoleculeType; members: number[] }>();
  points.molecule.forEach((m, p) => {
    const key = keys[molecules.type[m]];
    const species = found.get(key) ?? { type: points.typeOf(p), members: [] };
    species.members.push(p);
    found.set(key, species);
  });
  const uses = new Map<string, number>();
  for (const { type } of found.values()) uses.set(type.name, (uses.get(type.name) ?? 0) + 1);
  return [...found.values()].map(({ type: { name }, members }) => ({
    name: uses.get(name) === 1 ? name : `${name} like ${points.molecule[members[0]]}`,
    members: Int32Array.from(members),
  }));
}

/** For a result that belongs to the whole selection. */
export function mixtureNotes(...selections: readonly Points[]): string[] {
  const mixed = selections.map(speciesOf).filter((species) => species.length > 1);
  const names = new Set(mixed.flatMap((species) => species.map(({ name }) => name)));
  return names.size > 0
    ? [`Unlike species are taken together: ${[...names].join(", ")}. Select one to see it alone.`]
    : [];
}

/** Keeps the sums of a property of single molecules apart for each species, since their mean describes none of them. */
export class BySpecies<Sums extends Restorable<readonly Saved[]>> implements Restorable<Variables> {
  private groups: (Species & { sums: Sums; own?: Float64Array })[];
  /** The first release kept one set of sums, which cannot be parted afterwards. */
  private isLumped = false;

  /** @param start Makes the sums for so many points. */
  constructor(
    private readonly points: Points,
    private readonly start: (count: number) => Sums,
  ) {
    this.groups = speciesOf(points).map((species) => ({ ...species, sums: start(species.members.length) }));
  }

  /** Hands each species its share of the values, of which each point has as many. */
  add(values: Float64Array, add: (sums: Sums, own: Float64Array) => void): void {
    if (this.groups.length === 1) {
      add(this.groups[0].sums, values);
      return;
    }
    const width = values.length / this.points.count;
    for (const group of this.groups) {
      const { members, sums } = group;
      const own = (group.own ??= new Float64Array(width * members.length));
      for (let p = 0; p < members.length; p++) {
        for (let k = 0; k < width; k++) own[width * p + k] = values[width * members[p] + k];
      }
      add(sums, own);
    }
  }

  /** @param resultOf Puts `of`, which is empty or like " of argon", after each name that belongs to the species. */
  result(resultOf: (sums: Sums, of: string, count: number) => AnalysisResult): AnalysisResult {
    const { groups } = this;
    const results = groups.map(({ name, members, sums }) =>
      resultOf(sums, groups.length > 1 ? ` of ${name}` : "", members.length),
    );
    if (groups.length > 1) return merged(results, groups);
    if (!this.isLumped) return results[0];
    const reason = "An earlier release began this stage and took unlike species together, so this is their mean.";
    return { ...results[0], warnings: [...results[0].warnings, { reason, cure: "A new stage gives each its own." }] };
  }

  save(): Variables {
    const saved = this.groups.map(({ sums }) => sums.save());
    return saved.length > 1 ? { species: saved } : saved[0];
  }

  restore(saved: Variables): void {
    const parts = "species" in saved ? saved.species : [saved];
    if (parts.length < this.groups.length) {
      const { count } = this.points;
      this.groups = [{ name: "", members: new Int32Array(count).map((_, p) => p), sums: this.start(count) }];
      this.isLumped = true;
    }
    this.groups.forEach(({ sums }, k) => sums.restore(parts[k]));
  }
}

/** What all species have in common is said once. The first column of one table is the start of another's. */
function merged(results: readonly AnalysisResult[], species: readonly Species[]): AnalysisResult {
  const axis = results.map(({ table }) => table[0]).reduce((a, b) => (b.values.length > a.values.length ? b : a));
  const filled = (cells: Column["values"]): Column["values"] => axis.values.map((_, k) => cells.at(k) ?? null);
  const columns = results
    .flatMap(({ table }) => table.slice(1))
    .map(({ values, errors, ...rest }) => ({
      ...rest,
      values: filled(values),
      ...(errors && { errors: filled(errors) }),
    }));
  const named = (textsOf: (result: AnalysisResult) => readonly string[], text: string, k: number): string =>
    results.every((result) => textsOf(result).includes(text)) ? text : `${species[k].name}: ${text}`;
  const reasonsOf = ({ warnings }: AnalysisResult): string[] => warnings.map(({ reason }) => reason);
  const warnings = results.flatMap((result, k) =>
    result.warnings.map((warning): Problem => ({ ...warning, reason: named(reasonsOf, warning.reason, k) })),
  );
  const notes = results
    .flatMap((result, k) => result.notes.map((note, place) => ({ place, text: named((each) => each.notes, note, k) })))
    .sort((a, b) => a.place - b.place);
  const quantities = results.flatMap((result) => result.quantities);
  return {
    title: results[0].title,
    quantities: [...new Map(quantities.map((quantity) => [quantity.name, quantity])).values()],
    table: [axis, ...columns],
    plots: results[0].plots.map(({ label }, k) => ({
      label,
      columns: results.flatMap(({ plots }) => plots[k].columns),
    })),
    notes: [...new Set(notes.map(({ text }) => text))],
    warnings: [...new Map(warnings.map((warning) => [warning.reason, warning])).values()],
  };
}
