import type { AnalysisResult } from "@rb/analysis";
import { csv } from "../csv.js";
import { estimateCells, rounded } from "../format.js";
import { table } from "../terminal.js";

/** A longer table is thinned for the terminal. */
const SHOWN_ROWS = 25;
const SHOWN_COLUMNS = 4;

function heading({ name, unit }: { name: string; unit: string }): string {
  return unit ? `${name} (${unit})` : name;
}

export function asText({ title, quantities, table: columns, notes, verdicts = [] }: AnalysisResult): string {
  const summary = table(
    quantities.map((quantity) => [quantity.name, ...estimateCells(quantity), quantity.unit]),
    "lrll",
    "  ",
  );
  const count = columns[0].values.length;
  const stride = Math.ceil(count / SHOWN_ROWS);
  const rows = [...columns[0].values.keys()]
    .filter((k) => k % stride === 0)
    .map((k) =>
      columns.flatMap(({ values, errors }) => estimateCells({ value: values[k], error: errors?.[k] ?? null })),
    );
  const curves = table(
    [columns.flatMap((column) => [heading(column), ""]), ...rows],
    "rl".repeat(columns.length),
    "  ",
  );
  const thinned = stride > 1 ? `\n  One row in ${stride}. --csv FILE or --json gives all ${count}.` : "";
  const remarks = [...notes, ...verdicts.map(({ text }) => text)].join("\n");
  return [title, ...(columns.length <= SHOWN_COLUMNS ? [curves + thinned] : []), summary, remarks].join("\n\n");
}

/** The table, with each error in a column of its own. */
export function tableAsCsv({ table: columns }: AnalysisResult): string {
  const all = columns.flatMap((column) => [
    column,
    ...(column.errors ? [{ ...column, name: `${column.name} error`, values: column.errors }] : []),
  ]);
  return csv([all.map(heading), ...all[0].values.map((_, k) => all.map(({ values }) => values[k]))]);
}

export function quantitiesAsCsv({ quantities }: AnalysisResult): string {
  return csv([["quantity", "value", "error", "unit"], ...quantities.map((q) => [q.name, q.value, q.error, q.unit])]);
}

export function rangeOfTime({ from, to }: { from?: number; to?: number }): string {
  return `${from === undefined ? "the start" : rounded(from)} to ${to === undefined ? "the end" : rounded(to)}`;
}
