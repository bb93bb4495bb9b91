import { createMoleculeType, type Model, type MoleculeType } from "@rb/core";
import type { Entry } from "../run-file/entry.js";
import type { RunFile } from "../run-file/run-file.js";
import { findName, suggest } from "../run-file/suggest.js";

/** The models that a run can name: the run file's own, then a checkpoint's, then the built-in ones. */
export class ModelLibrary {
  private readonly types = new Map<string, MoleculeType>();
  private readonly definitions = new Map<MoleculeType, Model>();
  private inherited: readonly Model[] = [];

  constructor(private readonly runFile: RunFile) {
    for (const name of this.ownNames) this.get(name, runFile.root.at("models", name));
  }

  get ownNames(): string[] {
    return Object.keys(this.runFile.settings.models);
  }

  inherit(models: readonly Model[]): void {
    this.inherited = models;
  }

  definitionOf(type: MoleculeType): Model {
    return this.definitions.get(type) ?? type;
  }

  has(name: string): boolean {
    return findName(name, this.names) !== undefined;
  }

  /** @param entry Where the name was written. */
  get(given: string, entry: Entry): MoleculeType {
    const name = findName(given, this.names);
    if (name === undefined) throw entry.error(`There is no model "${given}".`, suggest(given, this.names));
    let type = this.types.get(name);
    if (!type) {
      const model = this.define(name, entry);
      type = entry.blame(() => createMoleculeType(model, entry.warner(this.runFile.validator.warn)));
      this.types.set(name, type);
      this.definitions.set(type, model);
    }
    return type;
  }

  private get names(): string[] {
    const others = [...this.inherited, ...this.runFile.validator.registry.ofKind("model")];
    return [...new Set([...this.ownNames, ...others.map(({ name }) => name)])];
  }

  private define(name: string, entry: Entry): Model {
    if (!this.ownNames.includes(name)) {
      return this.inherited.find((model) => model.name === name) ?? { ...this.builtIn(entry.with(name)), name };
    }
    const { from, sites, ...given } = this.runFile.settings.models[name];
    const base = from === undefined ? undefined : this.builtIn(entry.at("from"));
    const model = { ...base, ...given, name, sites: sites ?? base?.sites ?? [] };
    if (model.sites.length === 0) {
      throw entry.error(`The model "${name}" has no sites.`, "List them under sites, or name a built-in under from.");
    }
    sites?.forEach(({ sigma, epsilon }, s) => {
      if (epsilon === 0 || sigma > 0) return;
      throw entry.at("sites", s).error("This site has an epsilon but no sigma.", "Give it a sigma, or no epsilon.");
    });
    return model;
  }

  private builtIn(entry: Entry): Omit<Model, "name"> {
    const { validator } = this.runFile;
    const choice = validator.choice(entry, "model");
    if (validator.units.name === "reduced") {
      throw entry.error(
        `The built-in model "${choice.method}" is in nm and kJ/mol, but the run is in reduced units.`,
        "Use units: md, or define the model under models.",
      );
    }
    return validator.registry.find("model", choice).create(choice, undefined);
  }
}
