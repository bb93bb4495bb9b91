import { OPTIONAL_COLUMNS, STANDARD_COLUMNS } from "@rb/integrators";
import { csvLine, memorySink, type Sink } from "@rb/io";
import type { StagePlan } from "../plan/types.js";
import type { Sample } from "./sample.js";

/** One header serves all the stages that write to a log. */
export function logColumns(stages: readonly StagePlan[]): string[] {
  const terms = stages.flatMap((stage) => stage.terms.map(({ label }) => label));
  const optional = stages.flatMap((stage) => stage.output.log.columns.flatMap((group) => OPTIONAL_COLUMNS[group]));
  return [...new Set([...STANDARD_COLUMNS, ...terms, ...optional])];
}

/** The rows that `onSample` gave, as the text of a log file. */
export function formatLog(samples: readonly Sample[]): string {
  const columns = [...new Set([...STANDARD_COLUMNS, ...samples.flatMap(({ values }) => Object.keys(values))])];
  const sink = memorySink();
  writeLine(sink, columns);
  for (const sample of samples) writeLogRow(sink, columns, sample);
  return new TextDecoder().decode(sink.bytes());
}

/** A value that a stage does not have leaves its cell empty. */
export function writeLogRow(sink: Sink, columns: readonly string[], { stage, step, time, values }: Sample): void {
  const measured = columns.slice(3).map((column) => (Object.hasOwn(values, column) ? values[column] : null));
  writeLine(sink, [stage, step, time, ...measured]);
}

export function writeLine(sink: Sink, cells: readonly (string | number | null)[]): void {
  sink.append(new TextEncoder().encode(csvLine(cells)));
}
