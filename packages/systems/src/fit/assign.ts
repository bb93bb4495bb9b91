import { findName, type Frame, type Model } from "@rb/core";
import type { ModelLibrary } from "../models/library.js";
import type { FrameSettings } from "../options/frame.js";
import { at } from "../place.js";
import { errorAt, fileOf, groupsOf, type Assignment, type Group } from "./file-groups.js";

/** The names that other programs give to the massless sites of water. */
const MASSLESS_NAME = /^(M|MW|EP|EPW|L|LP|X|[HO]W4)\d?$/i;

/** Decides which atoms of a file are which molecules, from `molecules`, from `residues` or from the names alone. */
export class Assigner {
  /** The keys of `residues` that have named a model. */
  private readonly usedKeys = new Set<string>();
  /** The residues that took their model without such a key. */
  private readonly unmapped = new Map<string, Model>();
  /** By a model and the names of some atoms. */
  private readonly matches = new Map<string, readonly number[]>();

  constructor(
    private readonly frame: Frame,
    private readonly settings: FrameSettings,
    private readonly models: ModelLibrary,
  ) {}

  assign(): Assignment[] {
    const { molecules, residues } = this.settings;
    if (molecules && residues) {
      throw at("residues").error("Both residues and molecules are given.", "Keep one of them.");
    }
    return molecules ? this.byCounts(molecules) : this.byResidues(residues ?? {});
  }

  private byCounts(counts: Readonly<Record<string, number>>): Assignment[] {
    const place = at("molecules");
    const listed = Object.entries(counts).map(([name, count]) => ({
      model: this.models.definition(name, place.at(name)),
      count,
    }));
    const groups = groupsOf(this.frame);
    if (groups?.some(({ centre }) => centre !== undefined)) {
      const total = listed.reduce((sum, { count }) => sum + count, 0);
      if (total !== groups.length) {
        throw place.error(
          `These are ${total} molecules, but ${fileOf(this.frame)} holds ${groups.length} bodies.`,
          "Check the counts.",
        );
      }
      return listed
        .flatMap(({ model, count }) => range(0, count).map(() => model))
        .map((model, m) => this.rigidBody(model, groups[m]));
    }
    // LAMMPS need not number a molecule's atoms in a row.
    const everyAtom = groups?.flatMap(({ atoms }) => atoms) ?? range(0, this.frame.positions.length / 3);
    for (const [atoms, sizeOf] of this.readings(everyAtom)) {
      if (listed.reduce((sum, { model, count }) => sum + count * sizeOf(model), 0) !== atoms.length) continue;
      let next = 0;
      return listed.flatMap(({ model, count }) =>
        range(0, count).map(() => this.match(model, atoms.slice(next, (next += sizeOf(model))))),
      );
    }
    const needed = listed.reduce((sum, { model, count }) => sum + count * model.sites.length, 0);
    throw place.error(
      `These molecules have ${needed} sites, but ${fileOf(this.frame)} holds ${everyAtom.length} atoms.`,
      "Check the counts and the models.",
    );
  }

  private byResidues(residues: Readonly<Record<string, string>>): Assignment[] {
    const groups: (Group & { definition: Model; hasMore: boolean })[] = [];
    for (const group of this.residues()) {
      const definition = this.modelOf(group, residues);
      const last = groups.at(-1);
      const isPart = last?.hasMore && last.definition === definition;
      const whole = isPart ? last : { ...group, atoms: [], definition, hasMore: false };
      if (!isPart) groups.push(whole);
      for (const atom of group.atoms) whole.atoms.push(atom);
      // The residues of a peptide are one molecule.
      const mayBePart = group.model !== undefined || definition.sites.at(-1)?.residueIndex;
      whole.hasMore = Boolean(mayBePart) && whole.atoms.length < neededSites(definition).length;
    }
    this.checkUnusedKeys(residues, new Set(groups.map(({ definition }) => definition)));
    return groups.flatMap((group) => {
      const { name, atoms: all, definition: model } = group;
      if (group.centre !== undefined) return [this.rigidBody(model, group)];
      const readings = this.readings(all);
      // Some programs put a whole solvent into one residue; but four atoms are never read as many molecules of two.
      const exact = readings.find(([atoms, sizeOf]) => atoms.length === sizeOf(model));
      const repeats = (atoms: number[], size: number): boolean =>
        atoms.length % size === 0 && atoms.every((atom, k) => this.initial(atom) === this.initial(atoms[k % size]));
      const reading = exact ?? readings.find(([atoms, sizeOf]) => repeats(atoms, sizeOf(model)));
      if (!reading) {
        throw errorAt(
          this.frame,
          all[0],
          `${name === "" ? "The file" : `The residue "${name}"`} has ${all.length} atoms, but the model "${model.name}" has ${model.sites.length} sites.`,
          `Name the model that the file was made with. To swap one water model for another, set ${this.models.context.prefix}refit: true.`,
        );
      }
      const [atoms, sizeOf] = reading;
      const size = sizeOf(model);
      return range(0, atoms.length / size).map((m) => ({
        ...this.match(model, atoms.slice(m * size, (m + 1) * size)),
        isByName: this.unmapped.has(name),
      }));
    });
  }

  /** One list may serve several files. But a key that misses must not leave a like model in the place of its own. */
  private checkUnusedKeys(residues: Readonly<Record<string, string>>, used: ReadonlySet<Model>): void {
    for (const key of Object.keys(residues).filter((each) => !this.usedKeys.has(each))) {
      const place = at("residues", key);
      const meant = this.models.definition(residues[key], place);
      const missing = `${fileOf(this.frame, "The")} has no residue "${key}"`;
      const other = [...this.unmapped].find(([, model]) => areAlike(model, meant));
      if (other && !used.has(meant)) {
        const [residue, { name }] = other;
        const reason = `${missing}, so "${meant.name}" would go unused, and ${residue ? `its residue "${residue}"` : "its atoms"} would be "${name}".`;
        throw place.error(
          reason,
          residue
            ? `Write ${residue}: ${meant.name}, or remove the entry.`
            : `Use ${this.models.context.prefix}molecules.`,
        );
      }
      place.warner(this.models.context.warn)({
        reason: `${missing}.`,
        cure: "Check its spelling, or remove the entry.",
      });
    }
  }

  /** The central particle is a site of the model only if the count calls for it. */
  private rigidBody(model: Model, { name, atoms, centre }: Group): Assignment {
    const extra = atoms.length - model.sites.length;
    if (extra === 0 || extra === 1) {
      const isRigid = (model.treatment ?? "rigid") === "rigid";
      if (isRigid || centre === undefined) return { ...this.match(model, atoms.slice(extra)), centre };
    }
    throw errorAt(
      this.frame,
      atoms[0],
      `The body "${name}" has ${atoms.length} particles with its centre, which the model "${model.name}" does not match.`,
      `Give it a rigid model of ${atoms.length} sites, or of ${atoms.length - 1} without the centre.`,
    );
  }

  /** The ways to read atoms: with the model's massless sites, without them, or in a refit without the file's own. */
  private readings(atoms: number[]): [atoms: number[], sizeOf: (model: Model) => number][] {
    const readings: ReturnType<Assigner["readings"]> = [
      [atoms, (model) => model.sites.length],
      [atoms, (model) => neededSites(model).length],
    ];
    const real = atoms.filter((atom) => !MASSLESS_NAME.test(this.nameOf(atom)));
    if (this.settings.refit && real.length > 0 && real.length < atoms.length) readings.unshift([real, readings[1][1]]);
    return readings;
  }

  /** With no residues, atoms named like models are molecules, and otherwise the file is one nameless residue. */
  private residues(): Group[] {
    const groups = groupsOf(this.frame);
    if (groups?.some(({ name }) => name !== "")) return groups;
    const everyAtom = groups?.flatMap(({ atoms }) => atoms) ?? range(0, this.frame.positions.length / 3);
    const mapped = Object.keys(this.settings.residues ?? {});
    const { ownNames } = this.models;
    // The atoms of a run's only model are not taken for built-in argon or ions.
    const hasOnlyModel = ownNames.length === 1 && mapped.length === 0;
    const isNamed = (name: string): boolean =>
      findName(name, [...mapped, ...ownNames]) !== undefined || (!hasOnlyModel && this.models.has(name));
    if (![...new Set(everyAtom.map((atom) => this.nameOf(atom)))].every(isNamed))
      return [{ name: "", atoms: everyAtom }];
    return everyAtom.map((atom) => ({ name: this.nameOf(atom), atoms: [atom] }));
  }

  private modelOf(group: Group, residues: Readonly<Record<string, string>>): Model {
    const keys = Object.keys(residues);
    const key = findName(group.name, keys) ?? findName(group.model ?? group.name, keys);
    if (key === undefined) {
      const model = this.modelByName(group);
      this.unmapped.set(group.name, model);
      return model;
    }
    this.usedKeys.add(key);
    return this.models.definition(residues[key], at("residues", key));
  }

  private modelByName({ name, model: residue = name, atoms }: Group): Model {
    const isOnlyChoice = this.frame.labels?.bodies && this.models.ownNames.length === 1;
    if (this.models.has(residue)) return this.models.definition(residue, at("file"));
    const { prefix, methods } = this.models.context;
    if (residue !== "" && !isOnlyChoice) {
      throw errorAt(
        this.frame,
        atoms[0],
        `The residue "${name}" ${residue === name ? "has no model" : `was written with the model "${residue}", which this run lacks`}.`,
        `Name one${prefix && ` under ${prefix.slice(0, -1)}`}, like residues: { ${name}: tip4p${methods.length > 0 ? "" : "()"} }.`,
      );
    }
    if (this.models.ownNames.length === 1) return this.models.definition(this.models.ownNames[0]);
    throw at("file").error(
      `${fileOf(this.frame, "The")} does not say which molecules its atoms belong to.`,
      `List them in the file's order${prefix && ` under ${prefix.slice(0, -1)}`}, like molecules: { spce: 216 }.`,
    );
  }

  /** Pairs sites with atoms by name, where the names allow, so that H O H reads like O H H. Otherwise by order. */
  private match(model: Model, atoms: readonly number[]): Assignment {
    const names = atoms.map((atom) => this.nameOf(atom).toUpperCase());
    const key = `${model.name}\n${names.join("\n")}`;
    const places = this.matches.get(key) ?? placesOfSites(model, names);
    this.matches.set(key, places);
    return { model, atoms: places.map((place) => atoms[place] ?? -1) };
  }

  private nameOf(atom: number): string {
    return this.frame.labels?.names[atom] ?? "";
  }

  private initial(atom: number): string {
    return this.nameOf(atom).replace(/\d/g, "");
  }
}

/** For each site, its place among the names of a molecule's atoms, or -1. The longest names choose first. */
function placesOfSites(model: Model, names: readonly string[]): number[] {
  const wanted = names.length === model.sites.length ? range(0, names.length) : neededSites(model);
  const own = model.sites.map(({ name }) => name.toUpperCase());
  // The first atom is last in each list.
  const candidates = new Map(own.map((name) => [name, { equal: new Array<number>(), longer: new Array<number>() }]));
  for (let place = names.length - 1; place >= 0; place--) {
    const name = names[place];
    candidates.get(name)?.equal.push(place);
    for (let length = 0; length < name.length; length++) candidates.get(name.slice(0, length))?.longer.push(place);
  }
  const taken = new Set<number>();
  const take = (list: number[] = []): number | undefined => {
    while (taken.has(list[list.length - 1])) list.pop();
    return list.pop();
  };
  const places = own.map(() => -1);
  for (const s of wanted.toSorted((a, b) => own[b].length - own[a].length)) {
    const place = take(candidates.get(own[s])?.equal) ?? take(candidates.get(own[s])?.longer);
    if (place === undefined) {
      wanted.forEach((site, k) => (places[site] = k));
      break;
    }
    taken.add((places[s] = place));
  }
  return places;
}

const massiveSites = new WeakMap<Model, readonly number[]>();

/** The sites that a file must hold: the massive ones, or all if the model's mass is not on its sites. */
function neededSites(model: Model): readonly number[] {
  const { sites } = model;
  const massive = massiveSites.get(model) ?? range(0, sites.length).filter((s) => sites[s].mass);
  massiveSites.set(model, massive);
  return massive.length > 0 ? massive : range(0, sites.length);
}

/** Whether a file's atoms could be either. */
function areAlike(a: Model, b: Model): boolean {
  const [first, second] = [a, b].map((model) => neededSites(model).map((s) => model.sites[s].mass ?? 0));
  return first.length === second.length && first.every((mass, s) => Math.abs(mass - second[s]) <= 0.05 * mass);
}

function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, k) => first + k);
}
