import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "@rb/core";

const RIVAL_MILLISECONDS = 100;

/**
 * Keeps a second run out of a directory, until the returned function is called. A lock whose process has died on this
 * machine is taken over.
 * @param isAbandoned The caller knows that nobody holds the lock, even if it names another machine.
 */
export function lockDirectory(directory: string, isAbandoned = false): () => void {
  const path = join(directory, ".lock");
  const own = `${process.pid} ${hostname()}`;
  const refuse = (): never => {
    throw new InputError({
      reason: `Another run (${lockHolder(directory) ?? "just starting"}) is writing to this directory.`,
      cure: `Wait for it, or choose another directory. If it is gone, delete ${path}.`,
      location: { file: directory },
    });
  };
  if (!claim(path, own)) {
    // Its holder may have made it and not yet signed it.
    if (readLock(path) === "") letRivalsFinish();
    if (!isAbandoned && lockHolder(directory) !== undefined) refuse();
    rmSync(path, { force: true });
    if (!claim(path, own)) refuse();
    // Two that find one dead lock both take it over, and the later one keeps it.
    letRivalsFinish();
    if (readLock(path) !== own) refuse();
  }
  return () => rmSync(path, { force: true });
}

function claim(path: string, signature: string): boolean {
  try {
    writeFileSync(path, signature, { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}

function letRivalsFinish(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RIVAL_MILLISECONDS);
}

function readLock(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** Who is writing to a directory, if anyone. */
export function lockHolder(directory: string): string | undefined {
  const text = readLock(join(directory, ".lock"));
  if (text === undefined) return undefined;
  const [pid, host = hostname()] = text.split(" ");
  return host !== hostname() || isAlive(Number(pid)) ? `process ${pid} on ${host}` : undefined;
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
