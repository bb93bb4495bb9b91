import type { UnitNames } from "./unit-names.js";

/** What a number measures. It decides which units it may be given in: with `any`, those of any dimension. */
export type Dimension = keyof UnitNames | "none" | "any";

interface Common<Value> {
  /** One sentence, for the schema, the manual and the viewer. */
  readonly summary?: string;
  readonly default?: Value;
  /** May be left out although it has no default. */
  readonly optional?: boolean;
}

export interface NumberOption extends Common<number> {
  readonly type: "number";
  readonly dimension?: Dimension;
  readonly integer?: boolean;
  readonly min?: number;
  readonly max?: number;
  /** A lower bound that is itself excluded. */
  readonly above?: number;
  /** In `md` units, a bare number outside this range gets a warning that names the likely unit. */
  readonly usual?: readonly [low: number, high: number];
}

/** The description of one option, as plain data. Validation, the JSON Schema and the manual all come from it. */
export type Option =
  | NumberOption
  | (Common<boolean> & { readonly type: "boolean" })
  | (Common<string> & { readonly type: "text" })
  | (Common<string> & { readonly type: "choice"; readonly choices: readonly string[] })
  | (Common<unknown> & { readonly type: "list"; readonly of: Option; readonly length?: number })
  | (Common<unknown> & { readonly type: "map"; readonly of: Option })
  | (Common<unknown> & { readonly type: "fields"; readonly fields: OptionSpec })
  /** Forms that differ in shape: a number, a word, a list, a list of lists or a mapping. */
  | (Common<unknown> & { readonly type: "either"; readonly forms: readonly Option[] })
  /** Another method of the registry: its name, or `{ method: name, ...options }`. */
  | (Common<unknown> & { readonly type: "method"; readonly kind: string });

export type OptionSpec = Readonly<Record<string, Option>>;

/** A method's name and its validated options. */
export interface MethodChoice {
  readonly method: string;
  readonly [option: string]: unknown;
}

/** The validated value of an option: numbers are in the run's units. */
export type OptionValue<O> = Option extends O
  ? unknown
  : O extends { type: "number" }
    ? number
    : O extends { type: "boolean" }
      ? boolean
      : O extends { type: "text" }
        ? string
        : O extends { type: "choice"; choices: readonly (infer Choice)[] }
          ? Choice
          : O extends { type: "list"; of: infer Item; length: 3 }
            ? readonly [OptionValue<Item>, OptionValue<Item>, OptionValue<Item>]
            : O extends { type: "list"; of: infer Item }
              ? readonly OptionValue<Item>[]
              : O extends { type: "map"; of: infer Item }
                ? Readonly<Record<string, OptionValue<Item>>>
                : O extends { type: "fields"; fields: infer Fields }
                  ? OptionValues<Fields>
                  : O extends { type: "either"; forms: readonly (infer Form)[] }
                    ? OptionValue<Form>
                    : MethodChoice;

export type OptionValues<Spec> = {
  readonly [Key in keyof Spec as Spec[Key] extends { optional: true } ? never : Key]: OptionValue<Spec[Key]>;
} & {
  readonly [Key in keyof Spec as Spec[Key] extends { optional: true } ? Key : never]?: OptionValue<Spec[Key]>;
};

/** Keys that may be left out when options are given. */
type Omissible<Spec> = {
  [Key in keyof Spec]: Spec[Key] extends { optional: true } | { default: unknown } ? Key : never;
}[keyof Spec];

/** A number in the run's units, or text with a unit of the dimension, such as `"2 fs"`. */
export type Quantity<D> = D extends keyof UnitNames
  ? number | `${number}${" " | ""}${UnitNames[D]}`
  : D extends "any"
    ? number | `${number} ${string}` | `${number}${string}`
    : number;

/**
 * What may be given for an option.
 * @typeParam Methods By kind, what stands for a method.
 * @typeParam Other What else may stand for any value.
 */
export type OptionInput<O, Methods, Other = never> = Option extends O
  ? unknown
  : | Other
    | (O extends { type: "number" }
        ? Quantity<O extends { dimension: infer D } ? D : "none">
        : O extends { type: "list"; of: infer Item }
          ? readonly OptionInput<Item, Methods, Other>[] | (Item extends { type: "number" } ? Float64Array : never)
          : O extends { type: "map"; of: infer Item }
            ? Readonly<Record<string, OptionInput<Item, Methods, Other>>>
            : O extends { type: "fields"; fields: infer Fields }
              ? OptionInputs<Fields, Methods, Other>
              : O extends { type: "either"; forms: readonly (infer Form)[] }
                ? OptionInput<Form, Methods, Other>
                : O extends { type: "method"; kind: infer Kind }
                  ? Methods[Kind & keyof Methods]
                  : OptionValue<O>);

/** One object type, so that the compiler's messages show the keys and not the descriptions behind them. */
export type OptionInputs<Spec, Methods, Other = never> = {
  readonly [Key in keyof Spec as Exclude<Key, Omissible<Spec>>]: OptionInput<Spec[Key], Methods, Other>;
} & {
  readonly [Key in keyof Spec as Extract<Key, Omissible<Spec>>]?: OptionInput<Spec[Key], Methods, Other>;
} extends infer Inputs
  ? { [Key in keyof Inputs]: Inputs[Key] }
  : never;
