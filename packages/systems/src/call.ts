import {
  cellVectors,
  describePath,
  mdUnits,
  OptionChecker,
  originOf,
  reducedUnits,
  warnOnce,
  withProblems,
  type Box,
  type Choice,
  type ConstraintSolver,
  type Method,
  type Model,
  type OptionSpec,
  type OptionValues,
  type Path,
  type Problem,
  type Warn,
} from "@rb/core";
import type { BuildContext } from "./context.js";
import { enclose } from "./enclose.js";
import { finish, type Start } from "./finish.js";
import { ModelLibrary } from "./models/library.js";
import { COMMON_OPTIONS, TEMPERATURE, type CELL, type CellSettings } from "./options/frame.js";
import { MODEL_OPTIONS, type ModelSettings } from "./options/model.js";
import type { Inputs } from "./options/shared.js";
import { at } from "./place.js";
import type { Draft } from "./placement.js";
import { solverOf } from "./solver.js";
import { thermalize } from "./thermalize.js";

/** What a factory such as `spc()` returns, or a model as a run file describes it. */
export type ModelDescription = Choice<"model"> | Omit<Model, "name"> | Inputs<typeof MODEL_OPTIONS>;

/** A model with its name, or only the name of one that `models`, `methods` or a topology gives. */
export type ModelInput = string | Choice<"model"> | Model | (Inputs<typeof MODEL_OPTIONS> & { readonly name: string });

/** What every way of making a start takes. */
export interface StartOptions extends Inputs<typeof COMMON_OPTIONS & { temperature: typeof TEMPERATURE }> {
  /** The box, or the shape of one. `null` and `"none"` are open space. */
  readonly box?: Inputs<typeof CELL>["box"] | Box | null;
  readonly replicate?: readonly number[];
  /** Models by the names that other options, and the residues of a structure, use. */
  readonly models?: Readonly<Record<string, ModelDescription>>;
  /** Further models that may be named, such as `modelMethods` of `@rb/forcefields`. */
  readonly methods?: readonly Method<"model">[];
  /** Warnings go to the console unless this is given. */
  readonly warn?: Warn;
}

/** One call of the library. It checks the options as a run file's are checked, and collects the models among them. */
export class Call {
  readonly context: BuildContext;
  readonly models: Record<string, ModelSettings> = {};
  readonly checker: OptionChecker;
  private solver?: ConstraintSolver;

  /** @param usual The units and dimensions, unless the options give them. */
  constructor(
    caller: string,
    private readonly options: StartOptions,
    usual: Pick<StartOptions, "units" | "dimensions"> = {},
  ) {
    const { methods = [], seed } = options;
    const { units: name = usual.units, dimensions = usual.dimensions } = options;
    const hear = warnOnce(options.warn);
    const warn: Warn = (problem) => hear(withPlace(problem));
    const common = new OptionChecker({ units: mdUnits }).fields({ units: name, dimensions, seed }, COMMON_OPTIONS);
    const units = common.units === "reduced" ? reducedUnits : mdUnits;
    this.checker = new OptionChecker({ units, methods, warn, caller });
    const createSolver: BuildContext["createSolver"] = (system, state) => (this.solver = solverOf(system, state));
    const space = common.dimensions === 2 ? 2 : 3;
    this.context = { units, dimensions: space, seed: common.seed, warn, methods, prefix: "", createSolver };
    for (const [key, model] of Object.entries(options.models ?? {})) this.define(key, model, ["models", key]);
  }

  /**
   * @param replaced The options that had models in them, with the names of those.
   * @param own The options that the caller reads itself.
   */
  settings<const Spec extends OptionSpec>(
    spec: Spec,
    replaced: object,
    own: readonly string[] = [],
  ): OptionValues<Spec> {
    const { box: given } = this.options;
    const box = given === null ? "none" : typeof given === "object" && "vectors" in given ? shapeOf(given) : given;
    const elsewhere = [...own, ...Object.keys(COMMON_OPTIONS), "models", "methods", "warn"];
    return this.checker.fields({ ...this.options, box, ...replaced }, spec, [], elsewhere);
  }

  /** The name by which the settings refer to a model. */
  name(model: ModelInput | null | undefined, ...path: Path): string | null | undefined {
    if (!model || typeof model === "string") return model;
    const name = originOf(model)?.method.name ?? model.name;
    if (typeof name !== "string") {
      throw at(...path).error(
        `${describePath(path)} has no name.`,
        "Give it one, or pass what a model's factory returns.",
      );
    }
    this.define(name, model, path);
    return name;
  }

  /** The same for each value of a mapping. */
  names(models: Readonly<Record<string, ModelInput>> | undefined, key: string): unknown {
    if (typeof models !== "object") return models;
    return Object.fromEntries(Object.entries(models).map(([k, model]) => [k, this.name(model, key, k)]));
  }

  /** The start of the molecules that `place` gives. */
  build(settings: CellSettings & { refit?: boolean }, place: (library: ModelLibrary) => Draft): Start {
    const steps = (): Start => {
      const library = new ModelLibrary(this.context, this.models);
      return finish(enclose(place(library), settings, library), library, settings.refit);
    };
    return this.thermalized(withProblems(steps, withPlace), settings);
  }

  /** The start, with new velocities if a temperature is given. */
  thermalized(start: Start, { temperature }: CellSettings): Start {
    const { seed } = this.context;
    if (temperature !== undefined)
      thermalize(start.system, start.state, { temperature, seed, constraints: this.solver });
    return start;
  }

  private define(name: string, model: ModelDescription, path: Path): void {
    const isChoice = originOf(model) !== undefined || typeof model === "function";
    const settings = isChoice
      ? { from: this.checker.choice(model, "model", path) }
      : this.checker.fields(model, MODEL_OPTIONS, path, ["name"]);
    if (Object.hasOwn(this.models, name) && JSON.stringify(this.models[name]) !== JSON.stringify(settings)) {
      throw at(...path).error(`Two different models are named "${name}".`, "Give each a name of its own under models.");
    }
    this.models[name] = settings;
  }
}

function shapeOf(box: Box): number[][] {
  return cellVectors(box).map((vector) => vector.slice(0, box.dimensions));
}

/** With no file to point into, a message starts with the option. */
export function withPlace(problem: Problem): Problem {
  const place = describePath(problem.path ?? []);
  const isPlain = problem.location !== undefined || place === "file" || problem.reason.includes(place);
  return isPlain ? problem : { ...problem, reason: `${place}: ${problem.reason}` };
}
