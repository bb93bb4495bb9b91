import {
  InputError,
  type Box,
  type Frame,
  type OptionSpec,
  type OptionValues,
  type Problem,
  type Restorable,
  type Saved,
  type System,
  type Units,
  type Warn,
} from "@rb/core";

/** A row of the log. It may lack any value. */
export interface Row {
  readonly step?: number;
  readonly time: number;
  readonly values: Readonly<Record<string, number>>;
}

export const ENSEMBLES = ["microcanonical", "canonical", "isokinetic", "isothermal-isobaric"] as const;

/** What is known of the run. An analysis refuses to guess what is left out. */
export interface AnalysisContext {
  readonly units: Units;
  /** What the frames show, site for site. */
  readonly system?: System;
  /** The frames show only some of the run's sites. */
  readonly partial?: boolean;
  /** If they show a site of every molecule, and no body is held: the whole mass of each molecule. */
  readonly moleculeMasses?: readonly number[];
  /** The frames have whole molecules and continuous paths. */
  readonly unwrapped?: boolean;
  /** The keys of the rows' values. Absent if there are no rows. */
  readonly columns?: readonly string[];
  /** Another program named the columns, so one that rb does not know need not be an energy. */
  readonly hasOtherColumns?: boolean;
  /** The box, if it never changes. */
  readonly box?: Box | null;
  readonly ensemble?: (typeof ENSEMBLES)[number];
  /** The bath's. Without one, the mean of the rows serves. */
  readonly temperature?: number;
  readonly pressure?: number;
  /**
   * Those that the temperature counts. Left out, they follow from the kinetic energy and the temperature. Null says
   * that they are not known and do not follow, as rb takes the two from different momenta.
   */
  readonly degreesOfFreedom?: number | null;
  /** The name of the thermostat, if it acts on each body's own motion and so alters the dynamics. */
  readonly friction?: string;
  /** The state is swapped with those of other runs, as in replica exchange, so it has no dynamics. */
  readonly isExchanged?: boolean;
  /** Of the medium around the sample: Infinity for tin foil. */
  readonly permittivity?: number;
  /** Hears of an option that can have no effect, which is otherwise refused. */
  readonly onUnusedOption?: Warn;
}

/** A value and its standard error. Either is null where the data cannot give it. */
export interface Estimate {
  readonly value: number | null;
  readonly error: number | null;
  /** Why a value has no error: its series is too short for its correlation time. */
  readonly tooShort?: true;
}

export const NOT_GIVEN: Estimate = { value: null, error: null };

/** What is not finite is not given. A value from a series has no error only if the series is too short. */
export function estimateOf(value: number, error: number | null): Estimate {
  if (!Number.isFinite(value)) return NOT_GIVEN;
  return error !== null && Number.isFinite(error) ? { value, error } : { value, error: null, tooShort: true };
}

export interface Quantity extends Estimate {
  readonly name: string;
  readonly unit: string;
}

export interface Column {
  readonly name: string;
  readonly unit: string;
  readonly values: readonly (number | null)[];
  readonly errors?: readonly (number | null)[];
}

/** A plain answer to a question about the soundness of a run. */
export interface Verdict {
  readonly topic: "completion" | "equilibration" | "drift" | "equipartition";
  readonly status: "good" | "bad" | "unknown";
  readonly text: string;
}

export interface AnalysisResult {
  readonly title: string;
  readonly quantities: readonly Quantity[];
  /** The first column is what the others depend on. */
  readonly table: readonly Column[];
  /** Each names the columns that share a plot, and what its vertical axis shows. */
  readonly plots: readonly { readonly label: string; readonly columns: readonly string[] }[];
  /** How the numbers were got. */
  readonly notes: readonly string[];
  readonly warnings: readonly Problem[];
  readonly verdicts?: readonly Verdict[];
}

/** Plain data for one plot, which @rb/plot draws. */
export interface Chart {
  readonly x: { readonly label: string; readonly log?: boolean };
  readonly y: { readonly label: string; readonly log?: boolean };
  readonly lines: readonly {
    readonly name: string;
    readonly x: readonly (number | null)[];
    readonly y: readonly (number | null)[];
    /** Drawn as a band of one error to each side. */
    readonly errors?: readonly (number | null)[];
  }[];
}

/** Takes the rows and frames of one stage in order, whichever it has a method for, and keeps neither. */
export interface Accumulator<Variables extends Saved = Saved> extends Restorable<Variables> {
  readonly addRow?: (row: Row) => void;
  readonly addFrame?: (frame: Frame) => void;
  readonly needsVelocities?: boolean;
  /** Changes nothing, so it may be asked at any time. Throws an `InputError` if there are too few samples. */
  result(): AnalysisResult;
}

export interface Analysis<Options = Readonly<Record<string, unknown>>> {
  readonly name: string;
  readonly summary: string;
  readonly options: OptionSpec;
  /** Without `plane`, a system of two dimensions is refused. */
  readonly serves?: readonly "plane"[];
  /** It reads the log, and needs no frames where the log has its columns. */
  readonly readsLog?: true;
  /** It follows one motion through time. */
  readonly needsDynamics?: true;
  /** The conditions of the run that its formulas take. */
  readonly uses?: readonly ("ensemble" | "temperature" | "pressure")[];
  /** Throws an `InputError` if the run cannot answer the question. */
  create(options: Options, context: AnalysisContext): Accumulator;
}

/** Keeps the name and the options as literal types, from which those of a run file are derived. */
export function defineAnalysis<const Name extends string, const Spec extends OptionSpec>(
  analysis: Omit<Analysis<OptionValues<Spec>>, "options"> & { readonly name: Name; readonly options: Spec },
): Analysis & { readonly name: Name; readonly options: Spec } {
  return analysis;
}

export function refuse(reason: string, cure: string): never {
  throw new InputError({ reason, cure });
}

export function refuseUnused({ onUnusedOption }: AnalysisContext, reason: string, cure: string): void {
  if (onUnusedOption) onUnusedOption({ reason, cure });
  else refuse(reason, cure);
}

export function column(name: string, unit: string, estimates: readonly Estimate[]): Column {
  return { name, unit, values: estimates.map(({ value }) => value), errors: estimates.map(({ error }) => error) };
}

/** For messages. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(3)));
}
