import {
  createBox,
  createMoleculeType,
  createState,
  createSystem,
  InputError,
  suggest,
  type Model,
  type MoleculeType,
  type Plan,
} from "@rb/core";
import type { Vec3 } from "@rb/math";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import type { FileModel } from "./model-file.js";
import { findModel } from "./model-names.js";
import { dimensionsOf } from "./plane.js";
import { straighten } from "./straighten.js";

/** What has gone into the sites by the time that a model is defined. */
const FILE_KEYS = ["file", "types", "charges"];

/** What acts only within a molecule that changes its shape. */
const BONDED_KEYS = ["bonds", "angles", "torsions", "impropers"] as const;
const PAIR_KEYS = ["excludeWithin", "exclusions", "pairs14", "scale14"] as const;

/** The models that a run can name: the run file's own, then a checkpoint's, then the built-in ones. */
export class ModelLibrary {
  /** The names of the models that `system.topology` gave. */
  ofTopology?: readonly string[];
  private readonly types = new Map<string, MoleculeType>();
  private readonly definitions = new Map<string, Model>();
  private readonly inherited = new Map<string, Model>();
  /** What each name that was asked for means. A structure asks once for each residue. */
  private readonly meanings = new Map<string, string | undefined>();

  constructor(
    private readonly runFile: CheckedRun,
    private readonly files: ReadonlyMap<string, FileModel>,
  ) {
    for (const name of this.ownNames) if (!lacksShape(this.definition(name))) this.get(name);
  }

  get ownNames(): string[] {
    return Object.keys(this.runFile.settings.models);
  }

  inherit(models: readonly Model[]): void {
    for (const model of models) if (!this.inherited.has(model.name)) this.inherited.set(model.name, model);
    this.meanings.clear();
  }

  has(name: string): boolean {
    return this.find(name) !== undefined;
  }

  /** The name of the model that a file or a run file means. */
  find(given: string): string | undefined {
    if (this.isOwn(given) || this.inherited.has(given)) return given;
    if (!this.meanings.has(given)) {
      this.meanings.set(given, findModel(given, this.ownNames, [...this.inherited.values()], this.names));
    }
    return this.meanings.get(given);
  }

  /** @param entry Where the name was written. */
  definition(given: string, entry = this.entryOf(given)): Model {
    const name = this.find(given);
    if (name === undefined)
      throw entry.error(
        `There is no model "${given}".`,
        `${suggest(given, this.names)} Others come from models or plugins.`,
      );
    const model = this.definitions.get(name) ?? this.define(name, entry);
    this.definitions.set(name, model);
    return model;
  }

  /** @param entry Where the name was written. */
  get(given: string, entry = this.entryOf(given)): MoleculeType {
    const model = this.definition(given, entry);
    const known = this.types.get(model.name);
    if (known) return known;
    const home = this.isOwn(model.name) ? this.entryOf(model.name) : entry;
    if (lacksShape(model)) {
      const reason = `The sites of the model "${model.name}" have no positions, and no file supplies them.`;
      throw home.at("sites").error(reason, "Give each site a position, or start from a file that holds the molecule.");
    }
    const type = home.blame(() =>
      createMoleculeType(model, home.warner(this.runFile.validator.warn), dimensionsOf(this.runFile)),
    );
    this.types.set(model.name, type);
    return type;
  }

  /** Gives a model whose sites have no positions those of a molecule in a file. Any other model stays as it is. */
  supplyShape(name: string, positions: readonly (Readonly<Vec3> | undefined)[]): void {
    const model = this.definition(name);
    if (!lacksShape(model) || positions.length !== model.sites.length) return;
    const virtual = new Set(model.virtualSites?.map(({ site }) => site));
    const sites = model.sites.map((site, s) => {
      if (positions[s] || virtual.has(s)) return { ...site, position: positions[s] };
      throw this.entryOf(name)
        .at("sites", s)
        .error(`Nothing says where the massless site "${site.name}" is.`, "Define it under virtualSites.");
    });
    this.definitions.set(model.name, { ...model, sites });
  }

  /** Puts a changed model in the place of the one of its name. */
  replace(model: Model): void {
    this.definitions.set(model.name, model);
    this.types.delete(model.name);
  }

  /** Points at the line of a bonded energy that cannot be read, which only the force term can tell. */
  checkExpressions(plan: Plan): void {
    if (!plan.system.moleculeTypes.some(({ bonded }) => bonded?.length)) return;
    const problem = plan.find("force", { method: "bonded" }).refuse?.({}, plan);
    if (problem) throw new InputError(this.runFile.root.locate(problem));
  }

  get names(): string[] {
    const others = [...this.inherited.values(), ...this.runFile.validator.registry.ofKind("model")];
    return [...new Set([...this.ownNames, ...others.map(({ name }) => name)])];
  }

  private isOwn(name: string): boolean {
    return Object.hasOwn(this.runFile.settings.models, name);
  }

  private entryOf(name: string): Entry {
    return this.runFile.root.at("models", name);
  }

  private define(name: string, entry: Entry): Model {
    if (this.isOwn(name)) return this.defineOwn(name, this.entryOf(name));
    const inherited = this.inherited.get(name);
    if (inherited) return inherited;
    const { options } = this.runFile.validator.registry.find("model", { method: name });
    const needed = Object.keys(options).find((key) => options[key].default === undefined && !options[key].optional);
    if (needed !== undefined) {
      const cure = `Give it under models, like mine: { from: { method: ${name}, ${needed}: ... } }, and name that one here.`;
      throw entry.error(`The model "${name}" needs the option "${needed}".`, cure);
    }
    return { treatment: "rigid", ...this.builtIn(entry.with(name)), name };
  }

  private defineOwn(name: string, entry: Entry): Model {
    const { from, sites, linear, ...rest } = this.runFile.settings.models[name];
    const given = Object.fromEntries(Object.entries(rest).filter(([key]) => !FILE_KEYS.includes(key))) as typeof rest;
    const base: Omit<Model, "name"> | undefined =
      from === undefined ? this.files.get(name) : this.builtIn(entry.at("from"));
    const treatment = given.treatment ?? base?.treatment;
    // A built-in's constraints go with its treatment.
    const kept = from !== undefined && base && treatment !== "constrained" ? { ...base, constraints: undefined } : base;
    const model = { ...kept, ...given, treatment: treatment ?? "rigid", name, sites: sites ?? base?.sites ?? [] };
    if (model.sites.length === 0) {
      throw entry.error(
        `The model "${name}" has no sites.`,
        "List them under sites, or name a file, or a built-in under from.",
      );
    }
    sites?.forEach(({ sigma, epsilon, axis }, s) => {
      const site = entry.at("sites", s);
      if (epsilon !== 0 && sigma === 0) {
        throw site.error("This site has an epsilon but no sigma.", "Give it a sigma, or no epsilon.");
      }
      if (axis?.every((component) => component === 0)) {
        throw site.at("axis").error("This axis has no direction.", "Give a vector that is not zero.");
      }
    });
    const idle = BONDED_KEYS.find((key) => hasEnergy(given[key])) ?? PAIR_KEYS.find((key) => key in given);
    if (idle && !treatment) {
      throw entry
        .at(idle)
        .error(
          `The model "${name}" has ${idle} but no treatment. It would be rigid, and that would have no effect.`,
          "Set treatment to flexible or constrained, or to rigid if that is meant.",
        );
    }
    const types = new Set(model.sites.map((site) => site.type ?? `${name}.${site.name}`));
    given.lj?.overrides?.forEach(({ between }, k) => {
      if (between.some((type) => types.has(type))) return;
      const reason = `Neither ${between.join(" nor ")} is a site type of "${name}".`;
      throw entry.at("lj", "overrides", k, "between").error(reason, suggest(between[0], [...types]));
    });
    const { cell } = model;
    if (cell) entry.at("cell").blame(() => createBox(cell));
    return linear ? { ...model, sites: entry.at("linear").blame(() => straighten(model.sites)) } : model;
  }

  private builtIn(entry: Entry): Omit<Model, "name"> {
    const { validator } = this.runFile;
    const choice = validator.choice(entry, "model");
    const { units, warn, registry } = validator;
    const method = registry.find("model", choice);
    // A model is asked before there is any molecule.
    const system = createSystem([], units);
    const { precision } = this.runFile.settings;
    const plan = { system, start: createState(system, null), precision, warn, find: registry.find };
    const refusal = entry.blame(() => method.refuse?.(choice, plan));
    if (refusal) throw new InputError(entry.locate(refusal));
    const model = method.create(choice, undefined);
    return validator.earlier?.model(method, model) ?? model;
  }
}

/** A bond that has only sites and a length says no more than that they are joined. */
function hasEnergy(terms: readonly object[] = []): boolean {
  return terms.some((term) =>
    Object.entries(term).some(([key, value]) => value && key !== "sites" && key !== "length"),
  );
}

/** With at most one massive site, a model's sites may well all be at its origin. */
function lacksShape({ sites }: Model): boolean {
  return sites.filter(({ mass }) => mass).length > 1 && sites.every(({ position }) => position === undefined);
}
