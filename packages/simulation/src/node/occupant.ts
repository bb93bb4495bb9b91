import { closeSync, openSync, readFileSync, readSync, statSync, type BigIntStats } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Occupant } from "../host.js";
import { recordedFiles, SIGNATURES } from "../output/earlier.js";
import { SETTINGS_FILE } from "../output/targets.js";

/** A signature stands within so many bytes of a file's start. */
const START_BYTES = 1 << 16;

/**
 * What writing to a path would replace. Every command and every run asks this before it writes.
 * @param inputs They are known by the file itself and not by its name, so a link of any kind does not hide one.
 * @param signature By which the start of a file shows that rb wrote it there.
 */
export function occupantOf(path: string, inputs: Iterable<string>, signature?: RegExp): Occupant {
  const found = statOf(path);
  if (!found) return "nothing";
  if (!found.isFile()) return found.isDirectory() ? "folder" : "device";
  const identity = identityOf(path);
  for (const input of inputs) if (identityOf(input) === identity) return "input";
  return found.size === 0n || signature?.test(startOf(path)) ? "earlier output" : "other file";
}

/** The same for all names of one file or folder, whether or not it exists yet. */
export function identityOf(path: string): string {
  const found = statOf(path);
  if (found) return `${found.dev}:${found.ino}`;
  return dirname(path) === path ? path : `${identityOf(dirname(path))}/${basename(path)}`;
}

/** The files that a run has written to its output directory, by its settings there. Those come last. */
export function writtenFiles(directory: string): string[] {
  const settings = join(directory, SETTINGS_FILE);
  const recorded = recordedFiles(statOf(settings)?.isFile() ? readFileSync(settings, "utf8") : "");
  const found = recorded.filter(
    ({ role, file }) => occupantOf(resolve(directory, file), [], SIGNATURES[role] ?? /^/) === "earlier output",
  );
  return [...new Set(found.map(({ file }) => resolve(directory, file)))];
}

/** Empty if the file cannot be read. */
export function startOf(path: string): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const bytes = Buffer.alloc(START_BYTES);
    return bytes.toString("utf8", 0, readSync(descriptor, bytes));
  } catch {
    return "";
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A path that cannot be followed holds nothing that could be lost, and writing to it tells why. */
function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}
