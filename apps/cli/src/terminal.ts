import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import { describeProblem, type Warn } from "@rb/core";

/** Lets a command end in good order when the terminal, or the file that takes its progress, is gone. */
export function outliveTerminal(): void {
  process.stderr.on("error", () => undefined);
  const terminals = [0, 1, 2].filter(isatty);
  // On leaving, Node restores each terminal that is still open, and aborts if that has hung up.
  process.on("exit", () => terminals.filter((descriptor) => !isatty(descriptor)).forEach(closeSync));
}

/** Names from files must not be able to steer the terminal. */
function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, " ");
}

/** A result, on standard output. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** Anything else, on standard error. It first wipes a progress line. */
export function tell(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? "\r\x1b[K" : ""}${printable(text)}\n`);
}

/** A line on a terminal that the next one replaces. */
export function showStatus(text: string): void {
  process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`);
}

/** Every document has a version, which rises only if a key goes or changes its meaning. */
export function printJson(document: object): void {
  process.stdout.write(`${JSON.stringify({ version: 1, ...document })}\n`);
}

export const warn: Warn = (problem) => tell(`warning: ${describeProblem(problem)}`);

/** Rows in aligned columns. `alignment` has an `l` or an `r` for each; the default is left. */
export function table(rows: readonly (readonly string[])[], alignment = "", indent = ""): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row.at(column)?.length ?? 0));
  const pad = (cell: string, k: number): string =>
    alignment[k] === "r" ? cell.padStart(width(k)) : cell.padEnd(width(k));
  return rows.map((row) => (indent + row.map(pad).join("  ")).trimEnd()).join("\n");
}

/** The ways in which a process is asked to stop: by Ctrl-C, by `kill` or a scheduler, and by a terminal that closes. */
export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
