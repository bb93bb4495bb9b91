import { closeSync, fstatSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "@rb/core";
import { fileIdentity } from "@rb/io/node";

const RIVAL_MILLISECONDS = 100;

/**
 * Keeps a second run out of a directory, until the returned function is called. A lock whose process has died on this
 * machine is taken over.
 * @param isAbandoned The caller knows that nobody holds the lock, even if it names another machine.
 */
export function lockDirectory(directory: string, isAbandoned = false): () => void {
  const path = join(directory, ".lock");
  const refuse = (): never => {
    throw new InputError({
      reason: `Another run (${lockHolder(directory) ?? "just starting"}) is writing to this directory.`,
      cure: `Wait for it, or choose another directory. If it is gone, delete ${path}.`,
      location: { file: directory },
    });
  };
  const takeOver = (): number => {
    // Its holder may have made it and not yet signed it.
    if (readLock(path) === "") letRivalsFinish();
    if (!isAbandoned && lockHolder(directory) !== undefined) refuse();
    rmSync(path, { force: true });
    const own = claim(path) ?? refuse();
    // Two that find one dead lock both take it over, and the later one keeps it.
    letRivalsFinish();
    if (isOpenAs(own, path)) return own;
    closeSync(own);
    return refuse();
  };
  const descriptor = claim(path) ?? takeOver();
  return () => {
    closeSync(descriptor);
    rmSync(path, { force: true });
  };
}

/** The holder keeps the file open, and signs it with its process, its machine and the descriptor. */
function claim(path: string): number | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "wx");
    writeFileSync(descriptor, `${process.pid} ${hostname()} ${descriptor}`);
    return descriptor;
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor);
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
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
  const path = join(directory, ".lock");
  const text = readLock(path)?.trim();
  if (!text) return undefined;
  const [pid, host = hostname(), descriptor] = text.split(" ");
  if (!/^\d+$/.test(pid)) return "of another program";
  // Containers give out the same ids again. All threads share descriptors, so one tells if this very process holds it.
  const isHeld = Number(pid) === process.pid ? isOpenAs(Number(descriptor), path) : isAlive(Number(pid));
  return host !== hostname() || isHeld ? `process ${pid} on ${host}` : undefined;
}

function isOpenAs(descriptor: number, path: string): boolean {
  try {
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    return `${dev}:${ino}` === fileIdentity(path);
  } catch {
    return false;
  }
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
