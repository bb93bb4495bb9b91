import { existsSync, lstatSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { attemptWrite, fileSink, fileSource, fileIdentity, existingFile, replaceFile, fileStart } from "@rb/io/node";
import { DRAFT_ENDING, type Storage } from "../host.js";
import { lockDirectory } from "./lock.js";

/**
 * The disk, as seen from a run file.
 * @param inputs The files that the run has read.
 */
export function diskStorage(runFile: string, inputs: Iterable<string> = []): Storage {
  const base = resolve(dirname(runFile));
  const makeFolderOf = (path: string): void => void attempt(path, () => mkdirSync(dirname(path), { recursive: true }));
  const startedIn = process.cwd();
  const shortest = (path: string): string => {
    const near = relative(startedIn, path) || ".";
    return near.startsWith("..") || isAbsolute(near) || process.cwd() !== startedIn ? path : near;
  };
  return {
    resolve: (...parts) => shortest(resolve(base, ...parts)),
    relative: (directory, path) => relative(directory, path).replaceAll(sep, "/"),
    exists: existsSync,
    size: (path) => attempt(path, () => statSync(path, { throwIfNoEntry: false })?.size ?? 0),
    identity: fileIdentity,
    existing: (path, signature) => existingFile(path, inputs, signature),
    start: fileStart,
    text: (path) => (existsSync(path) ? attempt(path, () => readFileSync(path, "utf8")) : ""),
    read: fileSource,
    open(path, keep) {
      makeFolderOf(path);
      // Emptying a file in place would also empty the backup that is a hard link to it.
      const found = attempt(path, () => lstatSync(path, { throwIfNoEntry: false }));
      if (keep === 0 && found?.isFile() && found.nlink > 1) attempt(path, () => rmSync(path));
      return fileSink(path, { keep });
    },
    replace(path, bytes) {
      makeFolderOf(path);
      // One run writes here at a time, so the next one takes up the draft that a killed one left.
      replaceFile(path, bytes, path + DRAFT_ENDING);
    },
    remove: (path) => attempt(path, () => rmSync(path)),
    lock: (directory) =>
      attempt(directory, () => {
        mkdirSync(directory, { recursive: true });
        return lockDirectory(directory);
      }),
  };
}

function attempt<Result>(path: string, action: () => Result): Result {
  return attemptWrite(path, action, "choose another output.directory");
}
