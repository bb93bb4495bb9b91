import { closeSync, openSync, readSync, statSync, type BigIntStats } from "node:fs";
import { basename, dirname } from "node:path";

/** What stands where output is to go. */
export type ExistingFile = "nothing" | "input" | "earlier output" | "other file" | "folder" | "device";

/** A signature stands within so many bytes of a file's start. */
const START_BYTES = 1 << 16;

/**
 * What writing to a path would replace. Ask this before writing.
 * @param inputs They are known by the file itself and not by its name, so a link of any kind does not hide one.
 * @param signature By which the start of a file shows that it is earlier output.
 */
export function existingFile(path: string, inputs: Iterable<string>, signature?: RegExp): ExistingFile {
  const found = statOf(path);
  if (!found) return "nothing";
  if (!found.isFile()) return found.isDirectory() ? "folder" : "device";
  const identity = fileIdentity(path);
  for (const input of inputs) if (fileIdentity(input) === identity) return "input";
  return found.size === 0n || signature?.test(fileStart(path)) ? "earlier output" : "other file";
}

/** The same for all names of one file or folder, whether or not it exists yet. */
export function fileIdentity(path: string): string {
  const found = statOf(path);
  if (found) return `${found.dev}:${found.ino}`;
  return dirname(path) === path ? path : `${fileIdentity(dirname(path))}/${basename(path)}`;
}

/** The first 64 KiB, as text. Empty if the file cannot be read. */
export function fileStart(path: string): string {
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
