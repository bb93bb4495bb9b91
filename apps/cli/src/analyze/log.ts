import { createReadStream } from "node:fs";
import type { Row } from "@rb/analysis";
import type { Warn } from "@rb/core";
import { fileSource } from "@rb/io/node";
import type { ParseResult } from "papaparse";
import { refuse } from "../files.js";

export type LogRow = Row & { readonly stage?: string };

export interface Log {
  readonly path: string;
  /** It is the log of a run that has not finished, so a last line with no line end may stop within a number. */
  readonly mayBeCut: boolean;
  readonly warn: Warn;
}

const DIALECT = { delimiter: ",", newline: "\n" } as const;
const LONGEST_RECORD = 1 << 20;

/** The rows of a CSV log, of one stage or of all. An empty cell gives no value. */
export async function* readLog({ path, mayBeCut, warn }: Log, stage?: string): AsyncGenerator<LogRow> {
  let header: string[] | undefined;
  let isUnnamed: boolean | undefined;
  for await (const [cells, line, isEnded] of records(path)) {
    if (cells.every((cell) => cell.trim() === "")) continue;
    if (!header) {
      header = cells.map((cell) => cell.trim());
      const twice = header.find((column, k, all) => column !== "" && all.indexOf(column) < k);
      if (twice) refuse(`Two columns are named "${twice}".`, "Give each its own name.", path, line);
      if (header.includes("time")) continue;
      if (header.some((cell) => /[;\t]/.test(cell)))
        refuse("The columns are not separated by commas.", "Save it with commas, and with decimal points.", path, line);
      refuse('The log has no column "time".', "Name the columns on its first line.", path);
    }
    if (!isEnded && (mayBeCut || cells.length < header.length)) {
      warn({
        reason: "The last row is incomplete and was left out.",
        cure: "The rest is whole.",
        location: { file: path, line },
      });
      return;
    }
    if (cells.length !== header.length) {
      refuse(`This row has ${cells.length} cells, and the header ${header.length}.`, "Mend or remove it.", path, line);
    }
    // The log puts an apostrophe before a name that a spreadsheet would take for a formula.
    const name = header.includes("stage") ? cells[header.indexOf("stage")].replace(/^'(?=[=+\-@\t\r])/, "") : undefined;
    if (name !== undefined && (name.trim() === "") !== (isUnnamed ??= name.trim() === "")) {
      refuse("Some rows name their stage, and others do not.", "Name it in every row.", path, line);
    }
    if (stage !== undefined && name?.trim() !== stage.trim()) continue;
    const numbers: Record<string, number> = {};
    header.forEach((column, k) => {
      if (column === "stage" || column === "" || (column !== "time" && cells[k].trim() === "")) return;
      numbers[column] = cells[k].trim() === "" ? NaN : Number(cells[k]);
      if (!Number.isFinite(numbers[column])) refuse(`The ${column} is "${cells[k]}".`, "Give a number.", path, line);
    });
    const { step, time, ...values } = numbers;
    yield { stage: name, step, time, values };
  }
}

export async function firstRow(log: Log, stage?: string): Promise<LogRow | undefined> {
  for await (const row of readLog({ ...log, warn: () => undefined }, stage)) return row;
  return undefined;
}

/** The columns that have a value in any row of a stage, in the order of the header. Undefined if it has no rows. */
export async function columnsOf(log: Log, stage?: string): Promise<string[] | undefined> {
  let named: string[] = [];
  for await (const [cells] of records(log.path)) {
    named = cells.map((cell) => cell.trim()).filter((name) => !["", "stage", "step", "time"].includes(name));
    if (named.length > 0) break;
  }
  let filled: Set<string> | undefined;
  for await (const { values } of readLog({ ...log, warn: () => undefined }, stage)) {
    filled ??= new Set();
    for (const name in values) filled.add(name);
    if (filled.size === named.length) break;
  }
  return filled && named.filter((name) => filled.has(name));
}

/** Each with the line on which it ends. */
async function* records(path: string): AsyncGenerator<[cells: string[], line: number, isEnded: boolean]> {
  fileSource(path);
  // Loaded only now, so that other commands start quickly.
  const { default: Papa } = await import("papaparse");
  const parser = new Papa.Parser(DIALECT);
  let [rest, line] = ["", 0];
  for await (const chunk of createReadStream(path, "utf8") as AsyncIterable<string>) {
    // A carriage return at the end of a chunk may yet be half of a line end.
    const text = (rest + chunk).replace(/^\uFEFF/, "").replace(/\r\n|\r(?!$)/g, "\n");
    const { data, meta } = parser.parse(text, 0, true) as ParseResult<string[]>;
    for (const cells of data) {
      for (const cell of cells) if (cell.includes("\n")) line += cell.split("\n").length - 1;
      yield [cells, ++line, true];
    }
    rest = text.slice(meta.cursor);
    if (rest.length > LONGEST_RECORD) refuse("A row never ends.", "Give a CSV log.", path, line + 1);
  }
  for (const cells of Papa.parse<string[]>(rest.replace(/\r$/, ""), DIALECT).data) {
    yield [cells, line + 1, rest.endsWith("\r")];
  }
}
