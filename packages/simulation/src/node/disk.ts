import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { RunError } from "@rb/core";
import { fileSink, fileSource } from "@rb/io/node";
import type { Storage } from "../host.js";
import { lockDirectory } from "./lock.js";

/** The disk, as seen from a run file. */
export function diskStorage(runFile: string): Storage {
  const base = resolve(dirname(runFile));
  const open: Storage["open"] = (path, keep) => {
    attempt(path, () => mkdirSync(dirname(path), { recursive: true }));
    return fileSink(path, { keep });
  };
  const startedIn = process.cwd();
  const shortest = (path: string): string => {
    const near = relative(startedIn, path) || ".";
    return near.startsWith("..") || isAbsolute(near) || process.cwd() !== startedIn ? path : near;
  };
  return {
    resolve: (...parts) => shortest(resolve(base, ...parts)),
    relative: (directory, path) => relative(directory, path).replaceAll(sep, "/"),
    runFile: shortest(resolve(runFile)),
    exists: existsSync,
    size: (path) => attempt(path, () => statSync(path, { throwIfNoEntry: false })?.size ?? 0),
    holds: (path, text) => existsSync(path) && attempt(path, () => readFileSync(path, "utf8")) === text,
    read: fileSource,
    open,
    replace(path, bytes) {
      const draft = `${path}.part`;
      const file = open(draft, 0);
      try {
        file.append(bytes);
        file.sync();
        file.close();
        attempt(path, () => renameSync(draft, path));
      } finally {
        file.close();
        rmSync(draft, { force: true });
      }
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
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new RunError({
      reason: `Output cannot be written here (${error.message.split(",")[0]}).`,
      cure: "Check the permissions and the free space, or choose another output.directory.",
      location: { file: path },
    });
  }
}
