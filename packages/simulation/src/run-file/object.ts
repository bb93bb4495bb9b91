// A run file as an object. All of it follows from the descriptions that the checker and the JSON Schema use.
import type { analyses } from "@rb/analysis";
import type { FactoryResult, Method, MethodKind, OptionInputs, SHARED_OPTIONS } from "@rb/core";
import type { MeasuredColumn } from "@rb/integrators";
import type { BuiltInMethod } from "../registry.js";
import type { FRAMES, OUTPUT } from "../spec/output.js";
import type { RUN } from "../spec/run.js";
import type { STAGE } from "../spec/stage.js";

/**
 * A run file as an object. `createSimulation` infers all three parameters.
 * @typeParam Own Your own methods, as in `RunFile<typeof morse | typeof grooves>`.
 * @typeParam Label The labels that you give force terms, beside the names of their kinds.
 * @typeParam Model The names of models that `system` may use.
 */
export interface RunFile<Own extends Method = never, Label extends string = never, Model extends string = string>
  extends Inputs<Omit<typeof RUN, "system">, Own>, Shared<Own, Label> {
  readonly variables?: Readonly<Record<string, unknown>>;
  /** Required when run. It may come from `overrides`, or from a spread object of no particular type. */
  readonly system?: SystemInput<Own, Model> | Variable;
  readonly stages?: readonly (RunFileStage<Own, Label> | Variable)[] | Variable;
}

/** One of a run file's `stages`. */
export interface RunFileStage<Own extends Method = never, Label extends string = never>
  extends Inputs<typeof STAGE, Own>, Shared<Own, Label> {
  readonly integrator?: MethodInput<"integrator", Own> | Variable;
  readonly thermostat?: MethodInput<"thermostat", Own> | Off | Variable;
}

/** Text with `${NAME}` in it may stand for any value. */
type Variable = `${string}\${${string}}${string}`;
type Off = false | "none";
type Inputs<Spec, Own> = OptionInputs<Spec, MethodInputs<Own>, Variable>;
type Flat<Parts> = { [Key in keyof Parts]: Parts[Key] } & {};
type OfKind<Kind, Own> = Extract<BuiltInMethod | Own, { kind: Kind }>;

interface Shared<Own, Label extends string> {
  readonly forces?: ForcesInput<Own, Label> | Variable;
  readonly output?: OutputInput | Variable;
}

type SystemOptions = (typeof RUN)["system"]["fields"];
type WithModel<Spec, Own, Model> = Flat<Inputs<Omit<Spec, "model">, Own> & { readonly model: Model | Variable }>;

interface SystemInput<Own, Model extends string> extends Inputs<
  Omit<SystemOptions, "pack" | "lattice" | "bodies">,
  Own
> {
  readonly pack?: { readonly [Name in Model]?: number | "fill" | Variable } | Variable;
  readonly lattice?: WithModel<SystemOptions["lattice"]["fields"], Own, Model> | Variable;
  readonly bodies?: readonly (WithModel<SystemOptions["bodies"]["of"]["fields"], Own, Model> | Variable)[] | Variable;
}

interface OutputInput extends Inputs<Omit<typeof OUTPUT, "analyses">, never> {
  readonly analyses?:
    | {
        readonly [Each in (typeof analyses)[number] as Each["name"]]?:
          OneOrMore<Inputs<{ every: typeof FRAMES } & Described<Each["options"]>, never>> | boolean | null | Variable;
      }
    | Variable;
}

type OneOrMore<Item> = Item | readonly Item[];

/** Without the index signature of `OptionSpec`, which an analysis has beside its own options. */
type Described<Spec> = { [Key in keyof Spec as string extends Key ? never : Key]: Spec[Key] };

/** One of the plain type `Method` may have any name and any options. */
type OptionsOf<Each extends Method, Own> = string extends Each["name"]
  ? Readonly<Record<string, unknown>>
  : Inputs<Each["options"], Own>;

/** A variable for `method` has a form of its own: only a plain literal tells the compiler which options apply. */
type Named<Name, Options, Default = never> =
  | Name
  | Flat<(Name extends Default ? { readonly method?: Name } : { readonly method: Name }) & Options>
  | Flat<{ readonly method: Variable } & Options>;

type MethodInputs<Own> = { [Kind in MethodKind]: MethodInput<Kind, Own> };

/** A name, a mapping with `method` and its options, or what a factory returns. */
type MethodInput<Kind extends MethodKind, Own> = MethodForms<OfKind<Kind, Own>, Own> | FactoryResult<Kind>;

type MethodForms<Each, Own> = Each extends Method
  ? Named<
      Each["name"],
      Partial<Inputs<(typeof SHARED_OPTIONS)[Each["kind"]], Own>> & OptionsOf<Each, Own>,
      "verlet" | "langevin"
    >
  : never;

/** The key under `forces` that a method serves. */
type TermOf<Each> = Each extends Method
  ? "term" extends keyof Each
    ? Exclude<Each["term"], undefined>
    : Each["name"]
  : never;

type Term<Own> = TermOf<OfKind<"force", Own>>;

/** Every option may be left out, since a stage's term is laid over the run file's. */
type TermForms<Each, Own, Kind> = Each extends Method
  ? TermOf<Each> extends Kind
    ? Named<Each["name"], { readonly kind?: TermOf<Each> } & Partial<OptionsOf<Each, Own>>, string>
    : never
  : never;

type ForcesInput<Own, Label extends string> = {
  readonly [Key in Term<Own> | Label]?:
    | TermForms<OfKind<"force", Own>, Own, Key extends Label ? string : Key>
    | FactoryResult<"force">
    | Off
    | true
    | null
    | Variable;
};

// What follows is inferred from the object that a call is given.

type At<Tree, Key extends string> = Tree extends { readonly [Each in Key]?: infer Value }
  ? Key extends keyof Tree
    ? Value
    : never
  : never;
type ItemOf<List> = List extends readonly (infer Item)[] ? Item : never;
type KeyOf<Tree> = Tree extends object ? keyof Tree & string : never;
type ForcesOf<Given> = At<Given | ItemOf<At<Given, "stages">>, "forces">;

/** A key is a label if its term says what kind it is. Any other must name a kind itself. */
type LabelsIn<Forces> = Forces extends object
  ? {
      [Key in keyof Forces]-?: [Extract<Forces[Key], { kind: string } | FactoryResult>] extends [never] ? never : Key;
    }[keyof Forces] &
      string
  : never;

/** Like `looseName`. */
type Loose<Name extends string> = Name extends `${infer Head}${"-" | "/" | "_" | " "}${infer Tail}`
  ? Loose<`${Head}${Tail}`>
  : Lowercase<Name>;
type SpeltLike<Used, Known extends string> = Used extends string
  ? Loose<Used> extends Loose<Known>
    ? Used
    : never
  : never;

/** A structure or a topology may bring models of any name. */
type ModelsIn<
  Given,
  Own,
  System = At<Given, "system">,
  Known extends string = (OfKind<"model", Own> & Method)["name"] | KeyOf<At<Given, "models">>,
> = [At<System, "file" | "topology"> | Extract<At<Given, "models">, string>] extends [never]
  ? | Known
    | SpeltLike<KeyOf<At<System, "pack">> | At<At<System, "lattice"> | ItemOf<At<System, "bodies">>, "model">, Known>
  : string;

type RunFileFor<Given, Own extends Method, Label extends string> = RunFile<
  Own,
  Label | LabelsIn<ForcesOf<Given>>,
  ModelsIn<Given, Own>
>;

type IsUnknown<Given> =
  Readonly<Record<string, unknown>> extends Given ? true : string extends keyof Given ? true : false;

/** Leaves to the run what the compiler does not know: text that is not literal, and objects of no particular type. */
type Known<Given> = Given extends string
  ? string extends Given
    ? never
    : Given
  : Given extends FactoryResult | Float64Array | ((...args: never) => unknown)
    ? Given
    : IsUnknown<Given> extends true
      ? never
      : { [Key in keyof Given]: Known<Given[Key]> };

/**
 * What `createSimulation` takes: YAML text, or a `RunFile`. An object is also let through if all that is known of it is
 * right, or if it lists `plugins`, whose methods are not known.
 */
export type RunFileArgument<Given, Own extends Method, Label extends string> =
  | string
  | NoInfer<RunFileFor<Given, Own, Label>>
  | (Given extends { plugins: readonly string[] }
      ? Given
      : Given extends string | RunFileFor<Given, Own, Label>
        ? never
        : [Known<Given>] extends [RunFileFor<Given, Own, Label>]
          ? Given
          : never);

/** The columns that the log of a run file can have. */
export type ColumnOf<Given, Own> = Given extends string | { plugins: readonly string[] }
  ? string
  : IsUnknown<Given> extends true
    ? string
    : MeasuredColumn | Term<Own> | (object extends ForcesOf<Given> ? string : KeyOf<ForcesOf<Given>>);
