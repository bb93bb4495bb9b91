import { InputError } from "@rb/core";
import { columnsOf, fortranFields, parseReal, quote } from "../fields.js";
import type { TextFile } from "./gromacs-preprocessor.js";

interface Flag {
  readonly line: number;
  format?: { readonly isText: boolean; readonly width: number };
  readonly rows: { readonly text: string; readonly line: number }[];
}

/** The `%FLAG` sections of an Amber topology, each read by its Fortran `%FORMAT`. */
export class PrmtopSections {
  readonly flags = new Map<string, Flag>();

  constructor(private readonly file: TextFile) {
    let flag: Flag | undefined;
    file.lines.forEach((text, at) => {
      const line = at + 1;
      const [, keyword = "", rest = ""] = /^\s*%(FLAG|FORMAT|COMMENT|VERSION)(.*)$/i.exec(text.toUpperCase()) ?? [];
      if (keyword === "FLAG") {
        if (this.flags.has(rest.trim())) throw this.errorAt(line, `The section ${quote(rest)} comes twice.`);
        this.flags.set(rest.trim(), (flag = { line, rows: [] }));
      } else if (keyword === "FORMAT" && flag) {
        const match = /^\s*\(\s*(\d{0,3})\s*\(?([AIEFD])([1-9]\d?)(?:\.\d+)?\)?\s*\)/.exec(rest);
        if (match) flag.format = { isText: match[2] === "A", width: Number(match[3]) };
      } else if (keyword === "" && text.trim() !== "") flag?.rows.push({ text, line });
    });
  }

  has(name: string): boolean {
    return this.flags.has(name);
  }

  /** @param count How many the header claims, if it does. */
  texts(name: string, count?: number): string[] {
    return this.fields(name, count).map(({ text }) => text);
  }

  reals(name: string, count?: number): number[] {
    return this.fields(name, count).map(({ text, line }) => {
      const value = parseReal(text);
      if (Number.isNaN(value)) throw this.errorAt(line, `${quote(text)} in ${name} is not a number.`);
      return value;
    });
  }

  /** Whole numbers from `low` to `high`. */
  integers(name: string, count: number | undefined, low: number, high: number): number[] {
    const values = this.reals(name, count);
    const at = values.findIndex((value) => !(Number.isInteger(value) && value >= low && value <= high));
    if (at < 0) return values;
    const reason = `${name} holds ${values[at]}, where a whole number from ${low} to ${high} belongs.`;
    throw this.errorAt(this.fields(name)[at].line, reason);
  }

  error(name: string, reason: string, cure?: string): InputError {
    return this.errorAt(this.flags.get(name)?.line, reason, cure);
  }

  private fields(name: string, count?: number): { text: string; line: number }[] {
    const { format, rows = [] } = this.flags.get(name) ?? {};
    if (!format) throw this.error(name, `The section ${name} is missing, or has no %FORMAT that can be read.`);
    const fields = rows.flatMap(({ text, line }) =>
      (format.isText ? columnsOf : fortranFields)(text, format.width).map((field) => ({ text: field, line })),
    );
    if (count !== undefined && fields.length !== count) {
      throw this.error(name, `${name} has ${fields.length} entries, but POINTERS calls for ${count}.`);
    }
    return fields;
  }

  private errorAt(line: number | undefined, reason: string, cure = "The file is damaged: write it anew."): InputError {
    return new InputError({ reason, cure, location: { file: this.file.name, line } });
  }
}
