import { mdUnits, reducedUnits, type Method, type Warn } from "@rb/core";
import { Random } from "@rb/math";
import { checkDefaults } from "../plugins/defaults.js";
import { loadPlugins, programMethods, type LoadPlugin } from "../plugins/plugin.js";
import { Registry } from "../registry.js";
import { Entry, type Scalar } from "./entry.js";
import { RUN, type RunSettings } from "../spec/run.js";
import { Validator } from "./validator.js";
import { substituteVariables } from "./variables.js";
import { parseYaml } from "./yaml.js";

const RUN_FILE_VERSION = 1;

/** A run file whose header, models and system are checked. Its stages are checked once the system is known. */
export interface CheckedRun {
  readonly root: Entry;
  readonly settings: RunSettings;
  readonly validator: Validator;
  /** The largest system that the program around it can hold. */
  readonly mostSites?: number;
}

/** A run file's entries, with its variables filled in. */
export function parseRunFile(
  input: string | object,
  options: { name: string; set: Readonly<Record<string, Scalar>>; overrides?: object; resume?: boolean },
  onFactory?: (method: Method) => void,
): Entry {
  const parsed = typeof input === "string" ? parseYaml(input, options.name) : Entry.of(input, [], undefined, onFactory);
  if (!(parsed.value instanceof Map)) {
    const cure = typeof input === "string" ? "`rb init` writes one to start from." : "Give YAML text or an object.";
    throw parsed.error("This is not a run file: it has no keys.", cure);
  }
  const root = substituteVariables(parsed, options.set, options.resume).overlaid(
    Entry.of(options.overrides, [], parsed.location, onFactory),
  );
  const version = root.at("version");
  if (typeof version.value === "number" && version.value > RUN_FILE_VERSION) {
    const reason = `The run file has version ${version.value}, and this release reads up to ${RUN_FILE_VERSION}.`;
    throw version.error(reason, "Upgrade rb.");
  }
  return root;
}

/**
 * The built-in methods, a program's own, and those of the run file's `plugins`.
 * @param called Those whose factories' results stand in the run file. They need not be listed as well.
 */
export async function registryOf(
  root: Entry,
  methods?: readonly Method[],
  load?: LoadPlugin,
  called: readonly Method[] = [],
): Promise<Registry> {
  const list = root.at("plugins");
  const validator = new Validator(mdUnits, new Registry(), () => undefined);
  const names = list.value === null ? [] : (validator.value(list, RUN.plugins) as string[]);
  const registry = new Registry([], [programMethods(methods, called), ...(await loadPlugins(names, list, load))]);
  checkDefaults(registry);
  return registry;
}

export function readRunFile(root: Entry, options: { registry: Registry; warn: Warn; replica?: number }): CheckedRun {
  const inUnits = (name: string): Validator =>
    new Validator(name === "reduced" ? reducedUnits : mdUnits, options.registry, options.warn);
  const units = root.fields.get("units");
  const validator = inUnits(units ? (inUnits("md").value(units, RUN.units) as string) : "md");
  const settings = validator.fields(root, RUN, ["variables", "forces", "stages", "output"]);
  return { root, settings: { ...settings, seed: seedOf(settings.seed, options.replica) }, validator };
}

/** 48 random bits, so that no two replicas of any two seeds are likely to meet. */
function seedOf(seed: number, replica = 0): number {
  if (replica === 0) return seed;
  const random = new Random(seed, "replica", replica);
  return Math.floor(random.uniform() * 2 ** 24) * 2 ** 24 + Math.floor(random.uniform() * 2 ** 24);
}
