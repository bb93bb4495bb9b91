import {
  attempt,
  createBox,
  createMoleculeType,
  createState,
  createSystem,
  findMethod,
  findName,
  InputError,
  OptionChecker,
  suggest,
  type MethodChoice,
  type Model,
  type MoleculeType,
} from "@rb/core";
import type { Vec3 } from "@rb/math";
import type { BuildContext } from "../context.js";
import type { ModelSettings } from "../options/model.js";
import { at, type Place } from "../place.js";
import { planOf } from "../solver.js";
import { straighten } from "./straighten.js";
import { modelWithUnits } from "./with-units.js";

/** What a model takes from its `file`. */
export type FileModel = Pick<Model, "sites" | "cell">;

/** What structure files call built-in models. */
const ALIASES = new Map(Object.entries({ ar: "argon", "na+": "na", sod: "na", cla: "cl", meoh: "methanol" }));

/** What has gone into the sites by the time that a model is defined. */
const FILE_KEYS = ["file", "types", "charges"];

/** What acts only within a molecule that changes its shape. */
const BONDED_KEYS = ["bonds", "angles", "torsions", "impropers"] as const;
const PAIR_KEYS = ["excludeWithin", "exclusions", "pairs14", "scale14"] as const;

/** The models that can be named: those under `models`, then a topology's or an earlier start's, then the built-in ones. */
export class ModelLibrary {
  /** The names of the models that a topology gave. */
  ofTopology?: readonly string[];
  private readonly types = new Map<string, MoleculeType>();
  private readonly definitions = new Map<string, Model>();
  private readonly inherited = new Map<string, Model>();
  /** What each name that was asked for means. A structure asks once for each residue. */
  private readonly meanings = new Map<string, string | undefined>();

  constructor(
    readonly context: BuildContext,
    private readonly own: Readonly<Record<string, ModelSettings>>,
    private readonly files: ReadonlyMap<string, FileModel> = new Map(),
  ) {
    for (const name of this.ownNames) if (!lacksShape(this.definition(name))) this.get(name);
  }

  get ownNames(): string[] {
    return Object.keys(this.own);
  }

  inherit(models: readonly Model[]): void {
    for (const model of models) if (!this.inherited.has(model.name)) this.inherited.set(model.name, model);
    this.meanings.clear();
  }

  has(name: string): boolean {
    return this.find(name) !== undefined;
  }

  /** The name of the model that a file or an option means. Letter case and punctuation do not count. */
  find(given: string): string | undefined {
    if (this.isOwn(given) || this.inherited.has(given)) return given;
    if (!this.meanings.has(given)) {
      const alias = ALIASES.get(given.toLowerCase());
      const builtIn = this.context.methods.find(({ name }) => name === alias)?.name;
      const own = findName(given, [...this.ownNames, ...this.inherited.keys()]);
      this.meanings.set(given, own ?? findName(given, this.names) ?? builtIn);
    }
    return this.meanings.get(given);
  }

  /** @param place Where the name was written. */
  definition(given: string, place = at("models", given)): Model {
    const name = this.find(given);
    if (name === undefined) {
      const others =
        this.context.methods.length > 0
          ? "Others come from models or plugins."
          : "Define it, like models: { water: spce() }.";
      const cure = this.names.length > 0 ? `${suggest(given, this.names)} ${others}` : others;
      throw place.error(`There is no model "${given}".`, cure);
    }
    const model = this.definitions.get(name) ?? this.define(name, place);
    this.definitions.set(name, model);
    return model;
  }

  /** @param place Where the name was written. */
  get(given: string, place = at("models", given)): MoleculeType {
    const model = this.definition(given, place);
    const known = this.types.get(model.name);
    if (known) return known;
    const home = this.isOwn(model.name) ? at("models", model.name) : place;
    if (lacksShape(model)) {
      const reason = `The sites of the model "${model.name}" have no positions, and no file supplies them.`;
      throw home.at("sites").error(reason, "Give each site a position, or start from a file that holds the molecule.");
    }
    const type = home.blame(() => createMoleculeType(model, home.warner(this.context.warn), this.context.dimensions));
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
      throw at("models", name)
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

  requireTopologyUsed(used: readonly Model[]): void {
    const { ofTopology } = this;
    if (!ofTopology || used.some(({ name }) => ofTopology.includes(name))) return;
    const cure = `Name one of ${ofTopology.join(", ")}, or remove it.`;
    throw at("topology").error("The system has none of the topology's molecules.", cure);
  }

  get names(): string[] {
    const others = [...this.inherited.values(), ...this.context.methods];
    return [...new Set([...this.ownNames, ...others.map(({ name }) => name)])];
  }

  private isOwn(name: string): boolean {
    return Object.hasOwn(this.own, name);
  }

  private define(name: string, place: Place): Model {
    if (this.isOwn(name)) return this.defineOwn(name, at("models", name));
    const inherited = this.inherited.get(name);
    if (inherited) return inherited;
    const { methods, units } = this.context;
    const checker = new OptionChecker({ units, methods });
    const { options } = checker.named(name, methods);
    const needed = Object.keys(options).find((key) => options[key].default === undefined && !options[key].optional);
    if (needed !== undefined) {
      const cure = `Give it under models, like mine: { from: { method: ${name}, ${needed}: ... } }, and name that one here.`;
      throw place.error(`The model "${name}" needs the option "${needed}".`, cure);
    }
    return { treatment: "rigid", ...this.builtIn(checker.choice(name, "model"), place), name };
  }

  private defineOwn(name: string, place: Place): Model {
    const { from, sites, linear, ...rest } = this.own[name];
    if (rest.file === undefined) {
      const stray = FILE_KEYS.find((key) => key in rest);
      const cure = "Add file, or give each site its own values.";
      if (stray) throw place.at(stray).error(`${stray} is for the atoms of a file.`, cure);
    } else if (!this.files.has(name)) {
      throw place.at("file").error("No files can be read here.", "Use buildSystem, and pass `read`.");
    }
    const given = Object.fromEntries(Object.entries(rest).filter(([key]) => !FILE_KEYS.includes(key))) as typeof rest;
    const base: Omit<Model, "name"> | undefined =
      from === undefined ? this.files.get(name) : this.builtIn(from, place.at("from"));
    const treatment = given.treatment ?? base?.treatment;
    // A built-in's constraints go with its treatment.
    const kept = from !== undefined && base && treatment !== "constrained" ? { ...base, constraints: undefined } : base;
    const model = { ...kept, ...given, treatment: treatment ?? "rigid", name, sites: sites ?? base?.sites ?? [] };
    if (model.sites.length === 0) {
      throw place.error(
        `The model "${name}" has no sites.`,
        "List them under sites, or name a file, or a built-in under from.",
      );
    }
    sites?.forEach(({ sigma, epsilon, axis }, s) => {
      const site = place.at("sites", s);
      if (epsilon !== 0 && sigma === 0) {
        throw site.error("This site has an epsilon but no sigma.", "Give it a sigma, or no epsilon.");
      }
      if (axis?.every((component) => component === 0)) {
        throw site.at("axis").error("This axis has no direction.", "Give a vector that is not zero.");
      }
    });
    const idle = BONDED_KEYS.find((key) => hasEnergy(given[key])) ?? PAIR_KEYS.find((key) => key in given);
    if (idle && !treatment) {
      throw place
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
      throw place.at("lj", "overrides", k, "between").error(reason, suggest(between[0], [...types]));
    });
    const { cell } = model;
    if (cell) place.at("cell").blame(() => createBox(cell));
    return linear ? { ...model, sites: place.at("linear").blame(() => straighten(model.sites)) } : model;
  }

  private builtIn(choice: MethodChoice, place: Place): Omit<Model, "name"> {
    const { units, warn, adjustModel } = this.context;
    const method = findMethod("model", choice);
    // A model is asked before there is any molecule.
    const system = createSystem([], units);
    place.blame(() => {
      const refusal = method.refuse?.(choice, planOf(system, createState(system, null), warn));
      if (refusal) throw new InputError(refusal);
    });
    const made = method.create(choice, undefined);
    const model = attempt(() => modelWithUnits(made, units));
    if (model instanceof InputError) {
      throw place.error(`The model "${method.name}" cannot be used. ${model.problem.reason}`, model.problem.cure);
    }
    return adjustModel?.(method, model) ?? model;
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
