import { InputError, type Location } from "@rb/core";
import { parseCount, parseReal, quote } from "../fields.js";
import { LineReader } from "../line-reader.js";
import { ReadContext } from "../read-context.js";
import type { Source } from "../source.js";

/** The fields of one line of a topology. */
export class Row {
  private parsed?: readonly number[];

  constructor(
    readonly fields: readonly string[],
    readonly location: Location,
  ) {}

  error(reason: string, cure: string): InputError {
    return new InputError({ reason, cure, location: this.location });
  }

  /** Refuses a line that has none of these numbers of fields. */
  expect(widths: readonly number[], layout: string): void {
    if (widths.includes(this.fields.length)) return;
    throw this.error(`The line ${quote(this.fields.join(" "))} has ${this.fields.length} fields.`, `Give ${layout}.`);
  }

  real(column: number, what: string): number {
    return this.checked(parseReal(this.fields.at(column)), column, what, "a finite number with a decimal point");
  }

  count(column: number, what: string): number {
    return this.checked(parseCount(this.fields.at(column)), column, what, "a whole number, 0 or more");
  }

  /** The numbers from a column to the end of the line. */
  reals(first: number): readonly number[] {
    // A line of a force field's table is read for each term that takes it.
    if (this.parsed?.length !== this.fields.length - first) {
      this.parsed = this.fields.slice(first).map((_, k) => this.real(first + k, "a parameter"));
    }
    return this.parsed;
  }

  private checked(value: number, column: number, what: string, kind: string): number {
    if (!Number.isNaN(value)) return value;
    const found = this.fields.at(column);
    const reason = `Field ${column + 1} should be ${what}, but is ${found === undefined ? "missing" : quote(found)}.`;
    throw this.error(reason, `Give ${kind}.`);
  }
}

/** All lines of a text file, however it was saved. */
export async function readLines(source: Source): Promise<string[]> {
  const bytes = await source.open();
  try {
    const reader = new LineReader(await ReadContext.create(source.name, bytes, {}));
    const lines: string[] = [];
    for (let text; (text = await reader.next()) !== undefined;) lines.push(text);
    return lines;
  } finally {
    await bytes.close();
  }
}
