import { createReadStream } from "node:fs";
import type { Row } from "@rb/analysis";
import { fileSource } from "@rb/io/node";
import { warn } from "../terminal.js";
import { refuse } from "../files.js";

export type LogRow = Row & { readonly stage?: string };

const LONGEST_RECORD = 1 << 20;

/** The rows of a CSV log, of one stage or of all. An empty cell gives no value. */
export async function* readLog(path: string, stage?: string): AsyncGenerator<LogRow> {
  let header: string[] | undefined;
  for await (const [cells, line, isEnded] of records(path)) {
    if (!header) {
      header = cells.map((cell) => cell.trim());
      if (header.includes("time")) continue;
      if (header.some((cell) => /[;\t]/.test(cell)))
        refuse("The columns are not separated by commas.", "Save it with commas, and with decimal points.", path, line);
      refuse('The log has no column "time".', "Name the columns on its first line.", path);
    }
    if (!isEnded && (header[0] === "stage" || cells.length < header.length)) {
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
    if (stage !== undefined && name !== stage) continue;
    const numbers: Record<string, number> = {};
    header.forEach((column, k) => {
      if (column === "stage" || (column !== "time" && cells[k] === "")) return;
      numbers[column] = cells[k].trim() === "" ? NaN : Number(cells[k]);
      if (!Number.isFinite(numbers[column])) refuse(`The ${column} is "${cells[k]}".`, "Give a number.", path, line);
    });
    const { step, time, ...values } = numbers;
    yield { stage: name, step, time, values };
  }
}

export async function firstRow(path: string, stage?: string): Promise<LogRow | undefined> {
  for await (const row of readLog(path, stage)) return row;
  return undefined;
}

async function* records(path: string): AsyncGenerator<[cells: string[], line: number, isEnded: boolean]> {
  fileSource(path);
  let [rest, open, line] = ["", "", 0];
  for await (const chunk of createReadStream(path, "utf8") as AsyncIterable<string>) {
    // A carriage return at the end of a chunk may yet be half of a line end.
    const lines = (rest + chunk).split(/\r?\n|\r(?!$)/);
    rest = lines.pop() ?? "";
    for (const text of lines) {
      line++;
      open += `${text}\n`;
      if (open.split('"').length % 2 === 0) continue;
      if (open.trim() !== "") yield [cellsOf(open), line, true];
      open = "";
    }
    if (rest.length + open.length > LONGEST_RECORD) refuse("A row never ends.", "Give a CSV log.", path, line);
  }
  if ((open + rest).trim() !== "") yield [cellsOf(open + rest), line + 1, rest.endsWith("\r")];
}

function cellsOf(record: string): string[] {
  const text = record.replace(/^\uFEFF|[\r\n]$/g, "");
  if (!text.includes('"')) return text.split(",");
  return [...`${text},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g)].map(
    (match) => match.at(1)?.replaceAll('""', '"') ?? match[2],
  );
}
