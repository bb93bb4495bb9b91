import { InputError } from "@rb/core";
import { quote, splitFields } from "../fields.js";
import type { Source } from "../source.js";
import { readLines, Row } from "./row.js";

/** Far beyond real topologies. They stop includes and macros that multiply without end. */
const MOST = { includes: 2000, lines: 10_000_000, macroDepth: 8, fields: 100_000 };

export interface IncludeOptions {
  /** Opens a file by its path, and throws an `InputError` if there is none. */
  readonly open: (path: string) => Source;
  /** The folders in which an `#include` is looked for, after that of the file which has it. */
  readonly include?: readonly string[];
  /** Macros that are set before the first line, as `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
}

export interface TextFile {
  readonly path: string;
  /** For messages. */
  readonly name: string;
  readonly lines: readonly string[];
}

interface Branch {
  readonly row: Row;
  isTaken: boolean;
  hasElse: boolean;
}

/** What `grompp` does to a topology before it reads it: includes, macros, conditionals, comments, continued lines. */
export class Preprocessor {
  readonly rows: Row[] = [];
  readonly macros = new Map<string, readonly string[]>();
  /** The names that a line has asked about or used. */
  readonly consulted = new Set<string>();
  private includes = 0;
  private lines = 0;

  constructor(private readonly options: IncludeOptions) {
    for (const define of options.defines ?? []) {
      const [name, ...value] = splitFields(define.replace("=", " ").replace(/^-D/, ""));
      this.macros.set(name, value);
    }
  }

  async read(file: TextFile, parents: readonly string[] = []): Promise<void> {
    const branches: Branch[] = [];
    for (const { text, line } of logicalLines(file.lines)) {
      const isDirective = text.startsWith("#");
      const row = new Row(splitFields(isDirective ? text.slice(1) : text), { file: file.name, line });
      if (++this.lines > MOST.lines) throw row.error(`There are over ${MOST.lines} lines.`, "Check the includes.");
      if (isDirective && this.branch(row, branches)) continue;
      if (!branches.every(({ isTaken }) => isTaken)) continue;
      if (!isDirective) this.rows.push(new Row(this.expand(row.fields, row, 0), row.location));
      else if (/^#\s*include/i.test(text)) await this.include(text, row, [...parents, file.path]);
      else this.obey(row);
    }
    if (branches.length > 0) throw branches[0].row.error("This conditional has no end.", "Close it with #endif.");
  }

  /** Follows a conditional, and says whether the row was one. */
  private branch(row: Row, branches: Branch[]): boolean {
    const keyword = row.fields.at(0)?.toLowerCase() ?? "";
    if (keyword === "if" || keyword === "elif") throw unknownDirective(row);
    if (keyword === "ifdef" || keyword === "ifndef") {
      row.expect([2], "one name");
      this.consulted.add(row.fields[1]);
      branches.push({ row, isTaken: this.macros.has(row.fields[1]) === (keyword === "ifdef"), hasElse: false });
      return true;
    }
    if (keyword !== "else" && keyword !== "endif") return false;
    const open = branches.pop();
    if (!open || (keyword === "else" && open.hasElse)) {
      throw row.error(`This #${keyword} belongs to no #ifdef or #ifndef.`, "Remove it, or add what it closes.");
    }
    if (keyword === "else") branches.push({ row: open.row, isTaken: !open.isTaken, hasElse: true });
    return true;
  }

  private obey(row: Row): void {
    const [keyword = "", name, ...value] = row.fields;
    if (/^error$/i.test(keyword)) {
      throw row.error(`The topology stops here: ${quote(row.fields.slice(1).join(" "))}.`, "Check the defines.");
    }
    if (!/^(define|undef)$/i.test(keyword) || row.fields.length < 2) throw unknownDirective(row);
    if (/^undef$/i.test(keyword)) this.macros.delete(name);
    else this.macros.set(name, value);
  }

  private expand(fields: readonly string[], row: Row, depth: number): readonly string[] {
    if (!fields.some((field) => this.macros.has(field))) return fields;
    const expanded: string[] = [];
    for (const field of fields) {
      const value = this.macros.get(field);
      if (!value?.length) {
        expanded.push(field);
        continue;
      }
      if (depth === MOST.macroDepth || expanded.length > MOST.fields) {
        throw row.error(`The macro ${quote(field)} expands without end.`, "Check its #define.");
      }
      this.consulted.add(field);
      for (const each of this.expand(value, row, depth + 1)) expanded.push(each);
    }
    return expanded;
  }

  private async include(text: string, row: Row, parents: readonly string[]): Promise<void> {
    const name = /^#\s*include\s*["<]([^">]+)[">]$/i.exec(text)?.[1];
    if (name === undefined) throw row.error(`${quote(text)} names no file.`, 'Write it like #include "spc.itp".');
    if (++this.includes > MOST.includes) {
      throw row.error(`There are over ${MOST.includes} includes.`, "Look for files that include each other.");
    }
    const folders = [parents[parents.length - 1].replace(/[^/\\]*$/, "."), ...(this.options.include ?? [])];
    let failure = "";
    for (const path of folders.map((folder) => joinPath(folder, name))) {
      let source: Source;
      try {
        source = this.options.open(path);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        failure ||= error.problem.reason;
        continue;
      }
      // A file with a guard may include itself once, to no effect.
      if (parents.filter((parent) => parent === path).length > 1) {
        throw row.error(`${quote(name)} includes itself.`, "Remove the #include that closes the loop.");
      }
      return this.read({ path, name: source.name, lines: await readLines(source) }, parents);
    }
    throw row.error(
      `The included ${quote(name)} is in none of these folders: ${folders.join(", ")}. ${failure}`,
      "Name the folder that holds it (for GROMACS's own files, share/gromacs/top) in GMXLIB or under `include`.",
    );
  }
}

/** Joins a line that ends in a backslash to the next, and only then takes off comments, as `grompp` does. */
function* logicalLines(lines: readonly string[]): Generator<{ text: string; line: number }> {
  for (let at = 0; at < lines.length; at++) {
    const line = at + 1;
    let joined = "";
    let piece = lines[at].trimEnd();
    for (; piece.endsWith("\\"); piece = lines.at(++at)?.trimEnd() ?? "") joined += `${piece.slice(0, -1)} `;
    joined += piece;
    const text = joined.split(";", 1)[0].trim();
    if (text !== "") yield { text, line };
  }
}

function joinPath(folder: string, name: string): string {
  const isAbsolute = /^([/\\]|[a-z]:)/i.test(name);
  return (isAbsolute ? name : `${folder}/${name}`).replace(/(?<=^|\/)(?:\.\/)+/g, "");
}

function unknownDirective(row: Row): InputError {
  return row.error(
    `${quote(`#${row.fields.join(" ")}`)} is not understood.`,
    "Use #include, #define NAME, #undef NAME, #ifdef, #ifndef, #else and #endif.",
  );
}
