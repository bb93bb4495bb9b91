import { existsSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { InputError } from "@rb/core";
import { attemptWrite, existingFile } from "@rb/io/node";
import { lockDirectory, writtenFiles } from "@rb/simulation/node";

/** The files beside `temperatures/`, and how each begins in every release. The command writes the last three. */
const SIGNATURES = {
  "exchange.json": /^\{\s*"version": ?\d+,\s*"identity":/,
  "start.rbc": /^RBCHKPT\n/,
  "samples.csv": /^"temperature","steps","replica",/,
  "profile.csv": /^"\w+","freeEnergy","error"/,
  "profile.svg": /<svg[^]*free energy at T =/,
};

/** Refuses a directory in which an exchange would replace one of its inputs, or a file that no exchange wrote. */
export function checkOutput(directory: string, inputs: Iterable<string>): void {
  const own = Object.entries(SIGNATURES).map(([name, signature]) => [join(directory, name), signature] as const);
  const ofRuns = runFolders(directory).flatMap(filesWithin);
  for (const [file, signature] of [...own, ...ofRuns.map((path) => [path, /^/] as const)]) {
    const existing = existingFile(file, inputs, signature);
    if (existing === "nothing" || existing === "earlier output") continue;
    const which = existing === "input" ? "is its input" : "no exchange wrote";
    const cure = "Move it away, or choose another directory.";
    throw new InputError({ reason: `The exchange would replace this file, which ${which}.`, cure, location: { file } });
  }
}

/** Removes what an earlier exchange wrote, but for its `exchange.json`. Files that the user has put among it stay. */
export function clearOutput(directory: string): void {
  const folders = runFolders(directory);
  const own = Object.keys(SIGNATURES).flatMap((name) => (name === "exchange.json" ? [] : join(directory, name)));
  for (const path of [...own, ...folders.flatMap(filesWithin)]) attemptWrite(path, () => rmSync(path, { force: true }));
  for (const folder of folders) if (readdirSync(folder).length === 0) rmdirSync(folder);
}

/** For the holder of the exchange's own lock: those of its temperatures are then left over from a crash. */
export function breakLocks(directory: string): void {
  for (const folder of runFolders(directory)) if (existsSync(join(folder, ".lock"))) lockDirectory(folder, true)();
}

function runFolders(directory: string): string[] {
  const parent = join(directory, "temperatures");
  const entries = existsSync(parent) ? attemptWrite(parent, () => readdirSync(parent, { withFileTypes: true })) : [];
  return entries
    .filter((entry) => entry.isDirectory() && /^\d+$/.test(entry.name))
    .map(({ name }) => join(parent, name));
}

function filesWithin(folder: string): string[] {
  return writtenFiles(folder).filter((path) => !relative(folder, path).startsWith(".."));
}
