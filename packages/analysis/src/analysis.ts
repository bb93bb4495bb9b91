import {
  InputError,
  type Box,
  type Frame,
  type OptionSpec,
  type OptionValues,
  type Problem,
  type Restorable,
  type System,
  type Units,
} from "@rb/core";

/** A row of the log. */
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
  /** The frames have whole molecules and continuous paths. */
  readonly unwrapped?: boolean;
  /** The keys of the rows' values. Absent if there are no rows. */
  readonly columns?: readonly string[];
  /** The box, if it never changes. */
  readonly box?: Box | null;
  readonly ensemble?: (typeof ENSEMBLES)[number];
  /** The bath's. Without one, the mean of the rows serves. */
  readonly temperature?: number;
  readonly pressure?: number;
  /** The name of the thermostat, if it acts on each body's own motion and so alters the dynamics. */
  readonly friction?: string;
  /** Of the medium around the sample: Infinity for tin foil. */
  readonly permittivity?: number;
}

/** A value and its standard error. Either is null where the data cannot give it. */
export interface Estimate {
  readonly value: number | null;
  readonly error: number | null;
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
  readonly topic: "equilibration" | "drift" | "equipartition";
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

/** Takes the rows and frames of one stage in order, whichever it has a method for, and keeps neither. */
export interface Accumulator extends Restorable {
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
  /** Throws an `InputError` if the run cannot answer the question. */
  create(options: Options, context: AnalysisContext): Accumulator;
}

export function defineAnalysis<const Spec extends OptionSpec>(
  analysis: Omit<Analysis<OptionValues<Spec>>, "options"> & { readonly options: Spec },
): Analysis {
  return analysis;
}

export function refuse(reason: string, cure: string): never {
  throw new InputError({ reason, cure });
}

export function column(name: string, unit: string, estimates: readonly Estimate[]): Column {
  return { name, unit, values: estimates.map(({ value }) => value), errors: estimates.map(({ error }) => error) };
}

/** For messages. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(3)));
}
