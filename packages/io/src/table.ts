import { compact, parseReal, quote } from "./fields.js";
import type { LineReader } from "./line-reader.js";

/** Rows of fields, read by column. */
export class Table {
  constructor(
    private readonly reader: LineReader,
    readonly rows: readonly (readonly string[])[],
    readonly lines: Int32Array,
  ) {}

  /** Refuses a row with fewer than `least` or more than `most` fields. */
  expectWidth(least: number, most: number, layout: string): void {
    const i = this.rows.findIndex((row) => row.length < least || row.length > most);
    if (i < 0) return;
    throw this.reader.damaged(
      `The line ${quote(this.rows[i].join(" "))} has ${this.rows[i].length} fields.`,
      `Give ${layout} on each line, and check the count in the header.`,
      this.lines[i],
    );
  }

  /** The rows in the order of the whole numbers in one column, which must all differ. */
  sortedById(column: number): Table {
    const ids = this.integers([column], "id");
    const order = Array.from(ids.keys()).sort((i, j) => ids[i] - ids[j]);
    const twice = order.find((i, k) => k > 0 && ids[i] === ids[order[k - 1]]);
    if (twice !== undefined)
      throw this.reader.damaged(`The id ${ids[twice]} comes twice.`, "Give each its own.", this.lines[twice]);
    return new Table(
      this.reader,
      order.map((i) => this.rows[i]),
      Int32Array.from(order, (i) => this.lines[i]),
    );
  }

  strings(column: number): string[] {
    return this.rows.map((row) => row[column]);
  }

  /** The given columns, row after row. */
  reals(columns: readonly number[], what: string): Float64Array {
    const values = new Float64Array(columns.length * this.rows.length);
    for (let i = 0, at = 0; i < this.rows.length; i++) {
      for (const column of columns) {
        values[at] = parseReal(this.rows[i][column]);
        if (Number.isNaN(values[at++])) throw this.notA("finite number with a decimal point", what, i, column);
      }
    }
    return values;
  }

  integers(columns: readonly number[], what: string): Int32Array {
    const values = this.reals(columns, what);
    const at = values.findIndex((value) => value !== (value | 0));
    if (at >= 0) throw this.notA("whole number", what, Math.floor(at / columns.length), columns[at % columns.length]);
    return Int32Array.from(values);
  }

  private notA(kind: string, what: string, row: number, column: number): Error {
    const reason = `Field ${column + 1} (${what}) is ${quote(this.rows[row].at(column) ?? "")}.`;
    return this.reader.damaged(reason, `Give a ${kind} there.`, this.lines[row]);
  }
}

/** `count` column numbers from `first` on. */
export function columnsFrom(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, k) => first + k);
}

/** Rows of fields, written by column. */
export class Rows {
  readonly headings: string[] = [];
  private readonly rows: string[];

  constructor(count: number) {
    this.rows = new Array<string>(count).fill("");
  }

  add(heading: string, field: (row: number) => string | number): void {
    const gap = this.headings.length > 0 ? " " : "";
    this.headings.push(heading);
    for (let i = 0; i < this.rows.length; i++) this.rows[i] += `${gap}${field(i)}`;
  }

  /** Shares the values out evenly among the rows. */
  addNumbers(heading: string, values: ArrayLike<number>): void {
    const columns = columnsFrom(0, values.length / (this.rows.length || 1));
    this.add(heading, (i) => columns.map((k) => compact(values[columns.length * i + k])).join(" "));
  }

  text(): string {
    return `${this.rows.join("\n")}\n`;
  }
}
